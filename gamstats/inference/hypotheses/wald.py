"""car's `linearHypothesis` and lmtest's `coeftest`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.fitting.two_part.fit import TwoPartFit
from gamstats.inference.covariance import (
    chosen_covariance,
    coefficient_names,
    covaried_columns,
    wald_statistic,
)
from gamstats.inference.distributions import chisq_p, f_p
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.hypotheses.equations import write_equation
from gamstats.inference.intervals.coefficients import warn_of_remarks
from gamstats.inference.reading.heading import formula_text
from gamstats.inference.reading.summary import wald_frame
from gamstats.tables.layouts import coefficient_table
from gamstats.tables.report import AnovaReport, TableReport
from gamstats.tables.table import Table


def hypothesis_table(
    fit: Fit | LikelihoodFit, rows: Combinations, test: str | None, vcov: Any
) -> AnovaReport:
    is_linear = isinstance(fit, LinearFit)
    test = one_of("test", test or ("F" if is_linear else "Chisq"), ("F", "Chisq"))
    statistic = _statistic(fit, rows, vcov)
    df, df_residual = len(rows.rhs), fit.estimate.df_residual
    columns = {"Res.Df": [float(df_residual + df), df_residual]}
    if isinstance(fit, LinearFit) and vcov is None:
        squares, deviance = statistic * fit.dispersion, fit.estimate.deviance
        columns |= {"RSS": [deviance + squares, deviance], "Df": [math.nan, df]}
        columns["Sum of Sq"] = [math.nan, squares]
    p_value = f_p(statistic / df, df, df_residual) if test == "F" else chisq_p(statistic, df)
    columns |= {
        "Df": [math.nan, df],
        test: [math.nan, statistic / df if test == "F" else statistic],
    }
    columns[f"Pr(>{test})"] = [math.nan, float(p_value)]
    pairs = zip(rows.matrix, rows.rhs, strict=True)
    heading = (
        "Linear hypothesis test\n\nHypothesis:",
        *(write_equation(row, value, coefficient_names(fit)) for row, value in pairs),
        f"\nModel 1: restricted model\nModel 2: {formula_text(fit)}\n",
        *["Note: Coefficient covariance matrix supplied.\n"] * (vcov is not None),
    )
    return AnovaReport(pd.DataFrame(columns, [1, 2]), heading)


def _statistic(fit: Fit | LikelihoodFit, rows: Combinations, vcov: Any) -> float:
    if rows.rank < len(rows.rhs):
        raise GamstatsError(
            f"Only {rows.rank} of the {len(rows.rhs)} equations are independent: the others repeat "
            "or contradict them. Leave those out."
        )
    covariance = rows.matrix @ chosen_covariance(fit, vcov) @ rows.matrix.T
    statistic = wald_statistic(rows.estimates(fit), covariance)
    if math.isnan(statistic):
        raise GamstatsError(
            "The hypothesis has a singular covariance, so it cannot be tested. The fit may have no "
            "residual degrees of freedom, or vcov fewer clusters than there are equations."
        )
    warn_of_remarks(fit)
    return statistic


@dataclass(frozen=True, eq=False)
class CoefficientTests(TableReport):
    digits: int = 5

    def layout(self) -> Table:
        return coefficient_table(self.frame, self.digits)


def coefficient_tests(fit: Fit | LikelihoodFit, vcov: Any, df: float | None) -> CoefficientTests:
    if df is None:
        df = fit.estimate.df_residual if isinstance(fit, LinearFit | TwoPartFit) else math.inf
    elif not (isinstance(df, Real) and df > 0):
        raise GamstatsError(f"df must be a positive number or inf, not {df!r}.")
    warn_of_remarks(fit)
    errors = np.sqrt(chosen_covariance(fit, vcov).diagonal())
    frame = wald_frame(coefficient_names(fit), fit.estimate.coefficients, errors, df)
    heading = ("", f"{'z' if math.isinf(df) else 't'} test of coefficients:", "")
    # As in lmtest, aliased coefficients show as NA, but a sandwich has no rows for them.
    rows = covaried_columns(fit)
    rows = rows if vcov is None else np.intersect1d(rows, fit.estimate.kept)
    return CoefficientTests(frame.iloc[rows], heading, ("",))
