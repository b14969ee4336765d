"""What has been proven of every roster."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from data.model.results import Bounds
from roster.objective import Score

Key = TypeVar("Key")
Value = TypeVar("Value", bound=float)


@dataclass(frozen=True)
class LowerBounds:
    """`empty_km[n]` holds for every roster of at most n units, and `long_run` for each fleet on dates.

    `aim` is no proof: it is the units with which each fleet's cycle should hold its long windows.
    """

    units: int = 0
    fleet_units: Mapping[str, int] = field(default_factory=dict)
    empty_km: Mapping[int, float] = field(default_factory=dict)
    visits: int = 0
    # The counted tracks that the relaxation has seen; None before it has run.
    counted: tuple[tuple[str, str], ...] | None = None
    long_run: Mapping[str, int] = field(default_factory=dict)
    aim: Mapping[str, int] = field(default_factory=dict)
    cost: float = 0.0

    @property
    def aimed_units(self) -> int:
        return max(self.units, sum(_greater(self.fleet_units, self.aim).values()))

    def merged(self, other: "LowerBounds") -> "LowerBounds":
        fleets, km = _greater(self.fleet_units, other.fleet_units), _greater(self.empty_km, other.empty_km)
        long_run, aim = _greater(self.long_run, other.long_run), _greater(self.aim, other.aim)
        seen = max((p.counted for p in (self, other) if p.counted is not None), key=len, default=None)
        units = max(self.units, other.units, sum(fleets.values()))
        visits, cost = max(self.visits, other.visits), max(self.cost, other.cost)
        return LowerBounds(units, fleets, km, visits, seen, long_run, aim, cost)

    @staticmethod
    def together(parts: Sequence["LowerBounds"]) -> "LowerBounds":
        """For fleets that share nothing. Any one part may have all of the units beyond the bound."""
        units, beyond = sum(part.units for part in parts), {most - p.units for p in parts for most in p.empty_km}
        km = {units + more: round(sum(p.for_units(p.units + more).empty_km for p in parts), 3) for more in beyond}
        seen = min((part.counted for part in parts), key=lambda own: -1 if own is None else len(own), default=None)
        fleets, long_run, aim = (
            {fleet: count for part in parts for fleet, count in getattr(part, name).items()}
            for name in ("fleet_units", "long_run", "aim")
        )
        return LowerBounds(units, fleets, km, sum(part.visits for part in parts), seen, long_run, aim)

    def for_units(self, units: int) -> Bounds:
        km = max((km for most, km in self.empty_km.items() if most >= units), default=0.0)
        return Bounds(self.units, self.fleet_units, km, self.visits, self.long_run, self.cost)

    def is_met_by(self, score: Score) -> bool:
        units, km, visits, *_ = score
        return (
            units == score.units == self.units and km <= self.for_units(units).empty_km + 1e-3 and visits <= self.visits
        )


def _greater(one: Mapping[Key, Value], other: Mapping[Key, Value]) -> dict[Key, Value]:
    return {key: max(own[key] for own in (one, other) if key in own) for key in {**one, **other}}
