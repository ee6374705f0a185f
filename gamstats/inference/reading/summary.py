"""What the summaries of linear and generalised linear fits share."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.fitting.fit import Fit
from gamstats.inference.distributions import two_sided_p
from gamstats.tables.layouts import coefficient_table, vector_table
from gamstats.tables.numbers import format_numbers, round_to, zapsmall
from gamstats.tables.report import Part, Report
from gamstats.tables.table import Table

QUARTILES = ("Min", "1Q", "Median", "3Q", "Max")


@dataclass(frozen=True, eq=False)
class Summary(Report):
    """R's components of a summary. `covariance` is (p, p), with zeros for aliased columns."""

    fit: Fit
    covariance: FloatArray
    test_df: float
    covariance_supplied: bool
    shows_correlation: bool

    @property
    def coefficients(self) -> pd.DataFrame:
        """Estimates, standard errors and Wald tests. As in R, aliased columns are left out."""
        return self._all_coefficients().iloc[self.fit.estimate.kept]

    @property
    def coef(self) -> pd.DataFrame:
        """R's usual abbreviation of `coefficients`."""
        return self.coefficients

    @property
    def aliased(self) -> pd.Series:
        return pd.Series(np.isnan(self.fit.estimate.coefficients), self._names)

    @property
    def df(self) -> tuple[int, float, int]:
        """The rank, the residual degrees of freedom and the number of columns."""
        return self.fit.estimate.rank, self.fit.estimate.df_residual, len(self._names)

    @property
    def cov_unscaled(self) -> pd.DataFrame:
        return self._among_kept(self.fit.estimate.cov_unscaled)

    @property
    def correlation(self) -> pd.DataFrame:
        matrix = self._among_kept(self.covariance)
        errors = np.sqrt(np.diag(matrix))
        return matrix / np.outer(errors, errors)

    def to_frame(self) -> pd.DataFrame:
        return self.coefficients

    @property
    def _names(self) -> list[str]:
        return list(self.fit.recipe.column_names)

    def _among_kept(self, matrix: FloatArray) -> pd.DataFrame:
        kept = self.fit.estimate.kept
        names = [self._names[j] for j in kept]
        return pd.DataFrame(matrix[np.ix_(kept, kept)], names, names)

    def _all_coefficients(self) -> pd.DataFrame:
        errors = np.sqrt(self.covariance.diagonal())
        return wald_frame(self._names, self.fit.estimate.coefficients, errors, self.test_df)

    def _coefficient_parts(self) -> list[Part]:
        if not self._names:
            return ["", "No Coefficients"]
        title = "Coefficients:"
        if n_aliased := len(self._names) - self.fit.estimate.rank:
            title += f" ({n_aliased} not defined because of singularities)"
        note = ["Standard errors and tests use the supplied covariance matrix."]
        table = coefficient_table(self._all_coefficients(), nan="NaN")
        return ["", title, table, *note * self.covariance_supplied]

    def _correlation_parts(self) -> list[Part]:
        if not self.shows_correlation or self.fit.estimate.rank < 2:
            return []
        matrix = self.correlation
        names, size = list(matrix.index), len(matrix)
        texts = format_numbers([round_to(r, 2) for r in matrix.to_numpy().ravel()], 4, nsmall=2)
        cells = [[texts[i * size + j] * (i > j) for i in range(1, size)] for j in range(size - 1)]
        table = Table(names[1:], names[:-1], cells, left_aligned=True)
        return ["", "Correlation of Coefficients:", table]


def wald_frame(
    names: Iterable[str], estimates: FloatArray, errors: FloatArray, df: float
) -> pd.DataFrame:
    """R's four columns: t tests on `df` degrees of freedom, or z tests if that is infinite."""
    letter = "z" if math.isinf(df) else "t"
    errors = np.where(np.isnan(estimates), np.nan, errors)
    with np.errstate(all="ignore"):
        ratios = estimates / errors
    columns = ["Estimate", "Std. Error", f"{letter} value", f"Pr(>|{letter}|)"]
    values = np.column_stack([estimates, errors, ratios, two_sided_p(ratios, df)])
    return pd.DataFrame(values, list(names), columns)


def quartile_table(fit: Fit, kind: str, gap: int) -> Table:
    """Of the kind of residuals, "pearson" or "deviance", that the fit's summary shows."""
    quartiles = fit.residual_quartiles(kind)
    return vector_table(QUARTILES, zapsmall(quartiles, 5), 4, gap=gap)


def row_names(fit: Fit) -> list[object]:
    """The kept rows' labels. Rows without labels of their own count from 1, as in R."""
    index = fit.model.frame.data.index
    unlabelled = index.equals(pd.RangeIndex(len(index)))
    return list(fit.model.frame.index + 1 if unlabelled else fit.model.frame.index)
