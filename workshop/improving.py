"""From a whole schedule of a part to the cheapest one, and then to that with the most slack."""

from data.budget import Budget
from data.model.results import Status
from workshop.construct import reshuffle, troubled
from workshop.cost import Costs
from workshop.draft import Draft
from workshop.fitting import neighbourhood
from workshop.part import Part
from workshop.ways import ENOUGH_SLACK, Schedule

_TRIES = 8
# A part with more jobs is first improved a neighbourhood at a time.
_MANY_JOBS = 50
_LOCAL_SECONDS = 0.3


def cheapen(
    part: Part, costs: Costs, schedule: Schedule, budget: Budget, seed: int, patience: float
) -> tuple[Schedule, int]:
    """The cheapest schedule found, and a proven bound on the cost of any."""
    bound = sum(map(costs.least, part.jobs))
    draft = Draft(part, costs, schedule)
    reshuffle(draft, budget.share(0.15), seed=seed, tries=_TRIES)
    if draft.cost > bound and costs.only_moves:
        from workshop.relaxation import relax

        if relaxed := relax(part, draft.schedule, budget.share(0.4), count_moves=True):
            bound = max(bound, relaxed.bound)
            # The bound is nearly always met, on the ways that the relaxation uses, and aiming for it is quickest.
            for ceiling, share in (bound + 1, 0.1), (draft.cost, 0.4):
                if draft.cost > bound:
                    within, support = range(bound, min(ceiling, draft.cost)), relaxed.support(part)
                    _solve(draft, support, relaxed.rounded, within, budget.share(share), seed, patience * share)
            part = part.on_ways(lambda id, index, _: relaxed.admits(id, index, draft.cost - 1))
    before, local = draft.cost + 1, budget.share(0.6)
    while bound < draft.cost < before and len(part.jobs) > _MANY_JOBS:
        before = draft.cost
        _improve_locally(draft, bound, local.share(0.5), seed)
        local = local.share(0.5 if local.repeatable else 1)
    if draft.cost > bound and not budget.spent:
        bound = _solve(draft, part, draft.schedule, range(bound, draft.cost), budget, seed, patience)
    return draft.schedule, bound


def _solve(draft: Draft, part: Part, hint: Schedule, within: range, budget: Budget, seed: int, patience: float) -> int:
    """Give the draft the part's cheapest schedule `within` a range of costs. Returns a bound for the part's ways."""
    from workshop.model.runs import cheapest

    answer = cheapest(part, draft.costs, hint, within, budget, seed, patience)
    draft.adopt(answer.schedule)
    return within.stop if answer.status == Status.INFEASIBLE else max(within.start, answer.bound)


def calm(part: Part, costs: Costs, schedule: Schedule, budget: Budget, seed: int) -> Schedule:
    """At no more cost: the fewest movements re-timed in jobs that should keep to their steps, then the most slack."""
    if budget.spent or not restless(part, costs, schedule):
        return schedule
    from workshop.model.runs import calmest

    answer = calmest(part, costs, schedule, budget, seed, patience=budget.left / 3)
    if answer.status == Status.OPTIMAL:
        return answer.schedule
    return min(filter(None, [schedule, answer.schedule]), key=lambda found: _unrest(part, costs, found))


def restless(part: Part, costs: Costs, schedule: Schedule) -> bool:
    """Whether some job has a movement re-timed, or less slack than it could have at its cost."""
    for id in part.jobs:
        cost = costs.of(id, schedule[id])
        if costs.kept(id):
            if costs.retimed(id, schedule[id]):
                return True
        elif any(way.most_slack > schedule[id].slack for way in part.ways[id] if costs.least_on(id, way) <= cost):
            return True
    return costs.excess(part, schedule) > 0


def _unrest(part: Part, costs: Costs, schedule: Schedule) -> tuple[int, int]:
    slack = sum(min(schedule[id].slack, ENOUGH_SLACK) for id in part.jobs if not costs.kept(id))
    return sum(costs.retimed(id, schedule[id]) for id in part.jobs), -slack


def _improve_locally(draft: Draft, bound: int, budget: Budget, seed: int) -> None:
    """Solve the neighbourhood of each job that costs more than it would alone, while the rest stay."""
    from workshop.model.runs import cheapest

    costs, seen, wanting = draft.costs, set[str](), troubled(draft)
    for id in wanting:
        if id in seen or budget.spent or not draft.excess(id) or draft.cost <= bound:
            continue
        ids = neighbourhood(draft.part, [id])
        seen.update(ids)
        within = range(sum(map(costs.least, ids)), sum(costs.of(other, draft.schedule[other]) for other in ids))
        share = budget.share(min(1, 3 / len(wanting)), _LOCAL_SECONDS)
        draft.adopt(
            cheapest(draft.part.around(ids, draft.schedule), costs, draft.schedule, within, share, seed).schedule
        )
