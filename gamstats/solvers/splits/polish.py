"""The polish on the active set: from ADMM's rough answer to the exact one.

OSQP guesses the active set from the iterate, and solves once with those rows held by a stiff
weight (Stellato and others 2020). That solve is one Newton step on the augmented Lagrangian. Here
such steps go on, with a line search, so that a wrong guess corrects itself; and the duals are
updated between runs of them, so that the stiffness can stay finite (Li, Sun and Toh 2018).
Redundant rows, such as those of a graph's cycles, need no care.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gamstats.arrays import FloatArray
from gamstats.solvers.splits.split import Program, damped_cholesky

_MOST_ROUNDS = 40
_MOST_STEPS = 60
_MOST_STEPS_IN_ALL = 600
_MOST_TRIALS = 80
_GROWTH = 10.0
_STIFFEST = 1e11
# Small residuals at a low level may only mean that the duals are moving slowly.
_CONVINCING = 1e3
_ROUNDING = 1e-29


@dataclass(frozen=True, eq=False)
class Polished:
    """`residuals` holds each round's squared primal and dual residual."""

    beta: FloatArray
    converged: bool
    residuals: list[tuple[float, float]]
    steps: int


class _Round(NamedTuple):
    beta: FloatArray
    primal: float
    dual: float
    limit: float
    steps: int


def polish(program: Program, beta: FloatArray, level: float, limit: float) -> Polished:
    """`limit` is what the squared residuals must fall to."""
    floor = 1e-11 * (program.gram.diagonal() + program.bowl.hessian.diagonal())
    residuals, steps = [], 0
    for _ in range(_MOST_ROUNDS):
        level = min(level * _GROWTH, _STIFFEST)
        found = _descend(program, floor, beta, level, limit)
        beta, steps = found.beta, steps + found.steps
        residuals.append((found.primal, found.dual))
        if not math.isfinite(found.primal + found.dual) or steps > _MOST_STEPS_IN_ALL:
            break
        for split in program.splits:
            split.ascend()
        if max(found.primal, found.dual) <= found.limit:
            if level >= _CONVINCING or not found.primal:
                return Polished(beta, True, residuals, steps)
            level = _CONVINCING / _GROWTH
        elif found.dual > max(found.primal, found.limit):
            level /= _GROWTH
    return Polished(beta, False, residuals, steps)


def _descend(
    program: Program, floor: FloatArray, beta: FloatArray, level: float, limit: float
) -> _Round:
    """Newton's steps on the augmented Lagrangian, until the primal residual is the larger."""
    bowl, splits = program.bowl, program.splits
    for step in range(_MOST_STEPS + 1):
        parts = [split.envelope(beta, level) for split in splits]
        descent = bowl.descent_at(beta) - sum(part.gradient for part in parts)
        hessian = sum((part.hessian for part in parts), bowl.hessian)
        direction = damped_cholesky(hessian, floor).solve(descent)
        primal, dual = level * sum(part.primal for part in parts), float(direction @ descent)
        sizes = level * sum(part.size for part in parts) + bowl.hessian.diagonal() @ beta**2
        reachable = limit + _ROUNDING * float(sizes)
        if step == _MOST_STEPS or not dual > 0 or (step and dual <= max(reachable, primal / 100)):
            break
        beta = beta + _distance(_slopes(program, direction, level), dual) * direction
    return _Round(beta, primal, dual, reachable, step)


def _slopes(program: Program, direction: FloatArray, level: float) -> Callable[[float], float]:
    bend, splits = program.bowl.bend(direction), program.splits
    for split in splits:
        split.aim(direction)
    return lambda distance: distance * bend + sum(split.slope(distance, level) for split in splits)


def _distance(growth: Callable[[float], float], fall: float) -> float:
    """About where, up to one, a convex function with first slope −`fall` stops falling."""
    low, high, below, above = 0.0, 1.0, -fall, growth(1.0) - fall
    if above <= 0.01 * fall:
        return 1.0
    for trial in range(_MOST_TRIALS):
        # The slope is nearly a staircase, on which secants alone can crawl.
        if trial % 2 == 0:
            distance = low - below * (high - low) / (above - below)
        else:
            distance = math.sqrt(low * high) if low else high / 30
        slope = growth(distance) - fall
        if abs(slope) <= 0.1 * fall or not low < distance < high:
            return distance
        if slope < 0:
            low, below = distance, slope
        else:
            high, above = distance, slope
    return low
