"""Where a solver with splits stands, which is also the warm start of the next solve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.solvers.problem import History, Linearization, Problem, Quadratic
from gamstats.solvers.splits.arrow import Arrow, Symmetric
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


def wide_block(problem: Problem, stack: Stack) -> slice:
    """The design's wide diagonal block, if the penalties leave it diagonal; or else no columns."""
    block, quadratic = problem.rows.template.diagonal, problem.quadratic
    if block is None or stack.matrix[:, block].any():
        return slice(0, 0)
    coupled = quadratic and quadratic.root is not None and quadratic.root[:, block].any()
    return slice(0, 0) if coupled else block


def pinned_face(problem: Problem, stack: Stack, state: State) -> Face:
    """The face that `state` is on, but with any wide block held where it is."""
    pinned, at = stack.pinned(state.v), state.at
    border = np.delete(np.arange(len(state.beta)), wide_block(problem, stack))
    rows, curvatures = stack.matrix[pinned][:, border], at.gram.diagonal()[border]
    face = face_of(rows, state.v[pinned], state.beta[border], curvatures, at.deviance)
    anchor, basis = state.beta.copy(), np.zeros((len(state.beta), len(face.free)))
    anchor[border], basis[border] = face.anchor, face.basis
    return Face(anchor, basis, border[face.free])


def smoothing_matrix(problem: Problem, stack: Stack) -> Symmetric:
    """S. Beside a wide block it is an arrow, and so is its sum with any Gram matrix."""
    p, block = problem.rows.n_columns, wide_block(problem, stack)
    quadratic = problem.quadratic or Quadratic(np.zeros(p))
    if not block.stop:
        return quadratic.times(np.eye(p))
    units = np.delete(np.arange(p), block) == np.arange(p)[:, None]
    return Arrow(block, quadratic.diagonal[block], quadratic.times(1.0 * units).T)


def joined(histories: Sequence[History]) -> History:
    return History(
        np.concatenate([history.primal for history in histories]),
        np.concatenate([history.dual for history in histories]),
        sum(history.factorizations for history in histories),
        sum(history.newton_steps for history in histories),
    )
