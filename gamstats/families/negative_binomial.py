"""The negative binomial distribution, with variance μ + μ²/θ."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.families.exponential import ExponentialFamily, Slope
from gamstats.families.family import Family
from gamstats.families.links import Link, Log, as_link
from gamstats.families.log_parameter import NO_EXTRA_VARIANCE, LogParameterFamily, no_overdispersion
from gamstats.families.parameters import given_theta, number_between, rounded
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response
from gamstats.families.saddlepoint import log_ratio, poisson_peak, rising_remainder


@dataclass(frozen=True, repr=False)
class NegativeBinomial(ExponentialFamily, LogParameterFamily):
    """`free` says that θ is estimated. `style` names the R function whose habits it follows."""

    theta: float
    free: bool = False
    style: str = "nb"

    mean_range = (0.0, math.inf)
    parameter_field = "theta"
    log_bounds = (-18.0, 45.0)

    @property
    def name(self) -> str:
        digits = 3 if self.style in ("nb", "negbin") else 4
        return f"Negative Binomial({rounded(self.theta, digits)})"

    @property
    def call_text(self) -> str:
        return self._call(
            "nb" if self.free else self.style, theta=None if self.free else self.theta
        )

    @property
    def scale(self) -> float | None:
        return None if self.style == "negative_binomial" else 1.0

    @property
    def has_scale_parameter(self) -> bool:
        return False

    @property
    def extended(self) -> bool:
        return self.free or self.style == "nb"

    @property
    def variance_kernel(self) -> tuple[str, float]:
        return "negative_binomial", self.theta

    def for_smoothing(self) -> Self:
        return replace(self, style="negbin") if self.scale is None else self

    def read(self, raw: RawResponse, name: str) -> Response:
        return Response(raw.counts("negative binomial"), raw.weights)

    def prepare(self, raw: RawResponse) -> Response:
        response = self.read(raw, self.name)
        raw.warn_of_fractions("but the negative binomial family is for counts", "tw")
        return response

    def first_mean(self, response: Response) -> FloatArray:
        return np.asarray(response.y + (response.y == 0) / 6)

    def variance(self, mu: FloatArray) -> FloatArray:
        return mu * (1 + mu / self.theta)

    def variance_slopes(self, mu: FloatArray) -> tuple[Slope, Slope, Slope]:
        return 1 + 2 * mu / self.theta, 2 / self.theta, 0.0

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        theta, excess = self.theta, y - mu
        counted = log_ratio(y * (mu + theta), mu * (y + theta), theta * excess)
        return 2 * (y * counted - theta * log_ratio(y + theta, mu + theta, excess))

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        if not isinstance(self.link, Log):
            return super().derivatives(response, eta, order)
        mu = self.mean(eta)
        share = 1 / (mu + self.theta)
        p, q = mu * share, self.theta * share
        slopes: list[FloatArray] = [response.weights * (mu - response.y) * q]
        if order > 1:
            slopes.append(response.weights * (response.y + self.theta) * p * q)
        if order > 2:
            slopes += [slopes[1] * (q - p), slopes[1] * (1 - 6 * p * q)]
        return slopes[:order]

    def log_masses(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return self._peaks(y) - self.unit_deviance(y, mu) / 2

    def _peaks(self, y: FloatArray) -> FloatArray:
        return poisson_peak(y) + rising_remainder(self.theta, y)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        return response.weights * self.log_masses(response.y, self.mean(eta))

    def saturated(self, response: Response, scale: float) -> FloatArray:
        values, weights = response.tally
        return np.array([weights @ self._peaks(values), 0.0, 0.0])

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        return rng.poisson(rng.gamma(self.theta, self.mean(eta) / self.theta)).astype(np.float64)

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        y, mu = np.rint(response.y), self.mean(eta)
        return self.tail(y - 1, mu, upper=False), self.tail(y, mu, upper=False)

    def tail(self, y: FloatArray, mu: FloatArray, upper: bool) -> FloatArray:
        """P(Y ≤ y) or P(Y > y), from whichever of μ/(μ + θ) and its complement is exact."""
        theta, count = self.theta, np.maximum(y + 1, 1)
        by_mean, by_theta = (special.betaincc, special.betainc)[:: -1 if upper else 1]
        chance = np.where(
            mu < theta,
            by_mean(count, theta, mu / (mu + theta)),
            by_theta(theta, count, theta / (mu + theta)),
        )
        return np.where(y < 0, float(upper), chance)

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        if self.free and 0 < response.mean < NO_EXTRA_VARIANCE * self.theta:
            return (no_overdispersion("theta", "infinity", "poisson"),)
        return ()


@register
def negative_binomial(theta: float, link: str | Link = "log") -> Family:
    """MASS's negative binomial family, with variance μ + μ²/θ for a known θ.

    As in R, a glm's `summary` estimates a dispersion besides; give it ``dispersion=1`` to trust θ.
    In a GAM it is `negbin`. To estimate θ, use `glm_nb` or `nb`.

    Parameters
    ----------
    theta : float
        The known θ.
    link : str or Link
        Usually "log", "identity" or "sqrt".

    Examples
    --------
    >>> glm("Days ~ Eth", dataset("quine"), negative_binomial(2)).family.name
    'Negative Binomial(2)'
    """
    size = number_between("theta", theta, 0)
    return NegativeBinomial(as_link(link, "negative_binomial"), size, style="negative_binomial")


@register
def negbin(theta: float, link: str | Link = "log") -> Family:
    """mgcv's negative binomial family for a known θ, whose dispersion is one.

    Parameters
    ----------
    theta, link
        As for `negative_binomial`.

    Examples
    --------
    >>> gam("art ~ s(ment)", dataset("biochemists"), negbin(2)).method
    'UBRE'
    """
    size = number_between("theta", theta, 0)
    return NegativeBinomial(as_link(link, "negbin"), size, style="negbin")


@register
def nb(theta: float | None = None, link: str | Link = "log") -> Family:
    """The negative binomial family, for overdispersed counts, with θ estimated.

    Parameters
    ----------
    theta : float, optional
        In the variance μ + μ²/θ. A positive value is fixed; the size of a negative one is where
        the search starts.
    link : str or Link
        Usually "log", "identity" or "sqrt".

    Examples
    --------
    >>> round(gam("art ~ s(ment) + fem", dataset("biochemists"), nb()).theta, 1)
    2.3
    """
    values, free = given_theta(theta, "nb")
    return NegativeBinomial(as_link(link, "nb"), values[0] if values else 1.0, free)
