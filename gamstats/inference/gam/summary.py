"""mgcv's summary of a GAM, and its `anova` of one GAM, which prints the same tests."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.covariance import checked_dispersion, chosen_covariance, reference_df
from gamstats.inference.gam.heading import heading
from gamstats.inference.gam.term_tests import TermTests, chi_squares
from gamstats.inference.reading.heading import warning_lines
from gamstats.tables.layouts import coefficient_table
from gamstats.tables.numbers import format_c
from gamstats.tables.report import Part, Report
from gamstats.tables.table import Table

_SMOOTHS_TITLE = "Approximate significance of smooth terms:"


@dataclass(frozen=True, eq=False)
class GamSummary(Report):
    """The components of mgcv's `summary.gam`.

    Attributes
    ----------
    p_table, pTerms_table, s_table : tests of the parametric coefficients, of the parametric
        terms, and of the smooths.
    r_sq, dev_expl : the adjusted R² and the share of the null deviance explained.
    method, sp_criterion : what chose the smoothing parameters, and its least value.
    n, np, rank : the numbers of rows, of coefficients and of those that can be estimated.
    """

    heading: tuple[str, ...]
    remarks: tuple[str, ...]
    family: Family
    formula: str
    p_table: pd.DataFrame
    pTerms_table: pd.DataFrame
    s_table: pd.DataFrame
    covariance: FloatArray
    column_names: tuple[str, ...]
    r_sq: float
    dev_expl: float
    scale: float
    residual_df: float
    method: str
    sp_criterion: float
    n: int
    np: int
    rank: int

    def describe(self) -> Iterator[Part]:
        yield from self.heading
        if len(self.p_table):
            yield from ("", "Parametric coefficients:", coefficient_table(self.p_table, nan="NaN"))
        yield ""
        if len(self.s_table):
            yield from (_SMOOTHS_TITLE, coefficient_table(self.s_table, estimates=(0,)))
        yield ""
        if self.rank < self.np:
            yield f"Rank: {self.rank}/{self.np}"
        explained = format_c(100 * self.dev_expl, 3, width=4)
        r_sq = f"R-sq.(adj) =  {format_c(self.r_sq, 3, width=5)}   " * (not self.family.categories)
        yield f"{r_sq}Deviance explained = {explained}%"
        score, scale = format_c(self.sp_criterion, 5, width=6), format_c(self.scale, 5).ljust(8)
        yield f"{self.method} = {score}  Scale est. = {scale}  n = {self.n}"
        yield from self.remarks

    def to_frame(self) -> pd.DataFrame:
        """The table of smooths, or without any that of the coefficients."""
        return (self.s_table if len(self.s_table) else self.p_table).copy()

    @property
    def p_coeff(self) -> pd.Series:
        return self.p_table.iloc[:, 0]

    @property
    def p_t(self) -> pd.Series:
        return self.p_table.iloc[:, 2]

    @property
    def p_pv(self) -> pd.Series:
        return self.p_table.iloc[:, 3]

    @property
    def se(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self.covariance)), index=list(self.column_names))

    @property
    def m(self) -> int:
        return len(self.s_table)

    @property
    def edf(self) -> pd.Series:
        return self.s_table["edf"]

    @property
    def chi_sq(self) -> pd.Series:
        return chi_squares(self.s_table)

    @property
    def s_pv(self) -> pd.Series:
        return self.s_table["p-value"]

    @property
    def pTerms_df(self) -> pd.Series:
        return self.pTerms_table["df"]

    @property
    def pTerms_chi_sq(self) -> pd.Series:
        return chi_squares(self.pTerms_table)

    @property
    def pTerms_pv(self) -> pd.Series:
        return self.pTerms_table["p-value"]

    @property
    def dispersion(self) -> float:
        return self.scale

    @property
    def cov_scaled(self) -> pd.DataFrame:
        names = list(self.column_names)
        return pd.DataFrame(self.covariance, index=names, columns=names, copy=True)

    @property
    def cov_unscaled(self) -> pd.DataFrame:
        return self.cov_scaled / self.scale


@dataclass(frozen=True, eq=False)
class GamAnova(GamSummary):
    """A summary that prints the test of each term, given all the others."""

    def describe(self) -> Iterator[Part]:
        yield from self.heading
        if len(self.pTerms_table):
            yield from ("", "Parametric Terms:", _unstarred(self.pTerms_table))
        if len(self.s_table):
            yield from ("", _SMOOTHS_TITLE, _unstarred(self.s_table))
        yield from self.remarks

    def to_frame(self) -> pd.DataFrame:
        """The parametric terms and then the smooths. The former's df is both edf and Ref.df."""
        parametric = self.pTerms_table.rename(columns={"df": "Ref.df"})
        parametric.insert(0, "edf", parametric["Ref.df"])
        return pd.concat([parametric, self.s_table])


def _unstarred(frame: pd.DataFrame) -> Table:
    count = frame.shape[1]
    table = coefficient_table(frame, estimates=range(count - 2), statistics=(count - 2,))
    return Table(table.rows, table.columns[:count], table.cells[:count])


def gam_summary(
    fit: AdditiveFit, dispersion: float | None, freq: bool, re_test: bool = True, vcov: Any = None
) -> GamSummary:
    """Summarise a GAM, at a known `dispersion` if given.

    `freq` tests the parametric terms with the frequentist covariance, not the Bayesian, and
    `vcov` with the user's. The tests of smooths always rest on the Bayesian.
    """
    checked_dispersion(dispersion)
    estimate, method = fit.estimate, fit.smoothness.smoothing.method
    scale = fit.dispersion if dispersion is None else float(dispersion)
    tests = TermTests(fit, scale, reference_df(fit) if dispersion is None else math.inf)
    covariance = (estimate.cov_frequentist if freq else estimate.cov_unscaled) * scale
    notes = warning_lines(fit)
    if vcov is not None:
        if freq:
            raise GamstatsError("freq=True and vcov= each choose the covariance. Give only one.")
        covariance = chosen_covariance(fit, vcov)
        notes = ["", "Parametric errors and tests use the supplied covariance matrix.", *notes]
    return GamSummary(
        heading=heading(fit),
        remarks=tuple(notes),
        family=fit.family,
        formula=str(fit.recipe.formula),
        p_table=tests.coefficients(covariance),
        pTerms_table=tests.parametric_terms(covariance),
        s_table=tests.smooths(re_test),
        covariance=covariance,
        column_names=fit.recipe.column_names,
        r_sq=_adjusted_r_squared(fit),
        dev_expl=1 - estimate.deviance / fit.null_deviance if fit.null_deviance else math.nan,
        scale=scale,
        residual_df=fit.estimate.df_residual,
        method=f"-{method}" if method in ("REML", "ML") else method,
        sp_criterion=fit.smoothness.score,
        n=fit.design.n_rows,
        np=len(estimate.beta),
        rank=estimate.rank,
    )


def gam_anova(fit: AdditiveFit, dispersion: float | None, freq: bool) -> GamAnova:
    summary = gam_summary(fit, dispersion, freq)
    return GamAnova(*(getattr(summary, field.name) for field in fields(summary)))


def _adjusted_r_squared(fit: AdditiveFit) -> float:
    about_mean, about_fit = fit.figures.weighted_variances
    total, left = about_mean * fit.estimate.df_residual, about_fit * (fit.estimate.n_observed - 1)
    return 1 - left / total if total > 0 and not fit.family.categories else math.nan
