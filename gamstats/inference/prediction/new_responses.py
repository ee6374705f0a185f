"""Prediction intervals for any family: the shorth of responses drawn from the fit (Olive 2019)."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.quasi import Quasi
from gamstats.families.response import Response, fractional
from gamstats.families.robust import RobustFamily
from gamstats.fitting.fit import Fit
from gamstats.inference.distributions import checked_level
from gamstats.inference.randomness import Seed, checked_count
from gamstats.inference.resampling.replicates import child_seeds, in_blocks
from gamstats.inference.resampling.schemes import error_spreads, exchangeable_errors
from gamstats.inference.resampling.shorth import inflated_level, shorth, shorth_count
from gamstats.inference.simulation import known_dispersion

_DRAWS_A_BLOCK = 200_000

Drawer = Callable[[np.random.Generator, Response, FloatArray], FloatArray]


def response_limits(
    fit: Fit,
    eta: FloatArray,
    weights: FloatArray,
    level: float,
    seed: Seed,
    draws: int = 1000,
    small_sample: bool = True,
    dispersion: float | None = None,
) -> FloatArray:
    """Limits, (n, 2), for new rows with these predictors and weights or numbers of trials.

    They are NaN where the predictor is outside the family's range.
    """
    level, draws = checked_level(level), checked_count("B", draws, 2)
    used = fit.estimate.model_df + len(fit.family.free_parameters)
    share = inflated_level(level, used / fit.estimate.n_observed) if small_sample else level
    count, draw = shorth_count(draws, level, share), _drawer(fit, dispersion)
    lowest, highest = fit.family.eta_range
    inside = np.flatnonzero((lowest <= eta) & (eta <= highest))
    size = max(_DRAWS_A_BLOCK // draws, 1)
    seeds = child_seeds(seed, math.ceil(len(inside) / size))

    def block_limits(block: range) -> list[FloatArray]:
        rows = np.repeat(inside[block.start * size : block.stop * size], draws)
        own = np.where(weights[rows] > 0, weights[rows], 1.0)
        trials = own if fit.most_trials else None
        response = Response(np.zeros(len(rows)), own, trials)
        values = draw(np.random.default_rng(seeds[block.start]), response, eta[rows])
        return [shorth(values.reshape(-1, draws), count)]

    limits = np.full((len(eta), 2), np.nan)
    try:
        parts = in_blocks(block_limits, len(seeds), 1, "Prediction intervals", True)
    except GamstatsError:
        raise
    except ValueError as error:
        raise GamstatsError(
            f"No response can be drawn at a linear predictor of size {np.abs(eta).max():.3g}. "
            "Check the new rows for values far beyond the data."
        ) from error
    limits[inside] = np.concatenate([np.empty((0, 2)), *parts])
    return limits


def _drawer(fit: Fit, dispersion: float | None) -> Drawer:
    family = fit.family
    if isinstance(family, RobustFamily):
        errors = exchangeable_errors(fit)
        return lambda rng, new, eta: eta + error_spreads(fit, new) * rng.choice(errors, len(eta))
    scale = dispersion or known_dispersion(fit)
    if isinstance(family, Quasi):
        return _matching_moments(family, fit.response, scale)
    return lambda rng, new, eta: family.random(rng, new, eta, scale)


def _matching_moments(family: Quasi, seen: Response, scale: float) -> Drawer:
    """A usual distribution with the family's mean and variance, and the data's kind of values."""
    lowest, highest = family.parent.mean_range
    counts = seen.y if seen.trials is None else seen.y * seen.weights
    is_counted = not fractional(counts).any() and (family.varfun == "mu" or highest == 1)

    def draw(rng: np.random.Generator, new: Response, eta: FloatArray) -> FloatArray:
        mu, variance = family.mean(eta), family.variances(new, eta) * new.row_scales(scale)
        if highest == 1:
            return _proportions(rng, mu, variance, np.rint(new.weights) if is_counted else None)
        if lowest < 0:
            return rng.normal(mu, np.sqrt(variance))
        return (
            _counts(rng, mu, variance) if is_counted else rng.gamma(mu**2 / variance, variance / mu)
        )

    return draw


def _counts(rng: np.random.Generator, mu: FloatArray, variance: FloatArray) -> FloatArray:
    """Negative binomial counts or, with less variance than the Poisson's, binomial ones."""
    excess = np.maximum(variance / mu - 1, 1e-9)
    trials = np.ceil(mu / np.maximum(1 - variance / mu, 1e-6))
    narrow = rng.binomial(trials.astype(np.int64), mu / trials)
    return np.where(variance < mu, narrow, rng.poisson(rng.gamma(mu / excess, excess))) * 1.0


def _proportions(
    rng: np.random.Generator, mu: FloatArray, variance: FloatArray, trials: FloatArray | None
) -> FloatArray:
    """Beta-binomial proportions, never narrower than the binomial; without trials, beta ones."""
    share = variance / (mu * (1 - mu))
    if trials is not None:
        trials = np.maximum(trials, 1)
        share = (share * trials - 1) / np.maximum(trials - 1, 1)
    precision = 1 / np.clip(share, 1e-9, 1 - 1e-6) - 1
    chances = rng.beta(mu * precision, (1 - mu) * precision)
    return chances if trials is None else rng.binomial(trials.astype(np.int64), chances) / trials
