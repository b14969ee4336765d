"""The rules on a roster's legs. Each yields a sentence for every breach."""

from collections import Counter
from collections.abc import Iterator
from numbers import Real

from data.checker.legs import KM_TOLERANCE
from data.checker.subjects import RosterRows, turn_minutes
from data.checker.through import runs_through
from data.model.clock import DAY, duration, moment


def legs_are_numbered_once(rows: RosterRows) -> Iterator[str]:
    for (fleet, seq), count in Counter((leg.fleet, leg.seq) for leg in rows.roster.legs).items():
        if count > 1:
            yield f"{fleet} has {count} legs numbered {seq}"


def fleets_run_one_rotation(rows: RosterRows) -> Iterator[str]:
    for fleet, count in Counter(lap.fleet for lap in rows.laps).items():
        if count > 1 and rows.scenario.fleet(fleet).rotations == "one":
            yield f"{fleet} runs {count} rotations, not one"


def services_run_once(rows: RosterRows) -> Iterator[str]:
    wanted = Counter((service.id, day) for service in rows.scenario.services for day in service.days)
    firsts = (train[0] for train in rows.trains)
    run = Counter((leg.service_id, leg.day) for leg in firsts if leg.kind == "service")
    for service_id, day in wanted:
        if (count := run[service_id, day]) != wanted[service_id, day]:
            yield f"service {service_id} is {f'run {count} times' if count else 'not run'} on day {day}"
    for leg in rows.of_kind("service"):
        if (leg.service_id, leg.day) not in wanted:
            yield f"{rows.name(leg)}: the timetable has no such service on day {leg.day}"


def services_keep_the_timetable(rows: RosterRows) -> Iterator[str]:
    period = rows.scenario.period
    timetable = {(service.id, day): service for service in rows.scenario.services for day in service.days}
    for leg in rows.of_kind("service"):
        if leg.service_id is None or leg.day is None or not (service := timetable.get((leg.service_id, leg.day))):
            continue
        departure = (leg.day - 1) * DAY + service.departure
        if leg.fleet not in service.fleets:
            yield f"{rows.name(leg)} belongs to fleet {' or '.join(service.fleets)}"
        if (leg.origin, leg.destination) != (service.origin, service.destination):
            yield f"{rows.name(leg)} must run from {service.origin} to {service.destination}"
        if (leg.start - departure) % period:
            yield f"{rows.name(leg)} must leave at {moment(departure, period)}"
        if leg.end - leg.start != service.arrival - service.departure:
            yield f"{rows.name(leg)} takes {leg.end - leg.start} min, not {service.arrival - service.departure}"
        if abs(leg.km - service.km) > KM_TOLERANCE:
            yield f"{rows.name(leg)} counts {leg.km:g} km, not {service.km:g}"


def cycles_last_their_units(rows: RosterRows) -> Iterator[str]:
    stated = {(rotation.fleet, rotation.rotation): rotation.units for rotation in rows.roster.rotations}
    for lap in rows.laps:
        closing, units = lap.gaps[-1], stated.pop((lap.fleet, lap.rotation), 0)
        lacking = turn_minutes(rows.scenario, closing.before.destination) - closing.minutes
        if units < 1:
            yield f"{lap.fleet} has legs, but no units"
        elif lacking > 0 and not runs_through(rows, closing):
            yield f"the cycle of {lap.fleet} takes {duration(lacking)} longer than its {units} units allow"
    for (fleet, _), units in stated.items():
        if units:
            yield f"{fleet} has {units} units, but no legs"


def bounds_are_below_the_plan(rows: RosterRows) -> Iterator[str]:
    bounds, units = rows.bounds, rows.roster.fleet_units
    figures = [
        ("units", bounds.units, sum(units.values())),
        *((f"units of {fleet}", bound, units.get(fleet, 0)) for fleet, bound in bounds.fleet_units.items()),
        ("cost", bounds.cost, sum(rows.scenario.fleet(fleet).cost * count for fleet, count in units.items())),
        ("empty km", bounds.empty_km, sum(leg.km for leg in rows.of_kind("empty"))),
        ("visits", bounds.visits, len(rows.of_kind("visit"))),
    ]
    for what, bound, figure in figures:
        if not isinstance(bound, Real) or not bound <= figure + KM_TOLERANCE:
            yield f"the bound on {what} is {bound}, yet the plan has {figure:g}"
