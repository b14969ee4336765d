"""Cutting late duties up and sharing out the pieces.

An exchange hands over all that a unit has left to do. Sometimes a unit should take only one trip of another's, or leave
out a trip now to be in time for a later one. This search finds such moves on running times and km alone, and the
next sweep gives them their tracks and the rest of their maintenance.
"""

from bisect import bisect_left
from collections.abc import Sequence
from math import inf
from operator import attrgetter
from random import Random
from typing import NamedTuple

from data.model.clock import DAY
from roster.dated.duties import NEVER, UNBUILT, Node, Status
from roster.dated.linking import Linker
from roster.dated.units import Unit

# Each kick is one move at any price, after which so many moves are tried and kept only if they pay.
_KICKS, _MOVES = 16, 150
# The nodes in a piece. With none given, it is the rest of the duty.
_LENGTHS = (0, 1, 1, 2, 3, None)
# How many partners are drawn at most, and how many nodes a partner's cut lies from the moment of the other.
_DRAWS, _SHIFTS = (1, 30, 30, 30), (-2, -1, -1, 0, 0, 0, 0, 1, 2)
_PLANNED = attrgetter("planned")
# A unit that would pass a limit in km this soon counts as so many minutes late. The sweep can mend one that is later.
_SOON, _OVERRUN_MINUTES = 2 * DAY, 600
# About the seconds that timing one node takes.
_NODE_SECONDS = 1e-6


class _Route(NamedTuple):
    """`late_at` are the nodes that are late or pass a limit, by index. `price` is for km and changed connections.

    `ready` holds the place of the unit before each node, and the minute from which it is free there.
    """

    nodes: list[Node]
    late: int
    price: float
    late_at: list[int]
    ready: list[tuple[int, int]]


class Recutting:
    """An iterated local search over one fleet's plans from minute `start` on.

    `work` is about the seconds that it took, and `last_cut` is the minute of the last connection that it changed.
    """

    def __init__(self, units: Sequence[Unit], linker: Linker, start: int, chance: Random) -> None:
        self.units, self.linker, self.chance, self.work = units, linker, chance, 0.0
        self.last_cut, paths = -NEVER, linker.network.paths
        self._size, self._need = paths.size, paths.need.tolist()
        self._km, self._closed = paths.shortest_km.tolist(), linker.network.closed.tolist()
        self._kept, self._soon = [_kept(unit, start) for unit in units], start + _SOON
        self._statuses = [_after(unit, kept) for unit, kept in zip(units, self._kept, strict=True)]
        self._routes = [
            self._timed(at, [node for _, node in unit.plan[kept:] if node.kind != "parking"])
            for at, (unit, kept) in enumerate(zip(units, self._kept, strict=True))
        ]

    def run(self) -> None:
        """Give the units plans that are less late, if any are found."""
        best = self._routes
        for kick in range(_KICKS):
            if not _cost(best)[0]:
                break
            routes = list(best)
            for move in range(_MOVES):
                changed = self._move(routes)
                if (kick and not move) or _cost(list(changed.values())) < _cost([routes[at] for at in changed]):
                    routes = [changed.get(at, route) for at, route in enumerate(routes)]
            best = min(best, routes, key=_cost)
        for at, route in enumerate(best) if _cost(best)[0] < _cost(self._routes)[0] else ():
            if route is not self._routes[at]:
                self._hand_over(self.units[at], self._kept[at], route.nodes)

    def _move(self, routes: Sequence[_Route]) -> dict[int, _Route]:
        """Exchange a piece near a late trip for a piece of about the same time, in another duty or in the same."""
        chance = self.chance
        if not (late := [at for at, route in enumerate(routes) if route.late]):
            return {}
        one = chance.choice(late)
        cut = max(0, chance.choice(routes[one].late_at) - chance.choice((0, 0, 1, 2)))
        other, their_cut = self._partner(routes, one, cut)
        own, theirs = routes[one].nodes, routes[other].nodes
        length, their_length = chance.choice(_LENGTHS), chance.choice(_LENGTHS)
        if one == other:
            middle, end = (min(cut + n, len(own) - 1) for n in (length or 1, (length or 1) + (their_length or 1)))
            return {one: self._timed(one, own[:cut] + own[middle:end] + own[cut:middle] + own[end:])}
        if length is None or their_length is None:
            end, their_end = len(own), len(theirs)
        else:
            end, their_end = min(cut + length, len(own) - 1), min(their_cut + their_length, len(theirs) - 1)
        return {
            one: self._timed(one, own[:cut] + theirs[their_cut:their_end] + own[end:]),
            other: self._timed(other, theirs[:their_cut] + own[cut:end] + theirs[their_end:]),
        }

    def _partner(self, routes: Sequence[_Route], one: int, cut: int) -> tuple[int, int]:
        """A duty and a cut in it. Of a few that are drawn, the first whose unit would reach the node no later."""
        node, (place, free) = routes[one].nodes[cut], routes[one].ready[cut]
        free = max(free, self.units[one].failure[1]) if self.units[one].fails(free, node.start) else free
        start = max(node.planned, free + self._need[place * self._size + node.origin])
        for _ in range(self.chance.choice(_DRAWS)):
            other = self.chance.randrange(len(routes))
            at = bisect_left(routes[other].nodes, node.planned, key=_PLANNED) + self.chance.choice(_SHIFTS)
            at = min(max(at, 0), len(routes[other].nodes) - 1)
            place, free = routes[other].ready[at]
            if other != one and free + self._need[place * self._size + node.origin] <= start:
                break
        return other, at

    def _timed(self, at: int, nodes: list[Node]) -> _Route:
        unit, status, turn, weights = self.units[at], self._statuses[at], self.linker.network.turn, self.linker.weights
        place, free, owner, km = status.node.destination, self.linker.free_from(status.node), unit.number, 0.0
        (fails, mended), late, price, late_at = unit.failure, 0, 0.0, []
        ready = []
        for index, node in enumerate(nodes):
            ready.append((place, free))
            pair = place * self._size + node.origin
            start = max(node.planned, free + self._need[pair])
            if start >= fails:
                there = node.kind == "service" and free + turn[place] < fails
                start = max(start, mended if there else mended - turn[place] + self._need[pair])
            if node.kind == "service" and start > node.planned:
                late += start - node.planned
                late_at.append(index)
            price += self._km[pair] + weights.reassigned * (node.unit != owner) + weights.breach * self._closed[pair]
            km += self._km[pair] + node.km
            if start < self._soon and status.odometer + km > status.last_km:
                late, status = late + _OVERRUN_MINUTES, status._replace(last_km=inf)
                late_at.append(index)
            if start < self._soon and node.booking:
                status, km = unit.maintenance.after(status, UNBUILT._replace(km=km), node, node.booking.able), 0.0
            free = start + node.end - node.start if node.booking else max(start + node.minutes, node.held_until)
            place, owner = node.destination, node.unit
        self.work += _NODE_SECONDS * (len(nodes) + 5)
        return _Route(nodes, late, price, late_at, ready)

    def _hand_over(self, unit: Unit, kept: int, nodes: Sequence[Node]) -> None:
        """A hop stays only if it joins the same two nodes, and the second is on time."""
        ledger, old = self.linker.ledger, unit.plan[kept:]
        before = _after(unit, kept).node
        hops = {(id(a), id(b)): hop for a, (hop, b) in zip([before, *(n for _, n in old)], old, strict=False)}
        plan = [
            (hops.pop((id(a), id(b)), UNBUILT) if b.start == b.planned else UNBUILT, b)
            for a, b in zip([before, *nodes], nodes, strict=False)
        ]
        for a, (hop, b) in zip([before, *(n for _, n in old)], old, strict=False):
            if (id(a), id(b)) in hops:
                ledger.stand(hop.stands, -1)
                if a.booking and ledger.holds(a):
                    ledger.put(a.id or "", a.booking.steps)
        unit.plan = unit.plan[:kept] + plan
        cuts = (node.start + 1 for hop, node in plan if hop is UNBUILT and node.kind == "service")
        self.last_cut = max([self.last_cut, *cuts])


def _kept(unit: Unit, start: int) -> int:
    """How many of a plan's nodes stay with their unit: up to the last that has begun, or that an event is tied to."""
    tied = (
        at + 1
        for at, (_, node) in enumerate(unit.plan[:-1])
        if node.start < start or node.kind == "empty" or (node.booking and node.booking.call)
    )
    return max(tied, default=0)


def _after(unit: Unit, kept: int) -> Status:
    status = unit.history[-1].status
    for hop, node in unit.plan[:kept]:
        status = unit.maintenance.after(status, hop, node, node.booking.able if node.booking else frozenset())
    return status


def _cost(routes: Sequence[_Route]) -> tuple[int, float]:
    return sum(route.late for route in routes), sum(route.price for route in routes)
