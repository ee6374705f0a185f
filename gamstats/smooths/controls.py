"""Finitely many inequalities that keep a piecewise polynomial from being negative anywhere.

On an interval, a polynomial lies within the range of its Bernstein coefficients. They approach
its values as the square of the interval's length, so on short intervals little is excluded.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from gamstats.arrays import FloatArray

_INTERVALS = 128


def bernstein_rows(
    derivative: Callable[[FloatArray, int], FloatArray], breaks: FloatArray, order: int, degree: int
) -> FloatArray:
    """The Bernstein coefficients of derivative `order` of functions that are of `degree`.

    `derivative(x, r)` gives the functions' derivative r from the right, a row for each x. They are
    polynomials between `breaks`, and derivative `order` jumps only if it is the highest.
    """
    left = degree - order
    if left > 1:
        breaks = np.union1d(breaks, np.linspace(breaks[0], breaks[-1], _INTERVALS + 1))
    starts, widths = breaks[:-1], np.diff(breaks)[:, None]
    taylor = [
        derivative(starts, order + r) * widths**r / math.factorial(r) for r in range(left + 1)
    ]
    rows = [
        sum(math.comb(j, r) / math.comb(left, r) * taylor[r] for r in range(j + 1))
        for j in range(left + 1)
    ]
    if left > 1:
        # With a continuous slope, a value at a break lies between the coefficients beside it.
        rows[0] = np.asarray(rows[0])[:1]
    # Each interval's last coefficient is the next one's first.
    return np.vstack([*rows[:-1], np.asarray(rows[-1])[-1 if left else 0 :]])
