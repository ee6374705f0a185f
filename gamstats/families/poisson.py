"""The Poisson distribution."""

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
from gamstats.families.response import RawResponse, Response, fractional
from gamstats.families.saddlepoint import divergence, poisson_peak


@dataclass(frozen=True, repr=False)
class Poisson(PowerFamily):
    mean_range = (0.0, math.inf)

    @property
    def name(self) -> str:
        return "poisson"

    @property
    def exponent(self) -> float:
        return 1.0

    @property
    def scale(self) -> float:
        return 1.0

    def read(self, raw: RawResponse, name: str) -> Response:
        return Response(raw.counts(name), raw.weights)

    def prepare(self, raw: RawResponse) -> Response:
        response = self.read(raw, self.name)
        raw.warn_of_fractions("so it has no Poisson likelihood or AIC", "quasipoisson")
        return response

    def first_mean(self, response: Response) -> FloatArray:
        return response.y + 0.1

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return 2 * divergence(y, mu, y - mu)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        values = response.weights * poisson_peak(response.y) - self.deviances(response, eta) / 2
        return np.where(fractional(response.y) & (response.weights > 0), -np.inf, values)

    def saturated(self, response: Response, scale: float) -> FloatArray:
        return np.array([response.weights @ poisson_peak(response.y), 0.0, 0.0])

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        return rng.poisson(self.mean(eta)).astype(np.float64)

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        y, mu = np.rint(response.y), self.mean(eta)
        return np.where(y > 0, special.pdtr(np.maximum(y - 1, 0), mu), 0.0), special.pdtr(y, mu)


@register
def poisson(link: str | Link = "log") -> Family:
    """The Poisson family, for counts.

    Parameters
    ----------
    link : str or Link
        Usually "log", "identity" or "sqrt".

    Examples
    --------
    >>> poisson(link="sqrt").link.name
    'sqrt'
    """
    return Poisson(as_link(link, "poisson"))
