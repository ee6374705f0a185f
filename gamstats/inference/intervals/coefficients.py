"""Confidence intervals for coefficients."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError, listed, one_of, suggestion, warn
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.fitting.remarks import remarks
from gamstats.inference.covariance import chosen_covariance
from gamstats.inference.intervals.multiples import Simultaneity
from gamstats.inference.intervals.profile import profile_limits
from gamstats.tables.numbers import format_percents


def coefficient_intervals(
    fit: Fit,
    parm: Any = None,
    level: float = 0.95,
    method: str | None = None,
    vcov: Any = None,
    adjust: str = "none",
) -> pd.DataFrame:
    """As in R, only a linear model's intervals use the t distribution."""
    names = fit.recipe.column_names
    columns = picked_columns(parm, names)
    count = int(np.isin(columns, fit.estimate.kept).sum())
    df = fit.estimate.df_residual if isinstance(fit, LinearFit) else math.inf
    multiple = Simultaneity.of(adjust, count, count).multiple(level, df)
    if uses_profile(fit, method, vcov):
        limits = profile_limits(fit, columns, multiple)
    else:
        warn_of_remarks(fit)
        errors = np.sqrt(chosen_covariance(fit, vcov).diagonal()[columns])
        limits = fit.estimate.coefficients[columns, None] + np.outer(errors, [-multiple, multiple])
    return pd.DataFrame(limits, [names[j] for j in columns], limit_labels(level))


def limit_labels(level: float) -> list[str]:
    return format_percents([(1 - level) / 2, (1 + level) / 2])


def warn_of_remarks(fit: Fit | LikelihoodFit) -> None:
    """Repeat what makes a fit's Wald tests and intervals untrustworthy."""
    said = fit.remarks() if isinstance(fit, LikelihoodFit) else remarks(fit.estimate, fit.recipe)
    for remark in said:
        warn(remark)


def picked_columns(parm: Any, names: Sequence[str]) -> list[int]:
    """The columns that `parm` gives by name, or by position counting from 1, as in R."""
    if parm is None:
        return list(range(len(names)))
    several = isinstance(parm, Iterable) and not isinstance(parm, str)
    return [_column(item, names) for item in (parm if several else [parm])]


def _column(item: object, names: Sequence[str]) -> int:
    if isinstance(item, Integral) and not isinstance(item, bool) and 1 <= int(item) <= len(names):
        return int(item) - 1
    if item in names:
        return names.index(item)
    raise GamstatsError(
        f"{item!r} is not a coefficient.{suggestion(str(item), names)} Give names among "
        f"{listed(names, 12)}, or positions from 1 to {len(names)}."
    )


def uses_profile(fit: Fit, method: str | None, vcov: Any) -> bool:
    # The profile of a sum of squares is exactly the Wald interval.
    differs = not fit.family.least_squares
    if method is None:
        is_maximum = not (fit.is_additive or fit.settings.firth or fit.irregularity)
        return differs and vcov is None and is_maximum
    if one_of("method", str(method).lower(), ("profile", "wald")) == "wald":
        return False
    if vcov is not None:
        raise GamstatsError("A profile interval has no use for vcov. Use method='wald'.")
    fit.require_regular("A profile interval")
    if fit.settings.firth:
        raise GamstatsError(
            "A fit with firth=True does not maximise the likelihood, so it has no profile "
            "interval. Use method='wald', or refit without firth."
        )
    if fit.is_additive:
        raise GamstatsError(
            "A GAM maximises a penalised likelihood, whose profile has no known cut-off. "
            "Use method='wald'."
        )
    return differs
