"""Minimises a quadratic plus any splits: ADMM finds the corners, and a polish lands on them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.solvers.problem import History
from gamstats.solvers.splits.polish import polish
from gamstats.solvers.splits.split import Bowl, Split, damped_cholesky

# ADMM hands over at this share of the objective's size, or after this many iterations.
_ROUGH = 1e-6
_BOUT = 30
_MOST_BOUTS = 2
_ADAPT_EVERY = 5
_LEVELS = (1e-6, 1e6)


@dataclass(frozen=True, eq=False)
class Outcome:
    beta: FloatArray
    converged: bool
    history: History


def minimize(
    bowl: Bowl, splits: Sequence[Split], beta: FloatArray, size: float, epsilon: float
) -> Outcome:
    """Iterate from β until both squared residuals are ε² of `size`, the scale of the deviance.

    The splits are left holding their z and y. If a polish fails, ADMM resumes for longer.
    """
    gram = sum(split.gram() for split in splits) + np.zeros(bowl.hessian.shape)
    residuals: list[tuple[float, float]] = []
    level, factorizations, newton_steps = 1.0, 0, 0
    for bout in range(_MOST_BOUTS):
        limits = (_ROUGH * 1e-3**bout * size, _BOUT * 20**bout)
        beta, level, count = _iterate(bowl, splits, gram, beta, level, *limits, residuals)
        polished = polish(bowl, splits, gram, beta, level, epsilon**2 * size)
        beta, factorizations = polished.beta, factorizations + count
        residuals += polished.residuals
        newton_steps += polished.steps
        if polished.converged:
            break
    primal, dual = np.sqrt(np.abs(residuals)).T
    return Outcome(beta, polished.converged, History(primal, dual, factorizations, newton_steps))


def _iterate(
    bowl: Bowl,
    splits: Sequence[Split],
    gram: FloatArray,
    beta: FloatArray,
    level: float,
    limit: float,
    most: int,
    residuals: list[tuple[float, float]],
) -> tuple[FloatArray, float, int]:
    """ADMM proper. It gives β, the adapted level, and the number of factorisations."""
    floor = 1e-12 * gram.diagonal()
    factor, factorizations = damped_cholesky(bowl.hessian + level * gram, floor), 1
    sweeps = [split.sweep(beta, level) for split in splits]
    for iteration in range(1, most + 1):
        pull = sum(sweep.force + level * sweep.tension for sweep in sweeps)
        beta = beta + factor.solve(bowl.descent_at(beta) - pull)
        sweeps = [split.sweep(beta, level) for split in splits]
        primal = level * sum(sweep.primal for sweep in sweeps)
        dual = level * sum(sweep.dual for sweep in sweeps)
        residuals.append((primal, dual))
        if not max(primal, dual) > limit:
            break
        if iteration % _ADAPT_EVERY == 0 and not dual / 25 < primal < 25 * dual:
            ratio = math.sqrt(min(max(primal / max(dual, 1e-300), 1e-2), 1e2))
            level = min(max(level * ratio, _LEVELS[0]), _LEVELS[1])
            factor = damped_cholesky(bowl.hessian + level * gram, floor)
            factorizations += 1
    return beta, level, factorizations
