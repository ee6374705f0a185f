"""Estimates of the dispersion, and tests of fit against the saturated model."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.families.exponential import ExponentialFamily
from gamstats.fitting.fit import Fit
from gamstats.inference.cases import case_counts, is_binary, is_discrete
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
    method = one_of("method", str(method).lower(), _SUMS)
    _require_residuals(fit, "dispersion")
    total, df = _SUMS[method](fit), fit.estimate.df_residual
    if (cases_df := _cases_df(fit, case_counts(fit))) != df:
        warn(
            "The weights seem to count repeated rows, but the degrees of freedom are, as in R, "
            f"those of the rows. For the cases, the dispersion is {total / cases_df:.4g}."
        )
    return total / df


def _fletchers_sum(fit: Fit) -> float:
    family = variance_family(fit, "Fletcher's estimator")
    skews = family.variance_slopes(fit.mu)[0] * (fit.response.y - fit.mu) / family.variance(fit.mu)
    return fit.pearson_squares / (1 + max(float(skews[fit.response.weights > 0].mean()), -0.9))


_SUMS: dict[str, Callable[[Fit], float]] = {
    "pearson": lambda fit: fit.pearson_squares,
    "deviance": lambda fit: fit.estimate.deviance,
    "fletcher": _fletchers_sum,
}


def goodness_of_fit(fit: Fit) -> AnovaReport:
    """Compare the deviance and Pearson's X² with χ², for a family whose dispersion is known.

    Where weights count repeated rows, the degrees of freedom are those of the cases.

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
    _require_residuals(fit, "goodness_of_fit")
    _require_chi_squared(fit)
    counts = case_counts(fit)
    df = _cases_df(fit, counts)
    statistics = np.array([fit.estimate.deviance, fit.pearson_squares]) / fit.dispersion
    columns = {"Chisq": statistics, "Df": float(df), "Pr(>Chi)": chisq_p(statistics, df)}
    cases = "" if counts is None else f" to {counts.sum():,} cases, counted by the weights"
    heading = (f"Goodness of fit{cases}", "", f"Model: {fit.recipe.formula}")
    footing: tuple[str, ...] = ()
    if (caution := _small_counts(fit, counts)) is not None:
        warn(caution)
        footing = ("", wrapped(f"Warning: {caution}"))
    return AnovaReport(pd.DataFrame(columns, index=["Deviance", "Pearson"]), heading, footing)


def _require_residuals(fit: Fit, function: str) -> None:
    if regular_fit(fit, function).estimate.df_residual < 1e-6:
        raise GamstatsError(
            f"{function} needs residual degrees of freedom, but the model is saturated. "
            "Use fewer terms or more rows."
        )


def _cases_df(fit: Fit, counts: IntArray | None) -> float:
    repeats = 0 if counts is None else int(counts.sum()) - fit.estimate.n_observed
    return fit.estimate.df_residual + repeats


def _require_chi_squared(fit: Fit) -> None:
    """Refuse the families whose deviance is not near χ², however large the counts."""
    family = fit.family
    if family.categories:
        raise GamstatsError(
            "goodness_of_fit is not valid for ordered categories: as with binary data, a row's "
            "deviance is not near chi-squared. Use monte_carlo_test(fit, 'frequencies')."
        )
    if fit.scale_estimated or (family.free_parameters and not is_discrete(fit)):
        raise GamstatsError(
            f"goodness_of_fit needs a known dispersion, but this {family.name} fit estimates "
            "it from the same residuals, so the test could never fail. Use diagnose(fit)."
        )
    if not (isinstance(family, ExponentialFamily) or is_discrete(fit)):
        raise GamstatsError(
            f"goodness_of_fit is not valid for the {family.name} family, whose deviance is not "
            "near chi-squared. Use monte_carlo_test(fit, 'ks')."
        )


def _small_counts(fit: Fit, counts: IntArray | None) -> str | None:
    if is_binary(fit):
        return (
            "The response is binary, so the expected counts are too small for chi-squared and "
            "these p-values mean nothing. Group the rows, or use diagnose(fit) or link_test(fit)."
        )
    if not math.isfinite(fit.family.mean_range[0]):
        return None
    observed = fit.response.weights > 0
    weights, mu = fit.response.weights[observed], fit.mu[observed]
    weights = weights if counts is None else weights / counts[observed]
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
