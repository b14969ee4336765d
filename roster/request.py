"""What the roster stage is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from data.model.cycle import Roster, Step
from data.model.results import Bounds, Conflict, Status
from roster.limits import Limits
from roster.maintenance import Stopover


class Score(NamedTuple):
    """The objectives in their order. `dropped` counts an earlier roster's connections; `shunting` stands for moves."""

    units: int
    dropped: int
    empty_km: float
    visits: int
    shunting: float


class Draft(NamedTuple):
    """A valid roster in the search's own terms: for each fleet its kinds of stopover, and its links as bytes."""

    score: Score
    limits: Limits
    fleets: tuple[tuple[tuple[Stopover, ...], bytes], ...]


@dataclass(frozen=True)
class Proof:
    """What has been proven so far. `empty_km[n]` holds for every roster of at most n units."""

    units: int = 0
    fleet_units: Mapping[str, int] = field(default_factory=dict)
    empty_km: Mapping[int, float] = field(default_factory=dict)
    visits: int = 0
    # The counted tracks that the relaxation has seen; None before it has run.
    counted: tuple[tuple[str, str], ...] | None = None

    def merged(self, other: "Proof") -> "Proof":
        fleets = {
            f: max(self.fleet_units.get(f, 0), other.fleet_units.get(f, 0))
            for f in sorted({*self.fleet_units, *other.fleet_units})
        }
        km = {n: max(self.empty_km.get(n, 0), other.empty_km.get(n, 0)) for n in {*self.empty_km, *other.empty_km}}
        seen = max((p.counted for p in (self, other) if p.counted is not None), key=len, default=None)
        units = max(self.units, other.units, sum(fleets.values()))
        return Proof(units, fleets, dict(sorted(km.items())), max(self.visits, other.visits), seen)

    def bounds(self, units: int) -> Bounds:
        km = max((km for most, km in self.empty_km.items() if most >= units), default=0.0)
        return Bounds(self.units, self.fleet_units, km, self.visits)

    def is_met_by(self, score: Score) -> bool:
        units, dropped, km, visits, _ = score
        return (
            units == self.units and not dropped and km <= self.bounds(units).empty_km + 1e-3 and visits <= self.visits
        )


class Milestone(NamedTuple):
    """A seed or a better roster: how many of its cycles routing and swaps joined, and when, by `time.monotonic`."""

    step: str
    score: Score
    routed: int
    swapped: int
    at: float


@dataclass(frozen=True)
class RosterRequest:
    """Without `improve`, the stage stops at its first valid roster. `earlier` is a roster whose connections to keep."""

    limits: Limits = field(default_factory=Limits)
    improve: bool = True
    seed: int = 0
    start: Draft | None = None
    proof: Proof = field(default_factory=Proof)
    earlier: Roster | None = None


@dataclass(frozen=True)
class RosterResult:
    """`reserved` is a workshop schedule that fits the counted tracks. `settled`: more time would not help."""

    status: Status
    roster: Roster = field(default_factory=Roster)
    reserved: tuple[Step, ...] = ()
    draft: Draft | None = None
    proof: Proof = field(default_factory=Proof)
    settled: bool = False
    causes: tuple[str, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    milestones: tuple[Milestone, ...] = field(default=(), compare=False)
