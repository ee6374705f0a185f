"""The tables of tests of a GAM's coefficients, parametric terms and smooths."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.smooth import Smooth
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.distributions import f_p
from gamstats.inference.gam.heading import smooth_edf
from gamstats.inference.gam.smooth_tests import (
    UNTESTED,
    SmoothTest,
    variance_component_test,
    wald_test,
)
from gamstats.inference.reading.summary import wald_frame

_RANK_TOLERANCE = float(np.finfo(float).eps) ** 0.5


@dataclass(frozen=True, eq=False)
class TermTests:
    """Tests at a given `scale`, on `df` residual degrees of freedom: infinite if it is known."""

    fit: AdditiveFit
    scale: float
    df: float

    def coefficients(self, covariance: FloatArray) -> pd.DataFrame:
        recipe = self.fit.recipe
        own = slice(recipe.n_parametric)
        estimates, errors = self.fit.estimate.coefficients[own], np.sqrt(np.diag(covariance)[own])
        return wald_frame(recipe.column_names[own], estimates, errors, self.df)

    def parametric_terms(self, covariance: FloatArray) -> pd.DataFrame:
        terms, beta = self.fit.recipe.terms, self.fit.estimate.beta
        tests = [self._wald(beta[t.columns], covariance[t.columns, t.columns]) for t in terms]
        return self._table(tests, [term.label for term in terms], "df")

    def _wald(self, coef: FloatArray, covariance: FloatArray) -> SmoothTest:
        errors = np.sqrt(np.diag(covariance))
        used = errors > 0
        if not used.any():
            return SmoothTest(math.nan, 0, math.nan)
        correlation = covariance[np.ix_(used, used)] / np.outer(errors[used], errors[used])
        values, vectors = np.linalg.eigh(correlation)
        kept = values > _RANK_TOLERANCE * values[-1]
        scores = (coef[used] / errors[used]) @ vectors[:, kept]
        statistic, df = float(scores**2 @ (1 / values[kept])), len(scores)
        return SmoothTest(statistic, df, float(f_p(statistic / df, df, self.df)))

    def smooths(self, re_test: bool) -> pd.DataFrame:
        """As in mgcv, fully penalised smooths are left out unless `re_test`."""
        pairs = zip(self.fit.recipe.smooths, smooth_edf(self.fit), strict=True)
        edf = [(smooth, edf) for smooth, edf in pairs if re_test or smooth.null_space_dimension]
        table = self._table([self._smooth(s) for s, _ in edf], [s.label for s, _ in edf], "Ref.df")
        table.insert(0, "edf", np.array([value for _, value in edf], dtype=float))
        return table

    def _smooth(self, smooth: Smooth) -> SmoothTest:
        estimate, own = self.fit.estimate, smooth.columns
        if not 0 < self.scale < math.inf or not self.fit.figures.response_varies:
            return UNTESTED
        if smooth.null_space_dimension:
            covariance = estimate.cov_unscaled[own, own] * self.scale
            rank = float(estimate.edf1[own].sum())
            return wald_test(estimate.beta[own], covariance, estimate.gram[own, own], rank, self.df)
        random = np.zeros(len(estimate.beta), dtype=bool)
        for other in self.fit.recipe.smooths:
            is_random = other.basis.variance_component and not other.null_space_dimension
            random[other.columns] = is_random and other is not smooth
        matrices = estimate.cov_unscaled, estimate.gram, self._penalty
        return variance_component_test(estimate.beta, *matrices, own, random, self.scale, self.df)

    @cached_property
    def _penalty(self) -> FloatArray:
        smoothness, total = self.fit.smoothness, np.zeros_like(self.fit.estimate.gram)
        placed = [(s.columns, penalty) for s in self.fit.recipe.smooths for penalty in s.penalties]
        for (own, penalty), sp in zip(
            placed, smoothness.parameters.full_sp(smoothness.rho), strict=True
        ):
            total[own, own] += sp * penalty.to_array()
        return total

    def _table(self, tests: list[SmoothTest], labels: list[str], df_name: str) -> pd.DataFrame:
        statistics, df, p_values = np.array(tests, dtype=float).reshape(-1, 3).T
        name, shown = ("Chi.sq", statistics) if math.isinf(self.df) else ("F", statistics / df)
        return pd.DataFrame({df_name: df, name: shown, "p-value": p_values}, index=labels)


def chi_squares(table: pd.DataFrame) -> pd.Series:
    """The statistics of a table of tests on the χ² scale, which F divides by the df before it."""
    return table.iloc[:, -2] * (table.iloc[:, -3] if "F" in table else 1)
