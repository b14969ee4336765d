"""One pass through a window in order of time: units run their duties, and exchange them at one moment after another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush

import numpy as np

from data.budget import stop_if_cancelled
from data.model.scenario import KM_EPSILON
from roster.dated.bundling import due_readings
from roster.dated.connections import ConnectionRules
from roster.dated.dispatch import Dispatcher, arrive_together
from roster.dated.duties import NEVER, Done, Duty, Hop, Node, Rule
from roster.dated.estimates import Estimates, Outlook
from roster.dated.exchange import Exchange, bars, is_linked, visit_kinds
from roster.dated.lines import Lines
from roster.dated.linking import Linker, VisitKind
from roster.dated.maintenance import Work
from roster.dated.params import DatedParams
from roster.dated.units import Fault, Unit

# A cancelled trip's return working is looked for among so many of the unit's next trips.
_RETURN_WITHIN = 3
# About the seconds that a moment, a unit in it, an estimate, a link and a node take.
_SECONDS = (5e-4, 1e-5, 7e-7, 7e-4, 6e-6)


@dataclass
class Sweep:
    """It leaves each unit with its `trail`, and with a `plan` that the next sweep starts from.

    Once it `is_overdue`, units keep their duties to its end, which takes next to no time.
    """

    units: Sequence[Unit]
    lines: Lines
    linker: Linker
    rules: ConnectionRules
    params: DatedParams
    outlook: Outlook
    noise_km: float
    rng: np.random.Generator
    is_overdue: Callable[[], bool]
    faults: list[Fault] = field(default_factory=list)
    cancelled: list[Node] = field(default_factory=list)
    # About the seconds that it took.
    work: float = 0.0

    def run(self, start: int, end: int) -> None:
        fleets: dict[str, list[Unit]] = {}
        self._overrun: set[tuple[int, int, float]] = set()
        for unit in self.units:
            fleets.setdefault(unit.fleet, []).append(unit)
            self._begin(unit)
            while unit.duty.node.start < start and unit.duty.rest is not None and self._is_linked(unit):
                self._pass(unit)
        self._kinds: dict[str, list[VisitKind]] = {
            f: visit_kinds(own[0], self.linker.network.index) for f, own in fleets.items()
        }
        minute, outlook, dispatches = (
            start,
            self.outlook,
            self.linker.replanning and self.linker.network.coupling.matter,
        )
        while minute < end:
            stop_if_cancelled()
            for fleet, own in fleets.items():
                if minute >= outlook.kept_until and outlook.fleet in (None, fleet) and not self.is_overdue():
                    self._exchange(own, minute)
            following = min(end, max(outlook.kept_until, minute + int(outlook.step * self.rng.uniform(0.5, 1.5))))
            minute = min(self._alarm(unit, minute, following) for unit in self.units)
            if dispatches:
                self._advance_trains(minute)
            for unit in () if dispatches else self.units:
                self._advance(unit, minute)
        for unit in self.units:
            self._relink(unit, end)
            unit.plan = [(done.hop, done.status.node) for done in unit.trail] + [(d.hop, d.node) for d in unit.duty]
            self._note_breaches(unit, unit.duty.hop, None if unit.duty.node.kind == "end" else unit.duty.node)
            # The run to a node that lies beyond the sweep may be within it.
            hop = unit.duty.hop
            if hop.runs and hop.leaves < end:
                self._note_overruns(unit, unit.status.odometer + hop.km, hop.runs[-1].end, hop.leaves)
        for unit in self.units if self.linker.ledger.stations.missing else ():
            for hop, _ in unit.plan:
                self.faults += [
                    Fault(span[0], "crowded", unit, place) for span, place, _, _ in self.linker.overflows(hop)
                ]
        self.faults += arrive_together(self.units) if dispatches else ()
        self.faults.sort(key=lambda fault: (fault.minute, fault.unit.number))

    def _begin(self, unit: Unit) -> None:
        duty = self.lines.last_duty(unit.maintenance, *unit.plan[-1])
        for hop, node in reversed(unit.plan[:-1]):
            if node.not_before > -NEVER and self.linker.replanning:
                node = node._replace(not_before=-NEVER)
            duty = unit.maintenance.duty(hop, node, duty)
        unit.duty, unit.status, unit.trail = duty, unit.history[-1].status, []
        self.work += _SECONDS[4] * len(unit.plan)
        self._set_due(unit)

    def _set_due(self, unit: Unit) -> None:
        """A replan keeps to the work that was planned, and to the limits."""
        if unit.maintenance.heavy_life and not self.linker.replanning:
            unit.due = due_readings(unit, self.params)

    def _exchange(self, units: Sequence[Unit], minute: int) -> None:
        estimates = Estimates(units, minute, self.linker, self.rules, self.params, self.outlook)
        exchange = Exchange(estimates, self._kinds[units[0].fleet], self.params)
        exchange.run(self.noise_km, self.rng)
        self.work += float(
            np.dot(
                _SECONDS[:4],
                (1 + 3 * (exchange.estimated > len(units)), len(units), exchange.estimated, exchange.linked),
            )
        )

    def _alarm(self, unit: Unit, minute: int, following: int) -> int:
        """The first moment after `minute` at which a unit that is late, called in or not linked should be looked at."""
        before, duty, held = unit.status.node, unit.duty, self.linker.ledger.held
        while (node := duty.node).planned < following and duty.rest is not None:
            amiss = duty.hop.since != before.end or node.start > node.planned or (node.booking and node.id not in held)
            if amiss or unit.status.calls or unit.failure[0] <= node.start < unit.failure[1]:
                for time in (max(node.planned, before.start + 1), node.start):
                    if time > minute:
                        return min(time, following)
            before, duty = node, duty.rest
        return following

    def _advance(self, unit: Unit, minute: int) -> None:
        while (settled := self._settled_at(unit.duty.node)) < minute and unit.duty.rest is not None:
            if not self._relink(unit, settled) and not self._cancel(unit):
                self._pass(unit)

    def _advance_trains(self, minute: int) -> None:
        """All units in order of time, so that those of a train meet at its departure."""
        dispatcher = Dispatcher(self.units, self.linker, self._relink, self.outlook.cancel_after)
        units, queue = {unit.number: unit for unit in self.units}, list[tuple[int, int]]()
        changed = list(self.units)
        while True:
            for unit in changed:
                if (settled := self._settled_at(unit.duty.node)) < minute and unit.duty.rest is not None:
                    heappush(queue, (settled, unit.number))
            if not queue:
                return
            settled, number = heappop(queue)
            unit, node = units[number], units[number].duty.node
            changed = [unit] if settled == self._settled_at(node) and unit.duty.rest is not None else []
            if changed and not self._relink(unit, settled) and not self._cancel(unit):
                leaving, others = dispatcher.dispatch(node) if node.units > 1 or node.bond else ([unit], [])
                for each in leaving:
                    self._pass(each)
                changed = list(dict.fromkeys((unit, *leaving, *others)))

    def _settled_at(self, node: Node) -> int:
        """When a node begins or, if that is sooner, when a trip is late enough to be cancelled."""
        most = self.outlook.cancel_after
        return node.start if most is None or node.kind != "service" else min(node.start, node.planned + most + 1)

    def _relink(self, unit: Unit, minute: int) -> bool:
        """Mend the way to the unit's own next node, if that is needed."""
        if self._is_linked(unit):
            return False
        self._exchange([unit], minute)
        if not self._is_linked(unit):
            self.linker.release(unit)
            node, target = unit.status.node, unit.duty.target
            stranded: tuple[Rule, int, str] = "stranded", node.end, self.linker.network.names[node.destination]
            if target.node.booking:
                self.linker.ledger.put(target.node.id or "", ())
                self.linker.ledger.stand(target.target.hop.stands, -1)
                target = target.target
            unit.duty = target.reached_by(Hop(node.end, max(node.end, unit.failure[1]), breaches=(stranded,)))
        return True

    def _is_linked(self, unit: Unit) -> bool:
        return is_linked(unit, not unit.duty.node.booking or self.linker.ledger.holds(unit.duty.node))

    def _cancel(self, unit: Unit) -> bool:
        """Drop a trip that is hopelessly late, along with those that would bring the unit back."""
        trip, most = unit.duty.node, self.outlook.cancel_after
        if most is None or trip.kind != "service" or trip.start - trip.planned <= most:
            return False
        duties = [duty for duty in unit.duty if duty.rest is not None]
        trips = [duty for duty in duties if duty.node.kind == "service"][:_RETURN_WITHIN]
        last = next((duty for duty in trips if duty.node.destination == trip.origin), trips[0])
        for duty in trips[: trips.index(last) + 1]:
            self.cancelled.append(duty.node)
            self.rules.cancelled.add(duty.node.serial)
        self.linker.drop(unit, duties[: duties.index(last) + 1])
        return True

    def _pass(self, unit: Unit) -> None:
        duty, status = unit.duty, unit.status
        hop, node = duty.hop, duty.node
        assert duty.rest
        self._note_breaches(unit, hop, node)
        moving = node.end if node.kind in ("service", "empty") else hop.runs[-1].end if hop.runs else None
        if moving is not None and (status.odometer + hop.km + node.km > status.last_km or moving > status.last_minute):
            self._note_overruns(unit, status.odometer + hop.km + node.km, moving, hop.leaves)
        work = self._work(unit, duty) if node.booking else Work()
        rest, swept = duty.rest, node.start >= self.outlook.kept_until and not self.linker.replanning
        if node.booking and swept and rest.hop.since == node.end:
            node = self.linker.shortened(unit, node, work, rest.hop.leaves)
            rest = rest if node is duty.node else rest.reached_by(rest.hop._replace(since=node.end))
        unit.status, unit.duty = unit.maintenance.after(status, hop, node, work), rest
        unit.trail.append(Done(hop, unit.status, work))
        if work & unit.maintenance.heavy_work:
            self._set_due(unit)

    def _work(self, unit: Unit, duty: Duty) -> Work:
        """What is planned or asked for, and heavy work that is due soon, or nearer due now than at its next chance."""
        maintenance, booking, rest = unit.maintenance, duty.node.booking, duty.rest
        assert booking and rest
        work = set(booking.planned if duty.node.unit == unit.number else ()) | set(
            booking.call.activities if booking.call else ()
        )
        if booking.able & maintenance.heavy_work:
            now = unit.readings(unit.status, duty.node.start) + duty.hop.km * ~maintenance.timed
            resets = maintenance.duty(duty.hop, duty.node._replace(booking=None), rest).resets
            then = now + np.where(maintenance.timed, np.subtract(resets, duty.node.start), duty.km - np.array(resets))
            then = np.maximum(then, now + maintenance.standby(self.params) * maintenance.daily * (rest.service is None))
            eager = maintenance.eager(self.params.weights) * maintenance.daily
            reading = np.maximum(now + eager, np.where(rest.offered, (now + then) / 2, then))
            due = (then > maintenance.limit + KM_EPSILON) | (reading > unit.due + KM_EPSILON)
            if booking.cycle_visit_id or not self.linker.replanning:
                # An exchange will give a unit that is far from due another chance.
                reach = 2 * eager if booking.cycle_visit_id else maintenance.heavy_life * maintenance.daily
                due &= (now + reach > unit.due) | rest.offered
            work |= maintenance.work_of(due & maintenance.heavy) & booking.able
        return maintenance.completed(frozenset(work))

    def _note_breaches(self, unit: Unit, hop: Hop, node: Node | None) -> None:
        status, now = unit.status, self.linker.now
        for rule, minute, station in hop.breaches:
            self.faults.append(Fault(max(minute, now), rule, unit, station))
        if hop.outside:
            self.faults.append(Fault(status.node.end, "late", unit, status.node.id or "its workshop"))
        held = node.not_before if node and not self.linker.replanning else -NEVER
        if node and (node.kind == "service" or node.units > 1) and node.start > max(node.planned, held):
            self.faults.append(Fault(node.planned, "late", unit, node.id or "its empty run"))
        if node is not None and node.kind != "service":
            return
        if status.trip and (broken := self.rules.broken(status.trip, node)):
            self.faults.append(Fault(max(status.trip.end, now), broken, unit, status.trip.id or ""))
        if status.calls and bars(status.calls[0], node):
            self.faults.append(Fault(max(status.calls[0].start, status.node.end), "call", unit, ""))

    def _note_overruns(self, unit: Unit, odometer: float, minute: int, leaves: int) -> None:
        for index, (counter, at) in enumerate(zip(unit.maintenance.counters, unit.status.resets, strict=True)):
            if not counter.allows(odometer - at, minute - at) and (unit.number, index, at) not in self._overrun:
                self._overrun.add((unit.number, index, at))
                self.faults.append(Fault(leaves, "limit", unit, counter.activity))
