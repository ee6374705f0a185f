"""The model in the coordinates that the solver works in, and the way back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.fitting.smoothness.coordinates import Coordinates, identify
from gamstats.fitting.smoothness.parameters import SmoothingParameters
from gamstats.fitting.smoothness.penalties import PenalizedSpan, Penalties, diagonalize
from gamstats.penalties.penalty import Regularizer
from gamstats.solvers.problem import Linearization, Problem
from gamstats.solvers.rows import Rows
from gamstats.solvers.splits.stack import Stack


@dataclass(frozen=True, eq=False)
class WorkingModel:
    """Smooths are rotated to make their penalties diagonal, and aliased columns are gone.

    Attributes
    ----------
    original, spans, regularizers : the rows and both kinds of penalty, on the model's columns.
    rows, penalties : the rows and the quadratic penalties in working coordinates.
    transform : the matrix that takes working coefficients to the model's.
    """

    original: Rows
    spans: Sequence[PenalizedSpan]
    regularizers: Sequence[Regularizer]
    parameters: SmoothingParameters
    coordinates: Coordinates
    rows: Rows
    penalties: Penalties
    transform: FloatArray

    def problem(self, family: Family, rho: FloatArray) -> Problem:
        quadratic = self.penalties.total(self.parameters.sp(rho)) if len(self.penalties) else None
        return Problem(self.rows, family, quadratic)

    def from_model(self, beta: FloatArray) -> FloatArray:
        """The working coefficients that `transform` takes to β."""
        gamma = self.coordinates.rotate(beta)[self.coordinates.kept]
        if self.coordinates.mixing is not None:
            columns, matrix = self.coordinates.mixing
            gamma[columns] = np.linalg.solve(matrix, gamma[columns])
        return gamma

    def stack(self) -> Stack:
        """The splits. A strength that is yet to be chosen starts out infinite."""
        penalties = [r.penalty.transformed(self.transform[r.columns]) for r in self.regularizers]
        given = (r.tuning.strength for r in self.regularizers)
        strengths = [np.inf if strength is None else strength for strength in given]
        return Stack.of(penalties, strengths, self.rows.n_columns)


def working_model(
    problem: Problem,
    at: Linearization,
    parameters: SmoothingParameters,
    spans: Sequence[PenalizedSpan],
    regularizers: Sequence[Regularizer],
) -> tuple[WorkingModel, Linearization]:
    """The working model, and the loss's model `at` the start in its coordinates."""
    p = problem.rows.n_columns
    penalties, rotations = diagonalize(spans, p)
    # The splits' columns count as penalised, so that they are neither dropped nor mixed.
    marks = np.zeros((1, penalties.loadings.shape[1]))
    for each in regularizers:
        marks[0, each.columns] = 1.0
    marked = replace(penalties, loadings=np.concatenate([penalties.loadings, marks]))
    coordinates, marked, start = identify(problem, at, marked, rotations)
    penalties = replace(marked, loadings=marked.loadings[:-1])
    rows = coordinates.of_problem(problem).rows
    transform = coordinates.to_model(np.eye(len(coordinates.kept)))
    parts = (problem.rows, spans, regularizers, parameters, coordinates, rows, penalties, transform)
    return WorkingModel(*parts), start
