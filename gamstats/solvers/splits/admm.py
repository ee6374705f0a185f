"""Minimises a quadratic plus any splits: ADMM finds the corners, and a polish lands on them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.solvers.problem import History
from gamstats.solvers.splits.polish import polish
from gamstats.solvers.splits.split import Program, damped_cholesky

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


class _Bout(NamedTuple):
    """`residuals` holds each iteration's squared primal and dual residual."""

    beta: FloatArray
    level: float
    residuals: list[tuple[float, float]]
    factorizations: int


def minimize(program: Program, size: float, epsilon: float) -> Outcome:
    """Iterate from the bowl's origin until both squared residuals are ε² of `size`.

    That is the scale of the deviance. The splits are left holding their z and y. If a polish
    fails, ADMM resumes for longer.
    """
    residuals: list[tuple[float, float]] = []
    beta, level, factorizations, newton_steps = program.bowl.origin, 1.0, 0, 0
    for number in range(_MOST_BOUTS):
        bout = _iterate(program, beta, level, _ROUGH * 1e-3**number * size, _BOUT * 20**number)
        polished = polish(program, bout.beta, bout.level, epsilon**2 * size)
        beta, level = polished.beta, bout.level
        residuals += bout.residuals + polished.residuals
        factorizations += bout.factorizations
        newton_steps += polished.steps
        if polished.converged:
            break
    primal, dual = np.sqrt(np.abs(residuals)).T
    return Outcome(beta, polished.converged, History(primal, dual, factorizations, newton_steps))


def _iterate(program: Program, beta: FloatArray, level: float, limit: float, most: int) -> _Bout:
    """ADMM proper, with a level that follows the ratio of the residuals."""
    bowl, splits, gram = program.bowl, program.splits, program.gram
    floor, residuals = 1e-12 * gram.diagonal(), []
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
    return _Bout(beta, level, residuals, factorizations)
