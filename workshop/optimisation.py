"""From a whole schedule to the cheapest one, with a proof."""

from data.budget import Budget
from data.model.results import Status
from workshop.alternatives import Schedule
from workshop.cost import Costs
from workshop.model.solves import cheapest
from workshop.params import TimeShares
from workshop.relaxation import relax
from workshop.subproblem import Subproblem


def minimise_cost(
    sub: Subproblem, costs: Costs, schedule: Schedule, budget: Budget, seed: int, patience: float
) -> tuple[Schedule, int]:
    """The cheapest schedule found, and a proven bound on the cost of any."""
    bound, cost = sum(map(costs.least, sub.jobs)), costs.total(sub, schedule)
    if (
        sub.params.relaxation
        and costs.only_moves
        and (relaxed := relax(sub, schedule, budget.share(*TimeShares.RELAXING)))
    ):
        bound = max(bound, relaxed.bound)
        # The bound is nearly always met, on the alternatives that the relaxation uses, and aiming for it is quickest.
        for ceiling, share in zip((bound + 1, cost), TimeShares.ON_SUPPORT, strict=True):
            if sub.params.support and cost > bound:
                within, patient = range(bound, min(ceiling, cost)), patience * share.fraction
                answer = cheapest(
                    relaxed.support(sub), costs, relaxed.rounded, within, budget.share(*share), seed, patient
                )
                schedule = answer.schedule or schedule
                cost = costs.total(sub, schedule)
        sub = sub.restricted(lambda id, index, _: relaxed.admits(id, index, cost - 1))
    if cost == bound or budget.spent:
        return schedule, bound
    answer = cheapest(sub, costs, schedule, range(bound, cost), budget, seed, patience)
    return answer.schedule or schedule, cost if answer.status == Status.INFEASIBLE else max(bound, answer.bound)
