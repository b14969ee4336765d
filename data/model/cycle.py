"""A cyclic plan: its rotations, trains and legs, and the rows of the workshops and stations."""

from dataclasses import dataclass
from typing import Literal

LegKind = Literal["service", "empty", "visit"]


@dataclass(frozen=True, slots=True)
class Leg:
    """A row of `roster`. `seq` counts from 0 in each fleet; a visit's origin and destination are its workshop.

    Legs with one `train` run coupled, and a leg with none is a train by itself.
    """

    fleet: str
    seq: int
    kind: LegKind
    origin: str
    destination: str
    start: int
    end: int
    km: float
    service_id: str | None = None
    day: int | None = None
    visit_id: str | None = None
    rotation: int = 1
    train: str | None = None


@dataclass(frozen=True, slots=True)
class Rotation:
    """One closed cycle of a fleet, numbered from 1. Its units follow each other round it, one period apart."""

    fleet: str
    rotation: int
    units: int


@dataclass(frozen=True, slots=True)
class Visit:
    """A row of `visits`. No `routes` means that any route may be taken."""

    visit_id: str
    fleet: str
    workshop: str
    start: int
    end: int
    activities: tuple[str, ...]
    routes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Step:
    """A row of `workshop`. `step` counts from 0."""

    visit_id: str
    workshop: str
    route: str
    step: int
    area: str
    track: int | None
    start: int
    end: int
    tasks: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Stay:
    """A row of `station`."""

    station: str
    fleet: str
    after_seq: int
    area: str
    track: int | None
    start: int
    end: int


@dataclass(frozen=True)
class Roster:
    """The rotations of all fleets, with their legs and their workshop windows."""

    legs: tuple[Leg, ...] = ()
    visits: tuple[Visit, ...] = ()
    rotations: tuple[Rotation, ...] = ()

    @property
    def units(self) -> int:
        return sum(rotation.units for rotation in self.rotations)

    @property
    def fleet_units(self) -> dict[str, int]:
        units: dict[str, int] = {}
        for rotation in self.rotations:
            units[rotation.fleet] = units.get(rotation.fleet, 0) + rotation.units
        return units

    def km(self, kind: str, fleet: str | None = None) -> float:
        return round(sum(leg.km for leg in self.legs if leg.kind == kind and fleet in (None, leg.fleet)), 6)
