"""What stays the same throughout one replan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, cached_property

from data.model.dated import Calendar
from data.model.scenario import Scenario
from data.rules.empty_runs import Run, empty_runs
from data.rules.routes import modes
from data.rules.time_axis import Dates

Tasks = Mapping[str, int]


class NoReplan(Exception):
    """No valid calendar was found from here on. The message says what stood in the way."""


class Setting:
    def __init__(self, scenario: Scenario, calendar: Calendar, now: int) -> None:
        self.scenario, self.calendar, self.now = scenario, calendar, now
        self.dates = Dates(calendar.start, calendar.days, calendar.first_day)
        self.positions = {position.unit_id: position for position in calendar.positions}
        self.counters = {(counter.unit_id, counter.activity): counter for counter in calendar.counters}
        self.completed = cache(scenario.completed)
        self._window = cache(self._shortest_window)

    @cached_property
    def runs(self) -> Mapping[str, Mapping[str, Run]]:
        return empty_runs(self.scenario)

    @cached_property
    def longest_duty(self) -> Mapping[str, float]:
        """By fleet: the most km that the calendar has a unit run from one visit to the next."""
        longest: dict[str, float] = defaultdict(float)
        run: dict[str, float] = defaultdict(float)
        for leg in self.calendar.legs:
            run[leg.unit_id] = 0 if leg.visit_id else run[leg.unit_id] + leg.km
            longest[leg.fleet] = max(longest[leg.fleet], run[leg.unit_id])
        return longest

    def turn(self, place: str) -> int:
        return self.scenario.turn(place) if place in self.scenario.station else 0

    def tasks(self, activities: Iterable[str], extra: Tasks) -> dict[str, int]:
        tasks = self.scenario.tasks_of(activities)
        return tasks | {task: max(minutes, tasks.get(task, 0)) for task, minutes in extra.items()}

    def window(self, workshop: str, fleet: str, tasks: Tasks) -> int | None:
        """The shortest visit for these tasks, if the workshop has a route for them."""
        return self._window(workshop, fleet, tuple(tasks.items()))

    def _shortest_window(self, workshop: str, fleet: str, tasks: tuple[tuple[str, int], ...]) -> int | None:
        return min((way.window for way in modes(self.scenario.workshop[workshop], fleet, dict(tasks))), default=None)
