"""The gamma distribution."""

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
class GammaFamily(PowerFamily):
    mean_range = (0.0, math.inf)

    @property
    def name(self) -> str:
        return "Gamma"

    @property
    def exponent(self) -> float:
        return 2.0

    def read(self, raw: RawResponse, name: str) -> Response:
        return Response(raw.positive_numbers(name), raw.weights)

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        # A zero, which only quasi() admits, has its deviance fixed up to a constant.
        return 2 * ((y - mu) / mu - np.log(np.where(y > 0, y, 1.0) / mu))

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        shape, ratio = 1 / scale, response.y / self.mean(eta)
        values = shape * (np.log(shape * ratio) - ratio) - special.gammaln(shape)
        return np.asarray(response.weights * (values - np.log(response.y)))

    def saturated(self, response: Response, scale: float) -> FloatArray:
        weighted = response.weights > 0
        weights, counts = np.unique(response.weights[weighted], return_counts=True)
        shape = weights / scale
        first = shape * (special.digamma(shape) - np.log(shape))
        value = shape * (np.log(shape) - 1) - special.gammaln(shape)
        second = shape - first - shape**2 * special.polygamma(1, shape)
        constant = np.log(response.y[weighted]).sum()
        return np.array([counts @ value - constant, counts @ first, counts @ second])

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        scales = response.row_scales(scale)
        return rng.gamma(1 / scales, self.mean(eta) * scales)

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        shape = 1 / response.row_scales(scale)
        chance = special.gammainc(shape, shape * response.y / self.mean(eta))
        return chance, chance


@register
def Gamma(link: str | Link = "inverse") -> Family:
    """The gamma family, for positive amounts with a constant coefficient of variation.

    Parameters
    ----------
    link : str or Link
        Usually "inverse", "identity" or "log".

    Examples
    --------
    >>> Gamma(link="log").link.name
    'log'
    """
    return GammaFamily(as_link(link, "Gamma"))
