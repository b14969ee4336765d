"""A trip's possible trains as limits on its number of units of each fleet, which an integer programme solves well."""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from data.model.compositions import Composition

_MOST_FLEETS = 3


class Facet(NamedTuple):
    """The units of each fleet, times its weight, add up to at `least` this."""

    weights: tuple[int, ...]
    least: int


class Hull(NamedTuple):
    """`least` and `most` are by fleet. With no `facets`, some numbers between the trains' are no train."""

    fleets: tuple[str, ...]
    least: tuple[int, ...]
    most: tuple[int, ...]
    facets: tuple[Facet, ...] | None


@lru_cache(maxsize=10_000)
def hull_of(trains: tuple[Composition, ...]) -> Hull:
    fleets = tuple(sorted({fleet for units in trains for fleet in units}))
    counts = np.array([[units.count(fleet) for fleet in fleets] for units in trains], dtype=int)
    least, most = tuple(counts.min(axis=0).tolist()), tuple(counts.max(axis=0).tolist())
    if len(fleets) > _MOST_FLEETS:
        return Hull(fleets, least, most, None)
    box = np.array(list(product(*(range(low, high + 1) for low, high in zip(least, most, strict=True)))), dtype=int)
    facets, inside = [], np.ones(len(box), dtype=bool)
    for weights in product(range(max(most, default=0) + 1), repeat=len(fleets)):
        for signed in (np.array(weights), -np.array(weights)) if math.gcd(*weights) == 1 else ():
            sums = counts @ signed
            on, outside = counts[sums == sums.min()], box @ signed < sums.min()
            if outside.any() and np.linalg.matrix_rank(on - on[0]) >= min(len(fleets), len(trains)) - 1:
                facets.append(Facet(tuple(signed.tolist()), int(sums.min())))
                inside &= ~outside
    return Hull(fleets, least, most, tuple(facets) if inside.sum() == len(trains) else None)
