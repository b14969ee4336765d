"""From the engine's nodes to a calendar's rows."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, count

from data.model.clock import DAY
from data.model.cycle import Step
from data.model.dated import (
    Calendar,
    Cancellation,
    DatedLeg,
    ExtraWork,
    Position,
    Swap,
    UnitCounter,
    WorkOrder,
)
from data.rules.counters import Chance, counters_of, latest, recount
from data.rules.exchanges import exchanges
from data.rules.track_numbers import number_in_order
from roster.dated.breaches import breaches
from roster.dated.duties import Hop, Node
from roster.dated.engine import Engine
from roster.dated.linking import UNNAMED
from roster.dated.maintenance import Work, until
from roster.dated.train_breaches import train_breaches
from roster.dated.units import Unit


class Rows:
    """`base` holds the rows that have ended before the engine began, and all that is not a row."""

    def __init__(self, engine: Engine, base: Calendar, taken: Collection[str | None]) -> None:
        self.engine, self.problem, self.base, self.names = engine, engine.problem, base, engine.problem.network.names
        self.legs, self.steps, self.orders = list(base.legs), list(base.steps), list(base.work_orders)
        self.extra_work, self.called_in = list(base.extra_work), list(base.called_in)
        nodes = [node for unit in engine.units for _, node, _ in _passed(unit) if node.booking]
        self._first_units: dict[int, str] = {}
        self._asked = {
            call.visit_id: node.id for node in nodes if node.booking and (call := node.booking.call) and call.visit_id
        }
        self._taken = {*taken, *self._asked, *(node.id for node in nodes), *(leg.visit_id for leg in base.legs)}

    def calendar(self, units: Sequence[Unit]) -> Calendar:
        base, scenario = self.base, self.problem.scenario
        for unit in units:
            self._add(unit)
        new = [unit for unit in units if unit.id not in {position.unit_id for position in base.positions}]
        order = {unit.id: unit.number for unit in units}
        run = {(leg.service_id, leg.planned_start) for leg in self.legs} if self.engine.cancelled else ()
        cancelled = {Cancellation(t.id or "", t.planned) for t in self.engine.cancelled if (t.id, t.planned) not in run}
        calendar = replace(
            base,
            legs=tuple(sorted(self.legs, key=lambda leg: order[leg.unit_id])),
            work_orders=tuple(self.orders),
            steps=self._numbered(),
            counters=(*base.counters, *(counter for unit in new for counter in _counters(unit))),
            positions=(*base.positions, *map(self._position, new)),
            extra_work=tuple(self.extra_work),
            called_in=tuple(self.called_in),
            cancellations=tuple(sorted((*base.cancellations, *cancelled), key=lambda row: (row.start, row.service_id))),
        )
        calendar = recount(scenario, calendar)
        return replace(
            calendar,
            swaps=tuple(self._swaps(calendar)),
            brought_forward=self._early(calendar),
            breaches=(*breaches(self.problem, calendar), *train_breaches(self.problem, calendar)),
        )

    def _add(self, unit: Unit) -> None:
        """Its legs up to the horizon, and beyond that as far as a late service that was to leave before it."""
        passed, horizon = _passed(unit), self.base.horizon
        last = max(
            (at for at, (_, n, _) in enumerate(passed) if n.kind == "service" and n.planned < horizon), default=-1
        )
        work = self._work(unit, passed)
        for at, ((hop, node, _), onward) in enumerate(
            zip(passed, [*(hop for hop, _, _ in passed[1:]), None], strict=True)
        ):
            self.legs += [self._run(unit, run, 0) for run in hop.runs if run.start < horizon or at <= last]
            if node.start >= horizon and at > last:
                return
            if node.booking and onward:
                self._visit(unit, node, onward.leaves, work[at])
            elif node.minutes or node.km or node.kind == "empty":
                self.legs.append(self._run(unit, node, onward.outside if onward else 0))

    def _run(self, unit: Unit, run: Node, outside: int) -> DatedLeg:
        ends, end = (self.names[run.origin], self.names[run.destination]), run.end + outside
        where = unit.id, unit.fleet, "service" if run.id else "empty", *ends, run.start, end, run.km, run.id
        late = {"late_start": run.start - run.planned, "late_end": end - run.planned - run.minutes}
        return DatedLeg(*where, **late, train=self._train(unit, run))  # type: ignore[arg-type]

    def _train(self, unit: Unit, run: Node) -> str | None:
        if self.problem.scenario.format == 1:
            return None
        if run.id:
            return f"{run.id}/{self.base.moment(run.planned):%Y-%m-%dT%H:%M}"
        first = self._first_units.setdefault(run.serial, unit.id) if run.units > 1 else unit.id
        return f"{first} from {self.names[run.origin]}/{self.base.moment(run.start):%Y-%m-%dT%H:%M}"

    def _visit(self, unit: Unit, node: Node, end: int, work: Work) -> None:
        assert node.booking
        booking, maintenance, workshop, visit_id = (
            node.booking,
            unit.maintenance,
            self.names[node.origin],
            self._name(node),
        )
        tasks = maintenance.tasks(work, booking.longer)
        steps = until(booking.steps, end)
        mode = maintenance.mode(steps, tasks)
        assert mode
        self.steps += [
            Step(visit_id, workshop, s.route, s.step, s.area, s.track, s.start, s.end, held)
            for s, held in zip(steps, mode.tasks, strict=True)
        ]
        self.legs.append(
            DatedLeg(
                unit.id,
                unit.fleet,
                "visit",
                workshop,
                workshop,
                node.start,
                end,
                0.0,
                None,
                visit_id,
                0,
                0,
                booking.cycle_visit_id,
            )
        )
        signed_off = maintenance.signed_off(node)
        for activity in (activity.id for activity in maintenance.activities if activity.id in work):
            self.orders.append(
                WorkOrder(
                    visit_id,
                    unit.id,
                    workshop,
                    activity,
                    node.start,
                    end,
                    0.0,
                    0.0,
                    activity in signed_off,
                    booking.cycle_visit_id,
                )
            )
        if booking.call:
            self.extra_work += [ExtraWork(visit_id, task, minutes) for task, minutes in booking.call.tasks.items()]
            self.called_in += [visit_id] * bool(booking.call.activities or not booking.call.visit_id)

    def _name(self, visit: Node) -> str:
        assert visit.booking and visit.id
        call = visit.booking.call
        if call and call.visit_id:
            return call.visit_id
        if not visit.id.startswith(UNNAMED) and visit.id not in self._asked:
            return visit.id
        names = (self.problem.dates.visit_id(f"{'unplanned' if call else 'extra'}-{n}", visit.start) for n in count(1))
        self._taken.add(name := next(name for name in names if name not in self._taken))
        return name

    def _work(self, unit: Unit, passed: Sequence[tuple[Hop, Node, Work]]) -> dict[int, Work]:
        """The heavy work that the engine chose, and light work only where it would not last to the next chance."""
        maintenance, odometer = unit.maintenance, list(accumulate(hop.km + node.km for hop, node, _ in passed))
        visits = {at: (node, node.booking) for at, (_, node, _) in enumerate(passed) if node.booking}
        work = {
            at: maintenance.completed(passed[at][2] | maintenance.signed_off(node) & booking.able)
            for at, (node, booking) in visits.items()
        }
        resets = self.engine.lines.last_duty(maintenance, *passed[-1][:2]).resets
        runs = (run for hop, node, _ in passed for run in (*hop.runs, node) if run.kind in ("service", "empty"))
        last_run = max((run.end for run in runs), default=0)
        light = (a for a in maintenance.activities if not a.every_visit and a.id not in maintenance.heavy_work)
        for activity in sorted(light, key=lambda activity: -len(maintenance.completed(frozenset([activity.id])))):
            needs = {
                c.timed: at for c, at in zip(maintenance.counters, resets, strict=True) if c.activity == activity.id
            }
            able = [at for at, (_, booking) in visits.items() if activity.id in booking.able]
            chances = [Chance(odometer[at], visits[at][0].start, activity.id in work[at]) for at in able]
            last, end = (
                Chance(-unit.start.km[activity.id], unit.start.done[activity.id]),
                Chance(odometer[-1] - needs.get(False, 0), max(needs.get(True, 0), last_run)),
            )
            for at in latest(counters_of(activity), last, chances, end):
                work[able[at]] = maintenance.completed(work[able[at]] | {activity.id})
        return work

    def _numbered(self) -> tuple[Step, ...]:
        areas, steps = defaultdict(list), list(self.steps)
        for row, step in enumerate(steps):
            areas[step.workshop, step.area].append(row)
        for (workshop, area), rows in areas.items():
            earlier = {at: track for at, row in enumerate(rows) if (track := steps[row].track)}
            tracks = self.problem.scenario.workshop[workshop].area[area].tracks
            for row, track in zip(
                rows,
                number_in_order([(steps[r].start, steps[r].end) for r in rows], tracks, earlier, self.problem.now),
                strict=True,
            ):
                s = steps[row]
                steps[row] = Step(s.visit_id, s.workshop, s.route, s.step, s.area, track, s.start, s.end, s.tasks)
        return tuple(sorted(steps, key=lambda step: (step.visit_id, step.step)))

    def _position(self, unit: Unit) -> Position:
        node = unit.history[0].status.node
        return Position(unit.id, unit.fleet, self.names[node.destination], node.end, unit.start.joins)

    def _swaps(self, calendar: Calendar) -> Iterator[Swap]:
        """The exchanges that are made inside a workshop."""
        stays = defaultdict(list)
        for leg in (leg for leg in calendar.legs if leg.visit_id):
            stays[leg.unit_id, leg.origin].append(leg)
        for exchange, visit in exchanges(self.problem.plan, calendar):
            for stay in stays[exchange.unit_out, visit.origin] if visit else ():
                if visit and stay.start <= visit.end < stay.end:
                    yield Swap(stay.visit_id or "", stay.origin, visit.end, exchange.unit_out, exchange.unit_in)

    def _early(self, calendar: Calendar) -> tuple[str, ...]:
        """Where no activity of the visit's heavy work had to be done yet."""
        fleets, due = {p.unit_id: p.fleet for p in calendar.positions}, dict[str, bool]()
        for order in calendar.work_orders:
            if order.activity in self.problem.maintenance[fleets[order.unit_id]].heavy_work:
                activity = self.problem.scenario.activity[order.activity]
                used = activity.share_used(order.km_since, order.days_since) or 0
                due[order.visit_id] = due.get(order.visit_id, False) or used >= 1 - activity.tolerance
        return tuple(visit_id for visit_id in due if not due[visit_id])


def _passed(unit: Unit) -> list[tuple[Hop, Node, Work]]:
    """All of a unit's nodes, with the work that is settled for each."""
    passed = [(done.hop, done.status.node, done.work) for done in (*unit.history[1:], *unit.trail)]
    return passed + [(hop, node, frozenset()) for hop, node in unit.plan[len(unit.trail) :]]


def _counters(unit: Unit) -> Iterator[UnitCounter]:
    for activity in unit.maintenance.activities:
        days = round((unit.start.joins - unit.start.done[activity.id]) / DAY, 6)
        yield UnitCounter(unit.id, unit.fleet, activity.id, round(unit.start.km[activity.id], 6), 0.0, days)
