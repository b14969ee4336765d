"""The rows of a robustness study: what late arrivals do to the workshops of a cyclic plan."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Compression:
    """A row of `robustness`: a workshop-day on which each visit arrives late by `factor` x its recovery time.

    `day` counts from 1, and holds the `visits` that start on it. `status` is that of the new schedule. `moves` is the
    day's `planned_moves` plus all that the delays add at the workshop, or `None` where there is no schedule.
    """

    factor: float
    workshop: str
    day: int
    visits: int
    status: str
    feasible: bool
    planned_moves: int
    moves: int | None
    cause: str = ""


@dataclass(frozen=True, slots=True)
class Tolerance:
    """A row of `robustness_visits`: how late one visit may arrive, when all others are on time.

    `recovery_minutes` is its window less its shortest way through. `slack_minutes` of delay need no movement re-timed.
    `delay_minutes` is the most that any schedule absorbs, or a lower bound if not `proven`. `binds` holds the areas
    that stop it from being later still: none where its own work does. `cause` says so in words.
    """

    visit_id: str
    workshop: str
    start: int
    end: int
    recovery_minutes: int
    slack_minutes: int
    delay_minutes: int
    proven: bool
    binds: tuple[str, ...]
    cause: str


@dataclass(frozen=True)
class Robustness:
    compression: tuple[Compression, ...] = ()
    visits: tuple[Tolerance, ...] = ()
