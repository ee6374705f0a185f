"""Coefficients inside the family's range, where R would ask the user for start values."""

from __future__ import annotations

import math

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.solvers.problem import Linearization, Problem, working_at
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import Step

_MOST_ROUNDS = 30
_ROWS_A_ROUND = 200


def feasible_start(problem: Problem, first: Linearization, step: Step) -> Linearization:
    """Fit a constant η, moved ever further from the range's edge until every row is inside."""
    family = problem.family
    ones, offsets, total, n = problem.rows.total(_constant_sums, family, first.observed)
    centre = total / n
    edge = next(filter(math.isfinite, family.eta_range), 0.0)
    for distance in 2.0 ** np.arange(12):
        level = edge + (centre - edge) * distance
        for right in (level * ones - offsets, level * ones):
            at = problem.linearize(step.factor.solve(right), first.observed)
            if math.isfinite(at.deviance):
                return at
    if (found := _by_linear_program(problem, at, abs(centre - edge))) is not None:
        return found
    raise GamstatsError(
        f"No coefficients were found that keep every mean inside the range of the {family.name} "
        f"family with the {family.link.name} link. Add an intercept, give start=, or use a link "
        "that cannot leave the range, such as log or logit."
    )


def _by_linear_program(problem: Problem, at: Linearization, unit: float) -> Linearization | None:
    """With an offset or no intercept no constant may do, so constrain the worst rows in turn.

    `unit` is a typical distance of η from the edge.
    """
    ends = problem.family.eta_range
    if not (any(map(math.isfinite, ends)) and unit > 0 and np.isfinite(at.origin).all()):
        return None
    worst: list[FloatArray] = []
    for _ in range(_MOST_ROUNDS):
        worst += problem.rows.total(_worst_margins, at.origin, ends)[0]
        if (beta := _deepest(np.vstack(worst) / unit)) is None:
            break
        at = problem.linearize(beta, at.observed)
        if math.isfinite(at.deviance):
            return at
    return None


def _worst_margins(chunk: Chunk, beta: FloatArray, ends: tuple[float, float]) -> Sums:
    """A list of matrices M, such that M(β, 1) is how far some rows are inside an edge."""
    observed, eta, margins = np.flatnonzero(chunk.response.weights), chunk.predictor(beta), []
    for side, edge in zip((1, -1), ends, strict=True):
        if math.isfinite(edge):
            rows = observed[np.argsort(side * eta[observed])[:_ROWS_A_ROUND]]
            offset = np.zeros(len(rows)) if chunk.offset is None else chunk.offset[rows]
            margins.append(side * np.c_[chunk.design.take(rows).to_array(), offset - edge])
    return (margins,)


def _deepest(margins: FloatArray) -> FloatArray | None:
    """The β whose least margin is greatest, up to one; None if that is not positive."""
    from scipy.optimize import linprog

    if not np.isfinite(margins).all():
        return None
    sizes = np.abs(margins[:, :-1]).max(axis=0)
    sizes[sizes == 0] = 1
    result = linprog(
        np.r_[np.zeros(len(sizes)), -1],
        A_ub=np.c_[-margins[:, :-1] / sizes, np.ones(len(margins))],
        b_ub=margins[:, -1],
        bounds=[(None, None)] * len(sizes) + [(None, 1)],
    )
    return result.x[:-1] / sizes if result.success and result.x[-1] > 1e-9 else None


def _constant_sums(chunk: Chunk, family: Family, observed: bool) -> Sums:
    eta, working = working_at(chunk, family, None, observed)
    offset = np.zeros(len(eta)) if chunk.offset is None else chunk.offset
    weights = working.weights
    return (
        chunk.design.rmatvec(weights),
        chunk.design.rmatvec(weights * offset),
        eta.sum(),
        len(eta),
    )
