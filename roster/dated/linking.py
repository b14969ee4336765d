"""Connecting a unit to a duty for real: with its runs, its stands, and a visit's tracks."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from data.model.clock import DAY
from data.rules.track_load import Span
from roster.dated.duties import NEVER, UNBUILT, Booking, Call, Duty, Hop, Node
from roster.dated.ledger import Ledger
from roster.dated.maintenance import Work
from roster.dated.network import Network
from roster.dated.params import Weights
from roster.dated.pushing import Pusher
from roster.dated.units import Unit
from roster.network.paths import UNREACHABLE

# The id of a visit that the engine adds begins so, until it gets its name.
UNNAMED = "\0"
_PARKING_PLACES = 4
_MOST_WAITS = 4
# A unit does not book tracks that it would have to wait for any longer. It asks again at a later moment.
_LONGEST_QUEUE = 2 * DAY
# How much later than its duty allows a visit may end, if lateness is allowed at all.
_LONGEST_DELAY = 60 * DAY


class VisitKind(NamedTuple):
    place: int
    work: Work
    tasks: Mapping[str, int]
    window: int
    call: Call | None = None


class Linked(NamedTuple):
    """A duty whose tracks are held. `surcharge` is what it costs beside its km and its departure's lateness."""

    duty: Duty
    surcharge: float


@dataclass
class Linker:
    """Nothing is done before `now`. Only in `replanning` may a train wait for a track, or a visit make one late."""

    network: Network
    ledger: Ledger
    pusher: Pusher
    weights: Weights
    now: int
    replanning: bool

    def __post_init__(self) -> None:
        self._numbers = count()

    def free_from(self, node: Node, later: int = 0) -> int:
        """From when a unit that has passed the node, or is free so much `later`, can begin its turn for another leg."""
        end = node.end + later
        return end if node.kind == "assumed" else max(end, self.now - self.network.turn[node.destination])

    def release(self, unit: Unit) -> None:
        """Give up the tracks of all that lies between the unit and its duty's target."""
        duty = unit.duty
        self.ledger.stand(duty.hop.stands, -1)
        if unit.status.node.booking:
            self.ledger.put(unit.status.node.id or "", unit.status.node.booking.steps)
        if duty.target is not duty:
            self.ledger.stand(duty.target.hop.stands, -1)
            self.ledger.put(duty.node.id or "", ())

    def drop(self, unit: Unit, gone: Sequence[Duty]) -> None:
        """Take some nodes in a row out of the unit's duty, with their tracks."""
        rest = gone[-1].rest
        assert rest
        for duty in gone:
            self.ledger.stand(duty.hop.stands, -1)
            if duty.node.booking:
                self.ledger.put(duty.node.id or "", ())
        self.ledger.stand(rest.hop.stands, -1)
        rest = rest.reached_by(UNBUILT)
        for duty in reversed(list(takewhile(lambda duty: duty is not gone[0], unit.duty))):
            rest = unit.maintenance.duty(duty.hop, duty.node, rest)
        unit.duty = rest

    def surcharge(self, hop: Hop) -> float:
        """For the rules that a held hop breaks, the stations that it overfills, and its wait outside."""
        weights = self.weights
        cost = weights.breach * len(hop.breaches)
        if hop.outside:
            cost += weights.late_minute * hop.outside + weights.breach * (not self.replanning)
        for (start, end), last_to_come in ((span, last) for span, _, _, last in self.overflows(hop)):
            cost += weights.crowding + end - start + weights.breach * last_to_come
        return cost

    def overflows(self, hop: Hop) -> Iterator[tuple[Span, str, tuple[str, ...], bool]]:
        """When, where and in which areas a held hop lacks a track, and whether that begins as its unit needs one."""
        for stand in hop.stands if self.ledger.stations.missing else ():
            for (start, end), areas in self.ledger.stations.overflows(stand):
                if end > self.now:
                    boards = stand.middle(self.network.scenario.station[stand.station])[1]
                    yield (
                        (max(start, self.now), end),
                        stand.station,
                        areas,
                        start >= self.now and start in (stand.start, boards),
                    )

    def direct(self, unit: Unit, target: Duty, minute: int) -> Linked | None:
        """With no visit. If the unit cannot wait at either end, it is parked elsewhere: at once, or from `minute`."""
        before = unit.status.node
        return self._best(
            partial(self._through, unit, stop, target) if stop else partial(self._link, unit, before, target)
            for stop in self._parkings(before, target.node, minute)
        )

    def keeping(self, unit: Unit, duty: Duty) -> Linked | None:
        """Through the duty's own first visit."""
        return self._best([partial(self._through, unit, duty.node, duty.target, duty.target.hop)])

    def visiting(self, unit: Unit, kind: VisitKind, duty: Duty, soonest: int) -> Linked | None:
        """Through a new visit, in place of any that the duty begins with."""
        paths, before, target = self.network.paths, unit.status.node, duty.target.node
        need = int(paths.need[before.destination * paths.size + kind.place])
        arrival = max(
            soonest, self._free(unit, before, self.network.coupling.tail(before), soonest - need, need) + need
        )
        leaving = self.network.latest_departure(kind.place, target)
        at_once, soon = (arrival, arrival), (arrival, min(leaving, arrival + kind.window + _LONGEST_QUEUE))
        times = [(soon, soon)]
        if self.network.is_gate(before.destination):
            times.insert(0, (at_once, soon))
        if self.network.stands_matter:
            times += [(at_once, soon), (at_once, (leaving, leaving))]
        if self.replanning:
            latest = max(arrival, leaving) + _LONGEST_DELAY
            times += [(arrives, (arrival, latest)) for arrives in (at_once, (arrival, latest))]
        tries = ((spans, push) for push in (False, True) for spans in times)
        enough = 0.0 if self.replanning else self.weights.push
        return self._best((partial(self._visit, unit, kind, duty, *spans, push) for spans, push in tries), enough)

    def shortened(self, unit: Unit, visit: Node, work: Work, leaves: int) -> Node:
        """A long window cut down to the heavy work that the unit gets, so that others can have its tracks."""
        maintenance, booking, mark = unit.maintenance, visit.booking, self.ledger.mark
        assert booking and visit.id
        if visit.start < self.now or not (unused := booking.able & maintenance.heavy_work - work):
            return visit
        self.ledger.put(visit.id, ())
        tasks, spans = maintenance.tasks(booking.able - unused, booking.longer), ((visit.start,) * 2, (leaves,) * 2)
        steps = self.ledger.workshops.insert(visit.id, booking.steps[0].workshop, unit.fleet, tasks, *spans)
        if not steps or (ready := maintenance.ended_when_ready(steps, tasks))[-1].end >= visit.end:
            self.ledger.undo(mark)
            return visit
        self.ledger.put(visit.id, tuple(steps))
        booking = booking._replace(steps=ready, able=booking.able - unused, planned=booking.planned - unused)
        return visit._replace(end=ready[-1].end, booking=booking)

    def _best(self, attempts: Iterable[Callable[[], Linked | None]], enough: float = 0.0) -> Linked | None:
        """The first attempt that has no more than `enough` surcharge and is on time, or else the cheapest."""
        mark, best, least = self.ledger.mark, None, np.inf
        for attempt in attempts:
            if linked := attempt():
                target = linked.duty.target.node
                cost = linked.surcharge + self.weights.late_minute * (target.start - target.planned)
                if cost <= enough:
                    return linked
                if (cost := cost + linked.duty.km + linked.duty.hop.km) < least:
                    best, least = attempt, cost
            self.ledger.undo(mark)
        return best() if best else None

    def _parkings(self, before: Node, after: Node, minute: int) -> Iterator[Node | None]:
        yield None
        network, paths = self.network, self.network.paths
        if not network.stands_matter and before.kind != "visit":
            return
        places = np.array(
            [at for at, s in enumerate(network.stations) if s and s.overnight and s.empty_runs], dtype=int
        )
        there, onward = before.destination * paths.size + places, places * paths.size + after.origin
        for at in np.argsort(paths.shortest_km[there] + paths.shortest_km[onward], kind="stable")[:_PARKING_PLACES]:
            place, soonest = (
                int(places[at]),
                self.free_from(before, network.coupling.tail(before)) + int(paths.need[there[at]]),
            )
            for time in dict.fromkeys((soonest, max(soonest, minute))) if place != before.destination else ():
                if time <= network.latest_departure(place, after):
                    yield Node("parking", place, place, time, time, planned=time)

    def _visit(self, unit: Unit, kind: VisitKind, duty: Duty, arrives: Span, leaves: Span, push: bool) -> Linked | None:
        workshop, ledger, old = self.network.names[kind.place], self.ledger, duty.node
        if arrives[0] + kind.window > leaves[1]:
            return None
        same = old.booking if old.origin == kind.place and duty.target is not duty else None
        visit_id = old.id if same and old.id else f"{UNNAMED}{next(self._numbers)}"
        lifted = (
            self.pusher.lift(kind.place, arrives[0], min(leaves[1], max(arrives[0] + kind.window + DAY, leaves[0])))
            if push
            else []
        )
        if push and not lifted:
            return None
        if not (steps := ledger.workshops.insert(visit_id, workshop, unit.fleet, kind.tasks, arrives, leaves)):
            return None
        steps = unit.maintenance.ended_when_ready(steps, kind.tasks)
        booking = Booking(steps, kind.work, call=kind.call)
        if same:
            booking = booking._replace(planned=same.planned & kind.work, cycle_visit_id=same.cycle_visit_id)
        owner = old.unit if same else unit.number
        if not self.replanning and (heavy := kind.work & unit.maintenance.heavy_work):
            booking, owner = booking._replace(planned=booking.planned | heavy), unit.number
        start, end = steps[0].start, steps[-1].end
        visit = Node(
            "visit",
            kind.place,
            kind.place,
            start,
            end,
            0.0,
            start,
            0,
            visit_id,
            booking,
            unit=owner,
        )
        linked = self._through(unit, visit, duty.target)
        return linked and Linked(linked.duty, linked.surcharge + self.pusher.restore(lifted))

    def _through(self, unit: Unit, stop: Node, target: Duty, onward: Hop | None = None) -> Linked | None:
        """By way of a visit or a spell of parking. The hop `onward` from it stays as it is, if it still holds."""
        if stop.booking and not self.ledger.book(stop, stop.end):
            return None
        if (
            onward
            and onward.since == stop.end
            and not unit.fails(stop.start, target.node.start)
            and self._take(stop, onward)
        ):
            after: Linked | None = Linked(target, self.surcharge(onward))
        else:
            after = self._link(unit, stop, target)
        before = after and self._link(unit, unit.status.node, unit.maintenance.duty(after.duty.hop, stop, after.duty))
        return before and after and Linked(before.duty, before.surcharge + after.surcharge)

    def _link(
        self, unit: Unit, before: Node, duty: Duty, outside: int = 0, not_before: int = -NEVER, waits: int = 0
    ) -> Linked | None:
        """One hop, with its spare time at whichever end suits the tracks."""
        network, after = self.network, duty.node
        pair = before.destination * network.paths.size + after.origin
        if network.paths.shortest_km[pair] >= UNREACHABLE:
            return None
        tail, lead = network.coupling.pads(before, after)
        need = int(network.paths.need[pair]) + lead
        free = self._free(unit, before, outside + tail, after.planned - need, need)
        ahead = self._ahead_of_failure(unit, before, after, self.free_from(before, tail), need) if not outside else ()
        if ahead:
            free, not_before = self.free_from(before, tail), max(not_before, unit.failure[1])
        if after.kind in ("service", "empty", "end"):
            after = after.leaving_at(max(after.planned, free + need, not_before))
        elif free + need > after.start:
            return None
        outside = after.start - before.end if network.is_gate(before.destination) else outside
        duty = Duty(duty.hop, after, duty.rest, duty.km, duty.resets, duty.offered, duty.service)

        def timed(late: bool, push: bool = False) -> Linked | None:
            runs = ahead or network.runs_between(before.destination, after.origin, free, after.start - lead, late)
            hop = network.hop(before, runs, after, outside)
            lifted = self.pusher.lift(before.origin, before.end, hop.leaves) if push else []
            if not self._take(before, hop):
                return None
            return Linked(duty.reached_by(hop), self.surcharge(hop) + self.pusher.restore(lifted))

        # A visit starts as its unit arrives. Otherwise the unit goes on at once, unless tracks are short there.
        into_workshop, there = after.origin in network.gate, network.stations[after.origin]
        order = (True,) if into_workshop else (True, False) if there and there.limited else (False, True)
        if self.replanning and before.booking and before.booking.planned and after.unit == before.unit == unit.number:
            # It leaves the workshop when it was going to.
            order = (True,) if into_workshop else (True, False)
        stays = before.destination == after.origin or after.origin == network.anywhere
        attempts = [partial(timed, late) for late in ((False, True) if stays and into_workshop else order[: 2 - stays])]
        attempts += [partial(timed, False, True)] * (before.kind == "visit" and free > before.end)
        mark = self.ledger.mark
        linked = self._best(attempts, enough=self.weights.late_minute * (after.start - after.planned + outside))
        if not (linked and self.replanning and waits < _MOST_WAITS):
            return linked
        for (start, _), station, areas, last_to_come in list(self.overflows(linked.duty.hop)):
            if last_to_come:
                self.ledger.undo(mark)
                wait = self.ledger.stations.free_from(station, areas, start + 1) - start
                if wait > _LONGEST_DELAY:
                    return self._link(unit, before, duty, outside, not_before, _MOST_WAITS)
                if start == before.end + outside and before.kind in ("service", "empty"):
                    return self._link(unit, before, duty, outside + wait, not_before, waits + 1)
                return self._link(unit, before, duty, outside, after.start + wait, waits + 1)
        return linked

    def _ahead_of_failure(self, unit: Unit, before: Node, after: Node, free: int, need: int) -> tuple[Node, ...]:
        """The runs to a trip that the unit's failure holds up, if they can all begin before that does."""
        if after.kind != "service" or not free < unit.failure[0] <= max(after.planned, free + need):
            return ()
        runs = self.network.runs_between(before.destination, after.origin, free, free + need, False)
        return runs if runs and runs[-1].start < unit.failure[0] else ()

    def _free(self, unit: Unit, before: Node, later: int, wanted: int, need: int) -> int:
        """As `free_from`, for a hop that takes `need` minutes and is not `wanted` sooner. A failure may bar it."""
        free, turn = self.free_from(before, later), self.network.turn[before.destination]
        barred = unit.fails(before.start, max(free, wanted) + need) and not self.network.is_gate(before.destination)
        return max(free, unit.failure[1] - turn) if barred else free

    def _take(self, before: Node, hop: Hop) -> bool:
        if before.booking and not self.ledger.book(before, hop.leaves):
            return False
        self.ledger.stand(hop.stands, 1)
        return True
