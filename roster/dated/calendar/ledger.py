"""Where a calendar's counters pass their limits."""

from collections.abc import Iterator
from typing import NamedTuple

from data.model.clock import DAY
from data.model.dated import Calendar
from data.model.scenario import Scenario

# Less than a metre is rounding.
_KM_SLACK = 1e-4


class Overrun(NamedTuple):
    unit_id: str
    fleet: str
    activity: str
    by: int


def overruns(scenario: Scenario, calendar: Calendar) -> Iterator[Overrun]:
    """Each time that a recounted calendar has a unit run past a limit."""
    fleets = {position.unit_id: position.fleet for position in calendar.positions}
    firsts = {leg.unit_id: leg for leg in reversed(calendar.legs)}
    last_runs = {leg.unit_id: leg.end for leg in calendar.legs if leg.kind != "visit"}
    readings = [
        (o.unit_id, o.activity, o.km_since, o.days_since * DAY, o.start)
        for o in calendar.work_orders
        if firsts[o.unit_id].visit_id != o.visit_id
    ]
    for c in calendar.counters:
        if (end := last_runs.get(c.unit_id)) is not None:
            age = c.days_at_end * DAY - calendar.horizon + end if c.days_at_end else 0
            readings.append((c.unit_id, c.activity, c.km_at_end, age, end))
    for unit_id, name, km, minutes, by in readings:
        activity = scenario.activity[name]
        too_far = activity.limit_km is not None and km > activity.limit_km + _KM_SLACK
        if too_far or (activity.limit_minutes is not None and round(minutes) > activity.limit_minutes):
            yield Overrun(unit_id, fleets[unit_id], name, by)
