"""What has been proven of every roster."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from data.model.results import Bounds
from roster.objective import Score


@dataclass(frozen=True)
class LowerBounds:
    """`empty_km[n]` holds for every roster of at most n units."""

    units: int = 0
    fleet_units: Mapping[str, int] = field(default_factory=dict)
    empty_km: Mapping[int, float] = field(default_factory=dict)
    visits: int = 0
    # The counted tracks that the relaxation has seen; None before it has run.
    counted: tuple[tuple[str, str], ...] | None = None

    def merged(self, other: "LowerBounds") -> "LowerBounds":
        fleets = {
            f: max(self.fleet_units.get(f, 0), other.fleet_units.get(f, 0))
            for f in sorted({*self.fleet_units, *other.fleet_units})
        }
        km = {n: max(self.empty_km.get(n, 0), other.empty_km.get(n, 0)) for n in {*self.empty_km, *other.empty_km}}
        seen = max((p.counted for p in (self, other) if p.counted is not None), key=len, default=None)
        units = max(self.units, other.units, sum(fleets.values()))
        return LowerBounds(units, fleets, dict(sorted(km.items())), max(self.visits, other.visits), seen)

    def for_units(self, units: int) -> Bounds:
        km = max((km for most, km in self.empty_km.items() if most >= units), default=0.0)
        return Bounds(self.units, self.fleet_units, km, self.visits)

    def is_met_by(self, score: Score) -> bool:
        units, dropped, km, visits, _ = score
        return (
            units == self.units
            and not dropped
            and km <= self.for_units(units).empty_km + 1e-3
            and visits <= self.visits
        )
