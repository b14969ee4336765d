"""What makes one roster better than another, and the same as a single cost for the search."""

from typing import NamedTuple

# Costs are in empty kilometres, and each objective outweighs the next.
FORBIDDEN = 1e12
KEPT_WINDOW = 1e10
UNIT = 3e4
VISIT = 0.05
STOPOVER = 0.01
IRREGULAR_TURN = 1e-3
WINDOW_MINUTE = 1e-5
# In irregular turns: the root of a minute's stand where a unit may have to shunt, and a turn with no time to spare.
SHUNTING = 0.02
TIGHT_TURN = 0.01
# Passing a limit at all counts as this share of it.
LEAST_OVERRUN = 0.03
# A broken connection or overnight rule weighs as much as so many minutes of a missing track.
VIOLATION_MINUTES = 600


class Score(NamedTuple):
    """The objectives in their order.

    `total` is the cycle's `units` and the reserves that its heavy work is expected to take. `cost` is the empty km,
    the work that is left to those reserves, and the worth of an earlier roster's connections that are dropped.
    """

    total: int
    cost: float
    visits: int
    units: int
    discomfort: float
