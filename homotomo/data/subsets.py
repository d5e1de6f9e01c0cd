"""Ways to look at a long array without copying or sorting all of it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from homotomo.support.arrays import Floats

SUBSAMPLE = 20_000  # values, which give a variance to 1 %
_CHUNK = 1 << 16


def subsample(values: NDArray[Any], size: int = SUBSAMPLE) -> Floats:
    """At most `size` values in their order, from the same places in all arrays of one length.

    The places are irregular, because a stride could fall in step with a scan.
    """
    if values.size > size:
        edges = np.linspace(0, values.size, size + 1).astype(np.intp)
        values = values[np.random.default_rng(0).integers(edges[:-1], edges[1:])]
    with np.errstate(all="ignore"):  # a damaged file may hold signalling NaNs
        return values.astype(np.float64)


def chunks(length: int, size: int = _CHUNK) -> Iterator[slice]:
    """Slices that cover an array in pieces small enough for the processor's cache."""
    return (slice(start, start + size) for start in range(0, length, size))
