"""The beta distribution, with shapes μφ and (1 − μ)φ and variance μ(1 − μ)/(1 + φ)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats._kernels.gammas import polygamma_gains
from gamstats.arrays import FloatArray
from gamstats.errors import warn
from gamstats.families.beta_shapes import BetaShapes
from gamstats.families.family import Family
from gamstats.families.links import EPSILON, PROBABILITY_LINKS, Link, as_link
from gamstats.families.parameters import given_theta, number_between, rounded
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response
from gamstats.families.saddlepoint import binomial_peak, divergence

_EPS = 100 * EPSILON
_MOST_PRECISION = 1e13
# Below this φ the textbook density, which is quicker, loses no digits that matter.
_PLAIN_PRECISION = 100.0


@dataclass(frozen=True, repr=False)
class Beta(BetaShapes):
    """Responses are held `eps` away from 0 and 1."""

    eps: float = _EPS

    log_bounds = (-18.0, math.log(_MOST_PRECISION))

    @property
    def name(self) -> str:
        return f"Beta regression({rounded(self.phi, 3)})"

    @property
    def call_text(self) -> str:
        eps = None if self.eps == _EPS else self.eps
        return self._call("betar", theta=None if self.free else self.phi, eps=eps)

    @property
    def smooth_null_is_mean(self) -> bool:
        return True

    def read(self, raw: RawResponse, name: str) -> Response:
        y = raw.numbers("betar")
        remedy = "The betar family is for proportions: divide percentages by 100."
        raw.refuse((y < 0) | (y > 1), "lie outside 0 to 1", remedy)
        return Response(np.clip(y, self.eps, 1 - self.eps), raw.weights)

    def prepare(self, raw: RawResponse) -> Response:
        response = self.read(raw, self.name)
        if count := np.count_nonzero((raw.values == 0) | (raw.values == 1)):
            warn(
                f"The response {raw.label} is exactly 0 or 1 in {count} of its rows, which a beta "
                f"distribution cannot be. As in mgcv they are moved inside by eps={self.eps:.3g}, "
                "and the fit depends on that choice. If the proportions come from counts, use "
                "family='betabinomial'; or use family='quasibinomial'."
            )
        return response

    def start(self, response: Response) -> FloatArray:
        return self.link.linkfun((response.y * self.phi + 0.5) / (self.phi + 1))

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        mu = self.mean(eta)
        return mu * (1 - mu) / (1 + self.phi)

    def unit_log_densities(self, response: Response, eta: FloatArray) -> FloatArray:
        y, mu, phi = response.y, self.mean(eta), self.phi
        if phi < _PLAIN_PRECISION:
            a, b = mu * phi, (1 - mu) * phi
            ways = math.lgamma(phi) - special.gammaln(a) - special.gammaln(b)
            return np.asarray(ways + (a - 1) * np.log(y) + (b - 1) * np.log1p(-y))
        misfit = divergence(mu, y, mu - y) + divergence(1 - mu, 1 - y, y - mu)
        peak = binomial_peak(mu * phi, (1 - mu) * phi)
        return peak + np.log(phi * mu * (1 - mu) / (y * (1 - y))) - phi * misfit

    def in_mean(self, response: Response, mu: FloatArray, order: int) -> list[FloatArray]:
        phi, ever = self.phi, np.broadcast_to(math.inf, len(mu))
        of_a = polygamma_gains(mu * phi, ever, order)
        of_b = polygamma_gains((1 - mu) * phi, ever, order)
        of_a[0] += special.logit(response.y)
        weights = response.weights
        return [weights * phi ** (m + 1) * ((-1) ** m * of_b[m] - of_a[m]) for m in range(order)]

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.in_mean(response, self.mean(eta), 2)[1] * self.link.mu_eta(eta) ** 2

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        mu = self.mean(eta)
        return np.clip(rng.beta(mu * self.phi, (1 - mu) * self.phi), self.eps, 1 - self.eps)

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        mu = self.mean(eta)
        chance = special.betainc(mu * self.phi, (1 - mu) * self.phi, response.y)
        return chance, chance

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        if not (self.free and self.phi > _MOST_PRECISION / 2):
            return ()
        return ("phi ran to its boundary at infinity: the model fits the proportions exactly.",)


@register
def betar(theta: float | None = None, link: str | Link = "logit", eps: float = _EPS) -> Family:
    """The beta family, for proportions that do not come from a known number of trials.

    Parameters
    ----------
    theta : float, optional
        The φ of the variance μ(1 − μ)/(1 + φ), fixed or estimated as for `nb`.
    link : {"logit", "probit", "cloglog", "cauchit"} or Link
        Of the mean.
    eps : float
        How far inside the range to move responses of 0 and 1.

    Examples
    --------
    >>> glm("I(Catholic / 101) ~ Education", dataset("swiss"), betar()).family.link.name
    'logit'
    """
    values, free = given_theta(theta, "betar")
    margin = number_between("eps", eps, EPSILON / 2, 0.5)
    return Beta(
        as_link(link, "betar", PROBABILITY_LINKS), values[0] if values else 5.0, free, margin
    )
