"""What it would cost, at one moment, to give each unit of a fleet any other's duty. Tracks are left out.

A row is a unit where it is now, and a column is what a unit has still to do. This is the engine's one objective.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from data.arrays import Bools, Floats, Ints, ints
from data.model.clock import DAY
from data.model.scenario import KM_EPSILON
from roster.dated.connections import ConnectionRules
from roster.dated.duties import IDLE, NEVER, NOBODY, Duty
from roster.dated.linking import Linker
from roster.dated.params import DatedParams
from roster.dated.units import Unit

# A delay is followed through so many trips of a duty.
_KNOCK_ON_TRIPS = 4
# The days in which an overrun of a duty's second stretch is taken to be due, and that make an overrun count double.
_DAYS_TO_MEND = 5.0
_DAYS_OVER = 7.0
# About as much as heavy work counts on a duty that has no window for it.
_IDLE_OVERRUNS = 7.0


class Stops(NamedTuple):
    """For each pair, a visit between the unit and the duty, and the counters that it could reset. It may be `new`."""

    place: Ints
    start: Ints
    end: Ints
    resets: Bools
    new: bool = False

    def take(self, at: Ints) -> "Stops":
        return Stops(self.place[at], self.start[at], self.end[at], self.resets[at], self.new)


class Estimate(NamedTuple):
    """`trouble` is for limits and rules, `fees` for changes to the plan, and `late` is the target's delay."""

    km: Floats
    late: Ints
    trouble: Floats
    fees: Floats


class Outlook(NamedTuple):
    """How one sweep looks ahead. A share of a delay's knock-on counts, as later exchanges may absorb the rest.

    A unit that has failed for long is taken to hand its duty on within `relief` minutes.
    Each unit keeps its own duty until minute `kept_until`, and for good unless it is of the `fleet`, if one is named.
    From then on units may exchange duties about every `step` minutes. A seat that a train can leave without counts as
    at most `short` minutes late.
    """

    knock_on: float = 1.0
    relief: int = 480
    cancel_after: int | None = None
    kept_until: int = -NEVER
    fleet: str | None = None
    step: int = DatedParams.steps[0]
    short: float = 10.0


class Estimates:
    def __init__(
        self,
        units: Sequence[Unit],
        minute: int,
        linker: Linker,
        rules: ConnectionRules,
        params: DatedParams,
        outlook: Outlook,
    ) -> None:
        self.units, self.minute, self.linker, self.rules, self.outlook = units, minute, linker, rules, outlook
        self.weights, self.paths, self.maintenance = params.weights, linker.network.paths, units[0].maintenance
        timed, shape = self.maintenance.timed, (len(units), len(self.maintenance.counters))
        statuses = [unit.status for unit in units]
        self.place = ints([status.node.destination for status in statuses])
        self.coupling = coupling = linker.network.coupling
        self.free = ints([linker.free_from(status.node, coupling.tail(status.node)) for status in statuses])
        self.failure = ints([unit.failure for unit in units]).T
        self.waiting = (self.failure[0] <= minute) & (self.failure[1] > minute + outlook.relief)
        # A counter reads this, plus the km from here or plus the minute.
        odometer = np.array([status.odometer for status in statuses])
        self.base = odometer[:, None] * ~timed - np.array([status.resets for status in statuses]).reshape(shape)
        self.due, weight = np.array([(unit.due, unit.weight) for unit in units]).swapaxes(0, 1)
        days = np.maximum(self.due - self.base - timed * minute, 0) / self.maintenance.daily
        self.urgency, self.later_urgency = (self.maintenance.urgency(weight, own) for own in (days, _DAYS_TO_MEND))
        if linker.replanning:
            # Or a unit that has just had the work would put off an overrun for ever, by one visit after another.
            fresh = [self.maintenance.resets(s.node.booking.able if s.node.booking else frozenset()) for s in statuses]
            self.later_urgency = np.maximum(self.later_urgency, self.urgency * np.array(fresh).reshape(shape))
        self._price = self.weights.workshop_hour / 60 * self.maintenance.minutes
        self._floor = self.weights.least_overrun * self._price * ~self.maintenance.heavy
        self._owed, self._most_owed = self._idling(days, params)

        self.duties = [unit.duty for unit in units]
        self.targets = targets = [duty.target for duty in self.duties]
        self.origin, self.departure = ints([(t.node.origin, t.node.planned - coupling.lead(t.node)) for t in targets]).T
        self.idle = np.array([target.idle for target in targets])
        km, resets = np.array([t.km for t in targets])[:, None], np.array([t.resets for t in targets]).reshape(shape)
        # By counter, the km or the minute of the duty's first chance to reset it.
        self.ahead = np.where(timed, np.where(self.idle[:, None], minute + 2 * outlook.step, resets), km - resets)
        self.offered = np.array([target.offered for target in targets], dtype=bool).reshape(shape)

    def own_stops(self, columns: Ints) -> Stops:
        nodes = [self.duties[column].node for column in columns.tolist()]
        resets = [self.maintenance.resets(node.booking.able) for node in nodes if node.booking]
        times = ints([(node.origin, node.start, node.end) for node in nodes]).reshape(-1, 3).T
        return Stops(
            times[0],
            times[1],
            times[2],
            np.array(resets, dtype=bool).reshape(len(nodes), len(self.maintenance.counters)),
        )

    def ready(self, rows: Ints, columns: Ints) -> Ints:
        """From when each unit could set out for each duty."""
        free, (fails, mended) = self.free[rows], self.failure[:, rows]
        return np.where(np.maximum(self.departure[columns], free) >= fails, np.maximum(free, mended), free)

    def minutes_between(self, rows: Ints, columns: Ints) -> Ints:
        """Those that each unit has for a hop straight to each duty, beside any that coupling takes."""
        minutes = self.departure[columns] - self.ready(rows, columns)
        return minutes + self._seats[0][rows, columns] if self.coupling.matter else minutes

    def run(self, origin: Ints, destination: Ints, minutes: Ints) -> tuple[Floats, Ints]:
        """The km of hops that have so much time, and the minutes that they lack."""
        pair = origin * self.paths.size + destination
        slack = minutes - self.paths.need.take(pair)
        return self.paths.km_within(pair, np.maximum(slack, 0)), np.maximum(-slack, 0)

    def of(self, rows: Ints, columns: Ints, stops: Stops | None = None) -> Estimate:
        timed, ready, origin = self.maintenance.timed, self.ready(rows, columns), self.origin[columns]
        if stops is None:
            km, late = self.run(self.place[rows], origin, self.minutes_between(rows, columns))
        else:
            km_in, missed = self.run(self.place[rows], stops.place, stops.start - ready)
            km_out, late = self.run(stops.place, origin, self.departure[columns] - stops.end)
            km = np.where(missed > 0, np.inf, km_in + km_out)
        base, onward = self.base[rows], np.where(timed, late[:, None], np.minimum(km, NEVER)[:, None])
        reading = base + onward + self.ahead[columns]
        cost, unused = (
            self._at_reset(rows, reading),
            self._unused(rows, reading, self.ahead[columns]) * self.offered[columns],
        )
        if stops is not None:
            to_stop = np.where(timed, stops.start[:, None], km_in[:, None])
            second = self.ahead[columns] + np.where(timed, (late - stops.start)[:, None], km_out[:, None])
            over = self._over(np.where(timed & self.idle[columns][:, None], 0, second), self.maintenance.limit)
            split = self._at_reset(rows, base + to_stop) + self.later_urgency[rows] * over + self._floor * (over > 0)
            # A visit that is there already need not do its heavy work. A new one is made for that.
            if stops.new and self.maintenance.heavy_life:
                cost = np.where(stops.resets & self.maintenance.heavy, np.inf, cost)
                split += self._early(rows, base + to_stop)
            cost = np.where(stops.resets, np.minimum(cost, split), cost)
            unused = np.where(stops.resets, self._unused(rows, base + to_stop, to_stop), unused)
        cost += unused
        runs, left = ~self.waiting[rows], True if stops is None else ~stops.resets
        owed = np.minimum(*((own[rows] * left).max(axis=1, initial=0) for own in (self._owed, self._most_owed)))
        trouble = (cost.sum(axis=1) + owed * self.idle[columns]) * runs + self._rules(rows, columns)
        km = np.where(runs | (km > NEVER), km, 0)
        if self.coupling.matter:
            _, binds, kept = self._seats
            km += self.weights.breach * (binds[columns] & ~(kept[rows, columns] & (stops is None)))
        return Estimate(km, late, trouble, self._fees(rows, columns, stops))

    def lateness(self, rows: Ints, columns: Ints, late: Ints) -> Floats:
        if not late.any():
            return np.zeros(len(late))
        weights, cancel_after = self.weights, self.outlook.cancel_after
        handed_on = np.maximum(self.minute + self.outlook.relief - self.departure[columns], 0)
        late = np.where(self.waiting[rows], np.minimum(late, handed_on), late)
        knock_on = np.maximum(late[:, None] - self._slack[columns, 1:], 0).sum(axis=1)
        minutes = late * (self._slack[columns, 0] == 0) + self.outlook.knock_on * knock_on
        if cancel_after is not None:
            minutes = np.where(late > cancel_after, np.minimum(minutes, 2 * cancelled_minutes(cancel_after)), minutes)
        if self.coupling.matter and self.linker.replanning:
            minutes = np.where(self._is_spare[columns], np.minimum(minutes, self.outlook.short), minutes)
        return weights.late_minute * minutes + weights.breach * (minutes > 0) * (not self.linker.replanning)

    def price(self, resets: Bools) -> Floats:
        """Of the workshop's time, for visits that reset these counters."""
        price = np.zeros(len(resets))
        for counter in np.argsort(self._price).tolist():
            price[resets[:, counter]] = self._price[counter]
        return price

    def reassigned(self, rows: Ints, columns: Ints) -> Bools:
        """Whether each duty was planned for another unit."""
        _, number, _, owner, _ = self._plan
        return np.asarray((number[rows] != owner[columns]) & (owner[columns] != NOBODY))

    def _idling(self, days: Floats, params: DatedParams) -> tuple[Floats, Floats]:
        """By counter, what an idle unit owes: the visit that would make it fit, or the second cost if that is less.

        Heavy work weighs on an idle unit as on a running one. Or units that are far from due would take all reserves.
        """
        maintenance, weights, heavy = self.maintenance, self.weights, self.maintenance.heavy
        unfit = ~maintenance.timed & (
            days < np.where(heavy, weights.idle_days / maintenance.haste, maintenance.standby(params))
        )
        waited = (self.minute - self.free[:, None]) / (params.waiting_days * DAY)
        visit = weights.unfit + self._price * (1 + weights.waiting * heavy * (waited - 1))
        if maintenance.heavy_life:
            visit = visit + (self._early(np.arange(len(days)), self.base) * unfit).sum(axis=1)[:, None] * heavy
        running = (_IDLE_OVERRUNS * self.urgency * heavy * unfit).sum(axis=1)[:, None]
        return unfit * visit, unfit * np.where(heavy, running, visit)

    def _over(self, reading: Floats, limit: Floats) -> Floats:
        excess = reading - limit - KM_EPSILON
        return (excess > 0) * (1 + np.minimum(excess / (_DAYS_OVER * self.maintenance.daily), 10))

    def _at_reset(self, rows: Ints, reading: Floats) -> Floats:
        """The cost of reaching such readings."""
        over = self._over(reading, self.maintenance.limit)
        overdue = self._over(reading, self.due[rows]) * self.maintenance.heavy if self.maintenance.heavy_life else 0
        return self._floor * (over > 0) + self.urgency[rows] * (over + overdue)

    def _early(self, rows: Ints, reading: Floats) -> Floats:
        maintenance = self.maintenance
        tenths = 10 * np.maximum(self.due[rows] - reading, 0) / (maintenance.heavy_life * maintenance.daily)
        return self.weights.early * tenths**2 * maintenance.heavy

    def _unused(self, rows: Ints, reading: Floats, ahead: Floats) -> Floats | float:
        """Of long windows, so far ahead, that units reach with too low a reading to get their work."""
        maintenance, weights = self.maintenance, self.weights
        if not weights.unused:
            return 0.0
        days = np.maximum(ahead - maintenance.timed * self.minute, 0) / maintenance.daily
        eager = reading + maintenance.eager(weights) * maintenance.daily
        return weights.unused * (maintenance.heavy & (eager < self.due[rows])) / (1 + days)

    def _rules(self, rows: Ints, columns: Ints) -> Floats:
        cost = np.zeros(len(rows))
        for row, unit in enumerate(self.units if self.rules.ruled else ()):
            if (trip := unit.status.trip) and trip.id in self.rules.ruled and not self.waiting[row]:
                broken = np.array([bool(self.rules.broken(trip, target.service)) for target in self.targets])
                cost += self.weights.breach * ((rows == row) & broken[columns])
        return cost

    def _fees(self, rows: Ints, columns: Ints, stops: Stops | None) -> Floats:
        last, number, after, owner, planned = self._plan
        fees = self.weights.exchange * (last[rows] != after[columns])
        if self.linker.replanning:
            own = number[rows] == owner[columns]
            put_off = planned[columns] if stops is None else planned[columns] & ~stops.resets
            fees += self.weights.reassigned * self.reassigned(rows, columns)
            dropped = np.array([bool(d.node.booking and d.node.booking.planned) for d in self.duties]) & (stops is None)
            fees += self.weights.put_off * own * (put_off.sum(axis=1) + dropped[columns])
        return fees

    @cached_property
    def _plan(self) -> tuple[Ints, Ints, Ints, Ints, Bools]:
        """Each unit's last trip and number, and each duty's planned trip before, unit, and work at its first visit."""
        services = [target.service for target in self.targets]
        last = ints([unit.status.trip.serial if unit.status.trip else NOBODY for unit in self.units])
        after, owner = ints([(service.after, service.unit) if service else (NOBODY, NOBODY) for service in services]).T
        bookings = (duty.node.booking for duty in self.duties if self.linker.replanning)
        planned = np.array([self.maintenance.resets(b.planned if b else frozenset()) for b in bookings], dtype=bool)
        return last, ints([unit.number for unit in self.units]), after, owner, planned

    @cached_property
    def _seats(self) -> tuple[Ints, Bools, Bools]:
        """What a stand saves on the time for coupling at both ends, the duties with a bond, and who would keep that."""
        coupling, lasts, firsts = self.coupling, [u.status.node for u in self.units], [t.node for t in self.targets]
        tail, lead = ints([*map(coupling.tail, lasts)])[:, None], ints([*map(coupling.lead, firsts)])
        bond = ints([node.bond.serial if node.bond else IDLE for node in firsts])
        serial, assumed = ints([(node.serial, node.kind == "assumed") for node in lasts]).T[:, :, None]
        stays = self.place[:, None] == self.origin
        kept = stays & ((serial == bond) | ((assumed > 0) & (bond != IDLE)))
        through = self.paths.turn[self.origin] * [bool(node.bond and node.bond.rule == "through") for node in firsts]
        saved = np.where(kept, tail + lead + through, np.minimum(tail, lead) * stays)
        return saved, np.array([coupling.binds(node.bond) for node in firsts]), kept

    @cached_property
    def _is_spare(self) -> Bools:
        """By duty: whether its train has another seat, which would be filled no later."""
        nodes, first = [target.node for target in self.targets], dict[int, int]()
        for column in sorted(range(len(nodes)), key=lambda at: (nodes[at].start, nodes[at].seat)):
            first.setdefault(nodes[column].serial, column)
        return np.array([node.units > 1 and first[node.serial] != column for column, node in enumerate(nodes)])

    @cached_property
    def _slack(self) -> Ints:
        """For each duty, how late its target may be before that, and each of the next trips, is late."""
        return ints(
            [
                [*islice(self._slacks(target), _KNOCK_ON_TRIPS + 1), *[NEVER] * (_KNOCK_ON_TRIPS + 1)][
                    : _KNOCK_ON_TRIPS + 1
                ]
                for target in self.targets
            ]
        )

    def _slacks(self, target: Duty) -> Iterator[int]:
        slack = 0
        yield 0 if target.node.kind == "service" or target.node.units > 1 else NEVER
        for before, after in pairwise(duty.node for duty in target):
            minutes = before.end - before.start if before.booking else before.minutes
            slack += (
                after.planned
                - before.planned
                - minutes
                - sum(self.coupling.pads(before, after))
                - self.paths.need[before.destination * self.paths.size + after.origin]
            )
            if after.kind == "service":
                yield max(slack, 0)


def cancelled_minutes(cancel_after: int) -> int:
    """The lateness that a cancelled trip counts as."""
    return max(2 * cancel_after, 120)
