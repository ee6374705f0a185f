"""The negative binomial distribution without its zeros."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.links import Link, as_link
from gamstats.families.log_parameter import NO_EXTRA_VARIANCE, LogParameterFamily, no_overdispersion
from gamstats.families.negative_binomial import NegativeBinomial
from gamstats.families.parameters import given_theta, rounded
from gamstats.families.registry import register
from gamstats.families.response import Response
from gamstats.families.truncated import ZeroTruncated


@dataclass(frozen=True, repr=False)
class TruncatedNegativeBinomial(ZeroTruncated, LogParameterFamily):
    theta: float
    free: bool = False

    parameter_field = "theta"
    # As θ falls to zero μ falls with it, and must stay well above the log link's floor.
    log_bounds = (math.log(1e-6), 45.0)

    @property
    def name(self) -> str:
        return f"Zero-truncated Negative Binomial({rounded(self.theta, 3)})"

    @property
    def call_text(self) -> str:
        return self._call("ztnb", theta=None if self.free else self.theta)

    @property
    def parent(self) -> NegativeBinomial:
        return NegativeBinomial(self.link, self.theta)

    @property
    def spread(self) -> float:
        return 1 / self.theta

    def hazard(self, mu: FloatArray) -> FloatArray:
        return np.asarray(self.theta * np.log1p(mu / self.theta))

    def upper_tail(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return self.parent.tail(y, mu, upper=True)

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        """The parent is a Poisson process of events whose sizes follow the logarithmic series."""
        mu = self.link.linkinv(eta)
        rest = rng.poisson(rng.gamma(self.theta * self.time_left(rng, mu), mu / self.theta))
        first = rng.logseries(np.minimum(mu / (mu + self.theta), 1 - 1e-16))
        return np.asarray(first + rest, dtype=np.float64)

    @property
    def orthogonal(self) -> bool:
        return False

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        if self.free and response.mean < NO_EXTRA_VARIANCE * self.theta:
            return (no_overdispersion("theta", "infinity", "ztpoisson"),)
        if self.free and self.theta < 1e-3:
            return (
                "theta ran to its boundary at zero, where the counts follow the logarithmic "
                "series. Fitted means and slopes hold, but the intercept runs off with log(theta) "
                "and says nothing about the unseen zeros.",
            )
        return ()


@register
def ztnb(theta: float | None = None, link: str | Link = "log") -> Family:
    """The zero-truncated negative binomial family, for overdispersed counts that cannot be zero.

    The linear predictor is the log of the mean before truncation. Fitted values are the means
    after it.

    Parameters
    ----------
    theta : float, optional
        As for `nb`.
    link : str
        Only "log".

    Examples
    --------
    >>> round(glm("art ~ fem + ment", dataset("biochemists"), ztnb(), subset="art > 0").theta, 1)
    1.8
    """
    values, free = given_theta(theta, "ztnb")
    chosen = as_link(link, "ztnb", ["log"])
    return TruncatedNegativeBinomial(chosen, values[0] if values else 1.0, free)
