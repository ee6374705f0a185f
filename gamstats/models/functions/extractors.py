"""R's functions that take a component out of a fit."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked
from gamstats.design.model import build_model
from gamstats.errors import GamstatsError, one_of
from gamstats.models.dispatch import call, member


def coef(fit: Any, *args: Any, **options: Any) -> Any:
    """The coefficients, NaN where aliased; for a summary, its table of coefficients.

    ``complete=False`` leaves out the aliased ones.

    Examples
    --------
    >>> coef(lm("mpg ~ wt", dataset("mtcars"))).round(2).to_dict()
    {'(Intercept)': 37.29, 'wt': -5.34}
    """
    if callable(getattr(type(fit), "coef", None)) or args or options:
        return call(fit, "coef", *args, **options)
    return member(fit, "coefficients", "coef")


def vcov(fit: Any, *args: Any, **options: Any) -> pd.DataFrame:
    """The covariance of the coefficients; for a GAM, mgcv's Bayesian one.

    Parameters
    ----------
    complete : bool, default True
        Keep aliased coefficients, as rows and columns of NaN.
    unconditional : bool, default False
        For a GAM, allow for the uncertainty of the smoothing parameters.
    freq : bool, default False
        For a GAM, give the frequentist covariance.
    dispersion : float, optional
        A known dispersion.

    Examples
    --------
    >>> print(round(vcov(lm("mpg ~ wt", dataset("mtcars"))).loc["wt", "wt"], 4))
    0.3126
    """
    return call(fit, "vcov", *args, **options)


def fitted(fit: Any) -> pd.Series:
    """The fitted means, with the data's index.

    Examples
    --------
    >>> fitted(lm("Volume ~ Girth", dataset("trees"))).round(2).tolist()[:2]
    [5.1, 6.62]
    """
    return member(fit, "fitted_values", "fitted")


def residuals(fit: Any, *args: Any, **options: Any) -> Any:
    """Residuals, with the data's index.

    Parameters
    ----------
    type : {"deviance", "pearson", "scaled.pearson", "working", "response", "partial"}
        The default is "working" for `lm`, which is y less the fitted value, and "deviance" for
        other fits. Partial residuals have a column for each term. Three more types are closer to
        normal for a GLM: "anscombe", "constant.information" (on the scale that stabilises the
        variance), and "quantile", which is randomised for a discrete response.
    seed : int, optional
        For quantile residuals.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson")
    >>> print(round((residuals(fit, type="pearson") ** 2).sum(), 2))
    213.08
    """
    return call(fit, "residuals", *args, **options)


#: R's other names for two of these functions.
coefficients = coef
resid = residuals


def weights(fit: Any, type: str = "prior") -> pd.Series:
    """The "prior" weights, which for binomial data count the trials, or the "working" ones.

    Examples
    --------
    >>> fit = glm("cbind(numdead, numalive) ~ ldose", dataset("budworm"), "binomial")
    >>> weights(fit).tolist()[:2]
    [20.0, 20.0]
    """
    is_prior = one_of("type", type, ("prior", "working")) == "prior"
    return member(fit, "prior_weights" if is_prior else "weights", "weights")


def deviance(fit: Any) -> Any:
    """The residual deviance; for a linear model, the residual sum of squares.

    A `glmnet` path has one for each λ.

    Examples
    --------
    >>> round(deviance(lm("mpg ~ wt", dataset("mtcars"))), 2)
    278.32
    """
    found = member(fit, "deviance")
    return found if np.ndim(found) else float(found)


def df_residual(fit: Any) -> Any:
    """The residual degrees of freedom.

    Examples
    --------
    >>> df_residual(lm("mpg ~ wt", dataset("mtcars")))
    30
    """
    return member(fit, "df_residual")


def sigma(fit: Any) -> float:
    """The root of the deviance for each residual degree of freedom.

    Examples
    --------
    >>> round(sigma(lm("mpg ~ wt", dataset("mtcars"))), 3)
    3.046
    """
    freedom = member(fit, "df_residual", "sigma")
    return math.sqrt(deviance(fit) / (freedom or math.nan))


def nobs(fit: Any) -> int:
    """The number of rows used, not counting those of weight zero.

    Examples
    --------
    >>> nobs(lm("Ozone ~ Wind", dataset("airquality")))
    116
    """
    return int(call(fit, "nobs"))


def model_matrix(fit: Any, data: Any = None, **options: Any) -> pd.DataFrame:
    """The model matrix, in full, of a fit; or of a formula with `data`, `contrasts_arg` and `env`.

    Examples
    --------
    >>> list(model_matrix(lm("breaks ~ tension", dataset("warpbreaks"))))
    ['(Intercept)', 'tensionM', 'tensionH']
    """
    if isinstance(fit, str):
        return call_checked(_matrix_of_formula, "model_matrix", fit, data, **options)
    if data is not None:
        raise GamstatsError("For a fit's columns on new rows, use predict(type='lpmatrix').")
    return call(fit, "model_matrix", **options)


def _matrix_of_formula(
    formula: str, data: Any, *, contrasts_arg: Any = None, env: Any = None
) -> pd.DataFrame:
    model = build_model(formula, data, contrasts=contrasts_arg, env=env)
    return pd.DataFrame(model.design.to_array(), model.frame.index, list(model.recipe.column_names))


def model_frame(fit: Any) -> pd.DataFrame:
    """The formula's variables on the rows used.

    Examples
    --------
    >>> list(model_frame(lm("log(mpg) ~ wt", dataset("mtcars"))))
    ['log(mpg)', 'wt']
    """
    return call(fit, "model_frame")


def formula(fit: Any) -> str:
    """The formula, with any ``.`` written out.

    Examples
    --------
    >>> formula(lm("Volume ~ .", dataset("trees")))
    'Volume ~ Girth + Height'
    """
    return str(member(fit, "formula"))
