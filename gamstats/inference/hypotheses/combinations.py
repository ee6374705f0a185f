"""Linear combinations of a fit's coefficients, read from text or numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, FloatArray
from gamstats.errors import GamstatsError, listed
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.inference.covariance import coefficient_names, refuse_aliased, shown_columns
from gamstats.inference.hypotheses.equations import read_equation, write_combination
from gamstats.inference.intervals.coefficients import picked_columns
from gamstats.tables.numbers import format_number


@dataclass(frozen=True, eq=False)
class Combinations:
    """The quantities Cβ − d: `matrix` is C, with a row for each label, and `rhs` is d."""

    matrix: FloatArray
    rhs: FloatArray
    labels: Sequence[str]

    @classmethod
    def read(cls, fit: Fit | LikelihoodFit, given: Any, rhs: Any = None) -> Combinations:
        """From equations, a matrix, or weights by name (a dict, a Series or a frame's columns)."""
        names, shown = coefficient_names(fit), shown_columns(fit)
        rows = cls.among([names[j] for j in shown], given, rhs)
        matrix = np.zeros((len(rows.matrix), len(names)))
        matrix[:, shown] = rows.matrix
        return cls(matrix, rows.rhs, rows.labels)

    @classmethod
    def among(cls, names: Sequence[str], given: Any, rhs: Any = None) -> Combinations:
        texts = [given] if isinstance(given, str) else given
        if isinstance(texts, list | tuple | pd.Index) and all(isinstance(t, str) for t in texts):
            equations = [read_equation(text, names) for text in texts]
            matrix = np.array([weights for weights, _ in equations]).reshape(-1, len(names))
            constants = np.array([constant for _, constant in equations])
            if rhs is not None and any("=" in text for text in texts):
                raise GamstatsError("The equations have right sides of their own. Leave out rhs.")
        else:
            matrix = _matrix(given, names)
            constants = np.zeros(len(matrix))
        if not len(matrix) or not matrix.any(axis=1).all() or not np.isfinite(matrix).all():
            raise GamstatsError("Each combination needs finite weights, not all of them zero.")
        labels = [write_combination(row, names) for row in matrix]
        return cls(matrix, constants + _rhs(rhs, len(matrix)), labels)

    @property
    def rank(self) -> int:
        used = self.matrix[:, self.matrix.any(axis=0)]
        used = used / np.abs(used).max(axis=0)
        return int(np.linalg.matrix_rank(used / np.abs(used).max(axis=1, keepdims=True)))

    def with_constants_named(self) -> Combinations:
        """Labelled as Cβ − d, and not as Cβ alone."""
        labels = [
            f"{label} {'+' if d < 0 else '-'} {format_number(abs(d), 15)}" if d else label
            for label, d in zip(self.labels, self.rhs, strict=True)
        ]
        return Combinations(self.matrix, self.rhs, labels)

    def estimates(self, fit: Fit | LikelihoodFit) -> FloatArray:
        """Cβ − d, provided that the data determine it."""
        if isinstance(fit, LikelihoodFit):
            refuse_aliased(fit, "so a hypothesis may depend on which were dropped. Drop them.")
        elif (lost := self._undetermined(fit)).any():
            raise GamstatsError(
                f"{listed(np.array(self.labels)[lost])} cannot be estimated, because the model "
                "has aliased coefficients. Drop the redundant terms, or merge the empty cells."
            )
        return self.matrix @ fit.estimate.beta - self.rhs

    def _undetermined(self, fit: Fit) -> BoolArray:
        """The rows that move with a change of coefficients which the data cannot see.

        Rounding is judged in standard errors, so that the columns' units do not matter.
        """
        if fit.estimate.rank == self.matrix.shape[1]:
            return np.zeros(len(self.matrix), dtype=np.bool_)
        directions, kept = fit.null_directions, fit.estimate.kept
        errors = np.sqrt(fit.estimate.cov_unscaled.diagonal()[kept])
        sizes = np.abs(directions[kept] / errors[:, None]).max(axis=0, initial=0)
        rounding = 1e-7 * np.outer(np.abs(self.matrix[:, kept]) @ errors, sizes)
        return np.asarray((np.abs(self.matrix @ directions) > rounding).any(axis=1))


def _matrix(given: Any, names: Sequence[str]) -> FloatArray:
    if isinstance(given, Mapping | pd.Series):
        given = pd.DataFrame([dict(given)])
    try:
        matrix = np.array(given, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError):
        matrix = np.empty((0, 0))
    labelled = isinstance(given, pd.DataFrame) and not isinstance(given.columns, pd.RangeIndex)
    if labelled and matrix.size:
        whole = np.zeros((len(matrix), len(names)))
        whole[:, picked_columns(given.columns, names)] = matrix
        return whole
    if matrix.ndim != 2 or matrix.shape[1] != len(names):
        raise GamstatsError(
            f"Give text such as 'a - b', or a matrix with {len(names)} columns: one for each of "
            f"{listed(names, 12)}."
        )
    return matrix


def _rhs(given: Any, count: int) -> FloatArray:
    try:
        values = np.broadcast_to(np.array(0 if given is None else given, np.float64).ravel(), count)
    except (TypeError, ValueError):
        values = np.full(1, np.nan)
    if not np.isfinite(values).all():
        raise GamstatsError(f"rhs must be one finite number, or one for each of the {count} rows.")
    return values
