"""Penalties that rise while a limit is broken and ease while it holds, so the search works along the limit."""

import math

from roster.request import Proof
from roster.tour.state import State, Weights

# The least, first and greatest weights.
_OVERRUN = (3.0, 300.0, 1e9)
# Starting this low keeps a seed near the relaxation's optimum for longer: slower to a valid roster, but a better one.
_GENTLE_OVERRUN = 10.0
_OVERFLOW = (0.005, 0.05, 1e5)
_MOST_UNUSED = 4


class Pressure:
    """When the highest penalties bring no relief, a fleet is allowed one more unit, up to `ceiling` in all."""

    def __init__(self, state: State, proof: Proof, ceiling: float, gentle: bool) -> None:
        self.ceiling = ceiling
        needed = [max(cycles.units, proof.fleet_units.get(cycles.fleet.name, 0)) for cycles in state.fleets]
        allowed = [min(units, c.fleet.max_units or units) for units, c in zip(needed, state.fleets, strict=True)]
        overrun = [[_GENTLE_OVERRUN if gentle else _OVERRUN[1]] * len(cycles.fleet.gauges) for cycles in state.fleets]
        self.weights = Weights(allowed, overrun, _OVERFLOW[1])
        trips = sum(cycles.fleet.size for cycles in state.fleets)
        self.rate = max(0.003, min(0.05, 0.5 / trips))
        self.patience = min(600, 30 + trips)
        self.least_breach, self.stalled, self.strained = math.inf, 0, 0
        for _ in range(proof.units - sum(allowed)):
            self._allow_unit(state)

    def adapt(self, state: State, haste: float) -> bool:
        """`haste` is 1 when there is time, and more when a valid roster is overdue. True if it allowed a unit."""
        breach = state.excess + state.crowding / 1000
        self.stalled = 0 if breach < self.least_breach or not breach else self.stalled + 1
        self.least_breach = min(self.least_breach, breach) if breach else math.inf
        rise = 1 + min(0.2, self.rate * haste * (1 + 3 * self.stalled / self.patience))
        # Easing one penalty while another limit is broken would only pass the breach back and forth.
        fall = 1 if breach else 1 - 3 * self.rate
        weights, pressing = self.weights, []
        for cycles, overrun in zip(state.fleets, weights.overrun, strict=True):
            for level, reading in enumerate(cycles.readings):
                overrun[level] = _clamp(overrun[level] * (rise if reading.excess else fall), _OVERRUN)
                pressing += [overrun[level] >= _OVERRUN[2] / 1e3] * bool(reading.excess)
        weights.overflow = _clamp(weights.overflow * (rise if state.crowding else fall), _OVERFLOW)
        pressing += [weights.overflow >= _OVERFLOW[2] / 1e3] * bool(state.crowding)
        self.strained = self.strained + 1 if any(pressing) else 0
        if self.strained * haste < self.patience:
            return False
        if sum(weights.allowed_units) < self.ceiling and self._allow_unit(state):
            return True
        # Under the highest penalties little can move, so let go and try again.
        weights.overrun = [[_OVERRUN[1]] * len(overrun) for overrun in weights.overrun]
        weights.overflow, self.least_breach, self.strained = _OVERFLOW[1], math.inf, 0
        return False

    def _allow_unit(self, state: State) -> bool:
        allowed = self.weights.allowed_units
        wanting = [
            (allowed[index] - cycles.units, -sum(r.excess for r in cycles.readings) - cycles.faults, index)
            for index, cycles in enumerate(state.fleets)
            if allowed[index] < min(cycles.units + _MOST_UNUSED, cycles.fleet.max_units or math.inf)
        ]
        if wanting:
            allowed[min(wanting)[2]] += 1
        # The next unit comes sooner, in case many are missing.
        self.strained = self.patience // 2
        return bool(wanting)


def _clamp(value: float, scale: tuple[float, float, float]) -> float:
    return min(max(value, scale[0]), scale[2])
