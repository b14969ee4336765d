"""A fleet's maintenance rules as the dated engine sees them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import numpy as np

from data.arrays import Bools, Floats
from data.model.clock import DAY
from data.model.cycle import Step
from data.model.scenario import KM_EPSILON, Scenario
from data.rules.counters import counters_of
from data.rules.routes import Mode, modes
from data.rules.work import heavy, packages
from roster.dated.duties import Booking, Call, Duty, Hop, Node, Status
from roster.dated.params import DatedParams, Weights

Work = frozenset[str]
# Heavy work that comes more often than every so many days must not be seen to as many days ahead.
_USUAL_LIFE = 45.0


class Maintenance:
    """Arrays are by counter. `daily` is what a day adds to each on an average unit."""

    def __init__(self, scenario: Scenario, fleet: str, daily_km: float) -> None:
        self.scenario, self.fleet, self.daily_km = scenario, fleet, max(daily_km, 1.0)
        self.activities = scenario.activities_of(fleet)
        self.counters = [c for activity in self.activities for c in counters_of(activity) if math.isfinite(c.limit)]
        self.heavy_work = frozenset(activity.id for activity in heavy(scenario, fleet))
        self.limit = np.array([counter.limit for counter in self.counters])
        self.timed = np.array([counter.timed for counter in self.counters], dtype=bool)
        self.heavy = np.array([counter.activity in self.heavy_work for counter in self.counters], dtype=bool)
        self.daily = np.where(self.timed, DAY, self.daily_km)
        self.packages = sorted(map(frozenset, packages(scenario, fleet, self.activities)), key=sorted)
        self.completed = cache(self._completed)
        self.resets = cache(self._resets)
        self._modes = cache(self._find_modes)
        self._able = cache(self._find_able)
        self.routine = self.completed(frozenset())
        # The minutes of the shortest visit that resets each counter.
        self.minutes = np.array([self.shortest_visit(self.completed(frozenset([c.activity]))) for c in self.counters])
        # The days between two visits for heavy work.
        self.heavy_life = float(min((self.limit / self.daily)[self.heavy], default=0))
        # How many times faster than usual the days before each counter's limit pass.
        self.haste = np.where(self.heavy, _USUAL_LIFE / np.clip(self.heavy_life, 1, _USUAL_LIFE), 1)

    def urgency(self, weight: Floats, days: Floats | float) -> Floats:
        """By counter, what passing a limit costs while so many days are left to mend that."""
        return weight / (1 + days * self.haste) ** 2

    def eager(self, weights: Weights) -> float:
        """The days before it is due from which heavy work is done in a window that is there."""
        return weights.eager * self.heavy_life

    def standby(self, params: DatedParams) -> Floats:
        """By counter, the days that an idle unit should be fit to run."""
        heavy = max(self.eager(params.weights), params.standby_days / self.haste.max(initial=1))
        return np.minimum(np.where(self.heavy, heavy, params.standby_days), self.limit / self.daily / 2)

    def life(self, activity: str) -> float:
        """The days that an average unit runs from one time that it is done to its limit."""
        lives = zip(self.counters, self.limit / self.daily, strict=True)
        return min((float(days) for counter, days in lives if counter.activity == activity), default=math.inf)

    def tasks(self, work: Iterable[str], longer: Mapping[str, int] | None = None) -> dict[str, int]:
        tasks = self.scenario.tasks_of(activity.id for activity in self.activities if activity.id in work)
        return tasks | {task: max(minutes, tasks.get(task, 0)) for task, minutes in (longer or {}).items()}

    def window(self, workshop: str, tasks: Mapping[str, int]) -> int | None:
        """The shortest visit, if the workshop has a route for the tasks."""
        return min((mode.window for mode in self._modes(workshop, tuple(tasks.items()))), default=None)

    def mode(self, steps: Sequence[Step], tasks: Mapping[str, int]) -> Mode | None:
        """The way in which these steps can hold the tasks. One with the tasks where they are comes first."""
        held, found = [set(step.tasks) for step in steps], self._fitting(_shape(steps), tasks)
        return min(
            found, key=lambda mode: sum(len(set(a) - b) for a, b in zip(mode.tasks, held, strict=True)), default=None
        )

    def able(self, steps: Sequence[Step], work: Work, longer: Mapping[str, int] | None = None) -> Work:
        """The work, and all other that these steps have time for along with it."""
        return self._able(_shape(steps), work, tuple((longer or {}).items()))

    def ended_when_ready(self, steps: Sequence[Step], tasks: Mapping[str, int]) -> tuple[Step, ...]:
        mode = self.mode(steps, tasks)
        assert mode
        return until(steps, steps[-1].start + mode.minutes[-1])

    def duty(self, hop: Hop, node: Node, rest: Duty) -> Duty:
        km, resets, offered = node.km + rest.hop.km + rest.km, rest.resets, rest.offered
        if rest.idle:
            resets = tuple(node.end + DAY // 2 if c.timed else at for c, at in zip(self.counters, resets, strict=True))
        if node.booking:
            here = self.resets(node.booking.able)
            counters = zip(self.counters, here, resets, strict=True)
            resets = tuple((node.start if c.timed else km) if reset else later for c, reset, later in counters)
            offered = tuple(map(max, here, offered))
        return Duty(hop, node, rest, km, resets, offered, node if node.kind == "service" else rest.service)

    def status(
        self, node: Node, odometer: float, resets: Sequence[float], trip: Node | None, calls: tuple[Call, ...]
    ) -> Status:
        ends = [
            (counter.timed, at + counter.limit + KM_EPSILON) for counter, at in zip(self.counters, resets, strict=True)
        ]
        km, minute = (min((at for own, at in ends if own == timed), default=math.inf) for timed in (False, True))
        return Status(node, odometer, tuple(resets), km, minute, trip, calls)

    def after(self, status: Status, hop: Hop, node: Node, work: Work = frozenset()) -> Status:
        """The unit once it has passed the node. A visit counts as doing the `work`, and all light work that it can."""
        odometer = status.odometer + hop.km + node.km
        if not (booking := node.booking):
            trip = node if node.kind == "service" else status.trip
            return Status(node, odometer, status.resets, status.last_km, status.last_minute, trip, status.calls)
        done, signed_off = self.resets(booking.able - self.heavy_work | work), self.signed_off(node)
        resets = [
            at if not reset else odometer if not c.timed else node.end if c.activity in signed_off else node.start
            for c, reset, at in zip(self.counters, done, status.resets, strict=True)
        ]
        return self.status(node, odometer, resets, status.trip, tuple(c for c in status.calls if c is not booking.call))

    def resets_of(self, km: Mapping[str, float], done: Mapping[str, int]) -> list[float]:
        """Of a unit whose odometer starts now. What is not known is not a number."""
        return [done.get(c.activity, math.nan) if c.timed else -km.get(c.activity, math.nan) for c in self.counters]

    def work_of(self, counters: Bools) -> Work:
        return frozenset(counter.activity for counter, chosen in zip(self.counters, counters, strict=True) if chosen)

    def shortest_visit(self, work: Work) -> int:
        """At the workshop that is quickest for this work, or 0 if none can do it."""
        return min(self._windows(work), default=0)

    def is_offered(self, activity: str) -> bool:
        """Whether any workshop has a route for it."""
        return bool(self._windows(self.completed(frozenset([activity]))))

    def is_long(self, booking: Booking) -> bool:
        """Whether the visit is one of the cycle's windows for heavy work."""
        return bool(booking.cycle_visit_id and booking.able & self.heavy_work)

    def signed_off(self, visit: Node) -> Work:
        """The activities whose days count from the visit's end, as its own work leaves no time for a fresh visit."""
        assert visit.booking
        workshop = self.scenario.workshop[visit.booking.steps[0].workshop]
        minutes = visit.end - visit.start + 2 * workshop.access_minutes + self.scenario.turn(workshop.station)
        return visit.booking.signed_off.union(c.activity for c in self.counters if c.timed and minutes > c.limit)

    def _windows(self, work: Work) -> list[int]:
        windows = (self.window(workshop, self.tasks(work)) for workshop in self.scenario.workshop)
        return [window for window in windows if window is not None]

    def _completed(self, work: Work) -> Work:
        return frozenset(self.scenario.completed(self.fleet, work))

    def _resets(self, work: Work) -> tuple[bool, ...]:
        return tuple(counter.activity in work for counter in self.counters)

    def _find_modes(self, workshop: str, tasks: tuple[tuple[str, int], ...]) -> tuple[Mode, ...]:
        return modes(self.scenario.workshop[workshop], self.fleet, dict(tasks))

    def _fitting(self, shape: "_Shape", tasks: Mapping[str, int]) -> list[Mode]:
        workshop, route, areas, lengths = shape
        found = self._modes(workshop, tuple(tasks.items())) if workshop in self.scenario.workshop else ()
        on_route = (mode for mode in found if (mode.route.id, mode.route.steps) == (route, areas))
        return [mode for mode in on_route if all(map(int.__le__, mode.minutes, lengths))]

    def _find_able(self, shape: "_Shape", work: Work, longer: tuple[tuple[str, int], ...]) -> Work:
        for activity in self.activities:
            if self._fitting(shape, self.tasks(wider := self.completed(work | {activity.id}), dict(longer))):
                work = wider
        return work


_Shape = tuple[str, str, tuple[str, ...], tuple[int, ...]]


def _shape(steps: Sequence[Step]) -> _Shape:
    return steps[0].workshop, steps[0].route, tuple(s.area for s in steps), tuple(s.end - s.start for s in steps)


def until(steps: Sequence[Step], end: int) -> tuple[Step, ...]:
    """The same steps, with the last ending then."""
    *before, s = steps
    return (
        *before,
        s if s.end == end else Step(s.visit_id, s.workshop, s.route, s.step, s.area, s.track, s.start, end, s.tasks),
    )
