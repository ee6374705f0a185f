"""New responses drawn from a fitted model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, FloatArray
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError
from gamstats.families.response import Response
from gamstats.fitting.fit import Fit
from gamstats.inference.fit_kinds import not_defined
from gamstats.inference.randomness import Seed, checked_count, generator


def simulated_responses(fit: Fit, nsim: int, seed: Seed = None) -> Iterator[Response]:
    """Draws on the scale of `fit.response`, one at a time and ready for `fit.refit`."""
    rng, scale = generator(seed), known_dispersion(fit)
    eta = predictor_in_range(fit)
    for _ in range(checked_count("nsim", nsim)):
        y = fit.family.random(rng, fit.response, eta, scale)
        yield replace(fit.response, y=np.asarray(y, dtype=np.float64))


def predictor_in_range(fit: Fit) -> FloatArray:
    """η, with that of an observed row standing in where a row has no distribution."""
    strays = _strays(fit)
    return (
        np.where(strays, fit.eta[fit.response.weights > 0][0], fit.eta) if strays.any() else fit.eta
    )


def _strays(fit: Fit) -> BoolArray:
    """Rows without weight whose mean, which nothing constrains, has left the family's range."""
    lowest, highest = fit.family.eta_range
    return np.asarray((fit.response.weights == 0) & ((fit.eta <= lowest) | (fit.eta >= highest)))


def known_dispersion(fit: Fit) -> float:
    """The dispersion of the fitted distribution, or a refusal if nothing is left to estimate it."""
    if not 0 < fit.dispersion < math.inf:
        raise GamstatsError(
            "The model fits every row exactly, so its dispersion cannot be estimated. "
            "Use fewer terms or more rows."
        )
    estimate = fit.estimate
    return fit.family.drawing_scale(fit.dispersion, estimate.deviance, estimate.n_observed)


def simulate(fit: Fit, nsim: int = 1, seed: Seed = None) -> pd.DataFrame:
    """Draw new responses from the fitted model, for the same rows.

    Parameters
    ----------
    nsim : int
        The number of draws for each row.
    seed : int, optional

    Returns
    -------
    DataFrame
        The columns sim_1, sim_2 and so on, in the form of the response: levels for a factor,
        proportions for a proportion, and the successes for ``cbind(successes, failures)``.
        Survival times are not censored; a Cox fit gives ``inf`` for one beyond its last event.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson")
    >>> simulate(fit, nsim=3, seed=1).shape
    (54, 3)
    """
    if not isinstance(fit, Fit):
        return _by_own_method(fit, nsim, seed)
    draws = np.column_stack([response.y for response in simulated_responses(fit, nsim, seed)])
    names = [f"sim_{number}" for number in range(1, draws.shape[1] + 1)]
    given, trials = fit.model.response, fit.response.trials
    if isinstance(given, Numeric) and given.values.size > len(draws) and trials is not None:
        draws = np.rint(draws * trials[:, None])
    draws[_strays(fit)] = np.nan
    table = fit.model.frame.table(draws, names)
    return _as_levels(table, given, fit) if isinstance(given, Factor) else table


def _by_own_method(fit: Any, nsim: int, seed: Seed) -> pd.DataFrame:
    """Models with several parts, or with censoring, draw for themselves."""
    if not hasattr(type(fit), "simulate"):
        raise not_defined(fit, "simulate")
    table: pd.DataFrame = fit.simulate(nsim=nsim, seed=seed)
    return table


def _as_levels(table: pd.DataFrame, given: Factor, fit: Fit) -> pd.DataFrame:
    """Numbers become the levels that they stood for, provided that each stood for just one."""
    shift = (fit.response.y - given.codes)[fit.response.weights > 0]
    codes = np.nan_to_num(table.to_numpy() - shift[0], nan=-1)
    if given.levels == ("FALSE", "TRUE") or np.ptp(shift) or (codes % 1).any():
        return table
    levels = pd.CategoricalDtype(list(given.levels), given.ordered)
    columns = [pd.Categorical.from_codes(column, dtype=levels) for column in codes.T.astype(int)]
    return pd.DataFrame(dict(zip(table.columns, columns, strict=True)), index=table.index)
