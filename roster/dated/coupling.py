"""The rules of trains as one unit meets them. Each seat of a train is a node of its own, with the train's serial."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from data.model.cycle import Leg
from data.model.dated import DatedLeg
from data.model.scenario import Scenario, Station
from data.model.through import through_pairs
from roster.dated.duties import Bond, Node, Rule


class Seat(NamedTuple):
    """A unit's place in a train of so many `units`. `twin` tells apart trains that make the same run at one time."""

    number: int = 0
    units: int = 1
    twin: int = 0


def seats_of(legs: Sequence[Leg] | Sequence[DatedLeg], period: int | None) -> dict[Leg | DatedLeg, Seat]:
    """Of the legs that run coupled."""
    trains: dict[str, list[Leg | DatedLeg]] = defaultdict(list)
    for leg in legs:
        if leg.train:
            trains[leg.train].append(leg)
    seats, twins = dict[Leg | DatedLeg, Seat](), Counter[object]()
    for own in (own for own in trains.values() if len(own) > 1):
        run = own[0].origin, own[0].destination, own[0].start % period if period else own[0].start
        seats |= {leg: Seat(number, len(own), twins[run]) for number, leg in enumerate(own)}
        twins[run] += 1
    return seats


class CouplingRules:
    """`stations` are by place. The calendar starts at minute `phase` of the period."""

    def __init__(self, scenario: Scenario, stations: Sequence[Station | None], phase: int, replanning: bool) -> None:
        self.stations, self.replanning, self.matter = stations, replanning, scenario.has_coupling
        self._turn = [scenario.turn(station.id) if station else 0 for station in stations]
        self._minutes = [scenario.coupling_time(station.id) if station else 0 for station in stations]
        self._period, self._phase, trips = scenario.period, phase, scenario.trips
        self._through: dict[tuple[str | None, int], list[tuple[str, int]]] = defaultdict(list)
        for (first, then), minutes in through_pairs(scenario).items():
            trip = trips[first]
            self._through[trip.service_id, trip.start].append((trips[then].service_id, trip.end - trip.start + minutes))

    def onward(self, service_id: str | None, planned: int) -> list[tuple[str, int]]:
        """The services that a trip runs on as, and when each is to leave."""
        own = self._through.get((service_id, (planned + self._phase) % self._period), ())
        return [(onward, planned + minutes) for onward, minutes in own]

    def bonded(self, before: Node, after: Node) -> Node:
        """The second of two legs that follow each other in a valid plan, with any bond that their stand needs."""
        place, station = before.destination, self.stations[before.destination]
        rule: Rule
        if (after.id, after.planned) in self.onward(before.id, before.planned):
            rule = "through"
        elif station is None or max(before.units, after.units) < 2:
            return after
        elif not station.coupling:
            rule = "coupling"
        elif after.start - before.end < self._turn[place] + self._minutes[place]:
            rule = "plain"
        else:
            return after
        return after._replace(bond=Bond(before.serial, before.end, rule))

    def tail(self, node: Node) -> int:
        return self._minutes[node.destination] if node.units > 1 else 0

    def lead(self, node: Node) -> int:
        return self._minutes[node.origin] if node.units > 1 else 0

    def pads(self, before: Node, after: Node) -> tuple[int, int]:
        """What trains add to the turn time after the one node, and before the other. A through train needs none."""
        if not self.matter:
            return 0, 0
        if before.destination != after.origin:
            return self.tail(before), self.lead(after)
        if after.bond and (before.serial == after.bond.serial or before.kind == "assumed"):
            return -self._turn[after.origin] * (after.bond.rule == "through"), 0
        return max(self.tail(before), self.lead(after)), 0

    def binds(self, bond: Bond | None) -> bool:
        """A replan may part a train where that only takes time, and no plan sees a train that came before it began."""
        return bond is not None and bond.arrival > 0 and not (self.replanning and bond.rule == "plain")

    def breaches(self, legs: Sequence[Node]) -> Iterator[tuple[Rule, int, str]]:
        for before, after in pairwise(legs):
            station, bond = self.stations[before.destination], after.bond
            if station is None or (bond and bond.serial == before.serial):
                continue
            if bond and self.binds(bond):
                yield bond.rule, after.planned, station.id
            elif not station.coupling and before.units * after.units > 1 and before.end > 0:
                yield "coupling", before.end, station.id
