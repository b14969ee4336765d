"""How long a solver may go on, and the switch that stops them all."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import NamedTuple

# Set the event to stop every solver that runs in this context, from any thread.
cancellation: ContextVar[threading.Event | None] = ContextVar("cancellation", default=None)
# Set this one to end the searches, and let the run finish the best plan so far.
winding_up: ContextVar[threading.Event | None] = ContextVar("winding_up", default=None)


def is_winding_up() -> bool:
    event = winding_up.get()
    return event is not None and event.is_set()


def stop_if_cancelled() -> None:
    """Long loops call this, as Ctrl-C reaches only the main thread."""
    event = cancellation.get()
    if event is not None and event.is_set():
        raise KeyboardInterrupt


class OutOfTime(Exception):
    """Raised from deep within work that has no result of its own to give."""


class Share(NamedTuple):
    """A part of the time that is left, and the most seconds that it may come to."""

    fraction: float
    at_most: float = math.inf


@dataclass(frozen=True)
class Budget:
    """Seconds on the clock or, if `repeatable`, units of work, each worth about a second.

    A repeatable budget never runs down by itself: each solver counts its own work against `seconds`.
    One that is `for_search` is spent as soon as the run is winding up.
    """

    seconds: float
    repeatable: bool = False
    for_search: bool = field(default=False, kw_only=True)
    clock: Callable[[], float] = field(default=time.monotonic, compare=False)
    started: float = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "started", self.clock())

    @property
    def left(self) -> float:
        if self.for_search and is_winding_up():
            return 0.0
        if self.repeatable:
            return self.seconds
        return max(0.0, self.seconds - (self.clock() - self.started))

    @property
    def spent(self) -> bool:
        return self.left <= 0

    @property
    def overdue(self) -> float:
        """The seconds on the clock since it was spent."""
        return 0.0 if self.repeatable else max(0.0, self.clock() - self.started - self.seconds)

    def searching(self) -> "Budget":
        return replace(self, seconds=self.left, for_search=True)

    def less(self, seconds: float) -> "Budget":
        """What is left, with some kept back."""
        return replace(self, seconds=max(0.0, self.left - seconds))

    def share(self, fraction: float, at_most: float = math.inf) -> "Budget":
        """A budget that starts now, with a part of what is left."""
        return replace(self, seconds=min(self.left * fraction, at_most))

    def split(self, sizes: Sequence[float], reach: float = 1) -> Iterator["Budget"]:
        """A budget for each of some jobs in turn, by their sizes. What one leaves goes to the rest.

        Where most jobs end early, each may `reach` for so many times its even part.
        """
        total = left = sum(sizes)
        for size in sizes:
            left -= size
            yield self.share(size / total if self.repeatable else reach * size / (reach * size + left))
