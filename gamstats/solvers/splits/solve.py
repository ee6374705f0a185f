"""One solve of any mix of loss, quadratic penalties and splits."""

from __future__ import annotations

from gamstats.families.robust import RobustFamily
from gamstats.solvers.problem import Control, Problem
from gamstats.solvers.splits.admm import minimize
from gamstats.solvers.splits.penalty_split import PenaltySplit
from gamstats.solvers.splits.row_split import RowSplit
from gamstats.solvers.splits.smooth_loss import solve_smooth
from gamstats.solvers.splits.split import Bowl, Split
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State, smoothing_matrix


def solve(
    problem: Problem, stack: Stack, state: State, control: Control, rough: bool = False
) -> State:
    """Minimise Σ loss + βᵀSβ/2 + Σ λ g(Dβ), starting from `state`."""
    if isinstance(problem.family, RobustFamily):
        return solve_robust(problem, stack, state, control)
    return solve_smooth(problem, stack, state, control, rough)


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
    bowl = Bowl(smoothing_matrix(problem), problem.descent(0 * beta, beta), beta)
    rows = RowSplit(problem.rows, problem.family, beta, seed)
    curvatures = rows.gram().diagonal() + bowl.hessian.diagonal()
    penalties = PenaltySplit(stack, curvatures, beta, state.dual)
    splits: list[Split] = [rows, penalties] if stack.penalties else [rows]
    outcome = minimize(bowl, splits, beta, rows.size, control.epsilon)
    at = problem.linearize(outcome.beta)
    return State(at, penalties.v, penalties.dual, outcome.converged, outcome.history)
