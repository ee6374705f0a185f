"""Robust locally weighted regression (Cleveland 1979), with the conventions of R's `lowess`."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gamstats._kernels.local_lines import local_lines
from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.inference.randomness import checked_count


def lowess(
    x: Any, y: Any, f: float = 2 / 3, iter: int = 3, delta: float | None = None
) -> pd.DataFrame:
    """Smooth a scatter plot by local lines, as R's `lowess` does.

    Parameters
    ----------
    x, y : array_like
        Finite numbers, of equal length.
    f : float
        The share of the points that each line is fitted to. More is smoother.
    iter : int
        How many times to refit with less weight on large residuals. Use 0 to estimate the mean
        of skewed or binary data.
    delta : float, optional
        Lines are fitted about this far apart, and interpolated between. By default it is a
        hundredth of the range of x.

    Returns
    -------
    DataFrame
        `x` in increasing order, and the smooth `y` there.

    Examples
    --------
    >>> cars = dataset("mtcars")
    >>> lowess(cars.wt, cars.mpg).y.head(2).round(2).tolist()
    [31.51, 30.62]
    """
    x, y = _finite("x", x), _finite("y", y)
    if len(x) != len(y):
        raise GamstatsError(f"x has {len(x)} values and y has {len(y)}. Give one y for each x.")
    if delta is not None and not (isinstance(delta, Real) and 0 <= delta < math.inf):
        raise GamstatsError(f"delta must be a distance of zero or more, not {delta!r}.")
    knots, heights = lowess_curve(x, y, f, iter, delta)
    x = np.sort(x)
    return pd.DataFrame({"x": x, "y": np.interp(x, knots, heights)})


def lowess_curve(
    x: FloatArray, y: FloatArray, f: float = 2 / 3, iterations: int = 3, delta: float | None = None
) -> tuple[FloatArray, FloatArray]:
    """The corners of the curve, which is straight between them."""
    if not (isinstance(f, Real) and 0 < f < math.inf):
        raise GamstatsError(f"f must be a positive share of the points, such as 0.5, not {f!r}.")
    iterations = checked_count("iter", iterations, 0)
    order = np.argsort(x)
    x, y = x[order], y[order]
    corners = _corners(x, 0.01 * (x[-1] - x[0]) if delta is None else delta)
    targets = x[corners]
    windows = _windows(x, targets, min(max(int(f * len(x) + 1e-7), 2), len(x)))
    weights: FloatArray | None = np.ones(len(x))
    for remaining in range(iterations, -1, -1):
        if weights is None:
            break
        heights = local_lines(x, y, weights, targets, *windows)
        for k in np.flatnonzero(np.isnan(heights)):
            heights[k] = y[_deciding_row(x, order, corners, k)]
        weights = _robustness(y, np.interp(x, targets, heights)) if remaining else None
    return targets, heights


def _corners(x: FloatArray, delta: float) -> IntArray:
    """From each corner, the next is the last row within `delta`, or else the next distinct one."""
    corners = [0]
    while (at := x[corners[-1]]) < x[-1]:
        distinct, beyond = x.searchsorted([at, at + delta], side="right")
        corners.append(max(distinct, beyond - 1))
    return np.array(corners)


def _windows(
    x: FloatArray, targets: FloatArray, size: int
) -> tuple[FloatArray, IntArray, IntArray]:
    """The distance from each target to the farthest of its `size` nearest rows, and those rows."""
    # A window moves on while the row after it is nearer than its first row.
    first = np.searchsorted(x[: len(x) - size] / 2 + x[size:] / 2, targets)
    radii = np.maximum(np.maximum(targets - x[first], x[first + size - 1] - targets), 0)
    return radii, first, np.maximum(first + size, np.searchsorted(x, targets, side="right"))


def _deciding_row(x: FloatArray, order: IntArray, corners: IntArray, k: int) -> int:
    """Whose y stands where no neighbour has weight: ties count in the order they were given."""
    start, stop = x.searchsorted(x[corners[k]]), x.searchsorted(x[corners[k]], side="right")
    return int(start + np.argsort(order[start:stop])[corners[k] - start])


def _robustness(y: FloatArray, fitted: FloatArray) -> FloatArray | None:
    """Biweights that end at six median residuals; None if most points are fitted exactly."""
    sizes = np.abs(y - fitted)
    cutoff = 6 * np.median(sizes)
    # The second bound keeps rounding errors from passing for residuals.
    if cutoff <= max(1e-7 * sizes.mean(), 1e-14 * np.abs(fitted).mean()):
        return None
    sizes /= cutoff
    weights = np.square(1 - np.square(sizes))
    weights[sizes <= 0.001] = 1
    weights[sizes > 0.999] = 0
    return np.asarray(weights)


def _finite(name: str, values: Any) -> FloatArray:
    try:
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise GamstatsError(f"{name} must hold numbers, with none missing.") from None
    if numbers.ndim != 1 or not len(numbers):
        raise GamstatsError(f"{name} must be one column of numbers, not of shape {numbers.shape}.")
    if not np.isfinite(numbers).all():
        raise GamstatsError(f"{name} has missing or infinite values. Drop those rows first.")
    return numbers
