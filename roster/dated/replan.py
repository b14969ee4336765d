"""A replan: the engine on an earlier calendar, from `now` on, with lateness allowed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

import numpy as np

from data.budget import Budget
from data.model.clock import DAY
from data.model.dated import Calendar, Cancellation, Failure
from data.model.plan import Plan
from data.model.replanning import Change, Event
from data.model.results import Status
from data.model.scenario import Closure
from data.rules.time_axis import Dates
from roster.dated import causes
from roster.dated.changes import changes_of
from roster.dated.disturbances import begun_work_first, closures_of, disturbed, with_closures, with_tasks
from roster.dated.duties import IDLE, NEVER, Node
from roster.dated.earlier import EarlierCalendar
from roster.dated.engine import Engine, Snapshot
from roster.dated.estimates import Outlook, cancelled_minutes
from roster.dated.lines import Line
from roster.dated.linking import UNNAMED
from roster.dated.params import REPLANNING, DatedParams
from roster.dated.problem import DatedProblem, NoCalendar
from roster.dated.protocols import OtherStages
from roster.dated.recutting import Recutting
from roster.dated.rows import Rows
from roster.dated.units import Fault, Start

# A unit that has failed for the rest of the calendar is back this long after it, so that no train waits for it.
_OUT_FOR_GOOD = 30 * DAY
_BREACHES = ("overnight", "empty_runs", "required", "forbidden", "through", "coupling")
_PATIENCE_FOR_VALIDITY = 30
# What further sweeps draw their outlook and their noise from.
_KNOCK_ONS, _RELIEFS, _NOISES = (0.0, 0.3, 1.0, 2.0), (120, 480, DAY), (1, 10)
_SHORTS = (0.1, 10.0)


@dataclass(frozen=True)
class Replan:
    plan: Plan
    changes: tuple[Change, ...]

    def of_kind(self, kind: str) -> list[Change]:
        return [change for change in self.changes if change.kind == kind]

    @property
    def late_minutes(self) -> int:
        return sum(change.minutes or 0 for change in self.of_kind("late_departure"))


def replan(
    plan: Plan,
    events: Sequence[Event],
    now: int,
    stages: OtherStages,
    *,
    budget: Budget,
    seed: int = 0,
    cancel_after: int | None = None,
    params: DatedParams = REPLANNING,
) -> Replan:
    """Mend a valid plan's calendar from minute `now` on. Raises NoCalendar if no valid one is found."""
    assert plan.calendar
    failures = (
        Failure(e.unit_id or "", max(e.start, now), e.end or plan.calendar.horizon)
        for e in events
        if e.kind == "unit_failed"
    )
    cancelled = (Cancellation(event.service_id or "", event.start) for event in events if event.kind == "cancelled")
    old = plan.calendar
    known = replace(
        old, failures=(*old.failures, *failures), cancellations=tuple(dict.fromkeys((*old.cancellations, *cancelled)))
    )
    problem = DatedProblem(
        replace(plan, scenario=with_tasks(plan.scenario, events)), Dates.of(old), stages, params, now, True
    )
    earlier, asked = EarlierCalendar(problem, known), closures_of(events, now)
    starts, closures = begun_work_first(problem, disturbed(problem, earlier, events), asked)
    engine = Engine(
        replace(problem, plan=replace(problem.plan, scenario=with_closures(problem, closures))), old.horizon, (seed,)
    )
    engine.rules.cancel(known.cancellations)
    starts = [
        replace(s, failure=(s.failure[0], s.failure[1] + _OUT_FOR_GOOD * (s.failure[1] >= old.horizon))) for s in starts
    ]
    engine.open(starts, lambda start: _line(problem, earlier, start))
    search = _Search(engine, budget, cancel_after, closures)
    search.run()
    calendar = Rows(engine, _past(earlier), {leg.visit_id for leg in old.legs}).calendar(engine.units)
    mended = replace(plan, scenario=with_closures(problem, search.closures), calendar=calendar, status=Status.FEASIBLE)
    return Replan(mended, tuple(changes_of(plan, mended, now, list(zip(asked, search.closures, strict=True)))))


class _Score(NamedTuple):
    """Less is better, in this order. `fatal` faults leave no calendar, and later windows cannot mend those `soon`."""

    soon: int
    crowded: int
    breaches: int
    late: float
    short: int
    fatal: int
    change: float


class _Search:
    """Best is the rules and closures kept, then the fewest minutes late, seats lost and changes."""

    def __init__(self, engine: Engine, budget: Budget, cancel_after: int | None, closures: list[Closure]) -> None:
        self.engine, self.budget, self.cancel_after, self.closures = engine, budget, cancel_after, closures
        self.params, self.horizon = engine.params, engine.problem.dates.horizon
        self.chance = Random(int(engine.rng.integers(2**32)))

    def run(self) -> None:
        engine = self.engine
        while True:
            found = self._window()
            last = all(len(plan) == len(trail) + 1 and plan[-1][1].kind == "end" for plan, trail in found.plans)
            settled = [fault for fault in found.faults if last or fault.minute < engine.start + self.params.stride]
            if fault := next((fault for fault in settled if self._is_fatal(fault)), None):
                raise NoCalendar(causes.replan_cause(engine.problem, fault, self.cancel_after))
            self._delay_closures(settled)
            if last:
                return
            engine.move_on()

    def _window(self) -> Snapshot:
        """Each further sweep starts from recut duties, or else looks ahead in another way, afresh or from the best."""
        engine, chance = self.engine, self.chance
        first, best = engine.snapshot(), engine.sweep(Outlook(cancel_after=self.cancel_after), 0.0)
        score, failures, until = self._score(best), 0, self._used + self.params.window_share * self._left
        quiet = score == self._score(replace(first, faults=best.faults)) and not best.faults
        # With no valid calendar yet, nothing is gained by keeping time for later windows.
        gained_at = engine.work
        while not quiet and failures < self._patience(score) and (self._left > 0 if score.soon else self._used < until):
            if (
                failures
                and not (score.soon or score.crowded)
                and engine.work > gained_at + self.params.fruitless_seconds
            ):
                break
            engine.restore(best)
            # A recut that has just failed would only be found again.
            recuts = score.late and not score.soon and failures % 2 == 0
            if not (found := self._recut() if recuts else None):
                engine.restore(base := chance.choice((first, best)))
                fleet = chance.choice(best.faults).unit.fleet if base is best and best.faults else None
                outlook = Outlook(chance.choice(_KNOCK_ONS), chance.choice(_RELIEFS), self.cancel_after, fleet=fleet)
                if engine.problem.scenario.has_coupling:
                    outlook = outlook._replace(short=chance.choice(_SHORTS))
                found = engine.sweep(outlook, self.params.noise_km * chance.choice(_NOISES))
            own = self._score(found)
            failures, gained_at = (0, engine.work) if own[:-1] < score[:-1] else (failures + 1, gained_at)
            if own < score:
                best, score = found, own
        engine.restore(best)
        return best

    @property
    def _used(self) -> float:
        return self.engine.work if self.budget.repeatable else self.budget.seconds - self.budget.left

    @property
    def _left(self) -> float:
        return self.budget.seconds - self._used

    def _patience(self, score: _Score) -> int:
        """The sweeps without a gain after which a window is left as it is."""
        if score.soon or score.crowded:
            return _PATIENCE_FOR_VALIDITY
        if score.breaches or score.late or score.fatal:
            return self.params.patience
        return self.params.hurried if self.engine.start == self.engine.problem.now else 0

    def _recut(self) -> Snapshot | None:
        """Less late duties, if there are any: first run as they were cut, and then with exchanges if they need them."""
        engine, last_cut = self.engine, -NEVER
        for fleet in engine.problem.maintenance:
            units = [unit for unit in engine.units if unit.fleet == fleet]
            search = Recutting(units, engine.linker, engine.start, self.chance)
            search.run()
            engine.work, last_cut = engine.work + search.work, max(last_cut, search.last_cut)
        if last_cut == -NEVER:
            return None
        outlook = Outlook(cancel_after=self.cancel_after)
        found = engine.sweep(outlook._replace(kept_until=last_cut), 0.0)
        return found if all(fault.rule == "late" for fault in found.faults) else engine.sweep(outlook, 0.0)

    def _score(self, found: Snapshot) -> _Score:
        weights, late, change, seats = self.params.weights, 0.0, 0.0, 0
        for unit, (plan, _) in zip(self.engine.units, found.plans, strict=True):
            owner = unit.number
            for hop, node in plan:
                late, change = late + hop.outside, change + hop.km + node.km * (node.kind != "service")
                if node.kind == "service":
                    late, seats = late + (node.start - node.planned) / node.units, seats + 1
                    change, owner = (
                        change
                        + weights.reassigned * (node.unit != owner)
                        + weights.exchange * (node.unit != unit.number),
                        node.unit,
                    )
                elif node.booking:
                    change += weights.reassigned if (node.id or "").startswith(UNNAMED) else -weights.put_off
        late += sum(1 / trip.units for trip in found.cancelled) * cancelled_minutes(self.cancel_after or 0)
        fatal = [fault for fault in found.faults if self._is_fatal(fault)]
        soon = sum(fault.minute < self.engine.start + self.params.urgent for fault in fatal)
        crowded, breaches = (
            sum(f.rule in rules and f.minute < self.horizon for f in found.faults)
            for rules in (("crowded",), _BREACHES)
        )
        return _Score(
            soon,
            crowded,
            breaches,
            round(late, 3),
            -seats * self.engine.problem.scenario.has_coupling,
            len(fatal),
            round(change, 3),
        )

    def _is_fatal(self, fault: Fault) -> bool:
        if fault.rule == "late":
            return fault.unit.failure[1] >= self.horizon and any(
                n.id == fault.subject and n.start >= self.horizon + _OUT_FOR_GOOD for _, n in fault.unit.plan
            )
        closed = fault.rule == "crowded" and any(
            c.place == fault.subject and c.start <= fault.minute < c.end for c in self.closures
        )
        return fault.rule not in _BREACHES and not closed and (fault.minute < self.horizon or fault.rule == "limit")

    def _delay_closures(self, faults: Sequence[Fault]) -> None:
        """A station's closure begins once the units that cannot leave have gone."""
        for fault in (fault for fault in faults if fault.rule == "crowded"):
            for (start, end), station, _, _ in (
                found for hop, _ in fault.unit.plan for found in self.engine.linker.overflows(hop)
            ):
                self.closures = [
                    replace(c, start=min(end, c.end)) if c.place == station and c.start < end and start < c.end else c
                    for c in self.closures
                ]


def _line(problem: DatedProblem, earlier: EarlierCalendar, start: Start) -> Line:
    """What is left of a unit's legs, to where the calendar leaves it, and as fit to go on from there."""
    network, calendar, maintenance = problem.network, earlier.calendar, problem.maintenance[start.fleet]
    nodes, serial = list(start.ahead), IDLE - 1 - start.number
    legs, last, km = earlier.legs[start.id], [start.last, start.begun, *nodes], 0.0
    final = next(node for node in reversed(last) if node)
    place, time = (
        network.index[legs[-1].destination] if legs else final.destination,
        max(final.end, legs[-1].end if legs else 0),
    )
    if final.booking:
        runs = ((s, network.runs.between(network.names[place], s.id)) for s in problem.scenario.stations)
        _, (minutes, km), station = min((not s.empty_runs, run, s.id) for s, run in runs if run)
        origin, place = place, network.index[station]
        nodes.append(Node("empty", origin, place, time, time + minutes, km, time, minutes))
        time += minutes
    if place in network.gate and nodes:
        end = nodes.pop()._replace(kind="end", serial=serial, units=0)
    else:
        place, time = (
            network.gate.get(place, place),
            max(calendar.horizon, time + network.turn[place] + network.coupling.tail(final)),
        )
        end = Node("end", place, place, time, time, planned=time, serial=serial, units=0)
    rows = {row.activity: row for row in earlier.counters[start.id]}
    readings = [
        rows[c.activity].days_at_end * DAY + end.start - calendar.horizon + 1
        if c.timed
        else rows[c.activity].km_at_end + km + 0.01
        for c in maintenance.counters
    ]
    standby = np.minimum(problem.params.standby_days * maintenance.daily, maintenance.limit / 2)
    beyond = np.minimum(maintenance.limit - readings, standby)
    return Line([*nodes, end], beyond=beyond.tolist())


def _past(earlier: EarlierCalendar) -> Calendar:
    """The calendar with only the rows that have ended."""
    calendar, legs = earlier.calendar, tuple(leg for legs in earlier.past.values() for leg in legs)
    over = {leg.visit_id for leg in legs}
    return replace(
        calendar,
        legs=legs,
        work_orders=tuple(row for row in calendar.work_orders if row.visit_id in over),
        steps=tuple(row for row in calendar.steps if row.visit_id in over),
        extra_work=tuple(row for row in calendar.extra_work if row.visit_id in over),
        called_in=tuple(visit_id for visit_id in calendar.called_in if visit_id in over),
        replanned=True,
    )
