"""Newton's method in a box, for a few parameters on a log scale and a costly function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Generic, TypeVar

import numpy as np

from gamstats._kernels.steps import newton_step
from gamstats.arrays import BoolArray, FloatArray
from gamstats.progress import with_progress

_State = TypeVar("_State")

#: How far log λ may go from where it balances the data. Beyond, the fit has stopped changing.
REACH = 25.0
_MOST_HALVINGS = 25
_MOST_STEPS = 200
# A plateau's slope can be told from rounding above the first of these, and ends near the second.
_LEAST_SLOPE, _EDGE_SLOPE = 1e-9, 1e-3


@dataclass(frozen=True, eq=False)
class Point(Generic[_State]):
    """A function's value and derivatives at `x`, with whatever else came of computing them."""

    x: FloatArray
    value: float
    gradient: FloatArray
    hessian: FloatArray
    state: _State


#: Evaluates at x, warm from a nearby point; None where the function is undefined.
Function = Callable[[FloatArray, Point[_State] | None], Point[_State] | None]


@dataclass(frozen=True, eq=False)
class Minimum(Generic[_State]):
    """`unsettled` marks the parameters in which the search failed to converge."""

    point: Point[_State]
    iterations: int
    unsettled: BoolArray


def slope_tolerance(n_rows: int) -> float:
    """The slope that counts as flat, for a criterion in units of log-likelihood."""
    return max(1e-5, 1e-9 * n_rows)


def minimize(
    function: Function[_State],
    point: Point[_State],
    lower: FloatArray,
    upper: FloatArray,
    tolerance: float,
) -> Minimum[_State]:
    """Descend from `point` until no slope into the box exceeds `tolerance`."""
    for iteration in with_progress(count(), "Smoothness"):
        slopes = point.gradient * np.where(point.gradient > 0, point.x > lower, point.x < upper)
        unsettled = np.abs(slopes) > tolerance
        if iteration == _MOST_STEPS:
            break
        if not unsettled.any():
            if (moved := _off_plateau(function, point, lower, upper)) is None:
                break
            point = moved
            continue
        moved = _search(function, point, np.abs(slopes) > tolerance / 10, lower, upper)
        if moved is None:
            # Rounding can hide the last of a descent. A slope this slight changes no fit.
            unsettled = np.abs(slopes) > 1000 * tolerance
            break
        point = moved
    return Minimum(point, iteration, unsettled)


def _off_plateau(
    function: Function[_State], point: Point[_State], lower: FloatArray, upper: FloatArray
) -> Point[_State] | None:
    """A lower point, if an early step overshot on to a plateau that falls away, ever faster."""
    sizes = np.abs(point.gradient)
    falling = (point.hessian.diagonal() < -0.5 * sizes) & (sizes > _LEAST_SLOPE)
    if not falling.any():
        return None
    step = np.zeros(len(sizes))
    step[falling] = -np.sign(point.gradient[falling]) * np.log(_EDGE_SLOPE / sizes[falling])
    trial = function(np.clip(point.x + step, lower, upper), point)
    return trial if trial is not None and trial.value < point.value - _EDGE_SLOPE / 10 else None


def _search(
    function: Function[_State],
    point: Point[_State],
    active: BoolArray,
    lower: FloatArray,
    upper: FloatArray,
) -> Point[_State] | None:
    gradient, hessian = point.gradient[active], point.hessian[active][:, active]
    step = np.zeros(len(point.x))
    step[active] = newton_step(gradient, hessian)
    noise = 1e-13 * abs(point.value) + 1e-6
    for attempt in range(_MOST_HALVINGS):
        trial = function(np.minimum(np.maximum(point.x + step, lower), upper), point)
        if trial is not None and (
            trial.value < point.value
            or (
                trial.value < point.value + noise
                and np.abs(trial.gradient[active]).max() < 0.9 * np.abs(gradient).max()
            )
        ):
            return trial
        step /= 2
        if attempt == 5:
            step[active] = -gradient * (np.abs(step).max() / np.abs(gradient).max())
    return None
