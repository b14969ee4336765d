"""One visit's way through its workshop."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from data.model.cycle import Step
from data.rules.routes import Mode

# The end of a stay in reserve, until the unit is called on.
OPEN = 10**9


class Way(NamedTuple):
    mode: Mode
    starts: tuple[int, ...]
    end: int

    @property
    def ready(self) -> int:
        """When the work is done."""
        return self.starts[-1] + self.mode.minutes[-1]

    def spans(self) -> Iterator[tuple[str, int, int]]:
        move = self.mode.move_minutes
        ends = (*(start + move for start in self.starts[1:]), self.end)
        return zip(self.mode.route.steps, self.starts, ends, strict=True)

    def until(self, end: int) -> "Way":
        return Way(self.mode, self.starts, end)

    def shifted(self, minutes: int) -> "Way":
        return Way(self.mode, tuple(start + minutes for start in self.starts), self.end + minutes)

    def doing(self, modes: Sequence[Mode]) -> "Way | None":
        """The same steps with other tasks, if these fit them."""
        if any(mode is self.mode for mode in modes):
            return self
        lengths = [end - start for _, start, end in self.spans()]
        for mode in modes:
            if mode.route == self.mode.route and all(map(int.__le__, mode.minutes, lengths)):
                return Way(mode, self.starts, self.end)
        return None

    def steps(self, visit_id: str, workshop: str) -> list[Step]:
        route, tasks = self.mode.route.id, self.mode.tasks
        return [
            Step(visit_id, workshop, route, index, area, None, start, end, tasks[index])
            for index, (area, start, end) in enumerate(self.spans())
        ]


def way_of(steps: Sequence[Step], modes: Iterable[Mode]) -> Way | None:
    """The way that the steps take, if one of the passages fits them. One with the tasks where they are comes first."""
    steps = sorted(steps, key=lambda step: step.step)
    areas, tasks = tuple(step.area for step in steps), [set(step.tasks) for step in steps]
    for mode in sorted(modes, key=lambda mode: list(map(set, mode.tasks)) != tasks):
        if steps and (mode.route.id, mode.route.steps) == (steps[0].route, areas):
            way = Way(mode, tuple(step.start for step in steps), steps[-1].end)
            fits = zip(way.spans(), steps, mode.minutes, strict=True)
            if all(end == step.end and end - start >= least for (_, start, end), step, least in fits):
                return way
    return None
