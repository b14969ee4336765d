"""One pass of the engine through the calendar and beyond, with the reserves that it calls on."""

from collections import Counter, deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from data.budget import Budget
from roster.dated.assumed import as_on_line, staggered
from roster.dated.duties import NEVER
from roster.dated.engine import Checkpoint, Engine, Snapshot
from roster.dated.estimates import Outlook
from roster.dated.lines import Line
from roster.dated.opening import Opening, digits_for, new_units
from roster.dated.problem import DatedProblem
from roster.dated.units import Fault, Unit

# The share of the time that is left which the windows' first sweeps may take. The rest is for mending.
_FIRST_SWEEPS = 0.55


@dataclass
class Clock:
    """The time that all passes share. A repeatable budget is counted down by the engines' work."""

    budget: Budget
    grace: float
    work: float = 0.0

    @property
    def left(self) -> float:
        return self.budget.left - self.work * self.budget.repeatable

    @property
    def is_past_grace(self) -> bool:
        return self.budget.overdue > self.grace


@dataclass
class _Barrier:
    """Where a pass keeps failing. Of the units that were `called` on there, the last `useless` ones have not helped."""

    minute: int = -NEVER
    faults: int = 0
    failures: int = 0
    called: int = 0
    useless: int = 0

    def met(self, faults: Sequence[Fault], stride: int) -> "_Barrier":
        """This one, or a new one if the pass has come well beyond it."""
        own = self if faults[0].minute < self.minute + 2 * stride else _Barrier(faults[0].minute, len(faults))
        if len(faults) < own.faults:
            own.faults, own.useless = len(faults), 0
        own.failures += 1
        return own


class Pass:
    """It ends at the minute that it has `reached`, with any `fault` that stopped it.

    At a fault that mending leaves, it goes back some windows and tries again. If that fails too often or time is short,
    it calls on a spare unit, or invents a reserve for one of the fleets in `adding`.
    A `vital` one, without which there is no answer, has a grace.
    """

    def __init__(
        self, problem: DatedProblem, opening: Opening, clock: Clock, number: int, adding: Collection[str], vital: bool
    ) -> None:
        self.problem, self.params, self.opening, self.clock = problem, problem.params, opening, clock
        self.number, self.adding, self.vital = number, adding, vital
        self.fault: Fault | None = None
        # The fault for which each fleet first got a reserve.
        self.first_need: dict[str, Fault] = {}
        self.reached, self.step = 0, self.params.steps[0]
        # The seconds that it took in all, and for each window gained.
        self.seconds = self.pace = 0.0
        # The reserves and the spares that it has called on, which going back does not undo.
        self._wanted, self._woken = Counter[str](), set[int]()

    @property
    def reserves(self) -> list[Unit]:
        return self.engine.units[len(self.opening.starts) :]

    @property
    def needed(self) -> Counter[str]:
        return Counter(unit.fleet for unit in self.reserves)

    @property
    def valid(self) -> bool:
        return self.reached >= self.problem.dates.horizon

    @property
    def latecomers(self) -> int:
        return sum(unit.start.joins > 0 for unit in self.reserves)

    @property
    def empty_km(self) -> float:
        passed = (done for unit in self.engine.units for done in (*unit.history, *unit.trail))
        return sum(done.hop.km for done in passed if done.hop.leaves < self.problem.dates.horizon)

    def seconds_to(self, minute: int, start: int = 0) -> float:
        return self.pace * max(1, 1 + (minute - self.params.swept - start) / self.params.stride)

    def roll(self, reserves: Counter[str], until: int) -> "Pass":
        """Up to this minute or, once time is up, to a week past the calendar's end."""
        problem, params, clock, began = self.problem, self.params, self.clock, self.clock.left
        self.engine = engine = Engine(problem, until + 2 * params.window, (problem.plan.options.seed, self.number))
        engine.rules.cancel(self.opening.cancellations)
        engine.open(self.opening.starts, self.opening.line)
        self._wanted, self._woken = reserves.copy(), set(self._usual_spares())
        passed, furthest, barrier = deque[Checkpoint](maxlen=params.most_back + 1), None, _Barrier()
        while True:
            self._add_units()
            passed.append(engine.checkpoint())
            faults = self._window()
            self.seconds = began - clock.left
            self.pace = self.seconds / (1 + max(engine.start, furthest.start if furthest else 0) / params.stride)
            settled = [fault for fault in faults if fault.minute < engine.start + params.stride]
            reached = min(until, faults[0].minute if faults else engine.start + params.swept)
            if not furthest or (reached, bool(settled)) > (self.reached, bool(self.fault)):
                furthest, self.reached, self.fault = engine.checkpoint(), reached, next(iter(settled), None)
            if self._is_done(until):
                break
            if not settled:
                engine.move_on()
            elif self._may_go_back(settled, barrier := barrier.met(settled, params.stride), until):
                for _ in range(
                    min(
                        int(engine.rng.integers(params.least_back, params.least_back + 2 + barrier.failures)),
                        len(passed) - 1,
                    )
                ):
                    passed.pop()
                engine.rewind(passed.pop())
            else:
                break
        assert furthest
        engine.rewind(furthest)
        return self

    def _is_done(self, until: int) -> bool:
        near = self.problem.near
        # Time is left for one more window, or for a pass in which the latecomers are there from the start.
        spent = self.clock.left <= (self.seconds_to(near) if self.latecomers else self.pace)
        return self.reached >= until or (spent and self.reached >= near) or self._overdue

    @property
    def _overdue(self) -> bool:
        return self.clock.is_past_grace if self.vital and self.reached < self.problem.near else self.clock.left <= 0

    def _may_go_back(self, faults: Sequence[Fault], barrier: _Barrier, until: int) -> bool:
        """As it is, if there is time for that, or else with more units."""
        params, start, left = self.params, self.engine.start, self.clock.left
        horizon = self.problem.dates.horizon
        if not self.vital and barrier.failures > params.optional_retries:
            return False
        # A fleet that is carried on has been sized already.
        sized = not self.adding or self.opening.stands
        retries = params.retries[sized]
        ample = left > params.time_in_hand * self.seconds_to(until, start)
        if barrier.failures <= (retries if ample else left > self.seconds_to(horizon, start)):
            return True
        if sized and not ample and start > horizon:
            return left > 0
        called = 0
        if barrier.useless < params.useless_reserves:
            # With no time to try them one by one, each further step takes twice as many.
            called = sum(
                self._call_on_spare(faults) for _ in range(1 if ample else min(1 + barrier.called, len(faults)))
            )
        barrier.called, barrier.useless = barrier.called + called, barrier.useless + bool(called)
        return bool(called) or (barrier.failures <= retries + barrier.called and self.clock.left > 0)

    def _window(self) -> Sequence[Fault]:
        """Sweep the window's new days, and mend them. Returns the faults that are left."""
        engine, params, began = self.engine, self.params, self.clock.left
        old_days = (params.swept - params.stride) * (engine.start > self.problem.now)
        unseen = engine.start + old_days >= max(self.reached, self.problem.near)
        step = params.steps[1] if params.quick_outlook and unseen and not self.fault else self.step
        found = self._sweep(Outlook(kept_until=max(engine.start + old_days, self.opening.kept_until), step=step))
        return self._faults(self._mended(found, self._keep_pace(began - self.clock.left)), params.swept)

    def _keep_pace(self, first_sweep: float) -> float:
        """Space the moments so that the calendar is done in time. Returns the seconds left at which mending hurries."""
        params, left = self.params, self.clock.left
        windows = max(0, self.problem.dates.horizon - params.swept - self.engine.start) / params.stride
        needed = windows * max(first_sweep / _FIRST_SWEEPS, self.pace)
        behind = needed / max(left, 1e-9)
        self.step = int(min(max(self.step * behind**0.5, params.steps[0]), params.steps[1]))
        spare = left - needed
        return left - spare * params.reach / (params.reach + windows + 1)

    def _mended(self, best: Snapshot, hurry: float) -> Snapshot:
        """Sweep again from some days before a fault, while that gains. With only `hurry` seconds left, give up soon."""
        engine, params, failures = self.engine, self.params, 0
        for _ in range(params.most_sweeps):
            if not (faults := self._faults(best, params.swept)) or self._overdue:
                break
            urgent = faults[0].minute < engine.start + params.urgent
            if failures >= (params.patience if urgent and self.clock.left > hurry else params.hurried):
                break
            fault = faults[int(len(faults) * engine.rng.random() ** 2)]
            begin = fault.minute - int(params.lead * engine.rng.uniform(0.1, 1))
            found = self._sweep(Outlook(kept_until=begin, fleet=fault.unit.fleet, step=self.step))
            score, least = self._score(found), self._score(best)
            best, failures = found if score <= least else best, 0 if score < least else failures + 1
            engine.restore(best)
        return best

    def _sweep(self, outlook: Outlook) -> Snapshot:
        work, found = self.engine.work, self.engine.sweep(outlook, self.params.noise_km, lambda: self._overdue)
        self.clock.work += self.engine.work - work
        return found

    def _faults(self, found: Snapshot, within: int) -> list[Fault]:
        """A unit that cannot move is no fault of the plan, and neither is a delay that a replan has accepted."""
        return [
            fault
            for fault in found.faults
            if fault.minute < self.engine.start + within
            and (fault.rule != "late" or (fault.subject, fault.minute) not in self.opening.late)
            and (fault.rule != "overnight" or not fault.unit.fails(fault.minute, fault.minute))
        ]

    def _score(self, found: Snapshot) -> tuple[int, ...]:
        """The sooner a fault comes, the less can be done about it later."""
        params = self.params
        return tuple(len(self._faults(found, within)) for within in (params.stride, params.urgent, params.swept))

    def _usual_spares(self) -> Iterator[int]:
        """Only a table's spares wait until they are needed, and of those only the ones beyond the usual share."""
        tabled = {unit.fleet for unit in self.problem.scenario.units}
        for fleet, size in self.problem.plan.roster.fleet_units.items():
            spares = [unit.number for unit in self.engine.units if unit.dormant and unit.fleet == fleet]
            yield from spares[: round(self.params.reserves * size) if fleet in tabled else None]

    def _call_on_spare(self, faults: Sequence[Fault]) -> bool:
        """A unit must run to its place in a new cycle by itself, so none is invented to stand there."""
        fleets = {fault.unit.fleet for fault in faults}
        spares = (u for u in self.engine.units if u.dormant and u.fleet in fleets and u.number not in self._woken)
        if spare := min(spares, key=lambda unit: (unit.failure[1] > faults[0].minute, unit.number), default=None):
            self._woken.add(spare.number)
            return True
        for fault in faults:
            mendable = fault.rule == "limit" and fault.unit.maintenance.is_offered(fault.subject)
            mendable |= fault.rule == "late" and (fault.minute >= self.params.stride or not self.opening.new_cycle)
            if mendable and fault.unit.fleet in self.adding:
                self.first_need.setdefault(fault.unit.fleet, fault)
                self._wanted[fault.unit.fleet] += 1
                return True
        return False

    def _add_units(self) -> None:
        for unit in self.engine.units:
            unit.dormant &= unit.number not in self._woken
        for fleet in (self._wanted - self.needed).elements():
            self._invent(fleet)

    def _invent(self, fleet: str) -> None:
        """It joins from the start, unless that would age it or it would have had no track in the settled days."""
        engine, maintenance = self.engine, self.problem.maintenance[fleet]
        start = next(new_units(fleet, [unit.start for unit in engine.units], digits_for(self.problem, fleet)))
        rank, size = sum(unit.fleet == fleet for unit in engine.units), self.problem.plan.roster.fleet_units[fleet]
        early, late = (
            as_on_line(staggered(replace(start, joins=joins), maintenance, rank, size), maintenance, None)
            for joins in (0, engine.start)
        )
        unit = engine.add(late if maintenance.timed.any() or engine.placed(early)[1] else early, Line(()))
        unit.dormant = False
