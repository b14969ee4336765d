"""The engine's one move: at a moment, assign a fleet's units to their duties afresh, with or without a visit between.

An assignment on the estimates proposes. Each of its rings is then linked for real, and kept only if it pays.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from data.arrays import Floats, Ints, ints
from roster.dated.duties import NEVER, Call, Duty, Node
from roster.dated.estimates import Estimate, Estimates, Stops
from roster.dated.linking import Linked, VisitKind
from roster.dated.params import DatedParams
from roster.dated.units import Unit
from roster.linear_assignment import linear_sum_assignment

# The ways from a unit to a duty. From 0 on, they are the kinds of new visit.
_DIRECT, _KEEPING = -2, -1
_IMPOSSIBLE, _UNLINKED = 1e12, 1e10
# A unit is in trouble from this cost on. Others consider only runs that are at most so much longer than their own.
_TROUBLE = 2.0
_NEARBY_KM = 30.0
# A call costs this while a unit could put it off, and this once it cannot.
_OPEN_CALL, _IGNORED_CALL = 50.0, 1e9


class _Ways(NamedTuple):
    """`other` is the part of `cost` that linking cannot change."""

    rows: Ints
    columns: Ints
    kind: Ints
    cost: Floats
    trouble: Floats
    other: Floats


def is_linked(unit: Unit, holds: bool) -> bool:
    """Whether the unit's next hop still holds, and its next visit is for it. `holds`: that visit has its tracks."""
    duty, status = unit.duty, unit.status
    barred = duty.hop.leaves < unit.failure[1] and any(
        (run.minutes or run.kind == "empty") and unit.fails(run.start, run.start) for run in (*duty.hop.runs, duty.node)
    )
    if duty.hop.since != status.node.end or barred:
        return False
    return not (booking := duty.node.booking) or (holds and booking.call in (None, *status.calls))


class Exchange:
    """`work` counts the ways that were estimated and linked."""

    def __init__(self, estimates: Estimates, kinds: Sequence[VisitKind], params: DatedParams) -> None:
        self.estimates, self.units, self.linker, self.params = estimates, estimates.units, estimates.linker, params
        self.kinds, self.every = list(kinds), np.arange(len(self.units))
        self.duties, self.estimated, self.linked = estimates.duties, 0, 0
        self.has_visit = np.array([duty.node.booking is not None and duty.target is not duty for duty in self.duties])
        is_long = estimates.maintenance.is_long
        self.has_window = self.has_visit & [bool(d.node.booking and is_long(d.node.booking)) for d in self.duties]
        self.cost, self.trouble = self._present()

    def run(self, noise_km: float, rng: np.random.Generator) -> None:
        troubled = self.trouble > _TROUBLE
        if not troubled.any():
            return
        ways = self._ways(*self._pairs())
        size, order = len(self.units), np.argsort(-ways.cost)
        matrix = np.full((size, size), _IMPOSSIBLE)
        matrix[ways.rows[order], ways.columns[order]] = np.minimum(ways.cost[order], _IMPOSSIBLE)
        # Noise lets a unit in trouble drift to other duties that cost the same, from which it may do better later.
        noise = (
            noise_km * (rng.random((size, size)) - 0.5 - 0.5 * troubled[:, None]) * np.where(troubled[:, None], 1, 0.1)
        )
        noise[self.every, self.every] = 0.01
        open_rows = self.every
        for _ in range(self.params.rounds * (1 + 2 * self.linker.replanning)):
            costs = matrix + noise
            costs[self.every, self.every] = np.minimum(costs.diagonal(), self.cost)
            chosen = self.every.copy()
            chosen[open_rows] = open_rows[linear_sum_assignment(costs[np.ix_(open_rows, open_rows)])[1]]
            refused = False
            for ring in _rings(chosen, open_rows[costs[open_rows, chosen[open_rows]] != self.cost[open_rows]]):
                if self.linker.replanning and not troubled[ring].any():
                    continue
                if self._apply(ring, chosen[ring], ways, matrix, noise[ring, chosen[ring]].sum()):
                    open_rows = np.setdiff1d(open_rows, ring)
                else:
                    refused = True
            if not refused or not troubled[open_rows].any():
                return

    def _present(self) -> tuple[Floats, Floats]:
        """What each unit's own duty costs as it stands, and the part of that which is trouble."""
        estimates, ledger = self.estimates, self.linker.ledger
        own = [(at, self.every[self.has_visit == at]) for at in (False, True)]
        cost, trouble = np.empty(len(self.units)), np.empty(len(self.units))
        for keeps, rows in own:
            if len(rows):
                ways = self._priced(
                    rows,
                    rows,
                    np.full(len(rows), _KEEPING if keeps else _DIRECT),
                    estimates.own_stops(rows) if keeps else None,
                )
                cost[rows], trouble[rows] = ways.other, ways.trouble
        km, late, surcharge = np.array([self._actual(duty) for duty in self.duties]).T
        linked = np.array([is_linked(u, not u.duty.node.booking or ledger.holds(u.duty.node)) for u in self.units])
        surcharge += estimates.lateness(self.every, self.every, ints(late)) + _UNLINKED * ~linked
        if self.linker.replanning:
            trouble += self.params.weights.reassigned * estimates.reassigned(self.every, self.every)
        return cost + km * ~estimates.waiting + surcharge, trouble + surcharge

    def _actual(self, duty: Duty) -> tuple[float, int, float]:
        """The km, the lateness and the surcharge of a duty's way to its target."""
        target, km, surcharge = duty.target, duty.hop.km, 0.0
        for hop in (duty.hop,) if target is duty else (duty.hop, target.hop):
            if hop.stands or hop.breaches or hop.outside:
                surcharge += self.linker.surcharge(hop)
        return km + target.hop.km * (target is not duty), target.node.start - target.node.planned, surcharge

    def _pairs(self) -> tuple[Ints, Ints]:
        """Those whose empty run could be worth the trouble of one of the two."""
        estimates, rows, columns = self.estimates, self.every[:, None], self.every
        km, late = estimates.run(estimates.place[rows], estimates.origin, estimates.minutes_between(rows, columns))
        worth = np.minimum(self.cost - self.trouble, NEVER) + _NEARBY_KM
        wanted = km * ~estimates.waiting[rows] <= worth[rows] + worth + np.maximum(self.trouble[rows], self.trouble)
        if not self.linker.replanning:
            broken = self.trouble >= self.params.weights.breach
            wanted &= (late == 0) | broken[rows] | broken
        awake = np.array([not unit.dormant for unit in self.units])
        found = np.nonzero(wanted & awake[rows] & awake | (rows == columns))
        return found[0], found[1]

    def _ways(self, rows: Ints, columns: Ints) -> _Ways:
        estimates = self.estimates
        direct = self._priced(rows, columns, np.full(len(rows), _DIRECT), None)
        at = np.flatnonzero(self.has_visit[columns])
        visits, which = np.unique(columns[at], return_inverse=True)
        own = estimates.own_stops(visits).take(which)
        keeping = self._priced(rows[at], columns[at], np.full(len(at), _KEEPING), own)
        # A visit may reset a counter, or be the only place where a unit can wait.
        must = self.linker.network.stands_matter | (direct.cost > NEVER) | (self.trouble[rows] > NEVER)
        at, most = np.flatnonzero(must | (direct.trouble > 0)), np.where(must, np.inf, direct.cost)
        found = [direct, keeping, self._new_visits(rows[at], columns[at], range(len(self.kinds)), most[at])]
        for row, unit in enumerate(self.units):
            if unit.status.calls:
                first, self.kinds = (
                    len(self.kinds),
                    self.kinds + visit_kinds(unit, self.linker.network.index, unit.status.calls[0]),
                )
                found.append(self._new_visits(rows[rows == row], columns[rows == row], range(first, len(self.kinds))))
        return _Ways(*map(np.concatenate, zip(*found, strict=True)))

    def _new_visits(self, rows: Ints, columns: Ints, numbers: range, most: Floats | float = np.inf) -> _Ways:
        """As soon as the unit can be there, wherever the duty leaves time for it and it could cost less than `most`."""
        estimates, paths, kinds = self.estimates, self.estimates.paths, [self.kinds[number] for number in numbers]
        place, window, soonest = (
            ints([(k.place, k.window, k.call.start if k.call else -NEVER) for k in kinds]).reshape(-1, 3).T
        )
        shape = len(kinds), len(estimates.maintenance.counters)
        resets = np.array([estimates.maintenance.resets(k.work) for k in kinds], dtype=bool).reshape(shape)
        need, km = (own.reshape(paths.size, -1) for own in (paths.need, paths.shortest_km))
        # By unit or by duty, and then by kind. Most pairs fail at their best kind, which spares trying each.
        need_in, need_out = need[estimates.place][:, place], window + need[place][:, estimates.origin].T
        cost_in = km[estimates.place][:, place] * ~estimates.waiting[:, None] + estimates.price(resets)
        km_out, runs = km[place][:, estimates.origin].T, ~estimates.waiting[rows]
        ready, most = estimates.ready(rows, columns), np.broadcast_to(most, len(rows))
        latest = estimates.departure[:, None] - need_out
        in_time = ready + need_in.min(axis=1, initial=NEVER)[rows] <= latest.max(axis=1, initial=-NEVER)[columns]
        least = cost_in.min(axis=1, initial=NEVER)[rows] + km_out.min(axis=1, initial=NEVER)[columns] * runs
        hopeful = np.flatnonzero((in_time | self.linker.replanning) & (least <= most))
        rows, columns, runs = rows[hopeful], columns[hopeful], runs[hopeful, None]
        start = np.maximum(
            ready[hopeful, None] + need_in[rows], np.maximum(soonest, self._soonest(self.every)[:, None])[columns]
        )
        in_time = (start <= latest[columns]) | self.linker.replanning
        pair, kind = np.nonzero(in_time & (cost_in[rows] + km_out[columns] * runs <= most[hopeful, None]))
        rows, columns, start = rows[pair], columns[pair], start[pair, kind]
        stops = Stops(place[kind], start, start + window[kind], resets[kind], True)
        ways = self._priced(rows, columns, kind + numbers.start, stops)
        # A visit that finds no free track must push others. One that replaces as long a visit may have its tracks.
        last_end = np.maximum(latest[columns, kind] - start, 0) + stops.end
        nodes = [duty.node for duty in self.duties]
        stays, length = np.where(self.has_visit, ints([(node.origin, node.end - node.start) for node in nodes]).T, -1)
        unsure = np.all([(stays[own] != stops.place) | (length[own] < window[kind]) for own in (rows, columns)], axis=0)
        for number, own in enumerate(kinds if self.params.weights.blocked else ()):
            if own.tasks and len(at := np.flatnonzero(unsure & (kind == number))):
                task, name = max(own.tasks, key=own.tasks.__getitem__), paths.places[own.place]
                ends = self.linker.ledger.workshops.soonest_end(name, task, own.tasks[task], start[at])
                ways.cost[at] += self.params.weights.blocked * own.tasks[task] / 60 * (ends > last_end[at])
        return ways

    def _soonest(self, columns: Ints) -> Ints:
        """An idle unit is visited when the need arises, and not as soon as it came to be idle."""
        return np.where(self.estimates.idle[columns], self.estimates.minute - self.estimates.outlook.step, -NEVER)

    def _priced(self, rows: Ints, columns: Ints, kind: Ints, stops: Stops | None) -> _Ways:
        estimate: Estimate = self.estimates.of(rows, columns, stops)
        self.estimated += len(rows)
        trouble, other = estimate.trouble + self._calls(rows, columns, kind, stops), estimate.fees
        window, heavy = self.has_window[columns], self.estimates.maintenance.heavy
        if stops is None:
            other = other + self.params.weights.long_window * window
        else:
            # The cycle has paid for a long window's time. Of two new visits that do as well, the shorter.
            other = other + self.estimates.price(stops.resets & ~((window & (kind == _KEEPING))[:, None] & heavy))
            other += self.params.weights.long_window * (window & ~(stops.resets @ heavy))
            other += 1e-3 * (stops.end - stops.start) * (kind != _KEEPING)
        cost = estimate.km + self.estimates.lateness(rows, columns, estimate.late) + trouble + other
        return _Ways(rows, columns, kind, cost, trouble, trouble + other)

    def _calls(self, rows: Ints, columns: Ints, kind: Ints, stops: Stops | None) -> Floats:
        cost = np.zeros(len(rows))
        own = [duty.node.booking.call if duty.node.booking else None for duty in self.duties]
        if not any(own) and not any(unit.status.calls for unit in self.units):
            return cost
        for at in np.flatnonzero(
            np.array([bool(u.status.calls) for u in self.units])[rows] | np.array([c is not None for c in own])[columns]
        ).tolist():
            calls, duty = self.units[rows[at]].status.calls, self.duties[columns[at]]
            met = (
                own[columns[at]] if kind[at] == _KEEPING else None if kind[at] == _DIRECT else self.kinds[kind[at]].call
            )
            if met is not None and met not in calls:
                cost[at] = _IMPOSSIBLE
            elif met is not None and stops is not None:
                cost[at] = self.params.weights.late_minute * max(0, stops.start[at] - (met.end or NEVER))
            elif calls and not (duty.target.node.booking and duty.target.node.booking.call is calls[0]):
                cost[at] = _IGNORED_CALL if bars(calls[0], duty.target.service) else _OPEN_CALL
        return cost

    def _apply(self, rows: Ints, columns: Ints, ways: _Ways, matrix: Floats, noise: float) -> bool:
        """Link each row to its column. If that does not pay, undo it, and correct the matrix by what was learnt."""
        ledger, mark = self.linker.ledger, self.linker.ledger.mark
        for row in rows.tolist():
            self.linker.release(self.units[row])
        duties, cost, trouble, learnt = [], 0.0, 0.0, False
        for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
            duty, own_cost, own_trouble = self._link(row, column, ways)
            duties.append(duty)
            cost, trouble, learnt = (
                cost + own_cost,
                trouble + own_trouble,
                learnt or own_cost > matrix[row, column] + 0.5,
            )
            matrix[row, column] = max(matrix[row, column], own_cost)
            if duty is None:
                break
        # A unit whose way no longer holds could find another to its own duty, and a ring must do better than that.
        unlinked = (self.cost[rows] >= _UNLINKED) & (len(rows) > 1)
        present = np.where(unlinked, np.minimum(matrix[rows, rows], self.cost[rows]), self.cost[rows]).sum()
        # Kilometres are saved only where that makes no more trouble, as a far limit weighs little as yet.
        if cost + noise < present - 1e-6 and trouble <= self.trouble[rows].sum() + 1e-6 and cost < _IMPOSSIBLE:
            for row, duty in zip(rows.tolist(), duties, strict=True):
                assert duty
                self.units[row].duty = duty
            return True
        ledger.undo(mark)
        if not learnt:
            worst = np.argmax(self.cost[rows] - matrix[rows, columns])
            matrix[rows[worst], columns[worst]] = _IMPOSSIBLE
        return False

    def _link(self, row: int, column: int, ways: _Ways) -> tuple[Duty | None, float, float]:
        """The best way that can really be had, with its tracks held, its cost and its trouble."""
        ledger, mark = self.linker.ledger, self.linker.ledger.mark
        own = np.flatnonzero((ways.rows == row) & (ways.columns == column))
        best, least, trouble, held = None, _IMPOSSIBLE, 0.0, None
        for way in own[np.argsort(ways.cost[own], kind="stable")][: self.params.most_ways].tolist():
            if ways.cost[way] >= least - 1e-6:
                break
            ledger.undo(mark)
            held = None
            if linked := self._build(row, column, int(ways.kind[way])):
                km, late, _ = self._actual(linked.duty)
                extra = linked.surcharge + self.estimates.lateness(ints([row]), ints([column]), ints([late]))[0]
                if (cost := ways.other[way] + km * (not self.estimates.waiting[row]) + extra) < least:
                    best, least, trouble, held = way, cost, ways.trouble[way] + extra, linked
        if held is None:
            ledger.undo(mark)
            held = None if best is None else self._build(row, column, int(ways.kind[best]))
        return (held.duty, least, trouble) if held else (None, _IMPOSSIBLE, 0.0)

    def _build(self, row: int, column: int, kind: int) -> Linked | None:
        unit, duty = self.units[row], self.duties[column]
        self.linked += 1
        if kind == _DIRECT:
            return self.linker.direct(unit, duty.target, self.estimates.minute)
        if kind == _KEEPING:
            return self.linker.keeping(unit, duty)
        call = self.kinds[kind].call
        return self.linker.visiting(
            unit, self.kinds[kind], duty, max(int(self._soonest(ints([column]))[0]), call.start if call else -NEVER)
        )


def visit_kinds(unit: Unit, index: Mapping[str, int], call: Call | None = None) -> list[VisitKind]:
    """Each package of work at each workshop that has a route for it, along with what a call asks for."""
    maintenance, kinds = unit.maintenance, {}
    for workshop in call.workshops if call else maintenance.scenario.workshop:
        for package in maintenance.packages:
            work = maintenance.completed(package | call.activities) if call else package
            tasks = maintenance.tasks(work, call.tasks if call else None)
            if (window := maintenance.window(workshop, tasks)) is not None:
                kinds[workshop, work] = VisitKind(index[workshop], work, tasks, window, call)
    return list(kinds.values())


def bars(call: Call, trip: Node | None) -> bool:
    """Whether the unit must answer the call before this trip, or before it stands idle."""
    return trip is None or (max(trip.planned, trip.start) >= call.start and (call.end is None or trip.end > call.end))


def _rings(chosen: Ints, rows: Ints) -> Iterator[Ints]:
    """The rings of an assignment that pass through these rows. Each is a change by itself."""
    pending = set(rows.tolist()) | set(np.flatnonzero(chosen != np.arange(len(chosen))).tolist())
    while pending:
        ring = [min(pending)]
        while chosen[ring[-1]] != ring[0]:
            ring.append(int(chosen[ring[-1]]))
        pending.difference_update(ring)
        yield ints(ring)
