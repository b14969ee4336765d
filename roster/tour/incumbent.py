"""The best valid roster so far, and how it came about."""

import time
from collections.abc import Callable

from roster.request import Milestone
from roster.tour.solution import Solution, solution_of
from roster.tour.state import State


class Incumbent:
    def __init__(self, changed: Callable[[], None] = lambda: None, best: Solution | None = None) -> None:
        self.best, self.changed = best, changed
        self.milestones: list[Milestone] = []

    def is_beaten_by(self, state: State) -> bool:
        return self.best is None or state.score < self.best.score

    def note(self, step: str, state: State, joins: int = 0) -> None:
        self.milestones.append(Milestone(step, state.score, joins, time.monotonic()))

    def offer(self, step: str, state: State, joins: int = 0) -> None:
        """The state must have no cycles left to join."""
        if state.within_limits and self.is_beaten_by(state):
            self.note(step, state, joins)
            self.best = solution_of(state)
            self.changed()
