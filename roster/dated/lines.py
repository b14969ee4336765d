"""What the units are to run unless the engine changes it: the cycle on dates, or an earlier calendar."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import accumulate, chain, count, pairwise, tee

from data.model.cycle import Leg, Step
from data.model.dated import DatedLeg
from data.model.plan import Plan
from data.rules.laps import Lap
from data.rules.time_axis import Dates
from roster.dated.coupling import Seat
from roster.dated.duties import IDLE, NOBODY, UNBUILT, Booking, Duty, Hop, Node
from roster.dated.ledger import Ledger
from roster.dated.maintenance import Maintenance
from roster.dated.network import Network
from roster.dated.params import DatedParams
from roster.dated.units import Unit


def shifted(steps: Iterable[Step], minutes: int, visit_id: str, tracks: bool) -> tuple[Step, ...]:
    return tuple(
        Step(
            visit_id,
            s.workshop,
            s.route,
            s.step,
            s.area,
            s.track if tracks else None,
            s.start + minutes,
            s.end + minutes,
            s.tasks,
        )
        for s in sorted(steps, key=lambda step: step.step)
    )


class DatedRotation:
    """A rotation's legs, numbered on through every lap in both directions. Each of its units is one period behind."""

    def __init__(
        self,
        plan: Plan,
        lap: Lap,
        dates: Dates,
        network: Network,
        maintenance: Maintenance,
        seats: Mapping[Leg | DatedLeg, Seat],
    ) -> None:
        self._seats = [seats.get(leg) for leg in lap.legs] if seats else [None] * len(lap.legs)
        self.lap, self.dates, self.network, self.maintenance = lap, dates, network, maintenance
        visits = {visit.visit_id: visit for visit in plan.roster.visits}
        steps = defaultdict(list)
        for step in plan.steps:
            steps[step.visit_id].append(step)
        # Each visit with its steps counted from its start, and with the activities that the cycle lists as `planned`.
        self.bookings: dict[int, Booking] = {}
        for at, leg in enumerate(lap.legs):
            if leg.visit_id:
                own, listed = (
                    shifted(steps[leg.visit_id], -visits[leg.visit_id].start, "", False),
                    frozenset(visits[leg.visit_id].activities),
                )
                able = maintenance.able(own, listed)
                self.bookings[at] = Booking(
                    maintenance.ended_when_ready(own, maintenance.tasks(able)), able, listed, None, leg.visit_id
                )
        self.offered = frozenset().union(*(booking.able for booking in self.bookings.values()))
        self._listed = {
            a: [at for at, own in self.bookings.items() if a in own.planned] for a in plan.scenario.activity
        }
        self._km_before = list(accumulate((leg.km for leg in lap.legs), initial=0.0))

    def lines(self, minute: int) -> Iterator[tuple[int, int]]:
        """For each unit its offset in time, and the number of its first leg that has not ended before the minute."""
        legs, minutes = self.lap.legs, self.lap.minutes
        for offset in range(-self.dates.phase, -self.dates.phase - minutes, -self.lap.period):
            laps = (minute - offset - legs[0].start) // minutes
            number = laps * len(legs) + bisect_left(legs, minute - offset - laps * minutes, key=lambda leg: leg.end)
            yield offset, number

    def node(self, offset: int, number: int, after: int = NOBODY) -> Node:
        node, coupling = self._node(offset, number, after), self.network.coupling
        return coupling.bonded(self._node(offset, number - 1, NOBODY), node) if coupling.matter else node

    def _node(self, offset: int, number: int, after: int) -> Node:
        laps, at = divmod(number, len(self.lap.legs))
        leg, index = self.lap.legs[at], self.network.index
        start, minutes = leg.start + laps * self.lap.minutes + offset, leg.end - leg.start
        ends = index[leg.origin], index[leg.destination]
        if booking := self.bookings.get(at):
            visit_id = self.dates.visit_id(leg.visit_id or "", start)
            booking = Booking(shifted(booking.steps, start, visit_id, False), booking.able, cycle_visit_id=leg.visit_id)
            return Node("visit", *ends, start, booking.steps[-1].end, 0.0, start, 0, visit_id, booking)
        serial = self.network.serial(leg.service_id, start) if leg.service_id else NOBODY
        run = Node(leg.kind, *ends, start, start + minutes, leg.km, start, minutes, leg.service_id, None, serial, after)
        return self.network.seated(run, self._seats[at])

    def nodes(self, offset: int, first: int) -> Iterator[Node]:
        after = self.last_trip(offset, first).serial
        for number in count(first):
            yield (node := self.node(offset, number, after))
            after = node.serial if node.kind == "service" else after

    def last_trip(self, offset: int, number: int) -> Node:
        legs = self.lap.legs
        return self.node(offset, next(n for n in count(number - 1, -1) if legs[n % len(legs)].kind == "service"))

    def since_listed(self, offset: int, first: int, activity: str) -> tuple[float, int] | None:
        """The km run before a leg since the cycle last did an activity, and the minute at which it did."""
        if not (listed := self._listed.get(activity)):
            return None
        laps, at = divmod(first, len(self.lap.legs))
        last = listed[bisect_left(listed, at) - 1]
        wraps = last >= at
        km = self._km_before[at] - self._km_before[last + 1] + self._km_before[-1] * wraps
        return km, self.node(offset, (laps - wraps) * len(self.lap.legs) + last).start


class Line:
    """Nodes in their order, with their empty runs, made as they are needed. Each unit's plan ends on some line.

    A line with an end says how far each counter must last `beyond` that. One that goes on has a visit for each
    activity that is `offered`. One that runs out leaves its unit idle.
    """

    def __init__(
        self, nodes: Iterable[Node], offered: frozenset[str] = frozenset(), beyond: Sequence[float] | None = None
    ) -> None:
        (self._nodes,), self.offered, self.beyond = tee(nodes, 1), offered, beyond

    def ahead(self) -> Iterator[Node]:
        return copy(self._nodes)

    def from_here(self, nodes: Iterator[Node]) -> "Line":
        return Line(nodes, self.offered, self.beyond)


class Lines:
    """Hands the lines' nodes to the units, window by window. A plan ends with a trip, by whose seat its line goes."""

    def __init__(self, network: Network, ledger: Ledger, params: DatedParams) -> None:
        self.network, self.ledger, self.params = network, ledger, params
        self.by_seat: dict[tuple[int, int], Line] = {}
        self._last: dict[tuple[int, int], Duty] = {}

    def begin(self, before: Node, line: Line, edge: int) -> list[tuple[Hop, Node]]:
        """The plan of a unit that has passed this node, up to the first trip from the window's edge on."""
        plan, runs, ahead = [], list[Node](), line.ahead()
        while True:
            node = next(ahead, None) or self.idle(edge)
            if node.kind == "empty" and node.held_until < node.end and node.units == 1:
                runs.append(node)
                continue
            node = self.network.gated(node) if node.kind == "empty" else node
            plan.append((self._hold(before, runs, node), node))
            before, runs = node, []
            if node.kind == "end" or (node.kind == "service" and node.planned >= edge):
                self.by_seat[node.serial, node.seat] = line.from_here(ahead)
                return plan

    def rewind(self, by_seat: Mapping[tuple[int, int], Line]) -> None:
        self.by_seat, self._last = dict(by_seat), {}

    def extend(self, units: Sequence[Unit], edge: int) -> None:
        """Up to a new edge. An idle unit gives way to the lines, and then finds a place to wait again."""
        for unit in units:
            hop, last = unit.plan[-1]
            self._last.pop((last.serial, last.seat), None)
            if last.serial == IDLE:
                before = unit.plan[-2][1] if len(unit.plan) > 1 else unit.history[-1].status.node
                self.ledger.stand(hop.stands, -1)
                if before.booking and self.ledger.holds(before):
                    self.ledger.put(before.id or "", before.booking.steps)
                unit.plan = [*unit.plan[:-1], (UNBUILT, self.idle(edge))]
        for unit in units:
            if (last := unit.plan[-1][1]).kind == "service" and last.planned < edge:
                unit.plan = unit.plan + self.begin(last, self.by_seat.pop((last.serial, last.seat)), edge)

    def last_duty(self, maintenance: Maintenance, hop: Hop, node: Node) -> Duty:
        """Light work must last until its line offers it again. Heavy work is seen to in later windows."""
        counters, none = maintenance.counters, (False,) * len(maintenance.counters)
        if node.serial == IDLE:
            return Duty(hop, node, None, 0.0, (0.0,) * len(counters), none, None)
        if (seat := (node.serial, node.seat)) not in self._last:
            line = self.by_seat[seat]
            resets: list[float] = [node.end if counter.timed else 0.0 for counter in counters]
            wanted = {
                at
                for at, c in enumerate(counters)
                if line.beyond is not None or (c.activity in line.offered and not maintenance.heavy[at])
            }
            km = 0.0
            for ahead in chain([node] * (node.kind == "end"), line.ahead()) if wanted else ():
                km += ahead.km * (ahead is not node)
                for at in [
                    at
                    for at in wanted
                    if ahead.kind == "end" or (ahead.booking and counters[at].activity in ahead.booking.able)
                ]:
                    beyond = line.beyond[at] if line.beyond is not None and ahead.kind == "end" else 0
                    resets[at] = ahead.start + beyond if counters[at].timed else -km - beyond
                    wanted.remove(at)
                if not wanted:
                    break
            self._last[seat] = Duty(
                hop, node, None, node.km, tuple(resets), none, node if node.kind == "service" else None
            )
        return replace(self._last[seat], hop=hop, node=node)

    def idle(self, edge: int) -> Node:
        anywhere, last = self.network.anywhere, edge + self.params.stride
        return Node("end", anywhere, anywhere, last, last, planned=last, serial=IDLE, units=0)

    def _hold(self, before: Node, runs: Sequence[Node], node: Node) -> Hop:
        """The line's own way to a node, if that joins up and has its tracks."""
        if node.booking:
            self.ledger.book(node, node.end)
        names, turn = self.network.names, self.network.turn
        for left, right in pairwise((before, *runs, node)):
            apart = names[left.destination] != names[right.origin] and right.origin != self.network.anywhere
            at_workshop = self.network.stations[left.destination] is None and not left.booking
            if (
                apart
                or right.start < left.end + turn[left.destination] + sum(self.network.coupling.pads(left, right))
                or (at_workshop and (right.start > left.end or right.kind == "empty"))
            ):
                return UNBUILT
        hop = self.network.hop(before, runs, node)
        if before.booking and not (self.ledger.holds(before) and self.ledger.book(before, hop.leaves)):
            return UNBUILT
        self.ledger.stand(hop.stands, 1)
        return hop
