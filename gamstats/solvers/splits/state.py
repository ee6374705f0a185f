"""Where a solver with splits stands, which is also the warm start of the next solve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.solvers.problem import History, Linearization, Problem
from gamstats.solvers.splits.face import Face, face_of
from gamstats.solvers.splits.stack import Stack


@dataclass(frozen=True, eq=False)
class State:
    """The loss's model `at` the coefficients, with the penalties' v and duals there."""

    at: Linearization
    v: FloatArray
    dual: FloatArray
    converged: bool = False
    history: History | None = None

    @classmethod
    def cold(cls, at: Linearization, stack: Stack) -> State:
        return cls(at, np.zeros(len(stack.matrix)), np.zeros(len(stack.matrix)))

    @property
    def beta(self) -> FloatArray:
        return self.at.origin


def pinned_face(stack: Stack, state: State) -> Face:
    pinned, at = stack.pinned(state.v), state.at
    return face_of(
        stack.matrix[pinned], state.v[pinned], state.beta, at.gram.diagonal(), at.deviance
    )


def smoothing_matrix(problem: Problem) -> FloatArray:
    """S, in full."""
    identity = np.eye(problem.rows.n_columns)
    return 0 * identity if problem.quadratic is None else problem.quadratic.times(identity)


def joined(histories: Sequence[History]) -> History:
    return History(
        np.concatenate([history.primal for history in histories]),
        np.concatenate([history.dual for history in histories]),
        sum(history.factorizations for history in histories),
        sum(history.newton_steps for history in histories),
    )
