"""What the stages hand back: a solution with its bound, or a conflict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from data.model.cycle import Stay, Step


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NOT_FOUND = "not_found"

    @property
    def solved(self) -> bool:
        return self in (Status.OPTIMAL, Status.FEASIBLE)


@dataclass(frozen=True)
class Conflict:
    """Visits or stands that do not all fit some areas of a place in a span of time.

    `members` are visit ids, or `fleet:after_seq` for stands. A conflict that is not `proven` is the likeliest reason
    for a time-out.
    """

    source: Literal["workshop", "station"]
    place: str
    areas: tuple[str, ...]
    start: int
    end: int
    members: tuple[str, ...]
    cause: str
    mend: str = ""
    proven: bool = True


@dataclass(frozen=True)
class WorkshopResult:
    status: Status
    steps: tuple[Step, ...] = ()
    moves: int = 0
    moves_bound: int = 0
    conflicts: tuple[Conflict, ...] = ()


@dataclass(frozen=True)
class StationResult:
    status: Status
    stays: tuple[Stay, ...] = ()
    moves: int = 0
    moves_bound: int = 0
    conflicts: tuple[Conflict, ...] = ()


@dataclass(frozen=True)
class Bounds:
    """What no plan can beat. `empty_km` holds for plans with no more units than the one that it comes with."""

    units: int = 0
    fleet_units: Mapping[str, int] = field(default_factory=dict)
    empty_km: float = 0.0
    visits: int = 0
    # By fleet: no fewer units can keep up the timetable and all of its maintenance for ever.
    fleet_long_run_units: Mapping[str, int] = field(default_factory=dict)
    # Of all units of the cycle. Only format 2 has one.
    cost: float = 0.0

    @property
    def long_run_units(self) -> int | None:
        return sum(self.fleet_long_run_units.values()) or None
