"""The rules on a roster's legs. Each yields a sentence for every breach."""

from collections import Counter
from collections.abc import Iterator
from numbers import Real

from data.checker.paths import FastestPaths
from data.checker.subjects import RosterRows, turn_minutes
from data.model.clock import DAY, duration, moment

# A metre: tables that went through a spreadsheet keep no more.
KM_TOLERANCE = 1e-3


def legs_are_numbered_once(rows: RosterRows) -> Iterator[str]:
    for (fleet, seq), count in Counter((leg.fleet, leg.seq) for leg in rows.roster.legs).items():
        if count > 1:
            yield f"{fleet} has {count} legs numbered {seq}"


def fleets_run_one_rotation(rows: RosterRows) -> Iterator[str]:
    for fleet, count in Counter(lap.fleet for lap in rows.laps).items():
        if count > 1:
            yield f"{fleet} runs {count} rotations, not one"


def units_run_singly(rows: RosterRows) -> Iterator[str]:
    for train in rows.roster.trains:
        if len(train.legs) > 1:
            yield f"{rows.name(train.legs[0])} is a train of {len(train.legs)} units, not one"


def services_run_once(rows: RosterRows) -> Iterator[str]:
    wanted = Counter((service.id, day) for service in rows.scenario.services for day in service.days)
    firsts = (train.legs[0] for train in rows.roster.trains)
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
        if leg.fleet != service.fleet:
            yield f"{rows.name(leg)} belongs to fleet {service.fleet}"
        if (leg.origin, leg.destination) != (service.origin, service.destination):
            yield f"{rows.name(leg)} must run from {service.origin} to {service.destination}"
        if (leg.start - departure) % period:
            yield f"{rows.name(leg)} must leave at {moment(departure, period)}"
        if leg.end - leg.start != service.arrival - service.departure:
            yield f"{rows.name(leg)} takes {leg.end - leg.start} min, not {service.arrival - service.departure}"
        if abs(leg.km - service.km) > KM_TOLERANCE:
            yield f"{rows.name(leg)} counts {leg.km:g} km, not {service.km:g}"


def legs_join(rows: RosterRows) -> Iterator[str]:
    for before, after, _ in rows.gaps:
        if before.destination != after.origin:
            yield f"{rows.name(after)} starts at {after.origin}, but the unit is at {before.destination}"


def turn_times_are_kept(rows: RosterRows) -> Iterator[str]:
    turns = {station.id: turn_minutes(rows.scenario, station.id) for station in rows.scenario.stations}
    for lap in rows.laps:
        for gap in lap.gaps[:-1]:
            place = gap.before.destination
            if gap.minutes < (turn := turns.get(place, 0)):
                yield f"{rows.name(gap.after)} follows a stand of {gap.minutes} min at {place}, which needs {turn}"


def empty_runs_take_the_fastest_path(rows: RosterRows) -> Iterator[str]:
    paths = FastestPaths(rows.scenario)
    for leg in rows.of_kind("empty"):
        path = paths.between(leg.origin, leg.destination)
        if leg.origin == leg.destination:
            yield f"{rows.name(leg)} starts and ends at {leg.origin}"
        elif path is None:
            yield f"{rows.name(leg)}: no links lead from {leg.origin} to {leg.destination}"
        elif leg.end - leg.start != path[0] or abs(leg.km - path[1]) > KM_TOLERANCE:
            yield (
                f"{rows.name(leg)} takes {leg.end - leg.start} min and {leg.km:g} km; the fastest path from "
                f"{leg.origin} to {leg.destination} takes {path[0]} min and {path[1]:g} km"
            )


def visits_lie_between_empty_runs(rows: RosterRows) -> Iterator[str]:
    workshops = rows.scenario.workshop
    for leg in rows.of_kind("visit"):
        if leg.origin not in workshops or leg.destination != leg.origin:
            yield f"{rows.name(leg)} must start and end at one workshop, not at {leg.origin} and {leg.destination}"
        if leg.end < leg.start or leg.km:
            yield f"{rows.name(leg)} lasts {leg.end - leg.start} min and counts {leg.km:g} km"
    for gap in rows.gaps:
        kinds = gap.before.kind, gap.after.kind
        if "visit" not in kinds and gap.before.destination not in workshops:
            continue
        if kinds not in (("empty", "visit"), ("visit", "empty")):
            yield f"{rows.name(gap.after)} follows {rows.name(gap.before)}: a visit lies between two empty runs"
        elif gap.minutes:
            yield f"{rows.name(gap.after)} must start as the leg before it ends, not {gap.minutes} min later"


def cycles_last_their_units(rows: RosterRows) -> Iterator[str]:
    stated = {(rotation.fleet, rotation.rotation): rotation.units for rotation in rows.roster.rotations}
    for lap in rows.laps:
        closing, units = lap.gaps[-1], stated.pop((lap.fleet, lap.rotation), 0)
        lacking = turn_minutes(rows.scenario, closing.before.destination) - closing.minutes
        if units < 1:
            yield f"{lap.fleet} has legs, but no units"
        elif lacking > 0:
            yield f"the cycle of {lap.fleet} takes {duration(lacking)} longer than its {units} units allow"
    for (fleet, _), units in stated.items():
        if units:
            yield f"{fleet} has {units} units, but no legs"


def bounds_are_below_the_plan(rows: RosterRows) -> Iterator[str]:
    bounds, units = rows.bounds, rows.roster.fleet_units
    figures = [
        ("units", bounds.units, sum(units.values())),
        *((f"units of {fleet}", bound, units.get(fleet, 0)) for fleet, bound in bounds.fleet_units.items()),
        ("empty km", bounds.empty_km, sum(leg.km for leg in rows.of_kind("empty"))),
        ("visits", bounds.visits, len(rows.of_kind("visit"))),
    ]
    for what, bound, figure in figures:
        if not isinstance(bound, Real) or not bound <= figure + KM_TOLERANCE:
            yield f"the bound on {what} is {bound}, yet the plan has {figure:g}"
