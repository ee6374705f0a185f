"""Smooths and their derivatives as tidy frames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.smooth import Smooth
from gamstats.design.variables import Numeric, Variable
from gamstats.errors import GamstatsError
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.bands import Bands
from gamstats.inference.gam.grid import covariate_range, points_for, stacked, tidy
from gamstats.inference.gam.selection import additive_part, selected, with_smooths
from gamstats.inference.prediction.terms import mean_of_others
from gamstats.inference.randomness import Seed
from gamstats.matrix.blocks import Block, Dense

# For each order, a central difference's weights, and its step as a share of the range.
_STENCILS = {1: ({-1: -0.5, 1: 0.5}, 1e-5), 2: ({-1: 1.0, 0: -2.0, 1: 1.0}, 1e-4)}


def smooth_estimates(
    fit: AdditiveFit,
    select: str | Sequence[str] | None = None,
    *,
    data: Any = None,
    n: int | None = None,
    level: float = 0.95,
    interval: str = "confidence",
    unconditional: bool = False,
    overall_uncertainty: bool = False,
    n_sim: int = 10_000,
    seed: Seed = None,
) -> pd.DataFrame:
    """Evaluate smooths, on the scale of the link, with standard errors and bands.

    Parameters
    ----------
    fit : GAM
    select : str or list of str, optional
        Labels of smooths, such as ``"s(age)"``; by default all. A numeric `by` is taken as 1.
    data : DataFrame, optional
        Where to evaluate them. By default on a grid over each covariate's range or levels.
    n : int, optional
        Grid points along each axis: 100 for a curve, 30 for a surface and 10 beyond that.
    level : float
    interval : {"confidence", "simultaneous"}
        A band for each point by itself, or for all the points of a smooth at once.
    unconditional : bool
        Allow for the uncertainty of the smoothing parameters, after REML or ML.
    overall_uncertainty : bool
        Include the uncertainty of the overall mean, as mgcv's ``seWithMean`` does.
    n_sim, seed : int
        The number of posterior draws behind a simultaneous band, and their seed.

    Returns
    -------
    DataFrame
        The columns smooth, the covariates and any factor `by`, estimate, se, lower and upper.

    Examples
    --------
    >>> fit = gam("accel ~ s(times)", dataset("mcycle"))
    >>> list(smooth_estimates(fit, interval="simultaneous", seed=1))
    ['smooth', 'times', 'estimate', 'se', 'lower', 'upper']
    """
    fit = additive_part(fit)
    smooths = selected(with_smooths(fit, "smooth_estimates"), select)
    bands = Bands.of(fit, level, interval, unconditional, n_sim, seed)
    frames = []
    for smooth in smooths:
        points = points_for(fit, smooth, data, n)
        block = smooth.curve(points)
        results = _results(bands, smooth, block, "estimate")
        if overall_uncertainty and smooth.transform is not None:
            results = _with_mean(fit, bands, smooth, block, results["estimate"])
        frames.append(tidy(_labels(smooth), points, results))
    return stacked(frames)


def derivatives(
    fit: AdditiveFit,
    select: str | Sequence[str] | None = None,
    *,
    order: int = 1,
    wrt: str | None = None,
    data: Any = None,
    n: int | None = None,
    level: float = 0.95,
    interval: str = "confidence",
    unconditional: bool = False,
    n_sim: int = 10_000,
    seed: Seed = None,
) -> pd.DataFrame:
    """Evaluate the first or second derivatives of smooths, with standard errors and bands.

    Parameters
    ----------
    fit, select, data, n, level, interval, unconditional, n_sim, seed
        As for `smooth_estimates`, but by default only smooths of one continuous covariate.
    order : {1, 2}
    wrt : str, optional
        The covariate, for a partial derivative of a smooth of several. It is the smooth's
        argument as written: the derivative of ``s(log(x))`` is with respect to ``log(x)``.

    Returns
    -------
    DataFrame
        The columns smooth, the covariates and any factor `by`, derivative, se, lower and upper.

    Examples
    --------
    >>> slopes = derivatives(gam("accel ~ s(times)", dataset("mcycle")))
    >>> falling = slopes.loc[slopes["upper"] < 0, "times"]
    >>> round(falling.min())
    12
    """
    if order not in tuple(_STENCILS):
        raise GamstatsError(f"order must be 1 or 2, not {order!r}.")
    fit = additive_part(fit)
    smooths = selected(with_smooths(fit, "derivatives"), select)
    if select is None:
        smooths = [smooth for smooth in smooths if _direction(smooth, wrt)] or smooths
    bands = Bands.of(fit, level, interval, unconditional, n_sim, seed)
    frames = []
    for smooth in smooths:
        if (name := _direction(smooth, wrt)) is None:
            choices = " or ".join(map(repr, smooth.continuous))
            remedy = f"Give wrt={choices}." if choices else "Select another smooth."
            raise GamstatsError(
                f"{smooth.label} has no one covariate to differentiate by. {remedy}"
            )
        points = points_for(fit, smooth, data, n)
        low, high = covariate_range(fit, name)
        block = _differenced(smooth, points, name, order, high - low or 1.0)
        frames.append(tidy(_labels(smooth), points, _results(bands, smooth, block, "derivative")))
    return stacked(frames)


def _direction(smooth: Smooth, wrt: str | None) -> str | None:
    if wrt is None:
        return smooth.continuous[0] if len(smooth.continuous) == 1 else None
    return wrt if wrt in smooth.continuous else None


def _differenced(
    smooth: Smooth, points: Mapping[str, Variable], name: str, order: int, reach: float
) -> Block:
    weights, share = _STENCILS[order]
    x = points[name]
    assert isinstance(x, Numeric)
    # A power of two is added to a large x without rounding.
    step = 2.0 ** np.floor(np.log2(share * reach))
    total = np.zeros((len(x), smooth.n_columns))
    for steps, weight in weights.items():
        moved = {**points, name: Numeric(x.values + steps * step)}
        total += weight * smooth.curve(moved).to_array()
    return Dense(total / step**order)


def _labels(smooth: Smooth) -> dict[str, str]:
    level = {} if smooth.by_level is None else {str(smooth.by): smooth.by_level}
    return {"smooth": smooth.label, **level}


def _results(bands: Bands, smooth: Smooth, block: Block, name: str) -> dict[str, FloatArray]:
    return bands.around([block], np.r_[smooth.columns], name)


def _with_mean(
    fit: AdditiveFit, bands: Bands, smooth: Smooth, block: Block, estimate: FloatArray
) -> dict[str, FloatArray]:
    """The band of the smooth plus the mean of the other terms, moved back onto the smooth."""
    means = mean_of_others(fit, smooth.columns)
    # The mean is one more coefficient, whose column is all ones.
    change = np.vstack([means, np.eye(smooth.n_columns, len(means), smooth.columns.start)])
    merged = replace(
        bands, beta=change @ bands.beta, covariance=change @ bands.covariance @ change.T
    )
    blocks = [Dense(np.ones(block.n_rows)), block]
    results = merged.around(blocks, np.arange(len(change)), "estimate")
    shift = estimate - results["estimate"]
    return {name: values + shift * (name != "se") for name, values in results.items()}
