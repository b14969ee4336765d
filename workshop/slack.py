"""Of the cheapest schedules, one with few movements re-timed and much slack."""

from data.budget import Budget
from data.model.results import Status
from workshop.alternatives import ENOUGH_SLACK, Schedule
from workshop.cost import Costs
from workshop.insertion import PartialSchedule
from workshop.subproblem import Subproblem


def widen_in_turn(partial: PartialSchedule) -> None:
    """At no cost, give each job in turn its kept movements back or, if it has none, the most slack."""
    for id in partial.sub.jobs:
        old = partial.schedule[id]
        if partial.costs.retimed(id, old):
            partial.steady(id)
        if old.slack >= ENOUGH_SLACK or partial.costs.kept(id):
            continue
        partial.take(id)
        if partial.insert(id, slack=True):
            new = partial.schedule[id]
            if (partial.costs.of(id, new), -new.slack) < (partial.costs.of(id, old), -old.slack):
                continue
            partial.take(id)
        partial.put(id, old)


def widen_together(sub: Subproblem, costs: Costs, schedule: Schedule, budget: Budget, seed: int) -> Schedule:
    """At no more cost: the fewest movements re-timed in jobs that should keep to their steps, then the most slack."""
    if budget.spent:
        return schedule
    from workshop.model.solves import most_slack

    answer = most_slack(sub, costs, schedule, budget, seed, patience=budget.left / 3)
    if answer.status == Status.OPTIMAL:
        return answer.schedule
    return min(filter(None, [schedule, answer.schedule]), key=lambda found: _lacking_slack(sub, costs, found))


def may_gain_slack(sub: Subproblem, costs: Costs, schedule: Schedule) -> bool:
    """Whether some job has a movement re-timed, or less slack than it could have at its cost."""
    for id in sub.jobs:
        cost = costs.of(id, schedule[id])
        if costs.kept(id):
            if costs.retimed(id, schedule[id]):
                return True
        elif any(
            alternative.most_slack > schedule[id].slack
            for alternative in sub.alternatives[id]
            if costs.least_on(id, alternative) <= cost
        ):
            return True
    return costs.excess(sub, schedule) > 0


def _lacking_slack(sub: Subproblem, costs: Costs, schedule: Schedule) -> tuple[int, int]:
    slack = sum(min(schedule[id].slack, ENOUGH_SLACK) for id in sub.jobs if not costs.kept(id))
    return sum(costs.retimed(id, schedule[id]) for id in sub.jobs), -slack
