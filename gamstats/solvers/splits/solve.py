"""One solve of any mix of loss, quadratic penalties and splits."""

from __future__ import annotations

from dataclasses import replace

from gamstats.families.robust import RobustFamily
from gamstats.solvers.edge import barrier, barrier_shares, rows_at_edge
from gamstats.solvers.problem import Control, Problem
from gamstats.solvers.scoring import scoring_step
from gamstats.solvers.splits.admm import minimize
from gamstats.solvers.splits.penalty_split import PenaltySplit
from gamstats.solvers.splits.row_split import RowSplit
from gamstats.solvers.splits.smooth_loss import solve_smooth
from gamstats.solvers.splits.split import Bowl, Program, Split
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State, smoothing_matrix
from gamstats.solvers.start import feasible_start

# A fit that has jammed may have stopped well short of the edge.
_NEAR = {True: 1e-6, False: 1e-3}


def solve(
    problem: Problem, stack: Stack, state: State, control: Control, rough: bool = False
) -> State:
    """Minimise Σ loss + βᵀSβ/2 + Σ λ g(Dβ), starting from `state`."""
    if isinstance(problem.family, RobustFamily):
        return solve_robust(problem, stack, state, control)
    found = solve_smooth(problem, stack, state, control, rough)
    if found.at.coefficients is None or not rows_at_edge(
        problem, found.beta, _NEAR[found.converged]
    ):
        return found
    return _solve_at_edge(problem, stack, control)


def _solve_at_edge(problem: Problem, stack: Stack, control: Control) -> State:
    """Halved steps jam against the edge of a family's range. A sinking barrier does not."""
    first = problem.linearize(None)
    at = feasible_start(problem, first, scoring_step(problem, first))
    state = replace(State.cold(at, stack), v=stack.operator.matvec(at.origin))
    for share in barrier_shares(1e-7):
        stage = replace(problem, family=barrier(problem, at, share))
        start = replace(state, at=stage.linearize(state.beta, observed=True))
        state = solve_smooth(stage, stack, start, replace(control, epsilon=share))
    return replace(state, at=problem.linearize(state.beta, observed=True))


def solve_robust(
    problem: Problem,
    stack: Stack,
    state: State,
    control: Control,
    seed: tuple[int, ...] | None = None,
) -> State:
    """A loss without a quadratic model is split off too. With a `seed`, a bootstrap replicate."""
    assert isinstance(problem.family, RobustFamily)
    beta = state.beta
    bowl = Bowl(smoothing_matrix(problem, stack), problem.descent(0 * beta, beta), beta)
    rows = RowSplit(problem.rows, problem.family, beta, seed)
    curvatures = rows.gram().diagonal() + bowl.hessian.diagonal()
    penalties = PenaltySplit(stack, curvatures, beta, state.dual)
    splits: list[Split] = [rows, penalties] if stack.penalties else [rows]
    outcome = minimize(Program(bowl, splits), rows.size, control.epsilon)
    at = problem.linearize(outcome.beta)
    return State(at, penalties.v, penalties.dual, outcome.converged, outcome.history)
