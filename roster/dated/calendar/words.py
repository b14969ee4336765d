"""What the calendar says of the units at the start, in a planner's words."""

from collections.abc import Iterator, Sequence

from data.model.clock import DAY
from data.model.dated import WorkOrder
from data.model.scenario import KM_EPSILON, Scenario
from data.wording import counted
from roster.dated.calendar.cycle import Cycle
from roster.dated.calendar.known import Known
from roster.dated.calendar.upkeep import Ceiling, Train, Upkeep

_MOST_NAMED = 8


def listing(names: Sequence[str]) -> str:
    unique = list(dict.fromkeys(names))
    more = len(unique) - _MOST_NAMED
    return ", ".join(unique[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def overdue(scenario: Scenario) -> Iterator[str]:
    """Each unit of the `units` table that is past a limit already."""
    for unit in (unit for unit in scenario.units if unit.fleet in scenario.fleets):
        for activity in scenario.activities_of(unit.fleet):
            km, days = unit.km_since.get(activity.id, 0), unit.days_since.get(activity.id, 0)
            if activity.limit_km is not None and km > activity.limit_km + KM_EPSILON:
                reading = f"{km:,.0f} km since it, against a limit of {activity.limit_km:,.0f}"
            elif activity.limit_minutes is not None and round(days * DAY) > activity.limit_minutes:
                reading = f"{days:g} days since it, against a limit of {activity.limit_minutes / DAY:g}"
            else:
                continue
            yield (
                f"Unit {unit.id} is overdue for {activity.id} at the start: {reading}. "
                f"Do {activity.id} before it runs and reset its counter, or take it out of the units table."
            )


def out_of_reach(train: Train, upkeep: Upkeep, a: int, ceiling: Ceiling) -> str:
    name = upkeep.activities[a].id
    if train.km[a] > ceiling.km[a]:
        left, needed = f"{upkeep.limit.km[a] - train.km[a]:,.0f} km", f"{upkeep.limit.km[a] - ceiling.km[a]:,.0f} km"
    else:
        left = f"{(upkeep.limit.minutes[a] + train.done[a]) / DAY:.1f} days"
        needed = f"{(upkeep.limit.minutes[a] - ceiling.minutes[a]) / DAY:.1f} days"
    return (
        f"Unit {train.id} would be overdue for {name}: it has {left} left, and the line that remains for it takes "
        f"{needed} to reach a workshop. "
        f"Do {name} before the start and reset its counter, or add a unit to the table."
    )


def too_few_for_the_cycle(fleet: str, listed: int, needed: int) -> str:
    return (
        f"Fleet {fleet} is too small: the units table has {counted(listed, 'unit')}, and its cycle takes {needed}. "
        f"Add {counted(needed - listed, 'unit')}, and reserves for heavy work, or run fewer services."
    )


def counters_lowered(names: Sequence[str]) -> str:
    return f"The cycle has changed, so the assumed counters of {listing(names)} were lowered to suit their new lines."


def signed_off(orders: Sequence[WorkOrder]) -> Iterator[str]:
    if orders:
        stays, names = len({order.visit_id for order in orders}), listing([order.activity for order in orders])
        yield (
            f"In {counted(stays, 'stay')} in reserve, too long for the days of {names} to count from the visit's "
            "start, that work is taken to be signed off as the unit leaves."
        )


def opening_notes(cycle: Cycle, units: Sequence[Known], new: int, moved: Sequence[tuple[str, str]]) -> Iterator[str]:
    """`new` units of the cycle were invented; those `moved` are not where they are wanted."""
    expiring = [activity for activity in cycle.upkeep.activities if not activity.every_visit]
    if not units and expiring:
        yield (
            f"No units table gives the counters of {cycle.fleet}. They are assumed to be evenly staggered, "
            "so that heavy work comes at its long-run rate."
        )
    if units and new:
        yield f"The cycle of {cycle.fleet} takes {counted(new, 'unit')} more than there were, with assumed counters."
    for activity in expiring:
        limits = ((activity.expiry_km, "km"), (activity.expiry_days, "done"))
        names = [u.id for u in units if any(expiry and activity.id not in getattr(u, kind) for expiry, kind in limits)]
        if names:
            yield f"The counter for {activity.id} is not given for {listing(names)}, and is assumed."
    if moved:
        moves = listing([f"{unit_id} to {place}" for unit_id, place in moved])
        yield f"The cycle has changed. These units must be brought to their places before the start: {moves}."
