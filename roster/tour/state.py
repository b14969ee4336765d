"""All fleets' cycles with the tracks that they share, and the penalised cost that the search lowers."""

from dataclasses import dataclass, field

import numpy as np

from roster.arrays import Ints
from roster.problem import Problem
from roster.request import Score
from roster.tour.cycles import Cycles
from roster.tour.links import FAULT_MINUTES, Links
from roster.tour.occupancy import Occupancy, holds_of

# Costs are in empty kilometres, and each objective outweighs the next.
FORBIDDEN_UNIT = 1e12
UNIT = 3e4
DROPPED_CONNECTION = 2e3
VISIT = 0.05
STOPOVER = 0.01
WINDOW_MINUTE = 1e-5
SHUNTING = 1e-4


@dataclass
class Weights:
    """`overrun` prices a whole limit's excess on each gauge, `overflow` a minute of a missing track."""

    allowed_units: list[int]
    overrun: list[list[float]]
    overflow: float = 0.05
    one_cycle: bool = False

    @classmethod
    def strict(cls, state: "State", spare_units: int = 0) -> "Weights":
        """Weights under which no saving pays for a broken limit."""
        allowed = [min(c.units + spare_units, c.fleet.max_units or c.units + spare_units) for c in state.fleets]
        return cls(allowed, [[1e15] * len(cycles.fleet.gauges) for cycles in state.fleets], 1e9)


@dataclass
class State:
    problem: Problem
    fleets: list[Cycles]
    occupancy: Occupancy = field(init=False)

    def __post_init__(self) -> None:
        self.recount()

    def recount(self) -> None:
        self.occupancy = Occupancy(self.problem)
        for cycles in self.fleets:
            self.occupancy.add(holds_of(self.problem, cycles.fleet, np.arange(cycles.fleet.size), cycles.links))

    @property
    def crowding(self) -> int:
        return self.occupancy.overflow + FAULT_MINUTES * sum(cycles.faults for cycles in self.fleets)

    @property
    def excess(self) -> float:
        return sum(reading.excess for cycles in self.fleets for reading in cycles.readings)

    @property
    def within_limits(self) -> bool:
        """Valid, but that a fleet may still have several cycles."""
        capped = all(cycles.units <= (cycles.fleet.max_units or cycles.units) for cycles in self.fleets)
        return capped and not self.excess and not self.crowding

    @property
    def score(self) -> Score:
        """The objectives, in their order."""
        return Score(
            sum(cycles.units for cycles in self.fleets),
            sum(cycles.dropped for cycles in self.fleets),
            round(sum(cycles.empty_km for cycles in self.fleets), 4),
            sum(cycles.visits for cycles in self.fleets),
            round(sum(cycles.shunting for cycles in self.fleets), 4),
        )

    def copy(self) -> "State":
        return State(self.problem, list(self.fleets))

    def cost(self, index: int, weights: Weights, gauged: bool = True) -> float:
        """All that a change to one fleet can alter."""
        cycles = self.fleets[index]
        windows = cycles.fleet.kinds.window[cycles.kind[cycles.stopovers]]
        cost = cycles.empty_km + VISIT * cycles.visits + STOPOVER * len(windows) + WINDOW_MINUTE * windows.sum()
        cost += SHUNTING * cycles.shunting
        extra = cycles.units - weights.allowed_units[index]
        cost += UNIT * extra + FORBIDDEN_UNIT * max(0, extra) + DROPPED_CONNECTION * cycles.dropped
        cost += weights.overflow * (self.occupancy.overflow + FAULT_MINUTES * cycles.faults)
        if weights.one_cycle:
            cost += FORBIDDEN_UNIT * (cycles.count - 1)
        if gauged:
            cost += sum(w * reading.excess for w, reading in zip(weights.overrun[index], cycles.readings, strict=True))
        return float(cost)

    def relink(
        self, index: int, heads: Ints, links: Links, weights: Weights, allowance: float, gauged: bool = True
    ) -> bool:
        """Make the change if it raises the cost by no more than the allowance."""
        before, cycles = self.cost(index, weights, gauged), self.fleets[index]
        freed = holds_of(self.problem, cycles.fleet, heads, cycles.links[heads])
        taken = holds_of(self.problem, cycles.fleet, heads, links)
        self.fleets[index] = cycles.relinked(heads, links)
        self.occupancy.exchange(freed, taken)
        if self.cost(index, weights, gauged) <= before + allowance + 1e-5:
            return True
        self.fleets[index] = cycles
        self.occupancy.exchange(taken, freed)
        return False
