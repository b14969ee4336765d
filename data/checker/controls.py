"""The rules that a planner may add to a roster."""

from collections import defaultdict
from collections.abc import Iterator

from data.checker.subjects import RosterRows, turn_minutes
from data.model.clock import DAY, clock, moment
from data.model.cycle import Leg


def required_connections_are_made(rows: RosterRows) -> Iterator[str]:
    scenario = rows.scenario
    required = defaultdict(list)
    departures: dict[str, list[int]] = defaultdict(list)
    for connection in scenario.connections:
        if connection.rule == "required":
            required[connection.from_service].append(connection.to_service)
    for service in scenario.services:
        departures[service.id] += [(day - 1) * DAY + service.departure for day in service.days]
    for leg, following, start in _successions(rows):
        for wanted in required.get(leg.service_id or "", ()):
            wait = min(((departure - leg.end) % scenario.period for departure in departures[wanted]), default=DAY)
            if wait < DAY and (following.service_id, start) != (wanted, leg.end + wait):
                yield (
                    f"{rows.name(leg)} must be followed by the {wanted} of {moment(leg.end + wait, scenario.period)}, "
                    f"{wait} min later, not by {following.service_id} after {start - leg.end} min"
                )


def forbidden_connections_are_avoided(rows: RosterRows) -> Iterator[str]:
    forbidden = {(c.from_service, c.to_service) for c in rows.scenario.connections if c.rule == "forbidden"}
    for leg, following, _ in _successions(rows):
        if (leg.service_id, following.service_id) in forbidden:
            yield f"{rows.name(leg)} must not be followed by {following.service_id}"


def closed_stations_see_no_empty_run(rows: RosterRows) -> Iterator[str]:
    closed = {station.id for station in rows.scenario.stations if not station.empty_runs}
    for leg in rows.of_kind("empty"):
        for place in sorted(closed & {leg.origin, leg.destination}):
            yield f"{rows.name(leg)} starts or ends at {place}, which is closed to empty runs"


def closed_stations_stable_no_unit(rows: RosterRows) -> Iterator[str]:
    scenario = rows.scenario
    closed = {station.id for station in scenario.stations if not station.overnight}
    for gap in rows.gaps:
        place = gap.before.destination
        if place not in closed or gap.minutes <= turn_minutes(scenario, place):
            continue
        if (scenario.night_time - gap.before.end) % DAY < gap.minutes:
            yield f"after {rows.name(gap.before)} the unit is stabled at {place} at {clock(scenario.night_time)}"


def fleets_keep_their_size(rows: RosterRows) -> Iterator[str]:
    for fleet, most in rows.scenario.max_units.items():
        if (units := rows.roster.fleet_units.get(fleet, 0)) > most:
            yield f"the cycle of {fleet} takes {units} units; max_units is {most}"


def _successions(rows: RosterRows) -> Iterator[tuple[Leg, Leg, int]]:
    """Each service, the unit's next, and when that leaves. Nothing where no connection is ruled."""
    for lap in rows.laps if rows.scenario.connections else ():
        services = [leg for leg in lap.legs if leg.kind == "service"]
        for index, leg in enumerate(services, 1):
            laps_on, position = divmod(index, len(services))
            yield leg, services[position], services[position].start + laps_on * lap.minutes
