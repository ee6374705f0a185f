"""The inverse Gaussian distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.families.exponential import PowerFamily
from gamstats.families.family import Family
from gamstats.families.links import Link, as_link
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response


@dataclass(frozen=True, repr=False)
class InverseGaussian(PowerFamily):
    mean_range = (0.0, math.inf)

    @property
    def name(self) -> str:
        return "inverse.gaussian"

    @property
    def exponent(self) -> float:
        return 3.0

    def read(self, raw: RawResponse, name: str) -> Response:
        return Response(raw.positive_numbers(name), raw.weights)

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return (y - mu) ** 2 / (y * mu**2)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        spread = math.log(2 * math.pi * scale) + 3 * np.log(response.y)
        return np.asarray(-(response.weights * spread + self.deviances(response, eta) / scale) / 2)

    def log_likelihood(
        self, response: Response, eta: FloatArray, deviance: float, estimate: float | None
    ) -> float:
        """As in mgcv, an estimated dispersion is put into the maximised likelihood."""
        total = float(response.weights.sum())
        best = super().log_likelihood(response, eta, deviance, None)
        if not estimate or deviance <= 0:
            return best
        return best - total / 2 * math.log(estimate * total / deviance)

    def saturated(self, response: Response, scale: float) -> FloatArray:
        values = super().saturated(response, 2 * math.pi * scale)
        values[0] -= 1.5 * np.log(response.y[response.weights > 0]).sum()
        return values

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        return rng.wald(self.mean(eta), 1 / response.row_scales(scale))

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        shape, mu = 1 / response.row_scales(scale), self.mean(eta)
        root, ratio = np.sqrt(shape / response.y), response.y / mu
        reflected = np.exp(2 * shape / mu + special.log_ndtr(-root * (ratio + 1)))
        chance = special.ndtr(root * (ratio - 1)) + reflected
        return chance, chance


@register
def inverse_gaussian(link: str | Link = "1/mu^2") -> Family:
    """The inverse Gaussian family, for positive amounts whose variance grows as μ³.

    Parameters
    ----------
    link : str or Link
        Usually "1/mu^2", "inverse", "identity" or "log".

    Examples
    --------
    >>> inverse_gaussian(link="log").link.name
    'log'
    """
    return InverseGaussian(as_link(link, "inverse_gaussian"))
