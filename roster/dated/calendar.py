"""A first calendar, or one that carries on: the engine's passes, and the reserves that they need."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from data.budget import Budget
from data.model.clock import DAY
from data.model.dated import Calendar, CalendarResult, Cancellation, Failure
from data.model.plan import Plan
from data.model.results import Status
from data.rules.time_axis import Dates
from roster.dated import causes
from roster.dated.assumed import as_on_line, staggered
from roster.dated.engine import Engine, Snapshot
from roster.dated.estimates import Outlook
from roster.dated.lines import Line
from roster.dated.listed import has_fresh_table
from roster.dated.opening import Opening, digits_for, new_units, open_calendar
from roster.dated.params import DatedParams
from roster.dated.problem import DatedProblem, NoCalendar
from roster.dated.protocols import OtherStages
from roster.dated.rows import Rows
from roster.dated.units import Fault, Unit


def make_calendar(
    plan: Plan, stages: OtherStages, *, budget: Budget, earlier: Plan | None = None, params: DatedParams | None = None
) -> CalendarResult:
    dates = Dates.chosen(plan.scenario, plan.options, earlier.calendar if earlier else None)
    problem = DatedProblem(plan, dates, stages, params or DatedParams())
    try:
        return _Passes(problem, open_calendar(problem, earlier), earlier, budget).run()
    except NoCalendar as failure:
        return failure.result


@dataclass
class _Pass:
    """The engine, rolled until a fault stopped it or to its end. `reserves` are the units that it invented."""

    engine: Engine
    reserves: list[Unit] = field(default_factory=list)
    fault: Fault | None = None
    # The fault for which each fleet first got a reserve.
    first_need: dict[str, Fault] = field(default_factory=dict)
    reached: int = 0

    @property
    def needed(self) -> Counter[str]:
        return Counter(unit.fleet for unit in self.reserves if not unit.dormant)

    @property
    def valid(self) -> bool:
        return self.reached >= self.engine.problem.dates.horizon

    @property
    def score(self) -> tuple[float, ...]:
        late = sum(unit.start.joins > 0 for unit in self.reserves)
        return -self.reached // DAY, self.needed.total(), late


class _Passes:
    def __init__(self, problem: DatedProblem, opening: Opening, earlier: Plan | None, budget: Budget) -> None:
        self.problem, self.params, self.opening, self.earlier, self.budget = (
            problem,
            problem.params,
            opening,
            earlier,
            budget,
        )
        self.tabled = {unit.fleet for unit in problem.scenario.units}
        old = earlier.calendar if earlier else None
        shift = (problem.dates.start - old.start).days * DAY if old else 0
        cancelled = (Cancellation(row.service_id, row.start - shift) for row in (old.cancellations if old else ()))
        self.cancellations = tuple(
            row for row in cancelled if row.start > -DAY * problem.scenario.period_days and opening.stands
        )
        # Trips that an earlier replan has made late already.
        self.late = {
            (n.id, n.planned) for s in opening.starts for n in (s.begun, *s.ahead) if n and n.start > n.planned
        }
        lives = (
            m.life(a) for fleet, m in problem.maintenance.items() if fleet not in self.tabled for a in m.heavy_work
        )
        outlook = min(self.params.outlook_days, 2 * max((life for life in lives if life < math.inf), default=0))
        self.until = max(problem.dates.horizon + self.params.stride, int(outlook) * DAY)
        self.count, self.work = 0, 0.0

    @property
    def left(self) -> float:
        return self.budget.seconds - self.work if self.budget.repeatable else self.budget.left

    def run(self) -> CalendarResult:
        began = self.left
        best, failures = self._roll(Counter(), adding=self.problem.maintenance.keys() - self.tabled), 0
        while (trial := self._next(best, failures)) and (
            self.left > (began - self.left) / self.count or not best.valid
        ):
            other = self._roll(*trial)
            best, failures = (other, 0) if other.score < best.score else (best, failures + 1)
        if best.fault and (best.fault.unit.fleet in self.tabled or not best.valid):
            return self._short(best)
        return self._result(best, ())

    def _next(self, best: _Pass, failures: int) -> tuple[Counter[str], set[str]] | None:
        """The reserves that another pass starts with, and the fleets that it may add to."""
        needed, free = best.needed, self.problem.maintenance.keys() - self.tabled
        if failures >= self.params.passes or self.left <= 0:
            return None
        if best.fault:
            return needed, free
        if best.score[2]:
            return needed, free if failures else set()
        sizes, bounds = (
            Counter(start.fleet for start in self.opening.starts),
            self.problem.plan.bounds.fleet_long_run_units,
        )
        above = [fleet for fleet in needed if sizes[fleet] + needed[fleet] > bounds.get(fleet, 0)]
        return (needed - Counter([above[(self.count + failures) % len(above)]]), set()) if above else None

    def _roll(self, reserves: Counter[str], adding: set[str]) -> _Pass:
        problem, self.count = self.problem, self.count + 1
        own = _Pass(
            engine := Engine(problem, self.until + 2 * self.params.window, (problem.plan.options.seed, self.count))
        )
        engine.rules.cancelled |= {problem.network.serial(row.service_id, row.start) for row in self.cancellations}
        engine.open(self.opening.starts, self.opening.line)
        for fleet in reserves.elements():
            self._invent(own, fleet)
        while True:
            fault = self._window(own, adding)
            own.fault, own.reached = fault, min(self.until, fault.minute if fault else engine.start + self.params.firm)
            if fault or engine.start + self.params.stride >= self.until or (self.left <= 0 and own.valid):
                return own
            if self.budget.overdue > self.params.grace:
                raise NoCalendar(causes.out_of_time(problem, own.reached))
            engine.move_on()

    def _window(self, own: _Pass, adding: set[str]) -> Fault | None:
        """Call on one spare unit after another, while they help. Returns the first fault that is left."""
        engine, useless = own.engine, 0
        faults = self._search(engine)
        while faults and useless < self.params.useless_reserves:
            spares = (
                unit for fault in faults for unit in engine.units if unit.dormant and unit.fleet == fault.unit.fleet
            )
            short = next((fault for fault in faults if fault.rule == "limit" and fault.unit.fleet in adding), None)
            if spare := min(spares, key=lambda unit: (unit.failure[1] > faults[0].minute, unit.number), default=None):
                spare.dormant = False
            elif short:
                own.first_need.setdefault(short.unit.fleet, short)
                self._invent(own, short.unit.fleet).dormant = False
            else:
                break
            before, faults = faults, self._search(engine)
            useless = 0 if len(faults) < len(before) else useless + 1
        return faults[0] if faults else None

    def _search(self, engine: Engine) -> Sequence[Fault]:
        """Sweep the window while that gains and there is time. Returns the faults that cannot be left to the next."""
        windows = 1 + max(0, self.problem.dates.horizon + self.params.stride - engine.start) / self.params.stride
        ends, best, failures = self.left * (1 - self.params.reach / (self.params.reach + windows)), None, 0
        engine.book()
        while True:
            work, found = engine.work, engine.sweep(Outlook(), self.params.noise_km)
            self.work += engine.work - work
            best, failures = (
                (found, 0)
                if best is None or self._score(engine, found) < self._score(engine, best)
                else (best, failures + 1)
            )
            if not self._score(engine, best)[0] or failures >= (
                self.params.patience if self.left > ends else self.params.hurried
            ):
                engine.restore(best)
                return self._firm(engine, best)

    def _firm(self, engine: Engine, found: Snapshot) -> list[Fault]:
        """A unit that cannot move is no fault of the plan, and neither is a delay that a replan has accepted."""
        return [
            fault
            for fault in found.faults
            if fault.minute < engine.start + self.params.firm
            and (fault.rule != "late" or (fault.subject, fault.minute) not in self.late)
            and (fault.rule != "overnight" or not fault.unit.fails(fault.minute, fault.minute))
        ]

    def _score(self, engine: Engine, found: Snapshot) -> tuple[float, ...]:
        firm = self._firm(engine, found)
        return len(firm), -firm[0].minute if firm else 0, len(found.faults)

    def _invent(self, own: _Pass, fleet: str) -> Unit:
        """It joins from the start, unless that would age it or take a track in days that are settled."""
        engine, maintenance = own.engine, self.problem.maintenance[fleet]
        start = next(new_units(fleet, [unit.start for unit in engine.units], digits_for(self.problem, fleet)))
        idles_freely = not maintenance.timed.any() and not self.problem.network.stands_matter
        start = replace(start, joins=0 if idles_freely else engine.start)
        rank, size = sum(unit.fleet == fleet for unit in engine.units), self.problem.plan.roster.fleet_units[fleet]
        own.reserves.append(
            engine.add(as_on_line(staggered(start, maintenance, rank, size), maintenance, None), Line(iter(())))
        )
        return own.reserves[-1]

    def _short(self, best: _Pass) -> CalendarResult:
        """A pass that may invent units tells a table that is too small from a fault that no unit mends."""
        assert best.fault
        fleet = best.fault.unit.fleet
        other = (
            self._roll(Counter(), set(self.problem.maintenance))
            if fleet in self.tabled and best.fault.rule == "limit"
            else best
        )
        lacking = other.needed[fleet] if other.reached > best.reached and fleet in self.tabled else 0
        cause = (
            causes.too_small(self.problem, best.fault, lacking)
            if lacking
            else causes.fault_cause(self.problem, best.fault)
        )
        if best.valid:
            return self._result(best, (f"The units suffice for this calendar, but not for two weeks beyond. {cause}",))
        raise NoCalendar(cause, conflicts=() if lacking else tuple(causes.conflicts(best.engine, best.fault)))

    def _result(self, best: _Pass, notes: Sequence[str]) -> CalendarResult:
        problem, dates, cycle = self.problem, self.problem.dates, self.problem.plan.roster.fleet_units
        unused = [unit for unit in best.reserves if unit.dormant or unit.start.joins >= dates.horizon]
        units = [unit for unit in best.engine.units if unit not in unused]
        carried = bool(self.earlier and self.earlier.calendar) and not has_fresh_table(problem.scenario, self.earlier)
        base = Calendar(
            dates.start,
            dates.days,
            (),
            (),
            (),
            (),
            first_day=dates.first_day,
            carried_counters=carried,
            cancellations=self.cancellations,
        )
        failures = (Failure(unit.id, max(0, unit.failure[0]), unit.failure[1]) for unit in units if unit.failure[1] > 0)
        base = replace(base, failures=tuple(failures))
        calendar = Rows(best.engine, base, self.opening.taken).calendar(units)
        sizes, working = (
            Counter(unit.fleet for unit in units),
            Counter(unit.fleet for unit in units if not unit.dormant),
        )
        later = [unit for unit in unused if not unit.dormant]
        calendar = replace(
            calendar,
            reserve_units={fleet: sizes[fleet] - size for fleet, size in cycle.items()},
            reserves_needed={fleet: max(0, working[fleet] - size) for fleet, size in cycle.items()},
            assumptions=(
                *self.opening.assumptions,
                *notes,
                *causes.notes(problem, calendar, later, best.reached, self.until),
            ),
            replanned=bool(self.cancellations) or any(leg.late_end for leg in calendar.legs),
        )
        return CalendarResult(
            Status.FEASIBLE, calendar, remedies=tuple(causes.remedies(problem, calendar, best.first_need))
        )
