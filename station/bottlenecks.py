"""What is left to decide at a station: who is on a siding in each stretch of time where that matters."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from station.load import StationLoad

# A stand's index, and the period of the roster's clock in which it is seen.
Presence = tuple[int, int]
# For each chain, whether the unit is on a siding in each of its bottlenecks.
Choice = list[list[bool]]


@dataclass(frozen=True, slots=True)
class Bottleneck:
    """From `start` to `end`, between `least` and `most` of the members are on sidings."""

    start: int
    end: int
    least: int
    most: int
    members: frozenset[Presence]

    def settles(self, other: "Bottleneck") -> bool:
        """Whatever suits this bottleneck suits the other too, so nobody needs to move between the two."""
        return (
            other.members <= self.members
            and other.most >= min(self.most, len(other.members))
            and other.least <= max(0, self.least - len(self.members) + len(other.members))
        )


@dataclass(frozen=True, slots=True)
class Chain:
    """The bottlenecks that one stand meets in turn, and the period in which it meets each."""

    stand: int
    bottlenecks: tuple[int, ...]
    laps: tuple[int, ...]
    starts_on_platform: bool
    ends_on_platform: bool

    def moves(self, on_siding: Sequence[bool]) -> int:
        areas = [False] * self.starts_on_platform + [*on_siding] + [False] * self.ends_on_platform
        return sum(one != other for one, other in pairwise(areas))


@dataclass(frozen=True)
class Shunting:
    """A stand without a chain keeps its platform throughout."""

    bottlenecks: tuple[Bottleneck, ...]
    chains: tuple[Chain, ...]

    def moves(self, choice: Choice) -> int:
        return sum(chain.moves(on_siding) for chain, on_siding in zip(self.chains, choice, strict=True))

    def parts(self, chain: Chain, cut: int | None = None) -> list[range]:
        """The chain in parts within which the unit need not move, also broken before bottleneck `cut`.

        Where there are sidings for all, a unit that goes to one loses nothing by going early and returning late.
        """
        scarce = [self.bottlenecks[index].most < len(self.bottlenecks[index].members) for index in chain.bottlenecks]
        firsts = [
            at for at, index in enumerate(chain.bottlenecks) if not at or scarce[at] or scarce[at - 1] or index == cut
        ]
        return [range(first, last) for first, last in pairwise([*firsts, len(scarce)])]


def shunting_of(load: StationLoad) -> Shunting:
    bottlenecks: list[Bottleneck] = []
    for bottleneck in _binding_slots(load):
        while bottlenecks and bottleneck.settles(bottlenecks[-1]):
            bottleneck = replace(bottleneck, start=bottlenecks.pop().start)
        if bottlenecks and bottlenecks[-1].settles(bottleneck):
            bottlenecks[-1] = replace(bottlenecks[-1], end=bottleneck.end)
        else:
            bottlenecks.append(bottleneck)
    met = defaultdict(list)
    for index, bottleneck in enumerate(bottlenecks):
        for stand, lap in bottleneck.members:
            met[stand].append((lap, index))
    tied_ends = (load.middles != load.whole).tolist()
    chains = []
    for stand in sorted(met):
        laps, indices = zip(*sorted(met[stand]), strict=True)
        chains.append(Chain(stand, indices, laps, *tied_ends[stand]))
    return Shunting(tuple(bottlenecks), tuple(chains))


def _binding_slots(load: StationLoad) -> Iterator[Bottleneck]:
    """The slots with too few platforms for everyone, or too few sidings for all who might use one."""
    surplus = load.units - load.platforms
    crowded_before = np.append(0, np.cumsum(surplus > 0)).tolist()
    if not crowded_before[-1]:
        return
    slot_at = {minute: slot for slot, minute in enumerate([*load.starts.tolist(), load.period])}
    coming_or_going = defaultdict(list)
    for stand, (start, end) in enumerate(load.middles.tolist()):
        pieces = {
            lap: (slot_at[max(start - lap * load.period, 0)], slot_at[min(end - lap * load.period, load.period)])
            for lap in range(start // load.period, (end - 1) // load.period + 1)
            if start < end
        }
        # A stand that is never short of a platform gains nothing from a siding.
        if any(crowded_before[first] < crowded_before[last] for first, last in pieces.values()):
            for lap, slots in pieces.items():
                for slot in slots:
                    coming_or_going[slot].append((stand, lap))
    members: frozenset[Presence] = frozenset()
    slots_of_period = np.column_stack([load.starts, load.ends, surplus, load.sidings]).tolist()
    for slot, (start, end, least, sidings) in enumerate(slots_of_period):
        if slot in coming_or_going:
            members = members.symmetric_difference(coming_or_going[slot])
        if least > 0 or sidings < len(members):
            yield Bottleneck(start, end, max(least, 0), min(sidings, len(members)), members)
