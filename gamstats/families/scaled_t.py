"""Student's t distribution with ν degrees of freedom, scaled by σ and centred on the mean."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, warn
from gamstats.families.calculus import chain
from gamstats.families.family import Family
from gamstats.families.gaussian import Gaussian
from gamstats.families.likelihood import LikelihoodFamily
from gamstats.families.links import Identity, Link, as_link
from gamstats.families.parameters import given_theta, number_between, rounded
from gamstats.families.registry import register
from gamstats.families.response import Response
from gamstats.families.saddlepoint import rising_remainder

_MIN_DF = 3
# Beyond this many degrees of freedom the distribution is as good as normal.
_NORMAL = 1e4
# How far log σ may move from the spread of the response.
_REACH = 25.0


@dataclass(frozen=True, repr=False)
class ScaledT(LikelihoodFamily):
    """ν is `min_df` + `extra_df`. `spread` is that of the response; σ is None until it is known."""

    min_df: float
    extra_df: float
    given_sigma: float | None
    free: bool = False
    spread: float = 1.0

    @property
    def nu(self) -> float:
        return self.min_df + self.extra_df

    @property
    def sigma(self) -> float:
        return self.given_sigma or self.spread

    @property
    def name(self) -> str:
        nu = "Inf" if self.nu > 999 else rounded(self.nu, 3)
        return f"Scaled t({nu},{rounded(self.sigma, 3)})"

    @property
    def call_text(self) -> str:
        if not self.free:
            return self._call("scat", theta=(self.nu, self.sigma))
        return self._call("scat", min_df=None if self.min_df == _MIN_DF else self.min_df)

    def adapted_to(self, response: Response) -> Self:
        y = response.y[response.weights > 0]
        distances = np.abs(y - np.median(y))
        spread = 1.5 * np.median(distances) or distances.mean() or abs(y[0]) or 1.0
        return replace(self, spread=float(spread))

    def start(self, response: Response) -> FloatArray:
        return Gaussian(self.link).start(response)

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        return np.full(len(eta), self.sigma**2 * self.nu / (self.nu - 2))

    def peaks(self, response: Response) -> FloatArray:
        half = self.nu / 2
        ratio = (half + 0.5) * math.log1p(0.5 / half) - 0.5 + rising_remainder(half, np.array(0.5))
        return np.full(len(response.y), ratio - math.log(math.sqrt(2 * math.pi) * self.sigma))

    def _losses(self, response: Response, eta: FloatArray) -> FloatArray:
        standard = (response.y - self.mean(eta)) / self.sigma
        return (self.nu + 1) / 2 * np.log1p(standard * standard / self.nu)

    def unit_log_densities(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.peaks(response) - self._losses(response, eta)

    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        return 2 * response.weights * self._losses(response, eta)

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        unit = 1 / (self.sigma * math.sqrt(self.nu))
        u = (response.y - self.mean(eta)) * unit
        q = 1 / (1 + u * u)
        base = response.weights * q * ((self.nu + 1) * unit)
        slopes: list[FloatArray] = [-base * u, base * unit * (2 * q - 1)]
        if order > 2:
            slopes.append(base * (2 * unit**2) * u * q * (4 * q - 1))
            slopes.append(base * (-6 * unit**3) * q * (1 - 8 * q * (1 - q)))
        if isinstance(self.link, Identity):
            return slopes[:order]
        return chain(slopes[:order], self.link.slopes(eta, order))

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        slope = self.link.mu_eta(eta) / self.sigma
        return np.asarray(response.weights * slope * slope * ((self.nu + 1) / (self.nu + 3)))

    def slopes(self, response: Response, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Many rows can be concave at once. With the usual slight floor, ADMM's steps run away."""
        gradient, curvature = self.derivatives(response, eta, 2)
        return gradient, np.maximum(curvature, self.information(response, eta) / 2)

    def working_residuals(self, response: Response, eta: FloatArray) -> FloatArray:
        """Not the score's, which shrinks an outlier to nothing and would hide it in plots."""
        return Family.working_residuals(self, response, eta)

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        return self.mean(eta) + self.sigma * rng.standard_t(self.nu, len(eta))

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        chance = special.stdtr(self.nu, (response.y - self.mean(eta)) / self.sigma)
        return chance, chance

    @property
    def parameters(self) -> dict[str, float]:
        return {"nu": self.nu, "sigma": self.sigma}

    @property
    def working_parameters(self) -> tuple[float, ...]:
        return math.log(self.extra_df), math.log(self.sigma)

    @property
    def free_parameters(self) -> tuple[float, ...]:
        return self.working_parameters if self.free else ()

    def first_free_parameters(self) -> tuple[float, ...]:
        # σ is in the response's units, so no size of it is far out.
        return super().first_free_parameters()[:1] + self.free_parameters[1:]

    def free_bounds(self) -> tuple[tuple[float, float], ...]:
        centre = math.log(self.spread)
        return ((-18.0, 25.0), (centre - _REACH, centre + _REACH)) * self.free

    def with_free_parameters(self, values: Sequence[float]) -> Self:
        if not self.free:
            return self
        return replace(self, extra_df=math.exp(values[0]), given_sigma=math.exp(values[1]))

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        if self.free and self.sigma < 2 * self.spread * math.exp(-_REACH):
            return (
                "sigma ran to its boundary at zero: the model fits most rows exactly, so its "
                "standard errors mean nothing. Use a family for discrete data, or fewer terms.",
            )
        if self.free and self.nu > _NORMAL:
            return (
                "nu ran to its boundary at infinity: the tails are no heavier than a normal "
                "distribution's, and this is the fit that family='gaussian' gives.",
            )
        if self.free and self.extra_df < 1e-3:
            return (
                f"nu ran to its boundary at min_df={self.min_df:g}: the tails are at least that "
                "heavy. The fit holds for that value.",
            )
        return ()


@register
def scat(
    theta: Sequence[float] | None = None, link: str | Link = "identity", min_df: float = _MIN_DF
) -> Family:
    """The scaled t family, for responses with heavy tails or outliers.

    Parameters
    ----------
    theta : pair of float, optional
        The degrees of freedom ν and the scale σ. If both are positive they are fixed; if either
        is negative, their sizes are where the search starts.
    link : str or Link
        Usually "identity", "log" or "inverse".
    min_df : float
        The least ν that may be estimated. At 2 the variance would be infinite.

    Examples
    --------
    >>> list(gam("Ozone ~ s(Wind)", dataset("airquality"), scat(min_df=2.1)).theta.index)
    ['nu', 'sigma']
    """
    values, free = given_theta(theta, "scat", 2)
    least, chosen = number_between("min_df", min_df, 2), as_link(link, "scat")
    if values is None:
        return ScaledT(chosen, least, 4.5, None, True)
    nu, sigma = values
    if nu <= 2:
        raise GamstatsError(f"theta gives nu={nu:g}, but the variance is finite only above 2.")
    if nu <= least:
        least = 0.9 * nu if 0.9 * nu > 2 else (2 + nu) / 2
        if free:
            warn(f"The search starts at nu={nu:g}, so min_df is lowered to {least:g}, as in mgcv.")
    return ScaledT(chosen, least, nu - least, sigma, free)
