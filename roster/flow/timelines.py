"""The rows that conserve flow along a network's timelines.

A station's single timeline needs few of them: a block of nodes shares one row, which only asks that the units add up
at its end. Where a solution lets them fall below none inside a block, a cut is added there.
"""

import math
from collections import defaultdict

import numpy as np

from roster.arrays import Floats, Ints
from roster.flow.linear_programme import LinearProgramme
from roster.network.time_space import Arcs, Network


class Timelines:
    def __init__(self, programme: LinearProgramme, network: Network, nodes: int, block_minutes: int) -> None:
        self.programme, self.network = programme, network
        size = network.fleet.size
        self.supply = np.concatenate([np.ones(size), -np.ones(size), np.zeros(nodes - 2 * size)])
        self.blocks = [[np.array([node]) for node in line] for line in network.split_lines]
        self.blocks += [self._blocks(line, block_minutes) for line in network.single_lines]
        # A block is named by its last node.
        self.block, self.rank = np.arange(nodes), np.zeros(nodes, dtype=np.int64)
        self.members = {int(block[-1]): block for line in self.blocks for block in line if len(block) > 1}
        for last, block in self.members.items():
            self.block[block], self.rank[block] = last, np.arange(len(block))
        lasts, numbers = np.unique(self.block, return_inverse=True)
        supplies = np.bincount(numbers, self.supply, len(lasts)).tolist()
        self.row = programme.add_rows((supply, supply) for supply in supplies) + numbers
        self._row, self._block, self._rank = self.row.tolist(), self.block.tolist(), self.rank.tolist()
        self.waiting: dict[int, int] = {}
        # By block: (rank, sign, column) of its arcs, and (rank, row) of its cuts.
        self.ends: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self.cuts: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def add_waiting(self, unit_row: int) -> None:
        for line in self.blocks:
            lasts = [int(block[-1]) for block in line]
            for last, following in zip(lasts, lasts[1:] + lasts[:1], strict=True):
                entries = [(self._row[last], 1), (self._row[following], -1), *[(unit_row, 1)] * (last == lasts[-1])]
                self.waiting[last] = self.programme.add_column(entries)

    def entries(self, node: int, sign: int) -> list[tuple[int, int]]:
        """For the next column, whose arc leaves this node (1) or reaches it (-1)."""
        entries, block, rank = [(self._row[node], sign)], self._block[node], self._rank[node]
        if block in self.members:
            self.ends[block].append((rank, sign, len(self.programme.columns)))
            entries += [(row, sign) for cut, row in self.cuts[block] if rank > cut]
        return entries

    def potentials(self) -> Floats:
        duals = self.programme.duals
        potentials = duals[self.row]
        for block, cuts in self.cuts.items():
            for rank, row in cuts:
                if duals[row]:
                    potentials[self.members[block][rank + 1 :]] += duals[row]
        return potentials

    def gains(self, arcs: Arcs, flows: Floats) -> Floats:
        """The units that each node adds to its timeline."""
        nodes = len(self.supply)
        return self.supply + np.bincount(arcs["target"], flows, nodes) - np.bincount(arcs["source"], flows, nodes)

    def shortages(self, arcs: Arcs, flows: Floats) -> list[tuple[int, int]]:
        """The worst node of each block in which units fall below none, as (block, rank)."""
        gains, found = self.gains(arcs, flows), []
        for block, nodes in self.members.items():
            units = np.cumsum(gains[nodes])
            if units.min() - units[-1] + self.programme.flows[self.waiting[block]] < -1e-6:
                found.append((block, int(units.argmin())))
        return [(block, rank) for block, rank in found if all(rank != cut for cut, _ in self.cuts[block])]

    def cut(self, block: int, rank: int) -> None:
        later = [(column, sign) for at, sign, column in self.ends[block] if at > rank]
        least = float(self.supply[self.members[block][rank + 1 :]].sum())
        self.cuts[block].append((rank, self.programme.add_row(least, math.inf, [(self.waiting[block], 1), *later])))

    def _blocks(self, line: Ints, minutes: int) -> list[Ints]:
        """Blocks end where the timetable alone leaves the fewest units, since a cut is likeliest there."""
        units, spell = np.cumsum(self.supply[line]), self.network.time[line] // minutes
        spells = np.split(np.arange(len(line)), np.flatnonzero(np.diff(spell)) + 1)
        return [block for block in np.split(line, [at[units[at].argmin()] + 1 for at in spells]) if len(block)]
