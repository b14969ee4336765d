"""The cycle's long windows, and what the calendar makes of them."""

from collections import defaultdict
from dataclasses import dataclass

from data.model.cycle import Visit
from data.model.plan import Plan
from pipeline.store.windows import long_windows


@dataclass(frozen=True)
class Window:
    """It has room for `activities`. Of the `dated` visits that come from it, `used` do some of that work."""

    visit: Visit
    activities: tuple[str, ...]
    dated: int
    used: int


def windows(plan: Plan) -> list[Window]:
    """In the order of the period."""
    if plan.calendar is None:
        return []
    held, dated, used = long_windows(plan), defaultdict(set), defaultdict(set)
    for leg in plan.calendar.legs:
        if leg.cycle_visit_id in held:
            dated[leg.cycle_visit_id].add(leg.visit_id)
    for order in plan.calendar.work_orders:
        if order.activity in held.get(order.cycle_visit_id or "", ()):
            used[order.cycle_visit_id].add(order.visit_id)
    return [
        Window(visit, held[visit.visit_id], len(dated[visit.visit_id]), len(used[visit.visit_id]))
        for visit in sorted(plan.roster.visits, key=lambda visit: visit.start)
        if visit.visit_id in held
    ]
