"""The Tweedie distributions with variance φμᵖ for 1 < p < 2.

Such a variable is the sum of Poisson(λ) many gamma variables of shape α, where
λ = μ^(2 − p)/(φ(2 − p)) and α = (2 − p)/(p − 1). Its density is the series of Dunn and
Smyth (2005).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

import numpy as np
from scipy import special

from gamstats._kernels.gammas import tweedie_series
from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.exponential import PowerFamily
from gamstats.families.family import Family
from gamstats.families.gamma import GammaFamily
from gamstats.families.links import Link, as_link
from gamstats.families.parameters import given_theta, number_between, rounded
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response
from gamstats.families.saddlepoint import divergence, poisson_peak

_A, _B = 1.01, 1.99


@dataclass(frozen=True, repr=False)
class TweedieFamily(PowerFamily):
    """`style` is "Tweedie" or "tw". Unless it is `fixed`, p is estimated within `bounds`."""

    p: float
    style: str
    bounds: tuple[float, float] = (1.0, 2.0)
    fixed: bool = False

    mean_range = (0.0, math.inf)

    @property
    def name(self) -> str:
        return f"Tweedie(p={rounded(self.p, 3)})" if self.extended else f"Tweedie({self.p:.15g})"

    @property
    def call_text(self) -> str:
        if self.fixed:
            return self._call(self.style, **{"theta" if self.extended else "p": self.p})
        a, b = self.bounds
        return self._call(self.style, a=None if a == _A else a, b=None if b == _B else b)

    @property
    def exponent(self) -> float:
        return self.p

    @property
    def extended(self) -> bool:
        return self.style == "tw"

    @property
    def _shape(self) -> float:
        return (2 - self.p) / (self.p - 1)

    def _rates(self, mu: FloatArray, scale: FloatArray | float) -> FloatArray:
        return mu ** (2 - self.p) / (scale * (2 - self.p))

    def read(self, raw: RawResponse, name: str) -> Response:
        y = raw.numbers("Tweedie")
        remedy = "The Tweedie family is for amounts of zero or more: correct those rows."
        raw.refuse(y < 0, "are negative", remedy)
        if raw.is_whole and not y[raw.weights > 0].any():
            raise GamstatsError(
                f"The response {raw.label} is zero in every row, so the Tweedie family has no "
                "dispersion to estimate. Include rows with positive amounts."
            )
        return Response(y, raw.weights)

    def first_mean(self, response: Response) -> FloatArray:
        """R starts a zero at 0.1, which is far too high for amounts in large units."""
        lift = min(0.1, 10 * response.mean or 0.1)
        return np.asarray(response.y + lift * (response.y == 0))

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        p, ratio = self.p, y / mu
        logs = np.log(np.where(y > 0, ratio, 1.0))
        own = ratio * np.expm1((1 - p) * logs) / (1 - p)
        return np.asarray(2 * mu ** (2 - p) * (own + 1 - ratio) / (2 - p))

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        positive, peaks = response.y > 0, np.zeros(len(eta))
        y = response.y[positive]
        peaks[positive] = tweedie_series(self._rates(y, scale), self._shape)[:, 0] - np.log(y)
        return response.weights * peaks - self.deviances(response, eta) / (2 * scale)

    def saturated(self, response: Response, scale: float) -> FloatArray:
        values, weights = response.tally
        y, weights = values[values > 0], weights[values > 0]
        total, first, second = weights @ tweedie_series(self._rates(y, scale), self._shape)
        return np.array([total - weights @ np.log(y), -first, second])

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        mu = self.mean(eta)
        rates = self._rates(mu, response.row_scales(scale))
        return rng.gamma(rng.poisson(rates) * self._shape, mu / (rates * self._shape))

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        """A mixture over the Poisson count, of which a wide peak needs only a sample."""
        mu, shape = self.mean(eta), self._shape
        rates = self._rates(mu, response.row_scales(scale))
        stride = np.maximum(np.floor(np.sqrt(rates / (1 + shape)) / 2), 1)
        reach = int(((8 * np.sqrt(rates) + 12) / stride).max(initial=0))
        chance, standard = np.exp(-rates), response.y * rates * shape / mu
        for step in range(-reach, reach + 1):
            count = np.rint(rates) + step * stride
            rows = count > 0
            j, rate = count[rows], rates[rows]
            masses = stride[rows] * np.exp(poisson_peak(j) - divergence(j, rate, j - rate))
            chance[rows] += masses * special.gammainc(j * shape, standard[rows])
        chance = np.minimum(chance, 1)
        return np.where(response.y > 0, chance, 0.0), chance

    @property
    def parameters(self) -> dict[str, float]:
        return {"p": self.p}

    @property
    def working_parameters(self) -> tuple[float, ...]:
        return (math.log((self.p - self.bounds[0]) / (self.bounds[1] - self.p)),)

    @property
    def free_parameters(self) -> tuple[float, ...]:
        return () if self.fixed else self.working_parameters

    def with_free_parameters(self, values: Sequence[float]) -> Self:
        if self.fixed:
            return self
        a, b = self.bounds
        return replace(self, p=a + (b - a) / (1 + math.exp(-values[0])))

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        if self.fixed or abs(self.free_parameters[0]) < 8:
            return ()
        if self.free_parameters[0] > 0:
            advice = "Without zeros, family=Gamma(link='log') may serve better."
            return (f"The power p ran to its upper boundary b={self.bounds[1]:g}. {advice}",)
        advice = "For counts, family='poisson' or 'nb' serves better."
        return (f"The power p ran to its lower boundary a={self.bounds[0]:g}. {advice}",)


@register
def Tweedie(p: float, link: str | Link = "log") -> Family:
    """The Tweedie family with a known power, for amounts that are positive or exactly zero.

    Parameters
    ----------
    p : float
        In the variance φμᵖ: above 1, and at most 2, which is the gamma family.
    link : str or Link
        Usually "log", "identity", "inverse", "sqrt" or ``power(lambda_)``.

    Examples
    --------
    >>> glm("Days ~ Eth", dataset("quine"), Tweedie(p=1.5)).family.name
    'Tweedie(1.5)'
    """
    chosen = as_link(link, "Tweedie")
    if isinstance(p, Real) and p == 2:
        return GammaFamily(chosen)
    return TweedieFamily(chosen, number_between("p", p, 1, 2), "Tweedie", fixed=True)


@register
def tw(
    theta: float | None = None, link: str | Link = "log", a: float = _A, b: float = _B
) -> Family:
    """The Tweedie family with its power estimated.

    Parameters
    ----------
    theta : float, optional
        The power p. A positive value is fixed; the size of a negative one is where the search
        starts.
    link : str or Link
        As for `Tweedie`.
    a, b : float
        The limits of the search for p.

    Examples
    --------
    >>> round(gam("Days ~ Eth + Age", dataset("quine"), tw()).theta, 1)
    1.5
    """
    values, free = given_theta(theta, "tw")
    lowest = number_between("a", a, 1, 2)
    bounds = lowest, number_between("b", b, lowest, 2)
    p = number_between("theta", values[0], *(bounds if free else (1, 2))) if values else None
    if p is not None and not bounds[0] < p < bounds[1]:
        bounds = (1.0, 2.0)
    return TweedieFamily(as_link(link, "tw"), p or sum(bounds) / 2, "tw", bounds, not free)
