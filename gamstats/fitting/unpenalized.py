"""Maximum likelihood for linear and generalised linear models. Nothing here warns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.families.family import Family
from gamstats.fitting.estimate import Estimate, Settings, spread
from gamstats.matrix import Design
from gamstats.matrix.cholesky import Cholesky
from gamstats.solvers.admm import admm
from gamstats.solvers.edge import settled_at_edge
from gamstats.solvers.firth import firth
from gamstats.solvers.irls import irls
from gamstats.solvers.least_squares import least_squares
from gamstats.solvers.problem import Linearization, Problem, Solution
from gamstats.solvers.rank import is_reliable
from gamstats.solvers.rows import Rows
from gamstats.solvers.scoring import identified, scoring_step
from gamstats.solvers.separation import find_separation
from gamstats.threads import blas_for


def estimate_unpenalized(
    rows: Rows,
    family: Family,
    settings: Settings,
    start: FloatArray | None = None,
    check_separation: bool = True,
) -> Estimate:
    """Drop aliased columns as R does, and solve. A `start` that leads nowhere is abandoned."""
    with blas_for(rows.n_columns), np.errstate(all="ignore"):
        whole = Problem(rows, family)
        kept, problem, at = identified(whole, start, settings.tol, settings.solver == "admm")
        solution = _solve(problem, at, settings)
        if not solution.converged and at.coefficients is not None:
            fresh = _solve(problem, problem.linearize(None), settings)
            solution = min(solution, fresh, key=lambda each: each.at.deviance)
        if not settings.firth:
            solution = settled_at_edge(problem, solution, settings.control)
        return _estimate(problem, solution, kept, rows.n_columns, settings, check_separation)


def _solve(problem: Problem, at: Linearization, settings: Settings) -> Solution:
    if not problem.rows.n_columns:
        return _without_coefficients(problem)
    if settings.firth:
        return firth(problem, at, settings.control)
    if settings.solver == "qr":
        return least_squares(problem, at)
    if settings.solver == "irls":
        return irls(problem, at, settings.control)
    if problem.rows.template.diagonal or is_reliable(problem.factor(at.gram)):
        return admm(problem, at, settings.control)
    return _admm_equilibrated(problem, at, settings)


def _without_coefficients(problem: Problem) -> Solution:
    at = problem.linearize(np.empty(0))
    return Solution(at, 0, True, last_step=(at.coefficients, Cholesky(np.empty((0, 0)))))


def _admm_equilibrated(problem: Problem, at: Linearization, settings: Settings) -> Solution:
    """Solve on columns made orthonormal by QR, where a Gram matrix would lose their digits."""
    factor = scoring_step(problem, at).factor
    assert isinstance(factor, Cholesky)
    columns, change = np.arange(problem.rows.n_columns), factor.inverse_root()
    tamed = replace(problem, rows=problem.rows.with_design(Design.recombined, columns, change))
    start = None if at.coefficients is None else factor.upper @ at.coefficients
    solution = admm(tamed, tamed.linearize(start, observed=True), settings.control)
    return replace(solution, at=problem.linearize(change @ solution.coefficients))


def _estimate(
    problem: Problem,
    solution: Solution,
    kept: IntArray,
    p: int,
    settings: Settings,
    check_separation: bool,
) -> Estimate:
    at = problem.linearize(solution.coefficients) if solution.at.observed else solution.at
    weighted_at, factor = solution.last_step or (at.origin, scoring_step(problem, at).factor)
    separation = find_separation(problem, at) if check_separation and not settings.firth else None
    return Estimate(
        spread(solution.coefficients, kept, p, np.nan),
        at.deviance,
        problem.rows.n_observed,
        factor,
        None if weighted_at is None else spread(weighted_at, kept, p),
        settings.solver,
        solution.iterations,
        solution.converged,
        solution.history,
        separation and separation.among(kept, p),
        solution.rows_at_edge,
    )
