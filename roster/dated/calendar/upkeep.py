"""What a fleet's activities ask of one unit. Activities go by their index in the fleet's list."""

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from data.model.scenario import Scenario
from data.rules.routes import Mode, modes

Work = frozenset[int]


class Train(NamedTuple):
    """A unit with, for each activity, the km since it was done and the minute at which it was."""

    id: str
    km: tuple[float, ...]
    done: tuple[int, ...]
    # The slot of its last visit, or -1.
    last: int = -1


class Ceiling(NamedTuple):
    """For each activity, the most km and minutes that a counter may show."""

    km: tuple[float, ...]
    minutes: tuple[float, ...]

    def passed(self, train: Train, now: int) -> list[int]:
        counters = zip(train.km, self.km, train.done, self.minutes, strict=True)
        return [a for a, (km, most, done, oldest) in enumerate(counters) if km > most or now - done > oldest]


class Upkeep:
    def __init__(self, scenario: Scenario, fleet: str) -> None:
        self.scenario, self.fleet = scenario, fleet
        self.activities = scenario.activities_of(fleet)
        self.index = {activity.id: a for a, activity in enumerate(self.activities)}
        self.limit = Ceiling(
            tuple(math.inf if a.limit_km is None else a.limit_km for a in self.activities),
            tuple(math.inf if a.limit_minutes is None else a.limit_minutes for a in self.activities),
        )
        self.timed = any(activity.expiry_days is not None for activity in self.activities)
        self._completed = cache(self._complete)
        self.tasks = cache(self._tasks)
        self.modes = cache(self._modes)
        self.minutes = cache(self._minutes)
        self.routine = self.completed(())
        self.workshops = [workshop for workshop in scenario.workshop if self.modes(workshop, self.routine)]
        # Heavy work is all that makes a visit longer than the routine.
        self.heavy = frozenset(a for a in self.index.values() if not self.covers(self.routine, a))
        self._life_costs = {a: self._life_cost(a) for a in self.heavy}

    def completed(self, work: Iterable[int]) -> Work:
        """The work, the activities due at every visit and all that they include."""
        return self._completed(frozenset(work))

    def names(self, work: Work) -> tuple[str, ...]:
        return tuple(self.activities[a].id for a in sorted(work))

    def covers(self, work: Work, a: int) -> bool:
        """Whether the activity adds no task and no minute to the work."""
        return self.tasks(self.completed(work | {a})) == self.tasks(work)

    def share(self, train: Train, a: int, now: int) -> float:
        """How much of its limit the counter has used."""
        return max(train.km[a] / (self.limit.km[a] or 1), (now - train.done[a]) / (self.limit.minutes[a] or 1))

    def most_urgent(self, train: Train, work: Iterable[int], now: int) -> int | None:
        return max(sorted(self.heavy.intersection(work)), key=lambda a: self.share(train, a, now), default=None)

    def widened(self, work: Work, more: Iterable[int], workshop: str) -> Work:
        """Add each activity for which, with the rest, the workshop has a route."""
        for a in sorted(more):
            if self.modes(workshop, wider := self.completed(work | {a})):
                work = wider
        return work

    def bundled(self, work: Work, train: Train, now: int, workshop: str) -> Work:
        """Add each higher level whose remaining life is worth less than doing this work a second time."""
        for a in sorted(self.heavy, key=lambda a: len(self.completed([a]))):
            higher = self.completed([a])
            if a in work or not (repeated := self._extra(work & higher)):
                continue
            left = 1 - self.share(train, a, now)
            if left * self._life_costs[a] < repeated:
                work = self.widened(work, [a], workshop)
        return work

    def serviced(self, train: Train, work: Work, now: int) -> Train:
        km = tuple(0.0 if a in work else km for a, km in enumerate(train.km))
        return Train(train.id, km, tuple(now if a in work else done for a, done in enumerate(train.done)), train.last)

    def _extra(self, work: Work) -> int:
        """The length of a visit for the heavy activities among the work."""
        return self.minutes(self.completed(work & self.heavy)) if work & self.heavy else 0

    def _life_cost(self, a: int) -> float:
        """The minutes of heavy work in one whole life of the activity: its own, and the lower levels' in between."""
        total, km, minutes = 0.0, self.limit.km, self.limit.minutes
        for b in self.completed([a]) & self.heavy:
            own = self._extra(self.completed([b])) - self._extra(self.completed([b]) - {b})
            lives = [limit[a] / limit[b] for limit in (km, minutes) if 0 < limit[b] <= limit[a] < math.inf]
            total += own * max(lives, default=1)
        return total

    def _complete(self, work: Work) -> Work:
        return frozenset(self.index[name] for name in self.scenario.completed(self.fleet, self.names(work)))

    def _tasks(self, work: Work) -> dict[str, int]:
        return self.scenario.tasks_of(self.names(work))

    def _modes(self, workshop: str, work: Work) -> tuple[Mode, ...]:
        return modes(self.scenario.workshop[workshop], self.fleet, self.tasks(work))

    def _minutes(self, work: Work) -> int:
        ways = (mode for workshop in self.scenario.workshop for mode in self.modes(workshop, work))
        return min((mode.window for mode in ways), default=sum(self.tasks(work).values()))
