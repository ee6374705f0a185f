"""Tables that compare several fits, each with the one before."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.anova.columns import Scale, deviance_columns, falls, read_test
from gamstats.inference.anova.comparability import (
    refuse_incomparable,
    refuse_unlike_deviances,
    warn_unless_nested,
)
from gamstats.inference.anova.statistics import score_statistic, wald_distance, warn_if_bias_reduced
from gamstats.inference.fit_kinds import regular_fit
from gamstats.inference.reading.heading import formula_text
from gamstats.tables.report import AnovaReport


def nested_variance_table(
    fits: Sequence[Fit], test: str | None, scale: float | None
) -> AnovaReport:
    """R's `anova` of several linear models."""
    test = read_test(test, "Cp")
    df_residual, deviances = _checked(fits, None)
    largest = fits[int(df_residual.argmin())]
    variance = Scale(Scale.of(largest, scale, None).value, df_residual.min())
    columns = {"Res.Df": df_residual, "RSS": deviances}
    columns |= {"Df": falls(df_residual), "Sum of Sq": falls(deviances)}
    test, n_rows = "Chisq" if test in ("Rao", "Wald") else test, largest.design.n_rows
    columns |= deviance_columns(df_residual, deviances, falls(deviances), test, variance, n_rows)
    return _report("Analysis of Variance Table", fits, columns)


def nested_deviance_table(
    fits: Sequence[Fit],
    test: str | None,
    dispersion: float | None,
    residual_dfs: Sequence[float] | None = None,
    own_deviances: Sequence[float] | None = None,
) -> AnovaReport:
    """R's `anova` of several GLMs. GAMs bring degrees of freedom and deviances of their own."""
    test = read_test(test, "Cp")
    df_residual, deviances = _checked(fits, residual_dfs)
    if own_deviances is None:
        refuse_unlike_deviances(fits)
    else:
        deviances = np.array(own_deviances, float)
    largest = fits[int(df_residual.argmin())]
    warn_if_bias_reduced(max(fits, key=lambda fit: fit.settings.firth), test)
    scale = Scale.of(largest, dispersion, test)
    if np.isfinite(scale.df):
        scale = Scale(scale.value, df_residual.min())
    statistics = falls(deviances)
    if test in ("Rao", "Wald"):
        statistics[1:] = [_statistic(test, *pair) for pair in pairwise(fits)]
    columns = {"Resid. Df": df_residual, "Resid. Dev": deviances}
    columns |= {"Df": falls(df_residual), "Deviance": falls(deviances)}
    n_rows = largest.design.n_rows
    columns |= deviance_columns(df_residual, deviances, statistics, test, scale, n_rows)
    return _report("Analysis of Deviance Table", fits, columns)


def _checked(
    fits: Sequence[Fit], residual_dfs: Sequence[float] | None
) -> tuple[FloatArray, FloatArray]:
    """The residual degrees of freedom and deviances of fits that may be compared."""
    refuse_incomparable([regular_fit(fit, "anova") for fit in fits])
    warn_unless_nested(fits)
    if residual_dfs is None:
        residual_dfs = [fit.estimate.df_residual for fit in fits]
    return np.array(residual_dfs, float), np.array([fit.estimate.deviance for fit in fits])


def _statistic(test: str, first: Fit, second: Fit) -> float:
    if first.recipe.specials or second.recipe.specials:
        raise GamstatsError(
            f"test={test!r} compares unpenalised fits. For models with smooths use 'Chisq' or 'F'."
        )
    small, large = sorted((first, second), key=lambda fit: fit.estimate.rank)
    value = score_statistic(small, large.design) if test == "Rao" else wald_distance(small, large)
    return value if small is first else -value


def _report(title: str, fits: Sequence[Fit], columns: dict[str, FloatArray]) -> AnovaReport:
    width = len(str(len(fits)))
    models = [f"Model {i:>{width}}: {formula_text(fit)}" for i, fit in enumerate(fits, 1)]
    return AnovaReport(pd.DataFrame(columns, range(1, len(fits) + 1)), (title, "", *models))
