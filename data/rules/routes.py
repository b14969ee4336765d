"""The ways in which a visit's tasks can be spread over the steps of a route."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

from data.model.scenario import Route, Workshop


@dataclass(frozen=True)
class Mode:
    """A route with each task put in a step. `minutes` is each step's least length, movements in and out included."""

    route: Route
    tasks: tuple[tuple[str, ...], ...]
    minutes: tuple[int, ...]
    move_minutes: int

    @property
    def moves(self) -> int:
        return len(self.minutes) - 1

    @property
    def window(self) -> int:
        """The shortest visit. A movement counts once, though it lies in two steps."""
        return sum(self.minutes) - self.moves * self.move_minutes

    @property
    def starts(self) -> tuple[int, ...]:
        """When each step begins, from the visit's start, if the unit never waits."""
        return tuple(sum(self.minutes[:step]) - step * self.move_minutes for step in range(len(self.minutes)))


def modes(workshop: Workshop, fleet: str, tasks: Mapping[str, int]) -> tuple[Mode, ...]:
    """Every way through the workshop, but for those that another on the same route matches or beats in each step."""
    found: list[Mode] = []
    for route in workshop.routes_for(fleet, tasks):
        steps = range(len(route.steps))
        moving = [workshop.move_minutes * ((step > 0) + (step < steps[-1])) for step in steps]
        offers = [[step for step in steps if task in workshop.area[route.steps[step]].tasks] for task in tasks]
        kept: list[Mode] = []
        spreads = []
        for choice in product(*offers):
            held = tuple(tuple(task for task, at in zip(tasks, choice, strict=True) if at == step) for step in steps)
            minutes = tuple(max((tasks[task] for task in held[step]), default=0) + moving[step] for step in steps)
            spreads.append(Mode(route, held, minutes, workshop.move_minutes))
        for mode in sorted(spreads, key=lambda mode: mode.window):
            if not any(all(a <= b for a, b in zip(other.minutes, mode.minutes, strict=True)) for other in kept):
                kept.append(mode)
        found.extend(kept)
    return tuple(found)
