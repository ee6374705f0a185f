"""The summary of a linear model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.errors import warn
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import chosen_covariance, wald_statistic
from gamstats.inference.distributions import f_p
from gamstats.inference.reading.heading import call_text, missing_rows_lines, warning_lines
from gamstats.inference.reading.summary import Summary, quartile_table, row_names
from gamstats.tables.layouts import vector_table
from gamstats.tables.numbers import format_c, format_number, format_pvalue, signif
from gamstats.tables.report import Part


def summarize_linear(fit: Fit, correlation: bool = False, vcov: Any = None) -> LinearSummary:
    if fit.dispersion < 1e-30 * fit.figures.fitted_square:
        warn("The fit is essentially perfect, so its standard errors and tests are unreliable.")
    covariance, df = chosen_covariance(fit, vcov), fit.estimate.df_residual
    return LinearSummary(fit, covariance, df, vcov is not None, correlation)


@dataclass(frozen=True, eq=False)
class LinearSummary(Summary):
    """R's `summary.lm`."""

    @property
    def residuals(self) -> pd.Series:
        """The residuals times the roots of the weights."""
        return pd.Series(self.fit.pearson_residuals, self.fit.model.frame.index, copy=True)

    @property
    def sigma(self) -> float:
        return math.sqrt(self.fit.dispersion)

    @property
    def r_squared(self) -> float:
        if not self._model_df:
            return 0.0
        return _ratio(self._explained, self._explained + self.fit.estimate.deviance)

    @property
    def adj_r_squared(self) -> float:
        if not self._model_df:
            return 0.0
        return 1 - _ratio((1 - self.r_squared) * self.fit.df_null, self.test_df or math.nan)

    @property
    def fstatistic(self) -> pd.Series | None:
        """The test of all terms but the intercept, or None if there are none."""
        if not self._model_df:
            return None
        if self.covariance_supplied:
            tested = self.fit.estimate.kept[int(self.fit.recipe.intercept) :]
            covariance = self.covariance[np.ix_(tested, tested)]
            statistic = wald_statistic(self.fit.estimate.beta[tested], covariance)
        else:
            statistic = _ratio(self._explained, self.fit.dispersion)
        values = [statistic / self._model_df, self._model_df, self.test_df]
        return pd.Series(values, ["value", "numdf", "dendf"])

    @property
    def _model_df(self) -> int:
        return self.fit.estimate.rank - int(self.fit.recipe.intercept)

    @cached_property
    def _explained(self) -> float:
        return self.fit.figures.explained

    def describe(self) -> list[Part]:
        sigma = format_number(signif(self.sigma, 4), na="NaN")
        return [
            "",
            "Call:",
            call_text(self.fit),
            "",
            *self._residual_parts(),
            *self._coefficient_parts(),
            "",
            f"Residual standard error: {sigma} on {self.test_df} degrees of freedom",
            *missing_rows_lines(self.fit),
            *self._overall_lines(),
            *self._correlation_parts(),
            *warning_lines(self.fit),
            "",
        ]

    def _residual_parts(self) -> list[Part]:
        title = "Weighted " * self.fit.figures.weights_vary + "Residuals:"
        if self.test_df > 5 or not self.fit.in_memory:
            return [title, quartile_table(self.fit, "pearson", gap=1)]
        if self.test_df > 0:
            return [title, vector_table(row_names(self.fit), self.fit.pearson_residuals, 4)]
        rank = self.fit.estimate.rank
        return [title, f"ALL {rank} residuals are 0: no residual degrees of freedom!"]

    def _overall_lines(self) -> list[str]:
        if (test := self.fstatistic) is None:
            return []
        statistic = float(test["value"])
        is_lost = self.covariance_supplied and math.isnan(statistic)
        p_value = format_pvalue(float(f_p(statistic, self._model_df, self.test_df)))
        plain, adjusted, ratio = (
            format_c(value, 4, width=5) for value in (self.r_squared, self.adj_r_squared, statistic)
        )
        return [
            f"Multiple R-squared:  {plain},\tAdjusted R-squared:  {adjusted} ",
            f"F-statistic: {ratio} on {self._model_df} and {self.test_df} DF,  p-value: {p_value}",
            *["The supplied covariance is singular, so it gives no overall test."] * is_lost,
        ]


def _ratio(top: float, bottom: float) -> float:
    with np.errstate(all="ignore"):
        return float(np.divide(top, bottom))
