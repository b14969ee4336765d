"""One network of the decomposition, with the range of the flows that it has had."""

import numpy as np
from scipy.sparse import coo_array, csc_array

from data.arrays import Bools, Floats, Ints, ints
from data.budget import Budget
from roster.network.time_space import Arcs
from roster.network_simplex import network_simplex

# The network simplex counts in whole numbers, up to about this one.
_GREATEST_COST = 1e15
_TOLERANCE = 1e-6
# A unit's way between two trips has at most about so many arcs that cost anything.
_ARCS_A_WAY = 4


class Commodity:
    """`side` has each arc's entries in the side constraints, and `flow` is the master's last.

    Every unit of flow takes one arc that is `crossing`, and only those may cost less than nothing.
    """

    def __init__(self, arcs: Arcs, supply: Ints, crossing: Bools, side: csc_array, deadline: Budget) -> None:
        self.arcs, self.crossing, self.side, self.units = arcs, crossing, side, int(supply.clip(0).sum())
        self.simplex = network_simplex(supply, arcs["source"], arcs["target"], arcs["most"], deadline)
        self.cost, self.flow = np.zeros(len(arcs)), np.zeros(len(arcs))
        # The least and the most that each arc has carried: in the flows at hand, and in past solutions.
        self.least = self.most = self._least_kept = self._most_kept = ints([])

    @property
    def free(self) -> Ints:
        """The arcs whose flow has varied."""
        return np.flatnonzero(self.most > self.least)

    def start(self, prices: Floats) -> None:
        self.least = self.most = self._least_kept = self._most_kept = self.cheapest(prices)[0]
        self.flow = self.least.astype(float)

    def cheapest(self, prices: Floats) -> tuple[Ints, float, float]:
        """The best flow at these prices, what it saves on the master's, and how much more rounding could hide."""
        cost = self.cost - prices @ self.side
        raised = np.maximum(cost - self.crossing * cost.min(initial=0), 0)
        scale = _GREATEST_COST / raised.max(initial=1)
        flow = self.simplex.solve(np.rint(raised * scale).astype(np.int64))
        return flow, float((cost * (self.flow - flow)).sum()), _ARCS_A_WAY * self.units / scale

    def remember(self, flow: Ints) -> bool:
        """Whether the master could not have made this flow yet."""
        new = bool((flow < self.least).any() or (flow > self.most).any())
        self.least, self.most = np.minimum(self.least, flow), np.maximum(self.most, flow)
        return new

    def keep(self) -> None:
        """Never forget the master's present flow."""
        self._least_kept, self._most_kept = self._range_in_use()

    def forget(self) -> None:
        self.least, self.most = self._range_in_use()

    def balance(self, free: Ints) -> tuple[coo_array, Floats]:
        """The rows that keep the nodes of these arcs in balance as their flows rise from the least, and their sums."""
        ends = np.unique([self.arcs["source"][free], self.arcs["target"][free]], return_inverse=True)[1].reshape(2, -1)
        entries = np.repeat([1.0, -1.0], len(free)), (ends.ravel(), np.tile(np.arange(len(free)), 2))
        rows = coo_array(entries, shape=(ends.max(initial=-1) + 1, len(free)))
        return rows, np.rint(rows @ (self.flow - self.least)[free])

    def _range_in_use(self) -> tuple[Ints, Ints]:
        least, most = ints(np.floor(self.flow + _TOLERANCE)), ints(np.ceil(self.flow - _TOLERANCE))
        return np.minimum(self._least_kept, least), np.maximum(self._most_kept, most)
