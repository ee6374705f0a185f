"""The working coordinates γ of a penalised fit, and the way back to the model's β = Tγ."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.estimate import spread
from gamstats.fitting.smoothness.penalties import Penalties, Rotation
from gamstats.matrix import Design
from gamstats.matrix.cholesky import Cholesky, factorize
from gamstats.solvers.problem import Linearization, Problem
from gamstats.solvers.rank import is_reliable, null_space, triangle
from gamstats.solvers.scoring import scoring_weights

_RANK_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Coordinates:
    """T rotates each smooth, drops aliased coordinates, and may mix the unpenalised ones.

    Attributes
    ----------
    kept : the rotated coordinates that are identifiable.
    mixing : nearly collinear unpenalised coordinates, and the matrix that makes them orthonormal.
    """

    n_columns: int
    rotations: tuple[Rotation, ...]
    kept: IntArray
    mixing: tuple[IntArray, FloatArray] | None = None

    @property
    def is_orthogonal(self) -> bool:
        return self.mixing is None and len(self.kept) == self.n_columns

    @property
    def log_determinant(self) -> float:
        """What log|H| gains from the change of coordinates."""
        return 0.0 if self.mixing is None else Cholesky(self.mixing[1]).log_determinant

    def to_model(self, values: FloatArray) -> FloatArray:
        """T times `values`."""
        if self.mixing is not None or self.rotations:
            values = values.copy(order="K")
        if self.mixing is not None:
            columns, matrix = self.mixing
            values[columns] = matrix @ values[columns]
        values = spread(values, self.kept, self.n_columns)
        for span, rotation in self.rotations:
            values[span] = rotation @ values[span]
        return values

    def model_diagonal(self, matrix: FloatArray) -> FloatArray:
        """The diagonal of T A T⁻¹, for an A whose unpenalised columns are zero."""
        if not self.is_orthogonal:
            return self.to_model(self.to_model(matrix).T).diagonal().copy()
        diagonal = matrix.diagonal().copy()
        for span, rotation in self.rotations:
            diagonal[span] = np.einsum("ij,ij->i", rotation @ matrix[span, span], rotation)
        return diagonal

    @property
    def retained(self) -> FloatArray:
        """The share of each of the model's columns that survives the dropping of coordinates."""
        shares = spread(np.ones(len(self.kept)), self.kept, self.n_columns)
        for span, rotation in self.rotations:
            shares[span] = rotation**2 @ shares[span]
        return shares

    @property
    def dropped_columns(self) -> IntArray:
        """The model's columns that were dropped whole."""
        return np.flatnonzero(self.retained == 0)

    def rotate(self, values: FloatArray) -> FloatArray:
        """Uᵀ times `values`, where U is the rotations alone."""
        values = values.copy(order="K") if self.rotations else values
        for span, rotation in self.rotations:
            values[span] = rotation.T @ values[span]
        return values

    def of_design(self, design: Design) -> Design:
        """XT."""
        for span, rotation in self.rotations:
            design = design.recombined(np.arange(span.start, span.stop), rotation)
        if len(self.kept) < self.n_columns:
            design = design.select(self.kept)
        return (design if self.mixing is None else design.recombined(*self.mixing)).compacted()

    def of_problem(self, problem: Problem) -> Problem:
        return replace(problem, rows=problem.rows.with_design(self.of_design))


def identify(
    problem: Problem, at: Linearization, penalties: Penalties, rotations: tuple[Rotation, ...]
) -> tuple[Coordinates, Penalties, Linearization]:
    """Find working coordinates, and put the penalties and the model at the start into them.

    Penalised directions are always identifiable, so only the free ones are examined.
    """
    p, free = problem.rows.n_columns, penalties.free
    coordinates = Coordinates(p, rotations, np.arange(p))
    gram = coordinates.rotate(coordinates.rotate(at.gram).T).T
    free_gram = gram[free[:, None], free]
    diagonal = _within(problem.rows.template.diagonal, free)
    vanished = _vanished(gram, free, rotations)
    if is_reliable(factorize(free_gram, diagonal)) and not len(vanished):
        return coordinates, penalties, replace(at, gram=gram, score=coordinates.rotate(at.score))
    rows = coordinates.of_problem(problem).rows.select(free)
    weighting = (scoring_weights, problem.family, None, at.observed)
    aliased = free[null_space(rows, free_gram, _RANK_TOLERANCE, *weighting)[0]]
    kept = np.setdiff1d(np.arange(p), np.union1d(aliased, vanished))
    coordinates, penalties = replace(coordinates, kept=kept), penalties.select(kept)
    if diagonal is None and len(penalties.free):
        rows = coordinates.of_problem(problem).rows.select(penalties.free)
        mixing = Cholesky(triangle(rows, *weighting)[:-1, :-1]).inverse_root()
        coordinates = replace(coordinates, mixing=(penalties.free, mixing))
    return coordinates, penalties, coordinates.of_problem(problem).linearize(None, at.observed)


def _within(diagonal: slice | None, free: IntArray) -> slice | None:
    if diagonal is None:
        return None
    first, last = np.searchsorted(free, [diagonal.start, diagonal.stop])
    return slice(int(first), int(last)) if last - first == diagonal.stop - diagonal.start else None


def _vanished(gram: FloatArray, free: IntArray, rotations: tuple[Rotation, ...]) -> IntArray:
    """Free coordinates that are zero on every row, but for the rounding of their rotation."""
    squares, floors = gram.diagonal(), np.full(len(gram), -np.inf)
    for span, _ in rotations:
        floors[span] = 1e-14 * squares[span].max()
    return free[squares[free] <= floors[free]]
