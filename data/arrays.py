"""Names for the NumPy arrays that the solvers are made of."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def ints(values: object) -> Ints:
    return np.array(values, dtype=np.int64)


def ranges(firsts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """So many numbers from each first one on, and the range that each is of."""
    which = np.repeat(np.arange(len(firsts)), sizes)
    return np.arange(len(which)) + (firsts - np.cumsum(sizes) + sizes)[which], which
