"""Links with a pole inside the family's range, as the inverse has under the Gaussian family.

A row's loss is infinite at the pole, so a step that carries a row across it lands in another
valley, and far out on either side the loss is level. Descent can come to rest in any of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.links import Link
from gamstats.solvers.irls import newton
from gamstats.solvers.problem import Control, Problem, Solution
from gamstats.solvers.rows import Chunk, Rows, Sums
from gamstats.solvers.scoring import damped_factor

# A deviance must be lower by this share to be another valley's, and not the same one's floor.
_BETTER = 1e-4
# A row this much further from the pole than the nearest is out where the loss is level.
_FAR = 1e6


def has_pole(family: Family) -> bool:
    pole = family.link.pole
    return pole is not None and family.eta_range[0] < pole < family.eta_range[1]


def best_beside_pole(problem: Problem, solution: Solution, control: Control) -> Solution:
    """The solution, unless a descent from another start ends lower."""
    for start in _other_starts(problem):
        at = problem.linearize(start, observed=True)
        if not math.isfinite(at.deviance):
            continue
        other, history = newton(problem, at, control), solution.history
        if other.at.deviance < solution.at.deviance * (1 - _BETTER):
            steps = other.iterations
            history = history and replace(history, newton_steps=history.newton_steps + steps)
            solution = replace(other, iterations=solution.iterations + steps, history=history)
    return solution


def _other_starts(problem: Problem) -> Iterator[FloatArray]:
    """Towards the mean response, and towards the means of the fit with the identity link."""
    gram, products, total, weight = problem.rows.total(_identity_sums)
    for means in (float(total / weight), damped_factor(problem, gram).solve(products)):
        gram, products = problem.rows.total(_sums_towards, problem.family.link, means)
        if (factor := problem.factor(gram)) is not None:
            yield factor.solve(products)


def _identity_sums(chunk: Chunk) -> Sums:
    y, weights = chunk.response.y, chunk.response.weights
    return chunk.design.gram(weights), chunk.design.rmatvec(weights * y), weights @ y, weights.sum()


def _sums_towards(chunk: Chunk, link: Link, means: float | FloatArray) -> Sums:
    """The normal equations for η at some means: a constant, or X times these coefficients."""
    design = chunk.design
    mu = np.full(design.n_rows, means) if isinstance(means, float) else design.matvec(means)
    eta = np.where(mu == 0, 1.0, link.linkfun(mu))
    weights = chunk.response.weights * (mu != 0) * link.mu_eta(eta) ** 2
    return design.gram(weights), design.rmatvec(weights * chunk.without_offset(eta))


def meets_pole(rows: Rows, family: Family, beta: FloatArray) -> bool:
    """Whether the rows lie on both sides of the pole, or some are far out.

    A model with a coefficient for each distinct mean fits each alone, so its sides do not matter.
    """
    gaps = np.unique(rows.total(_extreme_gaps, beta, family.link.pole)[0])
    straddles = gaps[0] < 0 < gaps[-1] and len(gaps) > np.count_nonzero(beta)
    return bool(straddles or np.abs(gaps).max() > _FAR * np.abs(gaps).min())


def _extreme_gaps(chunk: Chunk, beta: FloatArray, pole: float) -> Sums:
    """A list of distinct η − pole: the nearest, the highest, and the lowest p + 1."""
    gaps = np.unique(chunk.predictor(beta)[chunk.response.weights > 0] - pole)
    return ([*gaps[np.argsort(np.abs(gaps))[:1]], *gaps[-1:], *gaps[: len(beta) + 1]],)
