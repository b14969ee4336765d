"""What no plan can overcome, found without a solver. Each error here is a proof."""

from collections import Counter
from collections.abc import Iterator

import networkx as nx

from data.errors import Problem
from data.io.reading.findings import Place, nearest
from data.io.reading.sources import Sources
from data.model.clock import DAY, duration
from data.model.compositions import compositions, length_limit
from data.model.scenario import KM_EPSILON, Activity, Scenario, Service, Workshop
from data.model.through import through_pairs
from data.wording import counted


def long_services(scenario: Scenario, sources: Sources) -> Iterator[Problem]:
    """Services that alone pass an activity's limit."""
    for service in scenario.services:
        for activity in (a for a in scenario.activities if all(map(a.serves, service.fleets))):
            mend = f"Split the service, or raise the expiry of {activity.id}."
            if activity.limit_km and service.km > activity.limit_km + KM_EPSILON:
                message = (
                    f"{service.id} runs {service.km:,g} km, and {activity.id} expires within {activity.limit_km:,g} km"
                )
                yield sources.service(service, "km").problem(message, mend)
                break
            if activity.limit_minutes and (minutes := service.arrival - service.departure) > activity.limit_minutes:
                limit = duration(activity.limit_minutes)
                message = f"{service.id} takes {duration(minutes)}, and {activity.id} expires within {limit}"
                yield sources.service(service, "arrival").problem(message, mend)
                break


def impossible_trains(scenario: Scenario, sources: Sources) -> Iterator[Problem]:
    """Services for which no train has the seats within the limits."""
    for service in scenario.services if scenario.format > 1 else ():
        if compositions(scenario, service):
            continue
        most, longest = scenario.most_units(service), length_limit(scenario, service)
        unlimited = compositions(scenario, service, any_length=True)
        if unlimited:
            shortest = min(sum(scenario.fleet(fleet).length_m for fleet in units) for units in unlimited)
            message = f"{service.id} needs a train of at least {shortest:g} m, and may have only {longest:g} m"
            mend = "Allow that length, here and at its stations, or ask for fewer seats or units."
            yield sources.service(service, "max_length_m").problem(message, mend)
            continue
        for column in ("seats", "seats_first"):
            offered = most * max(getattr(scenario.fleet(fleet), column) for fleet in service.fleets)
            if (wanted := getattr(service, column)) > offered:
                message = f"{service.id} needs {wanted} {column}, and {counted(most, 'unit')} can offer only {offered}"
                break
        else:
            message = f"no train of up to {counted(most, 'unit')} has both classes of seats that {service.id} needs"
        mend = "Allow more units or a larger fleet, or ask for fewer seats. Each fleet's seats stand under [[fleets]]."
        yield sources.service(service, column).problem(message, mend)


def impossible_through_trains(scenario: Scenario, sources: Sources) -> Iterator[Problem]:
    """Splits and joins with too few units or no place for them, and rules that bar a train from running on."""
    forbidden = {(rule.from_service, rule.to_service) for rule in scenario.connections if rule.rule == "forbidden"}
    parts: Counter[int] = Counter()
    services, trips = scenario.trip_services, scenario.trips
    for (first, then), minutes in through_pairs(scenario).items() if scenario.has_coupling else ():
        service, onward, trip = services[first], services[then], trips[first]
        station, place = scenario.station[service.destination], sources.service(service, "continues_as")
        parts[then] += 1
        joined, split = parts[then], len(service.continues_as)
        night = max(scenario.turn(station.id), (scenario.night_time - trip.end) % DAY)
        if split > scenario.most_units(service) or joined > scenario.most_units(onward):
            name, count = (service.id, split) if split > scenario.most_units(service) else (onward.id, joined)
            message = f"{name} is made of {count} parts at {station.id}, and may not have so many units"
            yield place.problem(message, "Raise its max_units, or check on which days these services run.")
        elif max(split, joined) > 1 and not station.coupling:
            yield place.problem(f"a train splits or joins at {station.id}, which forbids coupling", "Allow it there.")
        elif (service.id, onward.id) in forbidden:
            yield place.problem(f"the connection from {service.id} to {onward.id} is forbidden", "Drop one of the two.")
        elif not station.overnight and minutes > night:
            message = f"{service.id} waits the night at {station.id} for {onward.id}, which `overnight` forbids"
            yield place.problem(message, "Allow nights there, or check on which days these services run.")


def unoffered_tasks(scenario: Scenario, sources: Sources) -> Iterator[Problem]:
    """Activities for which no workshop has a route."""
    offered = {task for workshop in scenario.workshops for area in workshop.areas for task in area.tasks}
    routed = {
        task
        for workshop in scenario.workshops
        for route in workshop.routes
        for step in route.steps
        for task in workshop.area[step].tasks
    }
    for activity in scenario.activities:
        fleets = [fleet for fleet in scenario.fleets if activity.serves(fleet)]
        place = sources.activity(activity.id, "tasks")
        for task in activity.tasks if fleets or not scenario.services else ():
            if task not in routed:
                close = nearest(task, routed)
                mend = f"Did you mean {close!r}?" if close else "Add it to the tasks of an area on a route."
                mend = "Add a route through the area that offers it." if task in offered else mend
                yield place.problem(f"no route offers the task {task!r}", mend)
        for fleet in fleets:
            tasks = _tasks(scenario, fleet, activity)
            if set(tasks) <= routed and not _able_workshops(scenario, fleet, activity):
                message = f"no one route that is open to the fleet {fleet!r} offers all of: {', '.join(tasks)}"
                yield place.problem(message, "Add such a route, through areas that have tracks and take this fleet.")


def out_of_reach(scenario: Scenario, sources: Sources) -> Iterator[Problem]:
    """Stations that a fleet's cycle cannot join up, and services too far from a workshop."""
    for fleet in scenario.fleets:
        if not (services := [service for service in scenario.services if service.fleets == (fleet,)]):
            continue
        graph = _ways(scenario, [service for service in scenario.services if fleet in service.fleets])
        calls = Counter(station for service in services for station in (service.origin, service.destination))
        main = _main_part(graph, calls, {workshop.id for workshop in scenario.workshops if workshop.serves(fleet)})
        # Each of several rotations may keep to a part of its own.
        if scenario.fleet(fleet).rotations == "any" and not calls.keys() <= main:
            continue
        hub = max(sorted(main), key=calls.__getitem__)
        for station in sorted(set(calls) - main):
            close = nearest(station, main, 0.8)
            mend = f"Did you mean {close!r}? If not, add" if close else "Add"
            message = f"{station!r} is out of reach: no services or links lead from {hub!r} to it and back"
            yield _first_call(services, station, sources).problem(message, f"{mend} a link, or a fleet of its own.")
        reported: set[str] = set()
        for activity in sorted(scenario.activities_of(fleet), key=lambda activity: activity.limit_km or 0):
            able = _able_workshops(scenario, fleet, activity)
            if near := [workshop.id for workshop in able if workshop.id in main]:
                inside = [s for s in services if s.origin in main and s.destination in main and s.id not in reported]
                for service, problem in _too_far(inside, activity, near, graph, sources):
                    reported.add(service.id)
                    yield problem
            elif able:
                message = f"{able[0].station!r} is out of reach from {hub!r}, where the fleet {fleet!r} runs"
                yield sources.workshop(able[0].id, "station").problem(
                    message, "Add a link, or a workshop within reach."
                )


def blocked_stations(scenario: Scenario, sources: Sources) -> Iterator[Problem]:
    """Stations where trains pile up, or have no platform."""
    linked = {end for link in scenario.links or scenario.services for end in (link.origin, link.destination)}
    linked |= {workshop.station for workshop in scenario.workshops}
    balance: Counter[tuple[str, str]] = Counter()
    for service in scenario.services:
        balance[service.fleet, service.destination] += len(service.days)
        balance[service.fleet, service.origin] -= len(service.days)
    for (fleet, name), surplus in sorted(balance.items()):
        station = scenario.station[name]
        if surplus and not scenario.has_choice_of_trains and (not station.empty_runs or name not in linked):
            more, fewer = ("arrivals", "departures") if surplus > 0 else ("departures", "arrivals")
            message = f"{name!r} has {abs(surplus)} more {more} than {fewer} of the fleet {fleet!r}, and no empty runs"
            if station.empty_runs:
                own = [service for service in scenario.services if service.fleet == fleet]
                yield _first_call(own, name, sources).problem(message, "Add a link to it.")
            else:
                yield sources.station(name, "empty_runs").problem(message, "Allow empty runs there.")
        if station.platforms == 0 and station.platform_minutes and scenario.turn(name):
            message = f"services start or end at {name!r}, which has no platform"
            yield sources.station(name, "platforms").problem(message, "Give it one, or leave it blank for no limit.")


def _tasks(scenario: Scenario, fleet: str, activity: Activity) -> dict[str, int]:
    return scenario.tasks_of(scenario.completed(fleet, [activity.id]))


def _able_workshops(scenario: Scenario, fleet: str, activity: Activity) -> list[Workshop]:
    tasks = _tasks(scenario, fleet, activity)
    return [
        workshop
        for workshop in scenario.workshops
        if any(
            # With movements that take no time, a unit can pass through an area without holding a track.
            not workshop.move_minutes or all(workshop.area[step].tracks for step in route.steps)
            for route in workshop.routes_for(fleet, tasks)
        )
    ]


def _ways(scenario: Scenario, services: list[Service]) -> nx.DiGraph:
    """Every way that a unit may go, by the fewest km. Real paths can only be longer."""
    links = scenario.services if scenario.links is None else scenario.links
    both = [(link.origin, link.destination, link.km) for link in links]
    both += [(workshop.station, workshop.id, workshop.access_km) for workshop in scenario.workshops]
    ways = [*both, *((b, a, km) for a, b, km in both), *((s.origin, s.destination, s.km) for s in services)]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(sorted(ways, key=lambda way: -way[2]))
    return graph


def _main_part(graph: nx.DiGraph, calls: Counter[str], workshops: set[str]) -> set[str]:
    """Of the parts within which a unit can go anywhere, the busiest; one with a workshop if there is one."""
    parts = [part for part in nx.strongly_connected_components(graph) if not part.isdisjoint(calls)]
    return max(parts, key=lambda part: (bool(part & workshops), sum(map(calls.__getitem__, part)), min(part)))


def _too_far(
    services: list[Service], activity: Activity, workshops: list[str], graph: nx.DiGraph, sources: Sources
) -> Iterator[tuple[Service, Problem]]:
    if (limit := activity.limit_km) is None:
        return
    out = nx.multi_source_dijkstra_path_length(graph, workshops)
    back = nx.multi_source_dijkstra_path_length(graph.reverse(copy=False), workshops)
    for service in services:
        if (km := out[service.origin] + service.km + back[service.destination]) > limit + KM_EPSILON:
            message = (
                f"{service.id}, with the way from a workshop and back to one, takes at least {km:,g} km, "
                f"and {activity.id} expires within {limit:,g} km"
            )
            furthest = max(service.origin, service.destination, key=out.__getitem__)
            mend = f"Add a workshop near {furthest!r}, or raise the expiry."
            yield service, sources.service(service, "km").problem(message, mend)


def _first_call(services: list[Service], station: str, sources: Sources) -> Place:
    service = next(service for service in services if station in (service.origin, service.destination))
    return sources.service(service, "origin" if service.origin == station else "destination")
