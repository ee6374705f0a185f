"""The confidence ellipse of two coefficients, and the interval for the error variance."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gamstats.errors import GamstatsError, one_of
from gamstats.families.gaussian import Gaussian
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import chosen_covariance, reference_df
from gamstats.inference.distributions import checked_level, critical_radius
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.intervals.coefficients import picked_columns, warn_of_remarks
from gamstats.inference.randomness import checked_count
from gamstats.matrix.cholesky import cholesky
from gamstats.tables.numbers import format_percents
from gamstats.tables.report import TableReport


def ellipse_points(
    fit: Fit, which: Any, level: float, scheffe: bool, vcov: Any, segments: int
) -> pd.DataFrame:
    """A closed curve. `attrs["centre"]` is the estimate."""
    names = fit.recipe.column_names
    first = int(fit.recipe.intercept and len(names) > 2)
    columns = [first, first + 1][: len(names)] if which is None else picked_columns(which, names)
    if len(set(columns)) != 2 or len(columns) != 2:
        raise GamstatsError("An ellipse is for two different coefficients. Name two in which_coef.")
    segments = checked_count("segments", segments, 3)
    labels, picker = [names[j] for j in columns], np.zeros((2, len(names)))
    picker[[0, 1], columns] = 1
    centre = Combinations(picker, np.zeros(2), labels).estimates(fit)
    factor = cholesky(chosen_covariance(fit, vcov)[np.ix_(columns, columns)])
    if factor is None:
        raise GamstatsError(
            f"The covariance of {' and '.join(labels)} is singular: no ellipse exists."
        )
    warn_of_remarks(fit)
    dimension = fit.estimate.rank if scheffe else 2
    radius = critical_radius(checked_level(level), dimension, reference_df(fit))
    angles = np.linspace(0, 2 * math.pi, segments + 1)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    points = pd.DataFrame(centre + radius * circle @ factor.upper, columns=labels)
    points.attrs["centre"] = tuple(centre.tolist())
    return points


def variance_table(fit: Fit, level: float, alternative: str) -> TableReport:
    """From the χ² distribution of the residual sum of squares."""
    fit.require_regular("variance_interval")
    if not isinstance(fit.family, Gaussian) or not fit.scale_estimated:
        raise GamstatsError(
            "The interval for the error variance rests on normal errors of unknown variance, "
            f"which this {fit.family.name} fit does not assume."
        )
    if (df := fit.estimate.df_residual) <= 0:
        raise GamstatsError("The fit has no residual degrees of freedom to estimate variance from.")
    level = checked_level(level)
    tails = {
        "two.sided": [(1 - level) / 2, (1 + level) / 2],
        "less": [0.0, level],
        "greater": [1 - level, 1.0],
    }
    chosen = tails[one_of("alternative", str(alternative).replace("_", "."), tails)]
    with np.errstate(divide="ignore"):
        variances = np.append(fit.dispersion, fit.dispersion * df / special.chdtri(df, chosen))
    columns = ["Estimate", *format_percents(chosen)]
    frame = pd.DataFrame([variances, np.sqrt(variances)], ["sigma^2", "sigma"], columns)
    is_exact = fit.family.least_squares and not fit.is_additive
    note = (
        () if is_exact else ("The limits are approximate, as the fit is not linear least squares.",)
    )
    return TableReport(frame, ("Error variance and standard deviation", ""), note, digits=4)
