"""Pieces of log-densities that keep their digits at huge counts and parameters.

A log-density is written as its peak, the value where the mean is the observation, less a
divergence. Stirling's formula cancels the large parts of its log Γ on paper.
"""

from __future__ import annotations

import math

import numpy as np

from gamstats._kernels.gammas import stirling_error
from gamstats.arrays import FloatArray


def log_ratio(top: FloatArray | float, bottom: FloatArray, difference: FloatArray) -> FloatArray:
    """log(top/bottom), given top − bottom as well; zero where `top` is."""
    with np.errstate(all="ignore"):
        logs = np.log1p(np.maximum(difference / bottom, -0.5))
        far = 2 * top <= bottom
        return np.where(top > 0, np.where(far, np.log(top / bottom), logs), 0.0)


def divergence(x: FloatArray, mean: FloatArray, difference: FloatArray) -> FloatArray:
    """x log(x/mean) − (x − mean): half a Poisson deviance."""
    return x * log_ratio(x, mean, difference) - difference


def poisson_peak(y: FloatArray) -> FloatArray:
    """The log of the chance of y where the Poisson mean is y."""
    positive = np.where(y > 0, y, 1.0)
    return np.where(y > 0, -np.log(2 * math.pi * positive) / 2 - stirling_error(positive), 0.0)


def binomial_peak(successes: FloatArray, failures: FloatArray) -> FloatArray:
    """The log of the chance of these counts where the probability is their proportion."""
    return poisson_peak(successes) + poisson_peak(failures) - poisson_peak(successes + failures)


def rising_remainder(a: FloatArray | float, k: FloatArray) -> FloatArray:
    """log Γ(a + k) − log Γ(a), less the difference of x log x − x between a + k and a."""
    return np.asarray(stirling_error(a + k) - stirling_error(a) - np.log1p(k / a) / 2)
