"""Firth's (1993) bias reduction, whose estimates are finite even on separated data.

Each row's score gains h μ″/(2μ′), where h is its leverage and primes are derivatives in η. With
the logit link, that is the gradient of the Jeffreys prior.
"""

from __future__ import annotations

import math
from itertools import count
from typing import NamedTuple

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.progress import with_progress
from gamstats.solvers.irls import descend
from gamstats.solvers.problem import Control, Linearization, Problem, Solution, working_at
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import damped_factor, scoring_step

_MOST_HALVINGS = 8


class _Adjusted(NamedTuple):
    """A model, a step towards the root of the adjusted score, and that score's squared length."""

    at: Linearization
    change: FloatArray
    size: float


def firth(problem: Problem, at: Linearization, control: Control) -> Solution:
    """Iterate until the adjusted score is under `epsilon` of its standard deviation."""
    if at.coefficients is None:
        at = descend(problem, at, scoring_step(problem, at)) or at
    now = _adjusted(problem, at)
    for iteration in with_progress(count(1), "Bias reduction"):
        if now.size < control.epsilon**2 * problem.size(now.at.deviance):
            return Solution(now.at, iteration, True)
        if iteration >= control.maxit or (moved := _step(problem, now)) is None:
            break
        now = moved
    return Solution(now.at, iteration, False)


def _step(problem: Problem, now: _Adjusted) -> _Adjusted | None:
    """The first halving that does not lengthen the score much, or else the last."""
    trial = None
    for halving in range(_MOST_HALVINGS):
        at = problem.linearize(now.at.origin + now.change / 2**halving)
        if math.isfinite(at.deviance) and (trial := _adjusted(problem, at)).size < 1.5 * now.size:
            break
    return trial


def _adjusted(problem: Problem, at: Linearization) -> _Adjusted:
    factor = scoring_step(problem, at).factor
    extra, gain = problem.rows.total(_adjustment_sums, problem.family, at.origin, factor.inverse())
    score, gram = at.score + extra, at.gram + gain
    change = (problem.factor(gram) or damped_factor(problem, gram)).solve(score)
    return _Adjusted(at, change, float(score @ factor.solve(score)))


def _adjustment_sums(chunk: Chunk, family: Family, beta: FloatArray, inverse: FloatArray) -> Sums:
    """The adjustment to the score, and minus its derivative with the leverages held fixed."""
    eta, working = working_at(chunk, family, beta, False)
    half = working.weights * chunk.design.row_quadratic(inverse) / 2
    second, third, _ = family.link.bends(eta)
    return chunk.design.rmatvec(half * second), chunk.design.gram(half * abs(second**2 - third))
