"""Residuals on scales that make a skewed or discrete response look normal.

Two of them compare T(y) with T(μ), where T is an integral of a power of the variance function V:
V^(−1/3) removes skewness (Anscombe), and V^(−1/2) makes the information constant.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.response import Response
from gamstats.fitting.fit import Fit
from gamstats.inference.randomness import Seed, generator
from gamstats.inference.simulation import known_dispersion, predictor_in_range

_GRID_POINTS = 2001
# Probabilities nearer than this to one are lost to rounding. It is 8.2 standard deviations.
_LEAST_TAIL = 2.0**-53


def anscombe_residuals(fit: Fit) -> FloatArray:
    """McCullagh and Nelder's (1989) form, weighted as Pearson residuals are."""
    return _transformed_residuals(fit, 1 / 3, "Anscombe")


def constant_information_residuals(fit: Fit) -> FloatArray:
    """√w(T(y) − T(μ)) for the variance-stabilising T, such as 2√μ for counts."""
    return _transformed_residuals(fit, 1 / 2, "Constant-information")


def quantile_residuals(fit: Fit, seed: Seed = None) -> FloatArray:
    """Dunn and Smyth's (1996) residuals, which are standard normal under a correct model.

    They are random where the response is discrete.
    """
    below, through = fit.family.cdf(fit.response, predictor_in_range(fit), known_dispersion(fit))
    chance = below + generator(seed).random(len(below)) * (through - below)
    scores = special.ndtri(np.clip(chance, np.finfo(float).tiny, 1 - _LEAST_TAIL))
    # Beyond the reach of the distribution function, the deviance tells how far out a row is.
    if (lost := (chance > 1 - 1e3 * _LEAST_TAIL) | (chance < 1e-300)).any():
        far = fit.deviance_residuals / np.sqrt(fit.dispersion)
        scores = np.where(lost & (np.abs(far) > np.abs(scores)), far, scores)
    return np.where(fit.response.weights > 0, scores, 0.0)


def constant_information_scale(fit: Fit) -> FloatArray:
    """The fitted values on the scale where a row of weight one has information one.

    It is μ for normal data, 2√μ for counts, 2 asin √μ for proportions and log μ for gamma data.
    Without such a formula it is measured from the least fitted value.
    """
    family = fit.family
    if isinstance(family, ExponentialFamily):
        if (known := _primitive(family, fit.mu, 1 / 2)) is not None:
            return known
        return _integral(family, np.full(len(fit.mu), fit.mu.min()), fit.mu, 1 / 2)
    grid = np.linspace(fit.eta.min(), fit.eta.max(), _GRID_POINTS)
    ones = np.ones(_GRID_POINTS)
    trials = None if fit.response.trials is None else ones
    root = np.sqrt(family.information(Response(ones * fit.response.y[0], ones, trials), grid))
    steps = (root[1:] + root[:-1]) / 2 * np.diff(grid) * np.sign(family.mean_slope(grid[1:]))
    scale = np.concatenate([[0.0], np.cumsum(steps)])
    return np.asarray(np.interp(fit.eta, grid, scale - scale.min()))


def _transformed_residuals(fit: Fit, power: float, kind: str) -> FloatArray:
    family, weights = fit.family, fit.response.weights
    if not isinstance(family, ExponentialFamily):
        raise GamstatsError(
            f"{kind} residuals come from a variance function, and the {family.name} family is not "
            "defined by one. Use type='quantile' or type='deviance'."
        )
    mu = family.mean(predictor_in_range(fit))
    y = np.where(weights > 0, fit.response.y, mu)
    with np.errstate(divide="ignore"):
        gaps = _integral(family, mu, y, power)
    if not np.isfinite(gaps).all():
        raise GamstatsError(
            f"{kind} residuals are infinite where {fit.recipe.response_label} is "
            f"{y[~np.isfinite(gaps)][0]:g}, under this variance function. Use type='pearson'."
        )
    return np.asarray(np.sqrt(weights) * gaps * family.variance(mu) ** (power - 1 / 2))


def _primitive(family: ExponentialFamily, at: FloatArray, power: float) -> FloatArray | None:
    """∫V^(−power), where V has a form whose integral is known."""
    match family.variance_kernel:
        case ("power", exponent):
            raised = 1 - exponent * power
            return np.log(at) if abs(raised) < 1e-12 else at**raised / raised
        case ("binomial", _):
            shape = 1 - power
            return np.asarray(special.betainc(shape, shape, at) * special.beta(shape, shape))
    return None


def _integral(
    family: ExponentialFamily, start: FloatArray, end: FloatArray, power: float
) -> FloatArray:
    """∫V^(−power) from `start` to `end`, at which V may be zero."""
    upper, lower = _primitive(family, end, power), _primitive(family, start, power)
    if upper is not None and lower is not None:
        return upper - lower
    # The tanh-sinh rule, whose nodes crowd to the ends fast enough to tame a pole there.
    step, total = 0.2, np.zeros(len(start))
    for node in np.arange(-17, 18) * step:
        share = special.expit(np.pi * np.sinh(node))
        weight = step * np.pi * np.cosh(node) * share * special.expit(-np.pi * np.sinh(node))
        variance = family.variance(end + share * (start - end))
        total += weight * np.where(variance > 0, variance, np.inf) ** -power
    return total * (end - start)
