"""What makes one of two equally cheap rosters the nicer to work: regular turns, little shunting, and time to spare."""

import numpy as np

from data.arrays import Floats, Ints
from roster import objective
from roster.fleet import NONE, FleetData
from roster.network.paths import PathMatrix


def irregularity(fleet: FleetData, successors: Ints) -> int:
    """The trips after which a unit does not go on to its service's most usual next one."""
    pairs, counts = np.unique(fleet.service_pair(np.arange(fleet.size), successors), return_counts=True)
    return fleet.size - int(np.maximum.reduceat(counts, np.unique(pairs // fleet.size, return_index=True)[1]).sum())


def usualness(fleet: FleetData, successors: Ints, inbound: Ints, outbound: Ints) -> Floats:
    """For each inbound trip and each outbound: 1 if that is how the service most often goes on on its other days.

    A less usual pair gets its share of that, so that a new pattern can grow.
    """
    siblings = fleet.siblings[inbound].T
    following = np.where(siblings != NONE, fleet.service[successors[siblings]], NONE).astype(np.int32)
    most = (np.add.reduce(following[:, None] == following, dtype=np.int8) * (siblings != NONE)).max(axis=0, initial=1)
    counts = np.add.reduce(following[:, :, None] == fleet.service[outbound].astype(np.int32), dtype=np.int8)
    return counts * (1 / most[:, None])


def turn_trouble(paths: PathMatrix, fleet: FleetData, inbound: Ints, outbound: Ints, gap: Ints) -> Floats:
    """For direct connections, in irregular turns: a turn at the bare minimum, and a stand-in for shunting.

    That is concave in the stand, so it is least when the last unit in is the first out, and the others stay put.
    """
    place = fleet.destination[inbound]
    trouble = objective.TIGHT_TURN * (gap == paths.turn[place])
    if fleet.may_shunt:
        trouble = trouble + objective.SHUNTING * np.sqrt(gap) * (
            fleet.ends_at_siding[inbound] & (place == fleet.origin[outbound])
        )
    return trouble
