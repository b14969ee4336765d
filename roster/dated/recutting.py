"""Cutting late duties up and sharing out the pieces.

An exchange hands over all that a unit has left to do. Sometimes a unit should take only one trip of another's, or leave
out a trip now to be in time for a later one. This search finds such moves on running times alone, and the next sweep
gives them their tracks and their maintenance.
"""

from bisect import bisect_left
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from roster.dated.duties import NEVER, UNBUILT, Node
from roster.dated.linking import Linker
from roster.dated.units import Unit

# Each kick is one move at any price, after which so many moves are tried and kept only if they pay.
_KICKS, _MOVES = 16, 150
# The nodes in a piece. With none given, it is the rest of the duty.
_LENGTHS = (0, 1, 1, 2, 3, None)
# About the seconds that timing one node takes.
_NODE_SECONDS = 1e-6


class _Route(NamedTuple):
    """`late_at` are the places of the late trips among the nodes. `price` is for km and changed connections."""

    nodes: list[Node]
    late: int
    price: float
    late_at: list[int]


class Recutting:
    """An iterated local search over one fleet's plans from minute `start` on.

    `work` is about the seconds that it took, and `last_cut` is the minute of the last connection that it changed.
    """

    def __init__(self, units: Sequence[Unit], linker: Linker, start: int, chance: Random) -> None:
        self.units, self.linker, self.chance, self.work = units, linker, chance, 0.0
        self.last_cut, paths = -NEVER, linker.network.paths
        self._size, self._need = paths.size, paths.need.tolist()
        self._km = (paths.shortest_km + linker.weights.breach * linker.network.closed).tolist()
        self._kept = [_kept(unit, start) for unit in units]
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
        one, other = chance.choice(late), chance.randrange(len(routes))
        own, theirs = routes[one].nodes, routes[other].nodes
        cut = max(0, chance.choice(routes[one].late_at) - chance.choice((0, 0, 1, 2)))
        length, their_length = chance.choice(_LENGTHS), chance.choice(_LENGTHS)
        if one == other:
            middle, end = (min(cut + n, len(own) - 1) for n in (length or 1, (length or 1) + (their_length or 1)))
            return {one: self._timed(one, own[:cut] + own[middle:end] + own[cut:middle] + own[end:])}
        their_cut = bisect_left(theirs, own[cut].planned, key=lambda node: node.planned) + chance.randint(-2, 2)
        their_cut = min(max(their_cut, 0), len(theirs) - 1)
        if length is None or their_length is None:
            end, their_end = len(own), len(theirs)
        else:
            end, their_end = min(cut + length, len(own) - 1), min(their_cut + their_length, len(theirs) - 1)
        return {
            one: self._timed(one, own[:cut] + theirs[their_cut:their_end] + own[end:]),
            other: self._timed(other, theirs[:their_cut] + own[cut:end] + theirs[their_end:]),
        }

    def _timed(self, at: int, nodes: list[Node]) -> _Route:
        unit, turn, fee = self.units[at], self.linker.network.turn, self.linker.weights.reassigned
        before = _before(unit, self._kept[at])
        place, free, owner = before.destination, self.linker.free_from(before), unit.number
        (fails, mended), late, price, late_at = unit.failure, 0, 0.0, []
        for index, node in enumerate(nodes):
            pair = place * self._size + node.origin
            start = max(node.planned, free + self._need[pair])
            if start >= fails:
                there = node.kind == "service" and free + turn[place] < fails
                start = max(start, mended if there else mended - turn[place] + self._need[pair])
            if node.kind == "service" and start > node.planned:
                late += start - node.planned
                late_at.append(index)
            price += self._km[pair] + fee * (node.unit != owner)
            free = start + node.end - node.start if node.booking else max(start + node.minutes, node.held_until)
            place, owner = node.destination, node.unit
        self.work += _NODE_SECONDS * (len(nodes) + 5)
        return _Route(nodes, late, price, late_at)

    def _hand_over(self, unit: Unit, kept: int, nodes: Sequence[Node]) -> None:
        """A hop stays only if it joins the same two nodes, and the second is on time."""
        ledger, old = self.linker.ledger, unit.plan[kept:]
        before = _before(unit, kept)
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


def _before(unit: Unit, kept: int) -> Node:
    return unit.plan[kept - 1][1] if kept else unit.history[-1].status.node


def _cost(routes: Sequence[_Route]) -> tuple[int, float]:
    return sum(route.late for route in routes), sum(route.price for route in routes)
