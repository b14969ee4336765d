"""The units as an earlier calendar leaves them, for carrying it on and for replanning it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from data.model.clock import DAY
from data.model.dated import Calendar, DatedLeg, Position
from roster.dated.coupling import seats_of
from roster.dated.duties import NEVER, NOBODY, Booking, Call, Node, resting
from roster.dated.lines import shifted
from roster.dated.maintenance import Maintenance, until
from roster.dated.problem import DatedProblem, NoCalendar
from roster.dated.units import Start


class EarlierCalendar:
    """Read on the problem's clock, which starts `shift` minutes into it. `past` gets each unit's ended legs."""

    def __init__(self, problem: DatedProblem, calendar: Calendar) -> None:
        self.problem, self.calendar, self.network, self.now = problem, calendar, problem.network, problem.now
        self.shift = (problem.dates.start - calendar.start).days * DAY
        self.legs, self.steps, self.orders, self.counters = (defaultdict(list) for _ in range(4))
        self.longer: dict[str | None, dict[str, int]] = defaultdict(dict)
        self.past: dict[str, list[DatedLeg]] = {}
        for leg in calendar.legs:
            self.legs[leg.unit_id].append(
                replace(leg, start=leg.start - self.shift, end=leg.end - self.shift) if self.shift else leg
            )
        self.seats = seats_of([leg for legs in self.legs.values() for leg in legs], None)
        for step in calendar.steps:
            self.steps[step.visit_id].append(step)
        for order in calendar.work_orders:
            self.orders[order.visit_id].append(order)
        for counter in calendar.counters:
            self.counters[counter.unit_id].append(counter)
        for work in calendar.extra_work:
            self.longer[work.visit_id][work.task] = work.minutes

    def starts(self, arrivals: Mapping[DatedLeg, int] | None = None) -> list[Start]:
        """`arrivals` are the minutes at which some runs now arrive."""
        firsts = (legs[0] for legs in self.legs.values())
        positions = self.calendar.positions or [
            Position(g.unit_id, g.fleet, g.origin, g.start + self.shift - DAY) for g in firsts
        ]
        kept = (position for position in positions if position.fleet in self.problem.maintenance)
        return [self._start(number, position, arrivals or {}) for number, position in enumerate(kept)]

    def _start(self, number: int, position: Position, arrivals: Mapping[DatedLeg, int]) -> Start:
        planned = sorted(self.legs[position.unit_id], key=lambda leg: (leg.start, leg.end))
        legs = planned.copy()
        for at, leg in enumerate(legs if arrivals else ()):
            if leg in arrivals:
                legs[at] = replace(leg, end=arrivals[leg], late_end=leg.late_end + arrivals[leg] - leg.end)
                self.seats |= {legs[at]: self.seats[leg]} if leg in self.seats else {}
        # A unit that reaches or leaves a workshop at this very minute may yet have to wait.
        ended = next(
            (at for at, g in enumerate(legs) if g.end + (g.destination in self.problem.scenario.workshop) > self.now),
            len(legs),
        )
        past = self.past[position.unit_id] = legs[:ended]
        km = {counter.activity: counter.km_at_start for counter in self.counters[position.unit_id]}
        done = {
            c.activity: position.joins - round(c.days_at_start * DAY) - self.shift
            for c in self.counters[position.unit_id]
        }
        for leg in past:
            km = {activity: run + leg.km for activity, run in km.items()}
            for order in self.orders[leg.visit_id] if leg.visit_id else ():
                km[order.activity], done[order.activity] = 0.0, leg.end if order.signed_off else leg.start
        place, since = (past[-1].destination, past[-1].end) if past else (position.place, position.since - self.shift)
        at = self._place(position.unit_id, place)
        last = Node("service" if past and past[-1].service_id else "start", at, at, since, since, units=0)
        if past and not past[-1].visit_id:
            came = self._run(past[-1], number, NOBODY)
            # A calendar that is carried on does not show the train, so its units may stand on as one.
            last = last._replace(
                serial=came.serial, units=came.units if self.problem.replanning or came.units > 1 else 0
            )
        trip = next((self._run(leg, number, NOBODY) for leg in reversed(past) if leg.service_id), None)
        begins = ended < len(legs) and legs[ended].start < self.now
        nodes = list(self._nodes(legs[ended:], number, begins, trip))
        nodes = self._bonded(planned, ended, nodes) if self.network.coupling.matter else nodes
        begun, joins = nodes.pop(0) if begins else None, max(0, position.joins - self.shift)
        if begins and begun is None:
            # The scenario has changed under this leg, so the unit is only known to be where it ends.
            leg, km = legs[ended], {activity: run + legs[ended].km for activity, run in km.items()}
            at, since = self._place(position.unit_id, leg.destination), self.now - 1 if leg.visit_id else leg.end
            last, joins = resting(at, since), max(0, since) * self.network.is_gate(at)
        ahead = tuple(node for node in nodes if node)
        calls = tuple(node.booking.call for node in (begun, *ahead) if node and node.booking and node.booking.call)
        spans = [
            (f.start - self.shift, f.end - self.shift) for f in self.calendar.failures if f.unit_id == position.unit_id
        ]
        spans = [span for span in spans if span[1] > self.now]
        failure = (min(spans)[0], max(end for _, end in spans)) if spans else Start.failure
        begun = self.network.gated(begun) if begun and begun.kind == "empty" else begun
        return Start(
            number, position.unit_id, position.fleet, km, done, last, begun, ahead, trip, calls, failure, joins
        )

    def _bonded(self, legs: Sequence[DatedLeg], ended: int, nodes: Sequence[Node | None]) -> list[Node | None]:
        bonded = list(nodes)
        for at, node in enumerate(nodes, ended):
            if node and at and legs[at].train and legs[at - 1].train:
                before = self._run(legs[at - 1], NOBODY, NOBODY)
                bonded[at - ended] = self.network.coupling.bonded(before, node)
        return bonded

    def _place(self, unit_id: str, place: str) -> int:
        if place not in self.network.index:
            raise NoCalendar(
                f"Unit {unit_id} is at {place}, which the scenario no longer has. "
                f"Keep {place} and a link to it until the unit has left, or plan afresh."
            )
        at = self.network.index[place]
        return self.network.gate.get(at, at)

    def _nodes(self, legs: Sequence[DatedLeg], unit: int, begins: bool, trip: Node | None) -> Iterator[Node | None]:
        """None for a leg that the scenario no longer allows."""
        for at, leg in enumerate(legs):
            if leg.origin not in self.network.index or leg.destination not in self.network.index:
                yield None
            elif leg.visit_id:
                yield self._visit(leg, unit, self.problem.maintenance[leg.fleet], begins and not at, trip)
            else:
                node = self._run(leg, unit, trip.serial if trip else NOBODY)
                trip = node if leg.service_id else trip
                yield (
                    node
                    if leg.service_id
                    or self.network.runs.between(leg.origin, leg.destination) == (node.minutes, node.km)
                    else None
                )

    def _run(self, leg: DatedLeg, unit: int, after: int) -> Node:
        ends = (self.network.index.get(place, NOBODY) for place in (leg.origin, leg.destination))
        minutes, held = leg.end - leg.late_end - leg.planned_start, leg.end if leg.late_end > leg.late_start else -NEVER
        serial = self.network.serial(leg.service_id, leg.planned_start) if leg.service_id else NOBODY
        run = Node(
            leg.kind,
            next(ends),
            next(ends),
            leg.start,
            leg.end,
            leg.km,
            leg.planned_start,
            minutes,
            leg.service_id,
            None,
            serial,
            after,
            unit,
            held,
        )
        # Its units must go on agreeing on a delay that a replan has accepted.
        return self.network.seated(
            run._replace(not_before=leg.start) if leg.late_start and leg in self.seats else run, self.seats.get(leg)
        )

    def _visit(self, leg: DatedLeg, unit: int, maintenance: Maintenance, begun: bool, trip: Node | None) -> Node | None:
        assert leg.visit_id
        orders, longer = self.orders[leg.visit_id], self.longer[leg.visit_id]
        steps = shifted(self.steps[leg.visit_id], -self.shift, leg.visit_id, True)
        work = maintenance.completed(frozenset(o.activity for o in orders) & {a.id for a in maintenance.activities})
        if not steps or not maintenance.mode(steps, maintenance.tasks(work, longer)):
            return None
        able = work if begun else maintenance.able(steps, work, longer)
        ready = maintenance.ended_when_ready(steps, maintenance.tasks(able, longer))[-1].end
        steps = until(steps, max(ready, self.now) if begun else ready)
        asked = work if leg.visit_id in self.calendar.called_in else frozenset()
        call = (
            Call(max(self.now, trip.end if trip else self.now), None, (leg.origin,), asked, longer, leg.visit_id)
            if longer or asked
            else None
        )
        signed_off = frozenset(order.activity for order in orders if order.signed_off)
        booking, at = Booking(steps, able, work, call, leg.cycle_visit_id, signed_off), self.network.index[leg.origin]
        return Node("visit", at, at, leg.start, steps[-1].end, 0.0, leg.start, 0, leg.visit_id, booking, unit=unit)
