"""The rules that a planner may add. They hold round a cycle and on dates."""

from collections import defaultdict
from collections.abc import Iterator

from data.checker.itineraries import AnyLeg, Itineraries
from data.checker.subjects import RosterRows, turn_minutes
from data.model.clock import DAY, clock, moment


def required_connections_are_made(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    scenario = rows.scenario
    required = defaultdict(list)
    for connection in scenario.connections:
        if connection.rule == "required":
            required[connection.from_service].append(connection.to_service)
    for trip, arrival, following, start in rows.successions() if required else ():
        for wanted in required.get(trip.service_id or "", ()):
            departures = scenario.departures.get(wanted, ())
            wait = min(((departure - arrival) % scenario.period for departure in departures), default=DAY)
            binds = wait < DAY and rows.takes_place(wanted, arrival + wait)
            if (
                binds
                and (following, start) != (wanted, arrival + wait)
                and not rows.lists_breach("required", trip, trip.end)
            ):
                instead = "no service" if start is None else f"{following} after {start - arrival} min"
                yield (
                    f"{rows.name(trip)} must be followed by the {wanted} of {moment(arrival + wait, scenario.period)}, "
                    f"{wait} min later, not by {instead}"
                )


def forbidden_connections_are_avoided(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    forbidden = {(c.from_service, c.to_service) for c in rows.scenario.connections if c.rule == "forbidden"}
    for trip, _, following, _ in rows.successions() if forbidden else ():
        if (trip.service_id, following) in forbidden and not rows.lists_breach("forbidden", trip, trip.end):
            yield f"{rows.name(trip)} must not be followed by {following}"


def closed_stations_see_no_empty_run(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    closed = {station.id for station in rows.scenario.stations if not station.empty_runs}
    for leg in rows.of_kind("empty") if closed else ():
        for place in sorted(closed & {leg.origin, leg.destination}):
            if not rows.lists_breach("empty_runs", leg, leg.start):
                yield f"{rows.name(leg)} starts or ends at {place}, which is closed to empty runs"


def closed_stations_stable_no_unit(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    scenario = rows.scenario
    closed = {station.id for station in scenario.stations if not station.overnight}
    for gap in rows.gaps if closed else ():
        place, start = gap.before.destination, max(gap.before.end, gap.seen_from)
        stabled = (
            gap.end - start > turn_minutes(scenario, place) and (scenario.night_time - start) % DAY < gap.end - start
        )
        if place in closed and stabled and not rows.lists_breach("overnight", gap.before, start):
            yield f"after {rows.name(gap.before)} the unit is stabled at {place} at {clock(scenario.night_time)}"


def fleets_keep_their_size(rows: RosterRows) -> Iterator[str]:
    for fleet, most in rows.scenario.max_units.items():
        if (units := rows.roster.fleet_units.get(fleet, 0)) > most:
            yield f"the cycle of {fleet} takes {units} units; max_units is {most}"
