"""The best valid roster so far, and how it came about."""

import time
from collections.abc import Callable

from roster.request import Draft, Milestone
from roster.tour.starts import draft_of
from roster.tour.state import State


class Record:
    def __init__(self, changed: Callable[[], None] = lambda: None, best: Draft | None = None) -> None:
        self.best, self.changed = best, changed
        self.milestones: list[Milestone] = []

    def note(self, step: str, state: State, routed: int = 0, swapped: int = 0) -> None:
        self.milestones.append(Milestone(step, state.score, routed, swapped, time.monotonic()))

    def offer(self, step: str, state: State, routed: int = 0, swapped: int = 0) -> None:
        closed = all(cycles.count == 1 for cycles in state.fleets)
        if closed and state.within_limits and (self.best is None or state.score < self.best.score):
            self.note(step, state, routed, swapped)
            self.best = draft_of(state)
            self.changed()
