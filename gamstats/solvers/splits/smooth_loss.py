"""A smooth loss with penalties: ADMM runs on its p × p quadratic model, never on the rows.

This is the proximal Newton method of Lee, Sun and Saunders (2014). Each step reads the rows once.
"""

from __future__ import annotations

import math
from dataclasses import replace

from gamstats.arrays import FloatArray
from gamstats.progress import with_progress
from gamstats.solvers.problem import Control, Linearization, Problem
from gamstats.solvers.scoring import scoring_step
from gamstats.solvers.splits.admm import minimize
from gamstats.solvers.splits.penalty_split import PenaltySplit
from gamstats.solvers.splits.split import Bowl, Program
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State, joined, smoothing_matrix
from gamstats.solvers.start import feasible_start

_MOST_HALVINGS = 50
_MOST_FAILURES = 2
# Below this share of the deviance that it is computed from, a deviance has lost its digits.
_CANCELLATION = 1e-3


def solve_smooth(
    problem: Problem, stack: Stack, state: State, control: Control, rough: bool = False
) -> State:
    """Step until one gains a small share of the deviance, and so leaves about that share squared.

    A `rough` fit is good enough to compare by BIC: it leaves far less than one in the deviance.
    """
    share = 0.1 / math.sqrt(problem.rows.n_observed) if rough else control.epsilon / 100
    if rough and problem.family.least_squares:
        share = math.inf  # The model is exact. A second step would only mend its rounding.
    smoothing, histories, failures = smoothing_matrix(problem, stack), [], 0
    # An objective is no yardstick at a point that breaks the constraints.
    feasible = state.converged and math.inf not in stack.strengths
    for _ in with_progress(range(control.maxit), "ADMM"):
        at, origin = state.at, state.beta
        bowl = Bowl(smoothing + at.gram, problem.descent(at.score, origin), origin)
        split = PenaltySplit(stack, bowl.hessian.diagonal(), origin, state.dual)
        # At the family's start, which is near the response itself, the deviance is no guide.
        size = problem.size(at.squares if at.coefficients is None else at.deviance)
        size += 1e-11 * float(at.gram.diagonal() @ origin**2)
        outcome = minimize(Program(bowl, [split]), size, min(control.epsilon, 1e-7))
        histories.append(outcome.history)
        done = at.coefficients is not None and bowl.bend(outcome.beta - origin) <= share * size
        aim = State(_moved(problem, at, outcome.beta), split.v, split.dual)
        moved = _toward(problem, stack, state, aim, feasible and not done)
        if moved is None:
            break
        # At the edge of the family's range, halved steps could creep on for ever.
        failures += not outcome.converged or (moved is not aim and _is_slight(at, moved.at))
        state, feasible = moved, feasible or moved is aim
        if done:
            return replace(
                state, converged=outcome.converged and feasible, history=joined(histories)
            )
        if failures >= _MOST_FAILURES:
            break
    return replace(state, converged=False, history=joined(histories))


def _is_slight(before: Linearization, after: Linearization) -> bool:
    return abs(before.deviance - after.deviance) < 1e-9 * after.deviance


def _moved(problem: Problem, at: Linearization, beta: FloatArray) -> Linearization:
    """The model at β. That of least squares follows from the last one, without the rows."""
    if problem.family.least_squares and at.coefficients is not None:
        change = beta - at.coefficients
        pull = at.gram @ change
        deviance = at.deviance - float(change @ (2 * at.score - pull))
        if deviance > _CANCELLATION * at.deviance:
            return Linearization(beta, False, deviance, at.gram, at.score - pull, deviance)
    return problem.linearize(beta, observed=True)


def _toward(problem: Problem, stack: Stack, state: State, aim: State, wary: bool) -> State | None:
    """`aim`, or a point on the way that is inside the family's range and, if `wary`, no worse."""

    def objective(point: State) -> float:
        return problem.objective(point.at) + 2 * stack.value(point.v)

    if state.at.coefficients is None and not math.isfinite(aim.at.deviance):
        inside = feasible_start(problem, state.at, scoring_step(problem, state.at))
        return State(inside, stack.operator.matvec(inside.origin), aim.dual)
    limit = objective(state) + 1e-11 * problem.size(objective(state)) if wary else math.inf
    trial = aim
    for _ in range(_MOST_HALVINGS):
        if math.isfinite(trial.at.deviance) and objective(trial) <= limit:
            return trial
        halfway = _moved(problem, state.at, (state.beta + trial.beta) / 2)
        trial = State(halfway, (state.v + trial.v) / 2, aim.dual)
    return None
