"""Iteratively reweighted least squares with step halving: Fisher's scoring, and Newton's method."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import count

from gamstats.arrays import FloatArray
from gamstats.progress import with_progress
from gamstats.solvers.problem import Control, Linearization, Problem, Solution
from gamstats.solvers.rank import is_reliable
from gamstats.solvers.scoring import Step, scoring_step, step_with
from gamstats.solvers.start import feasible_start

# R gives up here. Scoring that has not converged by then is slow, and Newton's method is not.
_SCORING_STEPS = 25
_MOST_HALVINGS = 60
_MANY_ROWS = 10_000


def irls(problem: Problem, at: Linearization, control: Control) -> Solution:
    """Fisher scoring with R's stopping rule, so that digits and iteration counts are R's.

    R stops when the deviance settles. Here the next step must also promise no real gain, which
    catches R's false convergence after a halved step or on a response of tiny size.
    """
    step, converged, iteration, last_step = scoring_step(problem, at), False, 0, None
    for iteration in with_progress(count(1), "IRLS"):
        last_step, before = (at.coefficients, step.factor), problem.objective(at)
        # R's covariance is that of the step before the last, so the last needs no Gram matrix.
        is_last = problem.rows.n_rows > _MANY_ROWS and step.decrement < control.epsilon * before / 2
        if (moved := descend(problem, at, step, at.gram if is_last else None)) is None:
            return Solution(at, iteration, _is_negligible(problem, at, step, control.epsilon))
        at, step = moved, scoring_step(problem, moved)
        now = problem.objective(at)
        converged = abs(now - before) < control.epsilon * (abs(now) + 0.1)
        converged &= _is_negligible(problem, at, step, 100 * control.epsilon)
        if at.borrowed and not converged:
            at = problem.linearize(at.coefficients)
            step = scoring_step(problem, at)
        if converged or iteration >= min(control.maxit, _SCORING_STEPS):
            break
    if converged or iteration >= control.maxit:
        return Solution(at, iteration, converged, last_step=last_step)
    rest = newton(problem, at, Control(math.sqrt(control.epsilon), control.maxit - iteration))
    return replace(rest, iterations=iteration + rest.iterations)


def newton(problem: Problem, at: Linearization, control: Control) -> Solution:
    """Newton's method, until the gradient is `epsilon` times the root of the deviance."""
    at, promised, exact = problem.with_curvature(at), math.inf, False
    for iteration in with_progress(count(), "Newton"):
        step = scoring_step(problem, at)
        if at.coefficients is not None and _is_negligible(problem, at, step, control.epsilon**2):
            return Solution(at, iteration, True)
        # Slow progress means that the floor on the curvature is getting in the way.
        exact |= at.observed and step.decrement > promised / 100
        promised = step.decrement
        trial = (exact and _exact_step(problem, at)) or step
        if iteration >= control.maxit or (moved := descend(problem, at, trial)) is None:
            break
        if at.coefficients is not None and _is_stuck(problem, at, moved, step):
            return Solution(moved, iteration + 1, _is_optimal_nearby(problem, moved, control))
        at = moved
    return Solution(at, iteration, _is_negligible(problem, at, step, control.epsilon**2))


def is_stationary(problem: Problem, at: Linearization, control: Control) -> bool:
    """Whether a Newton step promises a gain under `epsilon` of the deviance."""
    factor = problem.factor(at.gram)
    step = scoring_step(problem, at) if factor is None else step_with(factor, problem, at)
    return _is_negligible(problem, at, step, control.epsilon)


def _exact_step(problem: Problem, at: Linearization) -> Step | None:
    found = problem.exact_hessian(at)
    return step_with(found[1], problem, at) if found and is_reliable(found[1]) else None


def _is_stuck(problem: Problem, at: Linearization, moved: Linearization, step: Step) -> bool:
    """Whether rounding or the edge of the family's range has stopped all progress."""
    before = problem.objective(at)
    return before - problem.objective(moved) < min(
        1e-13 * problem.size(before), 1e-3 * step.decrement
    )


def _is_optimal_nearby(problem: Problem, at: Linearization, control: Control) -> bool:
    """Judge by the information, which unlike the curvature grows without bound at an edge."""
    step = scoring_step(problem, problem.linearize(at.coefficients))
    return _is_negligible(problem, at, step, max(control.epsilon**2, 1e-8))


def _is_negligible(problem: Problem, at: Linearization, step: Step, share: float) -> bool:
    return step.decrement <= share * problem.size(problem.objective(at)) + _rounding(at)


def _rounding(at: Linearization) -> float:
    """A generous bound on the deviance that comes from rounding the sum Xβ."""
    beta = at.origin
    return 1e-27 * float(at.gram.diagonal() @ (beta * beta))


def descend(
    problem: Problem, at: Linearization, step: Step, gram: FloatArray | None = None
) -> Linearization | None:
    """Take the step, halved until the objective is finite and no worse; None if it never is."""
    if at.coefficients is None:
        moved = problem.linearize(step.change, at.observed)
        return moved if math.isfinite(moved.deviance) else feasible_start(problem, at, step)
    before = problem.objective(at)
    limit = before + 1e-11 * problem.size(before)
    limit += _rounding(at) + math.sqrt(abs(_rounding(at) * before))
    for halving in range(_MOST_HALVINGS):
        moved = problem.linearize(at.coefficients + step.change / 2**halving, at.observed, gram)
        if problem.objective(moved) <= limit and math.isfinite(moved.deviance):
            return moved
    return None
