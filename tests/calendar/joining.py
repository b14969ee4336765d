"""One calendar out of two, of which the later carried the earlier on."""

from dataclasses import replace

from data.model.clock import DAY
from data.model.dated import Calendar
from data.model.scenario import Scenario
from data.rules.counters import recount


def joined(scenario: Scenario, earlier: Calendar, later: Calendar) -> Calendar:
    """What had ended when the later one starts, and then all of the later one.

    Only the counters at the very start are kept, so a check of the result recounts across the seam.
    """
    now = (later.start - earlier.start).days * DAY
    again = {(leg.unit_id, leg.start + now, leg.kind) for leg in later.legs if leg.start < 0}
    ended = (leg for leg in earlier.legs if leg.end <= now and leg.start < now)
    past = [leg for leg in ended if (leg.unit_id, leg.start, leg.kind) not in again]
    over = {leg.visit_id for leg in past}
    legs = past + [replace(leg, start=leg.start + now, end=leg.end + now) for leg in later.legs]
    orders = [replace(order, start=order.start + now, end=order.end + now) for order in later.work_orders]
    steps = [replace(step, start=step.start + now, end=step.end + now) for step in later.steps]
    old = {position.unit_id for position in earlier.positions}
    new = [replace(p, since=p.since + now, joins=p.joins + now) for p in later.positions if p.unit_id not in old]
    calendar = replace(
        earlier,
        days=now // DAY + later.days,
        legs=tuple(sorted(legs, key=lambda leg: (leg.unit_id, leg.start, leg.end))),
        work_orders=(*(order for order in earlier.work_orders if order.visit_id in over), *orders),
        steps=(*(step for step in earlier.steps if step.visit_id in over), *steps),
        counters=(*earlier.counters, *(counter for counter in later.counters if counter.unit_id not in old)),
        reserve_units=later.reserve_units,
        reserves_needed=later.reserves_needed,
        positions=(*earlier.positions, *new),
        swaps=(*(s for s in earlier.swaps if s.time <= now), *(replace(s, time=s.time + now) for s in later.swaps)),
        brought_forward=later.brought_forward,
    )
    return recount(scenario, calendar)
