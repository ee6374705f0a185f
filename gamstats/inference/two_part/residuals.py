"""Residuals from the fitted mixture of zeros and counts."""

from __future__ import annotations

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.fitting.two_part.fit import TwoPartFit
from gamstats.inference.randomness import Seed, generator


def pearson_residuals(fit: TwoPartFit) -> FloatArray:
    precision = fit.response.weights / fit.mixture.variance
    return (fit.response.y - fit.mixture.mean) * np.sqrt(precision)


def quantile_residuals(fit: TwoPartFit, seed: Seed) -> FloatArray:
    below, through = fit.mixture.cdf(fit.response.y)
    chance = below + generator(seed).random(len(below)) * (through - below)
    return np.asarray(special.ndtri(np.clip(chance, 1e-300, 1 - 2.0**-53)))
