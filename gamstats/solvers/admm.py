"""The alternating direction method of multipliers, on the split z = η = Xβ + offset.

With unscaled duals y and a penalty ρ for each row, an iteration is

    β ← the solution of (Xᵀdiag(ρ)X + S)β = Xᵀ(ρ(z − offset) − y)
    t ← z + α(η − z) + y/ρ
    z ← argmin loss(z) + ρ(z − t)²/2
    y ← ρ(t − z)

A row's error shrinks by 1 − α/2 + (α/2)|c − ρ|/(c + ρ) an iteration, where c is its loss's
curvature. So ρ is set to c, and set again when they have drifted apart, and α is 2 for as
long as the residuals fall.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from gamstats._kernels.splitting import aim, ascend
from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.matrix.cholesky import Factorization
from gamstats.progress import with_progress
from gamstats.solvers.irls import is_stationary, newton
from gamstats.solvers.problem import Control, History, Linearization, Problem, Solution, working_at
from gamstats.solvers.rows import Chunk, Sums

_BOLD_RELAXATION = 2.0
_SAFE_RELAXATION = 1.6
# The drift of ρ from the curvature at which a new factorisation pays for itself.
_DRIFT = 0.02
# ADMM has stalled when this many iterations have not cut its residuals tenfold.
_PATIENCE = 8
_BLOW_UP = 1e8


class _State(NamedTuple):
    """What ADMM keeps for each row of a chunk."""

    z: FloatArray
    dual: FloatArray
    rho: FloatArray
    curvature: FloatArray


@dataclass(frozen=True, eq=False)
class _Outcome:
    coefficients: FloatArray | None
    converged: bool
    history: History


def admm(problem: Problem, at: Linearization, control: Control) -> Solution:
    """Iterate until both residuals are `epsilon` times the root of the deviance.

    Where ADMM stalls, as it can on a loss that is not convex or an optimum at the edge of the
    family's range, damped Newton steps finish the fit and the history says how many.
    """
    at = problem.with_curvature(at)
    outcome = _iterate(problem, at, control)
    iterations = len(outcome.history.primal)
    end = problem.linearize(outcome.coefficients, observed=True)
    improved = math.isfinite(end.deviance) and end.coefficients is not None
    if at.coefficients is not None:
        # ADMM is no descent method: on a loss that is not convex it can settle on worse ground.
        before = problem.objective(at)
        improved &= problem.objective(end) <= before + control.epsilon * problem.size(before)
    # The residuals are measured by ρ, which can be absurd near an edge, so get a second opinion.
    converged = improved and outcome.converged and is_stationary(problem, end, control)
    if converged or (improved and iterations >= control.maxit):
        return Solution(end, iterations, converged, outcome.history)
    rest = replace(control, maxit=max(control.maxit - iterations, 1))
    finish = newton(problem, end if improved else at, rest)
    if improved and not finish.converged and at.coefficients is None:
        # With no start to compare it with, ADMM may have run off along a loss that levels out.
        fresh = newton(problem, at, rest)
        finish = min(finish, fresh, key=lambda each: problem.objective(each.at))
    return Solution(end, iterations, False, outcome.history).followed_by(finish)


def _iterate(problem: Problem, at: Linearization, control: Control) -> _Outcome:
    rows, family = problem.rows, problem.family
    factor: Factorization | None = problem.factor(at.gram)
    beta, pull, states, factorizations = at.origin, at.score, None, 1
    relaxation, converged = _BOLD_RELAXATION, False
    # With many rows the quadratic model is so good that the update of β that follows the last
    # sweep gains several digits. At its loosest this is a hundredth of R's tolerance for glm.
    tolerance = control.epsilon**2 * min(max(rows.n_rows / 100, 1.0), 1e4) ** 1.5
    residuals: list[tuple[float, float]] = []
    for _ in with_progress(count(), "ADMM"):
        if factor is None:
            break
        beta = beta + factor.solve(problem.descent(pull, beta))
        if converged or len(residuals) >= control.maxit or _has_stalled(residuals):
            break
        states, sums = rows.advance(_sweep, states, family, at.coefficients, beta, relaxation)
        (dual_sums, tension, fresh_tension), misfit, primal, size, mismatch, spread = sums
        imbalance = problem.descent(-dual_sums, beta)
        residuals.append((primal, float(imbalance @ factor.solve(imbalance))))
        excess = max(residuals[-1]) / (tolerance * problem.size(misfit) + 1e-28 * size + 1e-300)
        converged = bool(excess <= 1)
        if len(residuals) > 2 and sum(residuals[-1]) > sum(residuals[-3]) / 2:
            relaxation = _SAFE_RELAXATION
        if mismatch > spread * max(_DRIFT**2, 1 / max(excess, 1)):
            (states, (gram,)), tension = rows.advance(_refresh, states), fresh_tension
            factor, factorizations = problem.factor(gram), factorizations + 1
        pull = -dual_sums - tension
    primal, dual = np.sqrt(np.abs(np.reshape(residuals, (-1, 2)))).T
    found = beta if residuals and np.isfinite(beta).all() else at.coefficients
    return _Outcome(found, converged, History(primal, dual, factorizations))


def _has_stalled(residuals: list[tuple[float, float]]) -> bool:
    if residuals and not sum(residuals[-1]) <= _BLOW_UP * sum(residuals[0]):
        return True
    squares = [sum(pair) for pair in residuals]
    return len(squares) > _PATIENCE and min(squares[-_PATIENCE:]) > min(squares[:-_PATIENCE]) / 100


def _sweep(
    chunk: Chunk,
    state: _State | None,
    family: Family,
    origin: FloatArray | None,
    beta: FloatArray,
    relaxation: float,
) -> tuple[_State, Sums]:
    """Update z and y from β, and sum what the residuals and the next β need."""
    z, dual, rho = _first_state(chunk, family, origin) if state is None else state[:3]
    eta = chunk.predictor(beta)
    target, start, slack = aim(eta, z, dual, rho, relaxation, *family.eta_range)
    z, curvature = family.prox(chunk.response, target, rho, start, slack)
    if not family.canonical:
        _step_flat_rows(chunk, family, eta, rho, target, z, curvature)
    forces, sums = ascend(eta, z, target, rho, curvature)
    # A view would keep the other forces in memory too.
    return _State(z, forces[0].copy(), rho, curvature), (chunk.design.rmatvec(forces), *sums)


def _step_flat_rows(
    chunk: Chunk,
    family: Family,
    eta: FloatArray,
    rho: FloatArray,
    target: FloatArray,
    z: FloatArray,
    curvature: FloatArray,
) -> None:
    """Where the loss is flat or concave the prox jumps, so linearise: z = η and y = loss′(η)."""
    floored, score, bends = family.flat_rows(chunk.response, eta)
    flat = np.flatnonzero(floored & (rho > 0))
    z[flat], curvature[flat] = eta[flat], bends[flat]
    target[flat] = eta[flat] - score[flat] / rho[flat]


def _first_state(
    chunk: Chunk, family: Family, origin: FloatArray | None
) -> tuple[FloatArray, FloatArray, FloatArray]:
    z, working = working_at(chunk, family, origin, observed=True)
    return z, -working.score, working.weights


def _refresh(chunk: Chunk, state: _State) -> tuple[_State, Sums]:
    """Set ρ to the curvature. The duals are unscaled, so they stay as they are."""
    rho = state.curvature
    return state._replace(rho=rho), (chunk.design.gram(rho),)
