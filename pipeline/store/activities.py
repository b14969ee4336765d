"""How much of its expiry each activity uses, round the cycle and on dates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from data.model.clock import DAY
from data.model.plan import Plan
from data.model.scenario import KM_EPSILON, Activity
from data.rules.counters import since_last
from data.rules.laps import laps_of


@dataclass(frozen=True)
class Usage:
    """A row of `activities`."""

    scope: str
    fleet: str
    activity: str
    count: int
    early: int
    used_mean: float
    used_min: float
    used_max: float


def usages(plan: Plan) -> tuple[Usage, ...]:
    shares = defaultdict(list)
    for scope, done in (("cycle", _round_the_cycle(plan)), ("calendar", _on_dates(plan))):
        for fleet, activity, share in done:
            if share is not None:
                shares[scope, fleet, activity.id].append(share)
    return tuple(
        _usage(scope, fleet, activity, shares[scope, fleet, activity.id])
        for scope in ("cycle", "calendar")
        for fleet in plan.scenario.fleets
        for activity in plan.scenario.activities
        if (scope, fleet, activity.id) in shares
    )


def _usage(scope: str, fleet: str, activity: Activity, shares: Sequence[float]) -> Usage:
    early = sum(share < 1 - activity.tolerance - KM_EPSILON for share in shares)
    figures = (round(figure, 4) for figure in (fmean(shares), min(shares), max(shares)))
    return Usage(scope, fleet, activity.id, len(shares), early, *figures)


def _round_the_cycle(plan: Plan) -> Iterator[tuple[str, Activity, float | None]]:
    scenario = plan.scenario
    done: dict[str | None, tuple[str, ...]] = {visit.visit_id: visit.activities for visit in plan.roster.visits}
    for lap in laps_of(scenario, plan.roster):
        for activity in (a for a in scenario.activities_of(lap.rotation.fleet) if a.planned == "roster"):
            for km, minutes in since_last(lap, activity.id, done):
                yield lap.rotation.fleet, activity, activity.share_used(km, minutes / DAY)


def _on_dates(plan: Plan) -> Iterator[tuple[str, Activity, float | None]]:
    if plan.calendar is None:
        return
    fleets = {counter.unit_id: counter.fleet for counter in plan.calendar.counters}
    for order in plan.calendar.work_orders:
        activity = plan.scenario.activity[order.activity]
        yield fleets.get(order.unit_id, ""), activity, activity.share_used(order.km_since, order.days_since)
