"""The normal distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.families.exponential import PowerFamily
from gamstats.families.family import Family
from gamstats.families.links import Identity, Link, as_link
from gamstats.families.registry import register
from gamstats.families.response import Response


@dataclass(frozen=True, repr=False)
class Gaussian(PowerFamily):
    @property
    def name(self) -> str:
        return "gaussian"

    @property
    def exponent(self) -> float:
        return 0.0

    @property
    def least_squares(self) -> bool:
        return isinstance(self.link, Identity)

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return (y - mu) ** 2

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        with np.errstate(all="ignore"):
            spread = np.log(2 * math.pi * scale / response.weights)
            values = -(spread + self.deviances(response, eta) / scale) / 2
        return np.where(response.weights > 0, values, 0.0)

    def likelihood_size(self, response: Response) -> float:
        return response.n_observed

    def log_likelihood(
        self, response: Response, eta: FloatArray, deviance: float, estimate: float | None
    ) -> float:
        return super().log_likelihood(response, eta, deviance, deviance / response.n_observed)

    def saturated(self, response: Response, scale: float) -> FloatArray:
        return super().saturated(response, 2 * math.pi * scale)

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        return rng.normal(self.mean(eta), np.sqrt(response.row_scales(scale)))

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        chance = special.ndtr((response.y - self.mean(eta)) / np.sqrt(response.row_scales(scale)))
        return chance, chance


@register
def gaussian(link: str | Link = "identity") -> Family:
    """The normal family.

    Parameters
    ----------
    link : str or Link
        Usually "identity", "log" or "inverse".

    Examples
    --------
    >>> gaussian(link="log").link.name
    'log'
    """
    return Gaussian(as_link(link, "gaussian"))
