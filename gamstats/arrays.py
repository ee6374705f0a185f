"""The array types that cross module boundaries, and how arrays are read and divided."""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]


def as_numbers(given: object) -> FloatArray:
    """A user's number or numbers as a new vector. Anything else is one NaN, to be refused."""
    try:
        values = np.array(given, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        return np.array([np.nan])
    return values if values.ndim == 1 else np.array([np.nan])


def spans_of(sizes: Iterable[int]) -> tuple[slice, ...]:
    """The places of parts of these sizes, laid end to end."""
    return tuple(slice(*pair) for pair in pairwise(accumulate(sizes, initial=0)))
