"""The beta-binomial distribution.

A row's chance of success is Beta(a, b), with a = μφ and b = (1 − μ)φ. Its k successes in n trials
then have variance nμ(1 − μ)(1 + (n − 1)ρ), where ρ = 1/(1 + φ).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats._kernels.gammas import polygamma_gains
from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.beta_shapes import BetaShapes
from gamstats.families.binomial import Binomial, draw_proportions, trials_of
from gamstats.families.family import Family
from gamstats.families.links import PROBABILITY_LINKS, Link, as_link
from gamstats.families.log_parameter import NO_EXTRA_VARIANCE, no_overdispersion
from gamstats.families.parameters import number_between, rounded
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response, fractional
from gamstats.families.saddlepoint import binomial_peak, divergence, rising_remainder

# Expectations are sums over every possible count, in rows with at most this many trials.
_MOST_SUMMED = 1000


@dataclass(frozen=True, repr=False)
class BetaBinomial(BetaShapes):
    log_bounds = (-14.0, 45.0)

    @property
    def rho(self) -> float:
        return 1 / (1 + self.phi)

    @property
    def name(self) -> str:
        return f"Beta-binomial(rho={rounded(self.rho, 4)})"

    @property
    def call_text(self) -> str:
        return self._call("betabinomial", rho=None if self.free else self.rho)

    def read(self, raw: RawResponse, name: str) -> Response:
        response = Binomial(self.link).read(raw, "betabinomial")
        trials = trials_of(response)
        bad = fractional(trials) | fractional(trials * response.y)
        remedy = (
            "The betabinomial family needs cbind(successes, failures), or a proportion with the "
            "number of trials as weights. For proportions without trials use family='betar'."
        )
        cells = fractional(raw.values) if raw.values.size > len(bad) else bad
        raw.refuse(cells, "do not give whole numbers of successes and failures", remedy)
        if self.free and raw.is_whole and trials.max() < 2:
            raise GamstatsError(
                f"The response {raw.label} has one trial in each row, so it cannot show "
                "overdispersion. Use family='binomial', or pool the rows of each cluster."
            )
        return Response(response.y, response.weights, np.rint(trials))

    def repeats(self, response: Response) -> FloatArray:
        return response.weights / np.maximum(_counts(response)[1], 1)

    def start(self, response: Response) -> FloatArray:
        n = _counts(response)[1]
        effective = n / (1 + (n - 1) * self.rho)
        return self.link.linkfun((effective * response.y + 0.5) / (effective + 1))

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        mu = self.mean(eta)
        return mu * (1 - mu) * (1 + np.maximum(_counts(response)[1] - 1, 0) * self.rho)

    def unit_log_densities(self, response: Response, eta: FloatArray) -> FloatArray:
        return self._log_masses(*_counts(response), self.mean(eta))

    def _log_masses(self, k: FloatArray, n: FloatArray, mu: FloatArray) -> FloatArray:
        """Successes and failures, seen and prior, each diverge from their pooled shares."""
        phi = self.phi
        excess, total = phi * (k - n * mu) / (phi + n), binomial_peak(k, n - k)
        for count, prior, gap in ((k, mu * phi, excess), (n - k, (1 - mu) * phi, -excess)):
            pooled = (count + prior) / (phi + n)
            total += rising_remainder(prior, count) - divergence(count, n * pooled, gap)
            total -= divergence(prior, phi * pooled, -gap)
        return total - rising_remainder(phi, n)

    def in_mean(self, response: Response, mu: FloatArray, order: int) -> list[FloatArray]:
        (k, n), phi, repeats = _counts(response), self.phi, self.repeats(response)
        of_a = polygamma_gains(mu * phi, k, order)
        of_b = polygamma_gains((1 - mu) * phi, n - k, order)
        return [repeats * phi ** (m + 1) * ((-1) ** m * of_b[m] - of_a[m]) for m in range(order)]

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        """With very many trials the curvature in μ, whose mean this is, stands in for it."""
        mu, n = self.mean(eta), _counts(response)[1]
        curvature = self.in_mean(response, mu, 2)[1]
        few = (n > 0) & (n <= _MOST_SUMMED)
        curvature[few] = self.repeats(response)[few] * self._expected_curvature(n[few], mu[few])
        return curvature * self.link.mu_eta(eta) ** 2

    def _expected_curvature(self, n: FloatArray, mu: FloatArray) -> FloatArray:
        a, b = mu * self.phi, (1 - mu) * self.phi
        total, of_a = np.zeros(len(n)), np.zeros(len(n))
        of_b = -polygamma_gains(b, n, 2)[1]
        for k, rows, masses in self._each_count(n, mu, n):
            failures = n[rows] - k
            total[rows] += masses * (of_a[rows] + np.maximum(of_b[rows], 0) * (failures > 0))
            of_a[rows] += (a[rows] + k) ** -2
            of_b[rows] -= (b[rows] + np.maximum(failures - 1, 0)) ** -2
        return total * self.phi**2

    def _each_count(
        self, n: FloatArray, mu: FloatArray, last: FloatArray
    ) -> Iterator[tuple[int, IntArray, FloatArray]]:
        """Each k in turn, the rows whose `last` is not below it, and their chances of it."""
        rows, k = np.flatnonzero(last >= 0), 0
        logs = self._log_masses(np.zeros(len(rows)), n[rows], mu[rows])
        while len(rows):
            yield k, rows, np.exp(logs)
            going = last[rows] > k
            rows, logs, k = rows[going], logs[going], k + 1
            left, share = n[rows] - k, mu[rows]
            odds = (share * self.phi + (k - 1)) / ((1 - share) * self.phi + left)
            logs += np.log(odds * (left + 1) / k)

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        mu = self.mean(eta)
        chances = rng.beta(mu * self.phi, (1 - mu) * self.phi)
        return draw_proportions(rng, _counts(response)[1], chances)

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        (k, n), mu = _counts(response), self.mean(eta)
        # Count whichever of successes and failures is the fewer.
        flip = 2 * k > n
        count, mu = np.where(flip, n - k, k), np.where(flip, 1 - mu, mu)
        below, many = np.zeros(len(k)), count > _MOST_SUMMED
        for _, rows, masses in self._each_count(n, mu, np.where(many, 0, count) - 1):
            below[rows] += masses
        below[many] = self._chance_below(count[many], n[many], mu[many])
        at_most = np.minimum(below + np.exp(self._log_masses(count, n, mu)), 1)
        below = np.minimum(below, 1)
        return np.where(flip, 1 - at_most, below), np.where(flip, 1 - below, at_most)

    def _chance_below(self, k: FloatArray, n: FloatArray, mu: FloatArray) -> FloatArray:
        """P(Beta(a, b) < Beta(k, n − k + 1)), by quadrature over the narrower of the two."""
        scores, weights = np.polynomial.hermite_e.hermegauss(20)
        prior, seen = np.array([mu, 1 - mu]) * self.phi, np.array([k, n - k + 1])
        by_seen = seen.min(axis=0) > prior.min(axis=0)
        narrow, wide = np.where(by_seen, seen, prior), np.where(by_seen, prior, seen)
        points = special.betaincinv(*narrow, special.ndtr(scores)[:, None])
        chance = weights @ special.betainc(*wide, points) / weights.sum()
        return np.asarray(np.where(by_seen, chance, 1 - chance))

    @property
    def parameters(self) -> dict[str, float]:
        return {"rho": self.rho}

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        if self.free and self.rho * _counts(response)[1].mean() < NO_EXTRA_VARIANCE:
            return (no_overdispersion("rho", "zero", "binomial"),)
        if self.free and self.phi < 1e-4:
            return (
                "rho ran to its boundary at one: the trials of a row all succeed or all fail, so "
                "each row counts as a single trial.",
            )
        return ()


def _counts(response: Response) -> tuple[FloatArray, FloatArray]:
    """k and n."""
    assert response.trials is not None
    return np.rint(response.y * response.trials), response.trials


@register
def betabinomial(link: str | Link = "logit", rho: float | None = None) -> Family:
    """The beta-binomial family, for overdispersed successes out of a number of trials.

    The response is ``cbind(successes, failures)``, or a proportion with the trials as `weights`.

    Parameters
    ----------
    link : {"logit", "probit", "cloglog", "cauchit"} or Link
        Of the chance of success.
    rho : float, optional
        The correlation between the trials of a row, if it is known. By default it is estimated.

    Examples
    --------
    >>> round(glm("cbind(R, N - R) ~ hb", dataset("lirat"), betabinomial()).theta, 2)
    0.31
    """
    phi = 10.0 if rho is None else 1 / number_between("rho", rho, 0, 1) - 1
    return BetaBinomial(as_link(link, "betabinomial", PROBABILITY_LINKS), phi, rho is None)
