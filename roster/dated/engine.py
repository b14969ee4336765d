"""The rolling horizon: sweep one window until its faults are gone, settle its first days, and move on."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from data.model.clock import DAY
from roster.dated.connections import ConnectionRules
from roster.dated.duties import NEVER, UNBUILT, Booking, Done, Hop, Node, resting
from roster.dated.estimates import Outlook
from roster.dated.ledger import Ledger, Steps
from roster.dated.lines import Line, Lines
from roster.dated.linking import Linker
from roster.dated.problem import DatedProblem, NoCalendar
from roster.dated.pushing import Pusher
from roster.dated.sweep import Sweep
from roster.dated.units import Fault, Start, Unit

# Closures are known so far before and after the days that are planned.
_MARGIN = 120 * DAY
_Reached = tuple[Hop, Node] | Done


@dataclass(frozen=True)
class Snapshot:
    """The units' plans in the present window, with what the sweep that left them found."""

    plans: Sequence[tuple[list[tuple[Hop, Node]], list[Done]]]
    held: dict[str, Steps]
    cancelled: tuple[Node, ...] = ()
    faults: Sequence[Fault] = ()


@dataclass(frozen=True)
class Checkpoint:
    """All that the engine needs to come back to a window. Each unit has its history and whether it is dormant."""

    start: int
    units: Sequence[tuple[Unit, list[Done], bool]]
    lines: Mapping[tuple[int, int], Line]
    window: Snapshot


class Engine:
    """The one state of units, counters and tracks. The present window begins at `start`.

    No connection is required to a trip from minute `last` on. `work` is about the seconds that the sweeps took.
    """

    def __init__(self, problem: DatedProblem, last: int, seed: Sequence[int]) -> None:
        scenario, network, params = problem.scenario, problem.network, problem.params
        tracks = scenario, problem.dates, -_MARGIN, last + _MARGIN
        self.problem, self.params, self.start, self.rng = problem, params, problem.now, np.random.default_rng(seed)
        self.ledger = Ledger(problem.stages.workshops(*tracks), problem.stages.stations(*tracks))
        self.units: list[Unit] = []
        pusher = Pusher(network, self.ledger, params, self.units)
        self.linker = Linker(network, self.ledger, pusher, params.weights, problem.now, problem.replanning)
        self.lines = Lines(network, self.ledger, params)
        self.rules = ConnectionRules(scenario, problem.dates, network, last)
        self.cancelled: tuple[Node, ...] = ()
        self.work = 0.0

    @property
    def edge(self) -> int:
        return self.start + self.params.window

    def open(self, starts: Sequence[Start], line: Callable[[Start], Line]) -> None:
        """Work that has begun gets its tracks first, then the lines, and then the units that must find a place.

        A unit that is running into a workshop cannot wait for a track, so it comes before the others.
        """
        for start in starts:
            if start.begun and start.begun.booking:
                self.ledger.put(start.begun.id or "", start.begun.booking.steps)
        for start in sorted(starts, key=lambda start: (self._needs_a_place(start), not start.is_expected)):
            self.add(start, line(start))
        self.units.sort(key=lambda unit: unit.number)

    def add(self, start: Start, line: Line) -> Unit:
        if self._needs_a_place(start):
            if (placed := self.placed(start)[0]) is None:
                raise NoCalendar(
                    f"Unit {start.id} has no track to stand on at the start. Give it another location, or add a track."
                )
            start = placed
            if start.begun and start.begun.booking:
                self.ledger.put(start.begun.id or "", start.begun.booking.steps)
        assert start.last
        if start.last.end == -NEVER:
            start = replace(start, last=resting(start.last.origin, -DAY))
        unit, begun = self._unit(start), start.begun
        unit.plan = [(Hop(unit.status.node.end, begun.start), begun)] if begun else []
        unit.plan += self.lines.begin(begun or unit.status.node, line, self.edge)
        unit.dormant = unit.plan[-1][1].serial == self.lines.idle(self.edge).serial and not any(
            n.kind == "service" for n in start.ahead
        )
        self.units.append(unit)
        return unit

    def sweep(self, outlook: Outlook, noise_km: float, is_overdue: Callable[[], bool] = lambda: False) -> Snapshot:
        sweep = Sweep(
            self.units, self.lines, self.linker, self.rules, self.params, outlook, noise_km, self.rng, is_overdue
        )
        sweep.run(self.start, self.start + self.params.swept)
        self.work, self.cancelled = self.work + sweep.work, (*self.cancelled, *sweep.cancelled)
        self.ledger.settle()
        for fault in sweep.faults:
            if fault.rule == "limit":
                unit, passed = fault.unit, fault.unit.maintenance.resets(frozenset([fault.subject]))
                unit.boost = np.minimum(unit.boost * np.where(passed, self.params.boost, 1), self.params.most_boost)
        return self.snapshot(sweep.faults)

    def snapshot(self, faults: Sequence[Fault] = ()) -> Snapshot:
        return Snapshot(
            [(unit.plan, unit.trail) for unit in self.units], self.ledger.held.copy(), self.cancelled, faults
        )

    def restore(self, snapshot: Snapshot) -> None:
        for unit, (plan, trail) in zip(self.units, snapshot.plans, strict=True):
            self._change_stands(unit.plan, plan)
            unit.plan, unit.trail = plan, trail
        for visit_id in [id for id in self.ledger.held if id not in snapshot.held] + [
            id for id, steps in snapshot.held.items() if self.ledger.held.get(id) is not steps
        ]:
            self.ledger.put(visit_id, snapshot.held.get(visit_id, ()))
        self.rules.cancelled -= {trip.serial for trip in self.cancelled}
        self.rules.cancelled |= {trip.serial for trip in snapshot.cancelled}
        self.cancelled = snapshot.cancelled
        self.ledger.settle()

    def checkpoint(self) -> Checkpoint:
        units = [(unit, unit.history, unit.dormant) for unit in self.units]
        return Checkpoint(self.start, units, self.lines.by_seat.copy(), self.snapshot())

    def rewind(self, point: Checkpoint) -> None:
        """To an earlier window, or to a later one that was given up, with only the units that it had."""
        kept = {unit: history for unit, history, _ in point.units}
        for unit in self.units:
            self._change_stands([*unit.history, *unit.plan], kept.pop(unit, ()))
        self._change_stands((), chain(*kept.values()))
        self.start, self.units[:] = point.start, (unit for unit, _, _ in point.units)
        for unit, history, dormant in point.units:
            unit.history, unit.dormant, unit.plan = history, dormant, []
        self.lines.rewind(point.lines)
        self.restore(point.window)

    def move_on(self) -> None:
        """Settle what begins in the window's first days, and extend the plans to its new edge."""
        self.start += self.params.stride
        for unit in self.units:
            settled = next(
                (at for at, done in enumerate(unit.trail) if done.status.node.start >= self.start), len(unit.trail)
            )
            unit.history = unit.history + unit.trail[:settled]
            unit.plan, unit.trail, unit.boost = unit.plan[settled:], [], np.sqrt(unit.boost)
        self.lines.extend(self.units, self.edge)

    def _change_stands(self, old: Iterable[_Reached], new: Iterable[_Reached]) -> None:
        if self.problem.network.stands_matter:
            held, wanted = ({id(hop): hop for hop, *_ in own} for own in (old, new))
            self.ledger.stand([s for key, hop in held.items() if key not in wanted for s in hop.stands], -1)
            self.ledger.stand([s for key, hop in wanted.items() if key not in held for s in hop.stands], 1)

    def _unit(self, start: Start) -> Unit:
        assert start.last
        maintenance = self.problem.maintenance[start.fleet]
        status = maintenance.status(
            start.last, 0.0, maintenance.resets_of(start.km, start.done), start.trip, start.calls
        )
        return Unit(start, maintenance, self.params.weights.of_overrun(maintenance.heavy), [Done(UNBUILT, status)])

    def _needs_a_place(self, start: Start) -> bool:
        """A unit in a workshop must be in a visit there."""
        return start.last is None or (
            start.last.end < self.problem.now
            and not start.begun
            and self.problem.network.is_gate(start.last.destination)
        )

    def placed(self, start: Start) -> tuple[Start | None, float]:
        """At the first place where it can wait through the window, or else where that costs least, and the cost."""
        network, best, least = self.problem.network, None, np.inf
        for place in [network.names[start.last.destination]] if start.last else self._places(start):
            mark, at = self.ledger.mark, network.index[place]
            trial = (
                self._in_workshop(start, place)
                if at in network.gate
                else replace(start, last=resting(at, start.joins - DAY))
            )
            if trial and (node := trial.begun or trial.last):
                unit = self._unit(replace(trial, last=node))
                linked = self.linker.direct(
                    unit, self.lines.last_duty(unit.maintenance, UNBUILT, self.lines.idle(self.edge)), self.start
                )
                if (cost := linked.surcharge + (linked.duty.target is not linked.duty) if linked else NEVER) < least:
                    best, least = trial, cost
            self.ledger.undo(mark)
            if not least:
                break
        return best, least

    def _places(self, start: Start) -> Iterator[str]:
        """By a workshop is best, and the spares of a fleet take those in turn."""
        scenario = self.problem.scenario
        workshops = [w for w in scenario.workshops if w.routes_for(start.fleet, ())]
        turn = start.number % max(1, len(workshops))
        workshops = workshops[turn:] + workshops[:turn]
        served = dict.fromkeys(service.origin for service in scenario.services if start.fleet in service.fleets)
        stations = sorted(
            (scenario.station[id] for id in (*(w.station for w in workshops), *served, *scenario.station)),
            key=lambda s: not s.empty_runs,
        )
        roomy = (
            w.station for w in workshops if not (scenario.station[w.station].limited or self._pressing(start, w.id))
        )
        return iter(dict.fromkeys(chain(roomy, (w.id for w in workshops), (station.id for station in stations))))

    def _pressing(self, start: Start, workshop: str) -> frozenset[str]:
        """The work whose limit the unit would pass on a run from the workshop to its station and back."""
        maintenance, place = self.problem.maintenance[start.fleet], self.problem.scenario.workshop[workshop]
        loop = np.where(maintenance.timed, start.joins + 2 * place.access_minutes, 2 * place.access_km)
        return maintenance.work_of(loop - maintenance.resets_of(start.km, start.done) > maintenance.limit)

    def _in_workshop(self, start: Start, workshop: str) -> Start | None:
        """In a visit that has had the work of every visit. Any work without which it cannot leave is only beginning."""
        maintenance, network = self.problem.maintenance[start.fleet], self.problem.network
        now, at = max(start.joins, self.problem.now), network.index[workshop]
        work = maintenance.completed(self._pressing(start, workshop))
        times = (
            ((now - _MARGIN, now - 1), (now, now))
            if work == maintenance.routine
            else ((now - 1, now - 1), (now, now + _MARGIN))
        )
        visit_id = self.problem.dates.visit_id(f"reserve-{start.id}", now)
        steps = tuple(self.ledger.workshops.insert(visit_id, workshop, start.fleet, maintenance.tasks(work), *times))
        if not steps:
            return None
        first, end, booking = steps[0].start, steps[-1].end, Booking(steps, work, work)
        visit = Node("visit", at, at, first, end, 0.0, first, 0, visit_id, booking, unit=start.number)
        return replace(start, last=resting(network.gate[at], visit.start), begun=visit)
