"""What one workshop is asked to do, in a period that repeats or on a calendar."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from data.model import clock
from data.model.cycle import Step
from data.model.scenario import Closure, Workshop


@dataclass(frozen=True)
class Job:
    """A visit and the minutes of its tasks. Its window may start up to `early` minutes sooner, or end `late`."""

    id: str
    fleet: str
    start: int
    end: int
    tasks: Mapping[str, int]
    routes: tuple[str, ...] = ()
    late: int = 0
    early: int = 0


@dataclass(frozen=True)
class WorkshopProblem:
    """With no `period`, times count from 00:00 of `origin`, and each closure happens once.

    `earlier` is a schedule to start from, for any of the jobs. Its steps that start before `now` have happened and
    stay. With `keep`, as few visits as possible differ from it.
    """

    workshop: Workshop
    jobs: tuple[Job, ...]
    closures: tuple[Closure, ...] = ()
    period: int | None = None
    earlier: tuple[Step, ...] = ()
    now: int | None = None
    keep: bool = False
    origin: date | None = None

    def __post_init__(self) -> None:
        if len({job.id for job in self.jobs}) < len(self.jobs):
            raise ValueError(f"two jobs at {self.workshop.id} share an id")

    def closures_of(self, area: str) -> list[Closure]:
        return [c for c in self.closures if (c.place, c.area) == (self.workshop.id, area)]

    def span(self, start: int, end: int) -> str:
        """A span of this problem's clock, in a planner's words."""
        if self.period is None:
            return f"{self._moment(start)} to {self._moment(end)}"
        if end - start == self.period:
            return {1: "each day", 7: "each week"}.get(self.period // clock.DAY, "each period")
        if end - start > self.period:
            return f"{clock.duration(end - start)} from {clock.moment(start, self.period)}"
        return clock.span(start, end, self.period)

    def _moment(self, minute: int) -> str:
        day = minute // clock.DAY
        if self.origin is None:
            return f"day {day + 1} {clock.clock(minute)}"
        when = self.origin + timedelta(days=day)
        return f"{clock.WEEKDAYS[when.weekday()]} {when} {clock.clock(minute)}"
