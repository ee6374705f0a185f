"""Maximum likelihood for linear and generalised linear models. Nothing here warns."""

from __future__ import annotations

import math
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
from gamstats.solvers.irls import irls, newton
from gamstats.solvers.least_squares import least_squares
from gamstats.solvers.pole import has_pole
from gamstats.solvers.problem import Control, History, Linearization, Problem, Solution
from gamstats.solvers.rank import is_reliable
from gamstats.solvers.restarts import lowest_of_restarts, may_have_valleys
from gamstats.solvers.rows import Rows
from gamstats.solvers.scoring import identified, scoring_step
from gamstats.solvers.separation import find_separation
from gamstats.threads import blas_for

_SEVERAL_MINIMA = (
    "The deviance has several local minima, as it can with the {link} link in a small or noisy "
    "sample. This is the lowest that was found, and its standard errors and tests ignore the "
    "others. Try another link or fewer terms."
)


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
        rivalled = False
        if len(kept) and not settings.firth:
            solution, rivalled = _restarted(problem, solution, settings.control, start is None)
        if family.link_falls_short and find_separation(problem, solution.at):
            solution = _short_of_limit(problem, settings, solution.history)
        if not settings.firth:
            solution = settled_at_edge(problem, solution, settings.control)
        estimate = _estimate(problem, solution, kept, rows.n_columns, settings, check_separation)
    if rivalled and estimate.separation is None:
        return replace(estimate, limits=(_SEVERAL_MINIMA.format(link=family.link.name),))
    return estimate


def _restarted(
    problem: Problem, solution: Solution, control: Control, cold: bool
) -> tuple[Solution, bool]:
    """The lowest minimum found, and whether it has a rival.

    A given start picks its own valley, unless a step may have carried it across a pole.
    """
    if has_pole(problem.family):
        # Most other ends are then on level ground, and the pole has a remark of its own.
        return lowest_of_restarts(problem, solution, control)[0], False
    if cold and may_have_valleys(problem, solution):
        return lowest_of_restarts(problem, solution, control)
    return solution, False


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


def _short_of_limit(problem: Problem, settings: Settings, history: History | None) -> Solution:
    """Stop a coefficient that runs off at about twenty, where the others still have their digits.

    For a response beyond the link's reach scoring takes steps of 1e16, and Newton's method of 1.
    """
    control = Control(math.sqrt(settings.epsilon), settings.control.maxit)
    found = newton(problem, problem.linearize(None, observed=True), control)
    return replace(found, history=history and replace(history, newton_steps=found.iterations))


def _without_coefficients(problem: Problem) -> Solution:
    at = problem.linearize(np.empty(0))
    return Solution(at, 0, True, last_step=(at.coefficients, Cholesky(np.empty((0, 0)))))


def _admm_equilibrated(problem: Problem, at: Linearization, settings: Settings) -> Solution:
    tamed, start, factor = orthonormalized(problem, at)
    solution = admm(tamed, tamed.linearize(start, observed=True), settings.control)
    return replace(solution, at=problem.linearize(factor.inverse_root() @ solution.coefficients))


def orthonormalized(
    problem: Problem, at: Linearization
) -> tuple[Problem, FloatArray | None, Cholesky]:
    """For columns whose digits a Gram matrix would lose: the problem on XR⁻¹, its start, and R."""
    factor = scoring_step(problem, at).factor
    assert isinstance(factor, Cholesky)
    columns = np.arange(problem.rows.n_columns)
    rows = problem.rows.with_design(Design.recombined, columns, factor.inverse_root())
    start = None if at.coefficients is None else factor.upper @ at.coefficients
    return replace(problem, rows=rows), start, factor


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
