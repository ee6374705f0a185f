"""Variance inflation factors."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError, listed, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.fit_kinds import regular_fit


def vif(fit: Fit) -> pd.Series | pd.DataFrame:
    """How much the other terms inflate the variance of each term's coefficients.

    For a GAM the parametric terms are reported, allowing for the smooths; see `concurvity` for
    the smooths themselves.

    Returns
    -------
    Series or DataFrame
        As in car, a frame if any term has several columns. It holds Fox and Monette's (1992)
        generalised factor, and the root that is comparable with the square root of a VIF.

    Examples
    --------
    >>> vif(lm("mpg ~ wt + hp + disp", dataset("mtcars"))).round(2).tolist()
    [4.84, 2.74, 7.32]
    """
    _refuse_unsuitable(regular_fit(fit, "vif"))
    terms, first = fit.recipe.terms, int(fit.recipe.intercept)
    covariance = fit.estimate.cov_unscaled[first:, first:]
    errors = np.sqrt(covariance.diagonal())
    correlation = covariance / np.outer(errors, errors)
    precision = np.linalg.pinv(correlation, 1e-15, hermitian=True)
    spans = [slice(term.columns.start - first, term.columns.stop - first) for term in terms]
    # det(R₁₁)det(R₂₂)/det(R), by the block form of the inverse.
    logs = np.array(
        [sum(np.linalg.slogdet(m[own, own])[1] for m in (correlation, precision)) for own in spans]
    )
    df = np.array([float(own.stop - own.start) for own in spans])
    labels = [term.label for term in terms]
    if (df == 1).all():
        return pd.Series(np.exp(logs), index=labels)
    with np.errstate(over="ignore"):
        columns = {"GVIF": np.exp(logs), "Df": df, "GVIF^(1/(2*Df))": np.exp(logs / (2 * df))}
    return pd.DataFrame(columns, index=labels)


def _refuse_unsuitable(fit: Fit) -> None:
    recipe = fit.recipe
    if len(aliased := np.flatnonzero(np.isnan(fit.estimate.coefficients))):
        names = listed(recipe.column_names[j] for j in aliased)
        raise GamstatsError(
            f"There are aliased coefficients in the model ({names}): other columns reproduce "
            "them exactly, so their inflation is infinite. Drop them from the formula."
        )
    if recipe.smooths and not recipe.terms:
        raise GamstatsError("vif is for parametric terms, and there are none. Use concurvity(fit).")
    if len(recipe.terms) + len(recipe.specials) < 2:
        raise GamstatsError(
            "The model contains fewer than 2 terms, so nothing can inflate a variance."
        )
    if not recipe.intercept:
        warn("No intercept: vifs may not be sensible, because they depend on each variable's zero.")
