"""The summary of a generalised linear model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import checked_dispersion, chosen_covariance, reference_df
from gamstats.inference.reading.heading import call_text, missing_rows_lines, warning_lines
from gamstats.inference.reading.summary import Summary, quartile_table, row_names
from gamstats.tables.layouts import vector_table
from gamstats.tables.numbers import format_number, format_numbers, zapsmall
from gamstats.tables.report import Part
from gamstats.tables.table import CONSOLE_WIDTH


def summarize_generalized(
    fit: Fit, dispersion: float | None = None, correlation: bool = False, vcov: Any = None
) -> GeneralizedSummary:
    checked_dispersion(dispersion)
    if dispersion is None:
        covariance, supplied = chosen_covariance(fit, vcov), vcov is not None
        df = reference_df(fit)
        return GeneralizedSummary(fit, covariance, df, supplied, correlation, fit.dispersion)
    if vcov is not None:
        raise GamstatsError("dispersion and vcov both set the standard errors. Give only one.")
    covariance = fit.estimate.cov_unscaled * dispersion
    return GeneralizedSummary(fit, covariance, math.inf, False, correlation, dispersion)


@dataclass(frozen=True, eq=False)
class GeneralizedSummary(Summary):
    """R's `summary.glm`."""

    dispersion: float

    @property
    def family(self) -> Family:
        return self.fit.family

    @property
    def deviance(self) -> float:
        return self.fit.estimate.deviance

    @property
    def null_deviance(self) -> float:
        return self.fit.null_deviance

    @property
    def df_residual(self) -> float:
        return self.fit.estimate.df_residual

    @property
    def df_null(self) -> int:
        return self.fit.df_null

    @property
    def aic(self) -> float:
        return 2 * (self.fit.likelihood_df - self.fit.log_likelihood)

    @property
    def iter(self) -> int:
        return self.fit.estimate.iterations

    @property
    def deviance_resid(self) -> pd.Series:
        return self.fit.model.frame.series(self.fit.deviance_residuals)

    @property
    def cov_scaled(self) -> pd.DataFrame:
        return self._among_kept(self.covariance)

    def describe(self) -> list[Part]:
        dispersion = format_number(self.dispersion, na="NaN")
        method = "ADMM" if self.fit.estimate.solver == "admm" else "Fisher Scoring"
        return [
            "",
            "Call:",
            call_text(self.fit),
            "",
            "Deviance Residuals: ",
            self._residual_part(),
            *self._coefficient_parts(),
            "",
            f"(Dispersion parameter for {self.family.name} family taken to be {dispersion})",
            "",
            *self._deviance_lines(),
            *missing_rows_lines(self.fit),
            f"AIC: {format_number(self.aic, 5)}",
            "",
            *["Type of estimator: Firth's bias-reducing adjusted scores"] * self.fit.settings.firth,
            f"Number of {method} iterations: {self.iter}",
            *self._correlation_parts(),
            *warning_lines(self.fit),
            "",
        ]

    def _residual_part(self) -> Part:
        if self.df_residual > 5 or not self.fit.in_memory:
            return quartile_table(self.fit, "deviance", gap=2)
        residuals = self.fit.deviance_residuals
        if self.df_residual > 0:
            return vector_table(row_names(self.fit), zapsmall(residuals, 5), 4, gap=2)
        return _zeros(len(residuals))

    def _deviance_lines(self) -> list[str]:
        deviances = format_numbers([self.null_deviance, self.deviance], 5)
        counts = [str(self.df_null), str(self.df_residual)]
        width = max(map(len, counts))
        return [
            f"{name:>8} deviance: {deviance}  on {count:>{width}}  degrees of freedom"
            for name, deviance, count in zip(("Null", "Residual"), deviances, counts, strict=True)
        ]


def _zeros(count: int) -> str:
    """R's print of a saturated model's residuals, an unnamed vector."""
    width = len(f"[{count}]")
    per_line = (CONSOLE_WIDTH - width) // 3
    starts = range(0, count, per_line)
    return "\n".join(f"[{i + 1}]".rjust(width) + "  0" * min(per_line, count - i) for i in starts)
