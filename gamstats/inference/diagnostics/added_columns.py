"""Score tests of columns that a model lacks, without fitting them.

Both the residuals and the new columns are cleared of the design, with no penalty, so the test is
valid at a penalised estimate too (it is Neyman's C(α)). For least squares it is the exact F test.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import wald_statistic
from gamstats.inference.diagnostics.span import Span
from gamstats.inference.distributions import f_p

# A new column with less than this share of its length outside the design adds nothing.
_ALIASED = 1e-6


@dataclass(frozen=True, eq=False)
class Gain:
    """What `df` more columns would explain of Pearson's X².

    Attributes
    ----------
    basis : orthonormal columns for their part outside the design, the longest parts first.
    effects : the weighted residuals' coordinates in `basis`.
    left : the weighted residuals that remain, on `df_left` degrees of freedom.
    """

    basis: FloatArray
    effects: FloatArray
    left: FloatArray
    df_left: float

    @property
    def df(self) -> int:
        return len(self.effects)

    @property
    def explained(self) -> float:
        return float(self.effects @ self.effects)

    @cached_property
    def scale(self) -> float:
        """Pearson's dispersion with the columns added."""
        return max(float(self.left @ self.left) / self.df_left, 1e-300)

    def leading(self, count: int) -> Gain:
        """What the first `count` columns of `basis` would explain alone."""
        left = self.left + self.basis[:, count:] @ self.effects[count:]
        df_left = self.df_left + len(self.effects[count:])
        return Gain(self.basis[:, :count], self.effects[:count], left, df_left)

    def p_value(self, scale: float | None = None) -> float:
        """By χ² at a known dispersion, and otherwise by F."""
        df = self.df_left if scale is None else math.inf
        return float(f_p(self.explained / self.df / (scale or self.scale), self.df, df))

    def robust_p_value(self, leverage: FloatArray) -> float:
        """By a jackknife sandwich, which holds whatever the variances are."""
        hat = np.minimum(leverage + np.square(self.basis).sum(axis=1), 0.99)
        scores = self.basis * (self.left / (1 - hat))[:, None]
        statistic = wald_statistic(self.effects, scores.T @ scores)
        return float(f_p(statistic / self.df, self.df, self.df_left))


@dataclass(frozen=True, eq=False)
class ScoreTests:
    """Tests on the fit's `rows`, all of which have working weight."""

    fit: Fit
    rows: IntArray

    @classmethod
    def of(cls, fit: Fit) -> ScoreTests:
        return cls(fit, np.flatnonzero(fit.working_weights > 0))

    @cached_property
    def _working(self) -> tuple[FloatArray, FloatArray]:
        """The weights at the estimate itself, and the residuals that they weight."""
        fit = self.fit
        _, score, weights = fit.family.working(fit.response.take(self.rows), fit.eta[self.rows])
        weights = np.maximum(weights, 1e-300)
        return weights, score / np.sqrt(weights)

    @cached_property
    def span(self) -> Span:
        design = self.fit.chunk.design
        whole = len(self.rows) == design.n_rows
        return Span(design if whole else design.take(self.rows), self._working[0])

    @cached_property
    def residuals(self) -> FloatArray:
        return self.span.residuals(self._working[1])

    def cleared(self, column: FloatArray) -> FloatArray:
        """The weighted column's part outside the design."""
        return self.span.residuals(self.span.root_weights * column)

    def gain(self, columns: FloatArray) -> Gain | None:
        """None if the columns, which cover `rows`, add nothing or would leave nothing."""
        lengths = np.sqrt(self.span.weights @ columns**2)
        parts = [self.cleared(z) / size for z, size in zip(columns.T, lengths, strict=True) if size]
        if not parts:
            return None
        cleared = np.column_stack(parts)
        values, vectors = np.linalg.eigh(cleared.T @ cleared)
        new = values > _ALIASED**2
        df_left = self.span.df_residual - int(new.sum())
        if not new.any() or df_left < 1:
            return None
        basis = np.linalg.qr(cleared @ vectors[:, new][:, ::-1])[0]
        effects = basis.T @ self.residuals
        return Gain(basis, effects, self.residuals - basis @ effects, df_left)
