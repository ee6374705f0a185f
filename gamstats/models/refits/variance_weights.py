"""Weights from a smooth estimate of the variance function."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError, collected_warnings, listed
from gamstats.families.gamma import Gamma
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.deletion import Deletion
from gamstats.inference.diagnostics.validity import with_residuals
from gamstats.inference.randomness import checked_count
from gamstats.models.regression.gam import gam

_LEAST_ROWS = 10
# A residual of exactly zero has no logarithm. This share of the mean square stands in for it.
_LEAST_SQUARE = 1e-8


def variance_weights(fit: Any, by: Any = None, iterations: int = 3) -> pd.Series:
    """Weights that even out the variance, for ``fit.update(weights=...)``.

    The squared residuals are smoothed against the fitted values, by a GAM with a log link so
    that no variance is negative. The model is refitted with the reciprocals as weights, and
    the two steps repeat. Standard errors of the refit treat the weights as known.

    Parameters
    ----------
    by : str or array_like, optional
        What the variance depends on, if not the fitted values. A factor gets a variance for each
        level.
    iterations : int
        The number of times to smooth.

    Returns
    -------
    Series
        For every row of the data, one over its variance; NaN where the fit did not use it.

    Examples
    --------
    >>> fit = lm("foodexp ~ income", dataset("engel"))
    >>> weighted = fit.update(weights=variance_weights(fit))
    >>> round(summary(weighted).sigma, 1)
    1.0
    """
    with_residuals(fit, "variance_weights")
    if not fit.scale_estimated or fit.response.trials is not None:
        raise GamstatsError(
            f"variance_weights needs weights that mean precision, and in the {fit.family.name} "
            "family they count cases or trials. Use a quasi family, or vcovHC(fit)."
        )
    frame, current = fit.model.frame, fit
    along = None if by is None else frame.evaluate(by, "by")
    weights = np.full(len(frame.data), np.nan)
    for step in range(checked_count("iterations", iterations)):
        current = fit.update(weights=weights) if step else fit
        variances = _smoothed(fit, current, Numeric(current.mu) if along is None else along)
        weights[frame.positions] = fit.response.weights / variances
    return pd.Series(weights, index=frame.data.index, name="weights")


def _smoothed(fit: Fit, current: Fit, along: Variable) -> FloatArray:
    """Each row's variance, from the residuals of `current` under the prior weights of `fit`."""
    deletion = Deletion(current)
    usable = deletion.observed & (deletion.hat < 1)
    if usable.sum() < _LEAST_ROWS:
        raise GamstatsError(f"variance_weights needs at least {_LEAST_ROWS} rows with residuals.")
    rescale = fit.response.weights[usable] / current.response.weights[usable]
    squares = (deletion.pearson_residuals**2 * deletion.inflation)[usable] * rescale
    mean = float(squares.mean())
    squares = np.maximum(squares / mean, _LEAST_SQUARE)
    if isinstance(along, Factor):
        counts = np.bincount(along.codes[usable], minlength=len(along.levels))
        if (counts < 2).any():
            sparse = listed(np.array(along.levels)[counts < 2])
            raise GamstatsError(f"by has too few rows for a variance in {sparse}. Merge levels.")
        return np.asarray(mean * (np.bincount(along.codes[usable], squares) / counts)[along.codes])
    if along.values.size != len(usable):
        raise GamstatsError("by has several columns. Give one value for each row.")
    return mean * _curve(along.values.ravel(), squares, usable)


def _curve(x: FloatArray, squares: FloatArray, usable: Any) -> FloatArray:
    # Rounding merges fitted values that differ only by rounding error.
    x = np.round((x - x.min()) / (np.ptp(x) or 1.0), 9)
    distinct = len(np.unique(x[usable]))
    term = {1: "1", 2: "x"}.get(distinct, f"s(x, bs='cr', k={min(distinct, 8)})")
    # Any positive curve gives valid weights, however its smoothness was settled.
    with collected_warnings():
        curve = gam(f"y ~ {term}", {"x": x[usable], "y": squares}, Gamma("log"), method="REML")
    return np.asarray(curve.predict({"x": x}, "response"))
