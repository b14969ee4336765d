"""A first calendar, or one that carries on: the engine's passes, and the reserves that they need."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from data.budget import Budget
from data.model.clock import DAY
from data.model.dated import Calendar, CalendarResult, Failure
from data.model.plan import Plan
from data.model.results import Status
from data.rules.time_axis import Dates
from roster.dated import causes
from roster.dated.listed import has_fresh_table
from roster.dated.opening import Opening, open_calendar
from roster.dated.params import DatedParams
from roster.dated.problem import DatedProblem, NoCalendar
from roster.dated.protocols import OtherStages
from roster.dated.rolling import Clock, Pass
from roster.dated.rows import Rows
from roster.long_windows import is_crowded

# A calendar whose empty km are within this multiple of its cycle's is not made again.
_NEAR = 1.05


def make_calendar(
    plan: Plan, stages: OtherStages, *, budget: Budget, earlier: Plan | None = None, params: DatedParams | None = None
) -> CalendarResult:
    dates = Dates.chosen(plan.scenario, plan.options, earlier.calendar if earlier else None)
    params = params or DatedParams()
    params = params.when_ending_early() if plan.options.ends_early else params
    problem = DatedProblem(plan, dates, stages, params.when_crowded() if is_crowded(plan.scenario) else params)
    try:
        return _Passes(problem, open_calendar(problem, earlier), earlier, budget).run()
    except NoCalendar as failure:
        return failure.result


def _better(one: Pass, other: Pass) -> Pass:
    """The one that lasts longer, then the one with fewer units, and then that with fewer empty km."""
    return min(one, other, key=lambda own: (-own.reached, len(own.reserves), own.latecomers, own.empty_km))


class _Passes:
    """The first pass adds the reserves that it needs. Further ones try for fewer, and then for fewer empty km."""

    def __init__(self, problem: DatedProblem, opening: Opening, earlier: Plan | None, budget: Budget) -> None:
        self.problem, self.params, self.opening, self.earlier = problem, problem.params, opening, earlier
        self.clock, self.count = Clock(budget, self.params.grace * problem.plan.options.seconds), 0
        self.free = problem.maintenance.keys() - {unit.fleet for unit in problem.scenario.units}
        self.heavy = [fleet for fleet in sorted(self.free) if problem.maintenance[fleet].heavy_life]
        self.sizes = Counter(start.fleet for start in opening.starts)
        lives = (problem.maintenance[f].life(a) for f in self.heavy for a in problem.maintenance[f].heavy_work)
        outlook = min(self.params.outlook_days, 2 * max((life for life in lives if life < math.inf), default=0))
        self.until = max(self.problem.near, int(outlook) * DAY)
        # The reserves without which a fleet is proven not to last.
        bounds = Counter({fleet: problem.plan.bounds.fleet_long_run_units.get(fleet, 0) for fleet in self.free})
        self.least = bounds - self.sizes

    def run(self) -> CalendarResult:
        sizes, share = self.problem.plan.roster.fleet_units, self.params.reserves
        # A fleet that is carried on has been sized already.
        cautious = Counter(
            {f: round(share * sizes[f]) for f in self.heavy if not (self.earlier and self.earlier.calendar)}
        )
        best = self._roll(self.least | cautious, self.free, self.until, vital=True)
        if not best.valid and (not best.fault or self.clock.is_past_grace):
            raise NoCalendar(causes.out_of_time(self.problem, best.reached))
        if not best.fault:
            best = self._polished(self._fewer(best))
        if best.fault and (best.fault.unit.fleet not in self.free or not best.valid):
            return self._short(best)
        return self._result(best, ())

    def _fewer(self, best: Pass) -> Pass:
        """One reserve less at a time, for as long as each fleet lasts."""
        # With no time limit given, it is enough that the first pass has tried to do without each reserve that it added.
        failed = set(best.first_need if self.problem.plan.options.ends_early else ())
        while (spare := sorted((best.needed - self.least).keys() - failed)) and self.clock.left > best.seconds_to(
            best.reached
        ):
            other = self._roll(best.needed - Counter(spare[:1]), (), best.reached)
            if (best := _better(best, other)) is not other:
                failed.add(spare[0])
        return best

    def _polished(self, best: Pass) -> Pass:
        """The same units, all there from the start. That they last has been seen, so these passes stop early."""
        cycle_km = self.problem.plan.roster.km("empty") * self.problem.dates.horizon / self.problem.scenario.period
        for _ in range(self.params.passes):
            if self.clock.left < best.seconds_to(self.problem.near) or not (
                best.latecomers or best.empty_km > _NEAR * cycle_km
            ):
                break
            if (
                not (other := self._roll(best.needed, (), self.problem.near)).fault
                and other.reached >= self.problem.near
            ):
                other.reached, other.first_need = best.reached, best.first_need
                best = _better(best, other)
        return best

    def _roll(self, reserves: Counter[str], adding: Collection[str], until: int, vital: bool = False) -> Pass:
        self.count += 1
        return Pass(self.problem, self.opening, self.clock, self.count, adding, vital).roll(reserves, until)

    def _short(self, best: Pass) -> CalendarResult:
        """A pass that may invent units tells a table that is too small from a fault that no unit mends."""
        problem, fault, lacking = self.problem, best.fault, 0
        assert fault
        if fault.unit.fleet not in self.free and fault.rule == "limit":
            other = self._roll(self.least, problem.maintenance, self.problem.near, vital=True)
            lacking = other.needed[fault.unit.fleet] * (other.reached > best.reached)
        cause = causes.too_small(problem, fault, lacking) if lacking else causes.fault_cause(problem, fault)
        if best.valid:
            return self._result(best, (f"The units suffice for this calendar, but not for a week beyond. {cause}",))
        raise NoCalendar(cause, conflicts=() if lacking else tuple(causes.conflicts(best.engine, fault)))

    def _result(self, best: Pass, notes: Sequence[str]) -> CalendarResult:
        problem, dates, cycle = self.problem, self.problem.dates, self.problem.plan.roster.fleet_units
        unused = [unit for unit in best.reserves if unit.start.joins >= dates.horizon]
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
            cancellations=self.opening.cancellations,
        )
        failures = (Failure(unit.id, max(0, unit.failure[0]), unit.failure[1]) for unit in units if unit.failure[1] > 0)
        base = replace(base, failures=tuple(failures))
        calendar = Rows(best.engine, base, self.opening.taken).calendar(units)
        sizes, working = (
            Counter(unit.fleet for unit in units),
            Counter(unit.fleet for unit in units if not unit.dormant),
        )
        calendar = replace(
            calendar,
            reserve_units={fleet: sizes[fleet] - size for fleet, size in cycle.items()},
            reserves_needed={fleet: max(0, working[fleet] - size) for fleet, size in cycle.items()},
            assumptions=(
                *self.opening.assumptions,
                *notes,
                *causes.notes(problem, calendar, unused, best.reached, self.until),
            ),
            replanned=bool(self.opening.cancellations)
            or any(leg.late_end for leg in calendar.legs)
            or any(row.rule != "overnight" for row in calendar.breaches),
        )
        begun = {unit.start.begun.id for unit in units if unit.start.begun}
        return CalendarResult(
            Status.FEASIBLE, calendar, remedies=tuple(causes.remedies(problem, calendar, best.first_need, begun))
        )
