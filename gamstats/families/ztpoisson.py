"""The Poisson distribution without its zeros."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.links import Link, as_link
from gamstats.families.poisson import Poisson
from gamstats.families.registry import register
from gamstats.families.response import Response
from gamstats.families.truncated import ZeroTruncated


@dataclass(frozen=True, repr=False)
class TruncatedPoisson(ZeroTruncated):
    @property
    def name(self) -> str:
        return "Zero-truncated Poisson"

    @property
    def call_text(self) -> str:
        return self._call("ztpoisson")

    @property
    def canonical(self) -> bool:
        return True

    @property
    def parent(self) -> Poisson:
        return Poisson(self.link)

    @property
    def spread(self) -> float:
        return 0.0

    def hazard(self, mu: FloatArray) -> FloatArray:
        return mu

    def upper_tail(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return np.asarray(special.gammainc(y + 1, mu))

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        mu = self.link.linkinv(eta)
        return 1.0 + rng.poisson(mu * self.time_left(rng, mu))


@register
def ztpoisson(link: str | Link = "log") -> Family:
    """The zero-truncated Poisson family, for counts that cannot be zero.

    The linear predictor is the log of the mean before truncation. Fitted values are the means
    after it.

    Parameters
    ----------
    link : str
        Only "log".

    Examples
    --------
    >>> fit = glm("art ~ ment", dataset("biochemists"), ztpoisson(), subset="art > 0")
    >>> bool(fit.fitted_values.min() > 1)
    True
    """
    return TruncatedPoisson(as_link(link, "ztpoisson", ["log"]))
