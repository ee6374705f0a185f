"""The estimate of a fit with splits, and the function that makes one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.robust import RobustFamily
from gamstats.fitting.estimate import Settings
from gamstats.fitting.posterior import PenalizedEstimate
from gamstats.fitting.regularized.alternation import Alternation
from gamstats.fitting.regularized.columns import prepared
from gamstats.fitting.regularized.freedom import Freedom, off_face
from gamstats.fitting.regularized.strength import StrengthPath
from gamstats.fitting.regularized.working import WorkingModel, working_model
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.fitting.smoothness.parameters import arrange, first_sp
from gamstats.fitting.smoothness.penalties import PenalizedSpan
from gamstats.penalties.penalty import Regularizer
from gamstats.solvers.edge import rows_at_edge
from gamstats.solvers.problem import Linearization, Problem
from gamstats.solvers.rows import Chunk, Rows, Sums
from gamstats.solvers.scoring import first_model
from gamstats.solvers.separation import Separation, find_separation
from gamstats.solvers.splits.arrow import Symmetric, dense
from gamstats.solvers.splits.state import pinned_face
from gamstats.threads import blas_for


@dataclass(frozen=True, eq=False)
class Outcome:
    """What came of one regularizer: its strength, its pinned rows, and any path of strengths."""

    strength: float
    pinned: BoolArray
    path: StrengthPath | None


@dataclass(frozen=True, eq=False, kw_only=True)
class RegularizedEstimate(PenalizedEstimate):
    """`factor` is of the Hessian on the face, and `basis` takes the face to the model's columns.

    Attributes
    ----------
    carried : the columns of a wide block. They are the face's last directions, after `basis`.
    face_gram : XᵀWX on the face.
    shares : how the freedom of each direction of `basis` is shared among the columns.
    outcomes : one for each of the recipe's regularizers.
    undetermined : the columns whose coefficients could change without changing the objective.
    """

    basis: FloatArray
    carried: IntArray = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    face_gram: Symmetric
    shares: FloatArray
    outcomes: tuple[Outcome, ...]
    undetermined: BoolArray

    def to_columns(self, values: FloatArray) -> FloatArray:
        return off_face(self.basis, self.carried, values)

    def _influence(self) -> FloatArray:
        return self.factor.solve(dense(self.face_gram))

    @cached_property
    def edf(self) -> FloatArray:
        return off_face(self.shares, self.carried, self._influence().diagonal())

    @cached_property
    def edf1(self) -> FloatArray:
        influence = self._influence()
        squared = np.einsum("ij,ji->i", influence, influence)
        return 2 * self.edf - off_face(self.shares, self.carried, squared)

    @cached_property
    def cov_frequentist(self) -> FloatArray:
        return self.to_columns(self.to_columns(self.factor.solve(self._influence().T)).T)

    def smoothness_correction(self, scale: float) -> FloatArray:
        """The first-order term alone."""
        moves = self.smoothness.moves
        return np.asarray(moves @ self.smoothness.covariance() @ moves.T)


def set_up(
    rows: Rows,
    family: Family,
    spans: Sequence[PenalizedSpan],
    regularizers: Sequence[Regularizer],
    intercept: bool,
    sp: Any,
) -> tuple[WorkingModel, Linearization, FloatArray, FloatArray]:
    """The working model, its start, a first log smoothness, and the columns' shifts."""
    if not rows.n_columns:
        raise GamstatsError("The model has no terms and no intercept. Add one.")
    rows, regularizers, shifts = prepared(rows, regularizers, intercept)
    problem = Problem(rows, family)
    parameters, active = arrange(spans, sp)
    at = first_model(problem, None)
    rho = parameters.nearest(first_sp(active, at.gram.diagonal()))
    return *working_model(problem, at, parameters, active, regularizers), rho, shifts


def unshifted(values: FloatArray, shifts: FloatArray) -> FloatArray:
    """Coefficients of the model's own columns, from those of the shifted ones."""
    values = values.copy()
    values[0] -= shifts @ values
    return values


def estimate_regularized(
    rows: Rows,
    family: Family,
    spans: Sequence[PenalizedSpan],
    regularizers: Sequence[Regularizer],
    intercept: bool,
    settings: Settings,
    smoothing: Smoothing,
    sp: Any = None,
) -> tuple[RegularizedEstimate, Family]:
    """The estimate, and the family with whatever it has learnt."""
    with blas_for(rows.n_columns), np.errstate(all="ignore"):
        model, start, rho, shifts = set_up(rows, family, spans, regularizers, intercept, sp)
        turns = Alternation(model, family, start, rho, smoothing, settings)
        turns.run()
        return _estimate(turns, rows, shifts), turns.family


def _estimate(turns: Alternation, rows: Rows, shifts: FloatArray) -> RegularizedEstimate:
    model, stack, problem, state = turns.model, turns.stack, turns.problem, turns.state
    at = problem.linearize(pinned_face(problem, stack, state).snapped(state.beta))
    at = at if np.isfinite(at.deviance) else state.at
    freedom = Freedom.at(problem, stack, replace(state, at=at))
    beta, basis = unshifted(model.transform @ at.origin, shifts), model.transform @ freedom.basis
    coefficients, pinned = beta.copy(), stack.pinned(state.v)
    coefficients[model.coordinates.dropped_columns] = np.nan
    outcomes = zip(stack.strengths, stack.spans, turns.paths, strict=True)
    assert state.history is not None
    return RegularizedEstimate(
        coefficients,
        at.deviance,
        rows.n_observed,
        freedom.factor,
        beta,
        "admm",
        len(state.history.primal),
        state.converged and not turns.smoothness.unsettled.any(),
        state.history,
        _separation(turns, at),
        rows_at_edge=rows_at_edge(problem, at.origin, 1e-4),
        coordinates=model.coordinates,
        penalties=model.penalties,
        gram=Problem(rows, turns.family).linearize(beta).gram,
        smoothness=replace(turns.smoothness, moves=unshifted(turns.smoothness.moves, shifts)),
        basis=unshifted(basis, shifts),
        carried=model.coordinates.kept[freedom.carried],
        face_gram=freedom.gram,
        shares=_shares(model, freedom.basis),
        outcomes=tuple(Outcome(strength, pinned[span], path) for strength, span, path in outcomes),
        undetermined=np.abs(model.transform) @ _undetermined(turns, freedom, at) > 0,
    )


def _shares(model: WorkingModel, basis: FloatArray) -> FloatArray:
    """Each direction of the face lies within one term, whose columns share its freedom."""
    squares = replace(model.coordinates, mixing=None).to_model(basis) ** 2
    return np.asarray(squares / squares.sum(axis=0))


def _separation(turns: Alternation, at: Linearization) -> Separation | None:
    """Along the coordinates that nothing holds back."""
    stack, model = turns.stack, turns.model
    holding = stack.pinned(turns.state.v) | (stack.weights(turns.state.v) > 0)
    free = np.setdiff1d(model.penalties.free, np.flatnonzero(stack.matrix[holding].any(axis=0)))
    found = find_separation(Problem(model.rows, turns.family), at, free)
    if found is None:
        return None
    unbounded = np.abs(model.transform) @ found.unbounded > 1e-9
    return replace(found, direction=model.transform @ found.direction, unbounded=unbounded)


def _undetermined(turns: Alternation, freedom: Freedom, at: Linearization) -> FloatArray:
    """A robust loss is held only by the rows at which it bends."""
    if isinstance(turns.family, RobustFamily):
        gram = turns.model.rows.total(_bending_gram, turns.family, at.origin)[0]
        freedom = Freedom.at(
            turns.problem, turns.stack, replace(turns.state, at=replace(at, gram=gram))
        )
    return freedom.undetermined()


def _bending_gram(chunk: Chunk, family: RobustFamily, beta: FloatArray) -> Sums:
    response, eta = chunk.response, chunk.predictor(beta)
    level = 1 / (1e-7 + 1e-13 * family.curvature * np.abs(eta))
    bends = family.envelope(response.weights, response.y - eta, level)[1] > 0
    return (chunk.design.gram(bends * family.information(response, eta)),)
