"""All fleets' cycles with the tracks that they share, and the penalised cost that the search lowers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from data.arrays import Ints
from roster import objective
from roster.objective import Score
from roster.problem import RosterProblem
from roster.tour.connections import Connections
from roster.tour.cycles import Cycles
from roster.tour.occupancy import Occupancy, holds_of


@dataclass
class Penalties:
    """`overrun` prices a whole limit's excess on each fleet's counters, and `overload` a minute of a missing track."""

    allowed_units: list[int]
    overrun: list[list[float]]
    overload: float
    # By fleet name, the units that cost nothing, as its long windows need them.
    aim: Mapping[str, int] = field(default_factory=dict)
    # What giving up long windows costs for each reserve, beyond the reserve itself.
    lost_window: float = objective.KEPT_WINDOW
    # What a visit of each fleet earns, if anything.
    visit_reward: Sequence[float] = ()
    # What an irregular turn costs.
    comfort: float = objective.IRREGULAR_TURN

    @classmethod
    def strict(cls, state: "State", spare_units: int = 0) -> "Penalties":
        """Penalties under which no saving pays for a broken limit."""
        allowed = [min(c.units + spare_units, c.fleet.max_units or c.units + spare_units) for c in state.fleets]
        return cls(allowed, [[1e15] * len(cycles.fleet.counters) for cycles in state.fleets], 1e9)


class State:
    def __init__(self, problem: RosterProblem, fleets: list[Cycles]) -> None:
        self.problem, self.fleets, self.occupancy = problem, fleets, Occupancy(problem)
        for cycles in fleets:
            self.occupancy.add(holds_of(problem, cycles.fleet, np.arange(cycles.fleet.size), cycles.connections))

    @property
    def overload(self) -> int:
        return self.occupancy.missing + objective.VIOLATION_MINUTES * sum(cycles.violations for cycles in self.fleets)

    @property
    def excess(self) -> float:
        return sum(profile.excess for cycles in self.fleets for profile in cycles.profiles)

    @property
    def within_limits(self) -> bool:
        """Valid, but that a fleet may still have several cycles."""
        capped = all(cycles.units <= (cycles.fleet.max_units or cycles.units) for cycles in self.fleets)
        return capped and not self.excess and not self.overload

    @property
    def score(self) -> Score:
        return Score(*self.costs, round(sum(cycles.discomfort(self.problem.paths) for cycles in self.fleets), 4))

    @property
    def costs(self) -> tuple[int, float, int, int]:
        """The score but for its last part, which takes longer to work out."""
        units, reserves = sum(cycles.units for cycles in self.fleets), [cycles.reserves for cycles in self.fleets]
        return (
            sum(max(cycles.units, cycles.fleet.paid) for cycles in self.fleets) + sum(map(math.ceil, reserves)),
            round(
                sum(c.empty_km + c.fleet.kept_km * c.dropped for c in self.fleets) + objective.UNIT * sum(reserves), 4
            ),
            sum(cycles.visits for cycles in self.fleets),
            units,
        )

    def copy(self) -> "State":
        return State(self.problem, list(self.fleets))

    def cost(self, index: int, penalties: Penalties) -> float:
        """All that a change to one fleet can alter, but comfort."""
        cycles = self.fleets[index]
        extra = cycles.units - penalties.allowed_units[index]
        cost = cycles.empty_km + cycles.fleet.kinds.fee[cycles.kind[cycles.stopovers]].sum()
        cost -= penalties.visit_reward[index] * cycles.visits if penalties.visit_reward else 0
        unused = max(0, penalties.aim.get(cycles.fleet.name, 0) - cycles.units)
        cost += objective.UNIT * (extra + unused + cycles.reserves) + objective.FORBIDDEN * max(0, extra)
        cost += cycles.fleet.kept_km * cycles.dropped
        cost += penalties.overload * (self.occupancy.missing + objective.VIOLATION_MINUTES * cycles.violations)
        overruns = zip(penalties.overrun[index], cycles.profiles, strict=True)
        return float(cost + sum(penalty * profile.excess for penalty, profile in overruns))

    def reconnect(self, index: int, inbound: Ints, new: Connections, penalties: Penalties, allowance: float) -> bool:
        """Make the change if it raises the cost by no more than the allowance."""
        before, cycles = self.cost(index, penalties), self.fleets[index]
        freed = holds_of(self.problem, cycles.fleet, inbound, cycles.connections[inbound])
        taken = holds_of(self.problem, cycles.fleet, inbound, new)
        self.fleets[index] = cycles.reconnected(inbound, new)
        self.occupancy.exchange(freed, taken)
        lost = penalties.lost_window * max(0.0, self.fleets[index].reserves - cycles.reserves)
        if self.cost(index, penalties) + lost <= before + allowance + 1e-5:
            return True
        self.fleets[index] = cycles
        self.occupancy.exchange(taken, freed)
        return False
