"""Estimates of the dispersion, and tests of fit against the saturated model."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError, one_of, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.validity import variance_family
from gamstats.inference.distributions import chisq_p
from gamstats.inference.fit_kinds import regular_fit
from gamstats.inference.reading.heading import wrapped
from gamstats.tables.report import AnovaReport

# Cochran's rule: no expected count under 1, and at most a fifth of them under 5.
_SMALL_COUNT, _MOST_SMALL = 5, 0.2


def dispersion(fit: Fit, method: str = "pearson") -> float:
    """Estimate the dispersion from the residuals, even where the family fixes it.

    Parameters
    ----------
    method : {"pearson", "deviance", "fletcher"}
        Pearson's X² or the deviance over the residual degrees of freedom, or Fletcher's (2012)
        correction of the first, which is less variable for small counts.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson")
    >>> round(dispersion(fit), 3), round(dispersion(fit, "deviance"), 3)
    (4.262, 4.208)
    """
    method = one_of("method", str(method).lower(), ("pearson", "deviance", "fletcher"))
    df = _residual_df(regular_fit(fit, "dispersion"), "dispersion")
    if method == "deviance":
        return fit.estimate.deviance / df
    if method == "pearson":
        return fit.pearson_squares / df
    family = variance_family(fit, "Fletcher's estimator")
    skews = family.variance_slopes(fit.mu)[0] * (fit.response.y - fit.mu) / family.variance(fit.mu)
    skew = float(skews[fit.response.weights > 0].mean())
    return fit.pearson_squares / df / (1 + max(skew, -0.9))


def goodness_of_fit(fit: Fit) -> AnovaReport:
    """Compare the deviance and Pearson's X² with χ², for a family whose dispersion is known.

    Warns
    -----
    GamstatsWarning
        If expected counts are too small for χ² to hold, as they always are for binary data.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson")
    >>> goodness_of_fit(fit)["Chisq"].round(2).tolist()
    [210.39, 213.08]
    """
    df = _residual_df(regular_fit(fit, "goodness_of_fit"), "goodness_of_fit")
    if fit.scale_estimated:
        raise GamstatsError(
            f"goodness_of_fit needs a known dispersion, but this {fit.family.name} fit estimates "
            "it from the same residuals, so the test could never fail. Use diagnose(fit)."
        )
    statistics = np.array([fit.estimate.deviance, fit.pearson_squares]) / fit.dispersion
    columns = {"Chisq": statistics, "Df": float(df), "Pr(>Chi)": chisq_p(statistics, df)}
    heading = ("Goodness of fit", "", f"Model: {fit.recipe.formula}")
    footing: tuple[str, ...] = ()
    if (caution := _small_counts(fit)) is not None:
        warn(caution)
        footing = ("", wrapped(f"Warning: {caution}"))
    return AnovaReport(pd.DataFrame(columns, index=["Deviance", "Pearson"]), heading, footing)


def is_binary(fit: Fit) -> bool:
    """Whether every row is a single trial, whose mean leaves its variance no freedom."""
    response = fit.response
    y = response.y[response.weights > 0]
    if response.trials is None or not ((y == 0) | (y == 1)).all():
        return False
    # Weights on a 0/1 response count cases; only cbind() makes a group that could have been mixed.
    return (
        bool((response.trials <= 1).all()) or np.ndim(getattr(fit.model.response, "values", y)) < 2
    )


def _residual_df(fit: Fit, function: str) -> float:
    if fit.estimate.df_residual < 1e-6:
        raise GamstatsError(
            f"{function} needs residual degrees of freedom, but the model is saturated. "
            "Use fewer terms or more rows."
        )
    return fit.estimate.df_residual


def _small_counts(fit: Fit) -> str | None:
    if is_binary(fit):
        return (
            "The response is binary, so the expected counts are too small for chi-squared and "
            "these p-values mean nothing. Group the rows, or use diagnose(fit) or link_test(fit)."
        )
    if not math.isfinite(fit.family.mean_range[0]):
        return None
    observed = fit.response.weights > 0
    weights, mu = fit.response.weights[observed], fit.mu[observed]
    expected = mu * weights
    if fit.response.trials is not None:
        expected = np.concatenate([expected, weights - expected])
    small = int(np.count_nonzero(expected < _SMALL_COUNT))
    if small <= _MOST_SMALL * len(expected) and expected.min() >= 1:
        return None
    return (
        f"{small:,} of {len(expected):,} expected counts are under {_SMALL_COUNT} (the least is "
        f"{expected.min():.2g}), which is too small for chi-squared: the p-values may be wrong, "
        "the deviance's most of all. Pool sparse rows, or use diagnose(fit)."
    )
