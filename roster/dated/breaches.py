"""The planner's rules that a calendar breaks, as rows of `changes`."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from data.model.dated import Calendar, DatedLeg
from data.model.replanning import Change
from data.rules.stands import Stand
from roster.dated.connections import ConnectionRules
from roster.dated.duties import NOBODY, Node
from roster.dated.problem import DatedProblem


def breaches(problem: DatedProblem, calendar: Calendar) -> Iterator[Change]:
    scenario, legs = problem.scenario, defaultdict(list)
    if not scenario.connections and all(station.overnight and station.empty_runs for station in scenario.stations):
        return
    rules = ConnectionRules(scenario, problem.dates, problem.network, calendar.horizon)
    rules.cancel(calendar.cancellations)
    for leg in calendar.legs:
        legs[leg.unit_id].append(leg)
    for position in calendar.positions:
        unit, own = position.unit_id, legs[position.unit_id]
        for before, after in pairwise([None, *own, None]):
            place, start = (
                (before.destination, before.end) if before else (position.place, max(position.since, position.joins))
            )
            stand = Stand(place, start, after.start if after else calendar.horizon, before, after)
            if place in scenario.station and not scenario.station[place].overnight and stand.stables(scenario, 0):
                yield Change(
                    "breach",
                    start,
                    place,
                    f"{unit} stays the night at {place}, which does not allow that.",
                    unit,
                    rule="overnight",
                )
        for leg in (leg for leg in own if leg.kind == "empty"):
            for place in (leg.origin, leg.destination):
                if place in scenario.station and not scenario.station[place].empty_runs:
                    text = (
                        f"{unit} runs empty from {leg.origin} to {leg.destination}, "
                        f"though {place} is closed to empty runs."
                    )
                    yield Change("breach", leg.start, place, text, unit, rule="empty_runs")
        for trip, following in pairwise([*(leg for leg in own if leg.service_id), None]):
            if trip and (rule := rules.broken(_node(problem, trip), _node(problem, following) if following else None)):
                then = f"runs {following.service_id}" if following else "runs no service"
                text = f"After {trip.service_id}, {unit} {then}, against a {rule} connection."
                yield Change("breach", trip.end, trip.destination, text, unit, trip.service_id, rule=rule)


def _node(problem: DatedProblem, trip: DatedLeg) -> Node:
    serial = problem.network.serial(trip.service_id or "", trip.planned_start)
    return Node(
        "service", NOBODY, NOBODY, trip.start, trip.end, planned=trip.planned_start, id=trip.service_id, serial=serial
    )
