"""The covariance behind a Wald test or interval: the model's own, or one that the user gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, listed, warn
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.fit import LikelihoodFit


def coefficient_names(fit: Fit | LikelihoodFit) -> Sequence[str]:
    """One for each number in the estimate."""
    return fit.names if isinstance(fit, LikelihoodFit) else fit.recipe.column_names


def shown_columns(fit: Fit | LikelihoodFit) -> IntArray:
    """Those of the estimate that `coef` gives."""
    return fit.shown if isinstance(fit, LikelihoodFit) else np.arange(len(fit.estimate.beta))


def covaried_columns(fit: Fit | LikelihoodFit) -> IntArray:
    """Those of the estimate that `vcov` covers."""
    return fit.covaried if isinstance(fit, LikelihoodFit) else shown_columns(fit)


def refuse_aliased(fit: Fit | LikelihoodFit, consequence: str) -> None:
    names, shown = coefficient_names(fit), shown_columns(fit)
    if len(aliased := shown[np.isnan(fit.estimate.coefficients[shown])]):
        raise GamstatsError(
            f"The coefficients {listed(names[j] for j in aliased)} are aliased, {consequence}"
        )


def chosen_covariance(fit: Fit | LikelihoodFit, vcov: Any = None) -> FloatArray:
    """A (p, p) matrix with zeros for aliased columns, from None, a matrix or a function."""
    if isinstance(fit, Fit) and fit.selection is not None:
        raise GamstatsError(
            f"There are no tests or intervals for this fit's coefficients: {fit.selection}. "
            "Select on some rows, and fit the chosen terms without a penalty to the others."
        )
    if vcov is None:
        return fit.covariance
    given = vcov(fit) if callable(vcov) else vcov
    names, covaried = coefficient_names(fit), covaried_columns(fit)
    estimated = np.isin(covaried, fit.estimate.kept)
    kept = covaried[estimated]
    if isinstance(given, pd.DataFrame) and not isinstance(given.index, pd.RangeIndex):
        given = _by_name(given, [names[j] for j in kept])
    try:
        matrix = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape == (len(covaried), len(covaried)):
        matrix = matrix[np.ix_(estimated, estimated)]
    if matrix.shape != (len(kept), len(kept)):
        raise GamstatsError(
            f"vcov must be a {len(kept)} by {len(kept)} matrix, such as vcovHC(fit), or a "
            "function that makes one from the fit, such as vcovHC."
        )
    if not np.isfinite(matrix).all() or (matrix.diagonal() < 0).any():
        raise GamstatsError("vcov has missing, infinite or negative variances. Use another type.")
    whole = np.zeros((len(names), len(names)))
    whole[np.ix_(kept, kept)] = matrix
    return whole


def own_covariance(fit: Fit, unconditional: bool) -> FloatArray:
    """The model's covariance, if asked with the uncertainty of its smoothing parameters."""
    if not unconditional:
        return fit.covariance
    if fit.corrected_covariance is not None:
        return fit.corrected_covariance
    if not fit.is_additive:
        raise GamstatsError("unconditional=True allows for chosen smoothness, so it needs a gam.")
    warn("unconditional=True has no effect unless smoothness is chosen by method='REML' or 'ML'.")
    return fit.covariance


def requested_covariance(
    fit: Fit, unconditional: bool, freq: bool, dispersion: float | None
) -> FloatArray:
    """The covariance that the options of `vcov` ask for."""
    if freq and unconditional:
        raise GamstatsError("unconditional=True corrects the Bayesian covariance. Leave out freq.")
    checked_dispersion(dispersion)
    if freq and isinstance(fit, AdditiveFit):
        covariance = fit.frequentist_covariance
    elif dispersion is not None and not unconditional:
        return fit.estimate.cov_unscaled * dispersion
    else:
        covariance = own_covariance(fit, unconditional)
    return covariance if dispersion is None else covariance * (dispersion / fit.dispersion)


def reference_df(fit: Fit) -> float:
    """The degrees of freedom of the dispersion: infinite if it is known."""
    return fit.estimate.df_residual if fit.scale_estimated else math.inf


def checked_dispersion(value: float | None, name: str = "dispersion") -> float | None:
    if value is not None and not (isinstance(value, Real) and 0 < value < math.inf):
        raise GamstatsError(f"{name} must be a positive number, not {value!r}.")
    return value


def wald_statistic(difference: FloatArray, covariance: FloatArray) -> float:
    """dᵀV⁻¹d, whatever the scales of d; NaN if V is singular."""
    errors = np.sqrt(np.maximum(covariance.diagonal(), 0))
    if not (errors > 0).all():
        return math.nan
    values, vectors = np.linalg.eigh(covariance / np.outer(errors, errors))
    if len(values) and values[0] <= 1e-14 * values[-1]:
        return math.nan
    return float(np.sum((vectors.T @ (difference / errors)) ** 2 / values))


def _by_name(matrix: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    if list(matrix.index) == list(matrix.columns) == names:
        return matrix
    if absent := [name for name in names if name not in matrix.index or name not in matrix]:
        raise GamstatsError(f"vcov has no entries for {listed(absent)}. Is it of another fit?")
    return matrix.loc[names, names]
