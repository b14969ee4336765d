"""The lateness that events cause if every unit keeps its own legs. No track or limit holds a unit up."""

from collections import defaultdict
from collections.abc import Sequence

from data.model.plan import Plan
from data.model.replanning import Event


def delays(plan: Plan, events: Sequence[Event]) -> list[int]:
    """The minutes of each late departure. A cancelled run is made empty, and an unplanned visit is not made."""
    calendar, scenario = plan.calendar, plan.scenario
    assert calendar
    ready, own = calendar.ready_times(scenario), defaultdict(list)
    for event in events:
        own[event.unit_id].append(event)
    cancelled = {(event.service_id, event.start) for event in events if event.kind == "cancelled"}
    free: dict[str, int] = {}
    late = []
    for leg in calendar.legs:
        start, mine = max(leg.start, free.get(leg.unit_id, leg.start)), own[leg.unit_id]
        if leg.visit_id:
            longer = sum(e.minutes or 0 for e in mine if e.kind == "longer_task" and e.visit_id == leg.visit_id)
            free[leg.unit_id] = start + ready[leg.visit_id] - leg.start + longer
            continue
        for event in mine:
            if event.kind == "unit_failed" and event.start <= start:
                start = max(start, event.end or calendar.horizon)
        held = max((e.minutes or 0 for e in mine if e.kind == "late_arrival" and e.start == leg.end), default=0)
        turn = scenario.turn(leg.destination) if leg.destination in scenario.station else 0
        free[leg.unit_id] = leg.end + max(start - leg.start, held) + turn
        if leg.service_id and start > leg.start and (leg.service_id, leg.planned_start) not in cancelled:
            late.append(start - leg.start)
    return late
