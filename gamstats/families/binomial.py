"""The binomial distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, listed, warn
from gamstats.families.exponential import ExponentialFamily, Slope
from gamstats.families.family import Family
from gamstats.families.links import Link, Logit, as_link
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response, fractional
from gamstats.families.saddlepoint import binomial_peak, divergence

FRACTIONAL_COUNTS = "non-integer counts of successes or failures"


@dataclass(frozen=True, repr=False)
class Binomial(ExponentialFamily):
    mean_range = (0.0, 1.0)

    @property
    def name(self) -> str:
        return "binomial"

    @property
    def scale(self) -> float:
        return 1.0

    @property
    def canonical(self) -> bool:
        return isinstance(self.link, Logit)

    @property
    def variance_kernel(self) -> tuple[str, float]:
        return "binomial", 0.0

    def read(self, raw: RawResponse, name: str) -> Response:
        if raw.levels is not None:
            return _from_categories(raw, raw.levels)
        if raw.values.ndim > 1 and raw.values.shape[1] > 1:
            return _from_counts(raw)
        y = np.where(raw.weights > 0, raw.numbers(name), 0.0)
        remedy = (
            f"The {name} family needs 0 and 1, two categories, cbind(successes, failures), or "
            "a proportion with the number of trials as weights."
        )
        raw.refuse((y < 0) | (y > 1), "lie outside 0 to 1", remedy)
        return Response(y, raw.weights, raw.weights)

    def prepare(self, raw: RawResponse) -> Response:
        response = self.read(raw, self.name)
        counts = raw.values if raw.values.size > len(response.y) else raw.weights * response.y
        if (bad := fractional(counts)).any():
            warn(
                f"The response {raw.label} gives {FRACTIONAL_COUNTS} (the "
                f"first is {counts[bad][0]:g}). For a proportion, give the number of trials as "
                "weights; if there is no such number, use family='quasibinomial'."
            )
        return response

    def first_mean(self, response: Response) -> FloatArray:
        trials = response.weights if response.trials is None else response.trials
        return (trials * response.y + 0.5) / (trials + 1)

    def variance(self, mu: FloatArray) -> FloatArray:
        return mu * (1 - mu)

    def variance_slopes(self, mu: FloatArray) -> tuple[Slope, Slope, Slope]:
        return 1 - 2 * mu, -2.0, 0.0

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return np.asarray(2 * (special.rel_entr(y, mu) + special.rel_entr(1 - y, 1 - mu)))

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        return _log_masses(response, self.mean(eta))

    def saturated(self, response: Response, scale: float) -> FloatArray:
        mixed = response.take((response.y > 0) & (response.y < 1))
        return np.array([_log_masses(mixed, mixed.y).sum(), 0.0, 0.0])

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        return draw_proportions(rng, trials_of(response), self.mean(eta))

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        trials, mu = np.rint(trials_of(response)), self.mean(eta)
        count = np.rint(trials * response.y)
        return _at_most(count - 1, trials, mu), _at_most(count, trials, mu)


def draw_proportions(rng: np.random.Generator, trials: FloatArray, mu: FloatArray) -> FloatArray:
    if fractional(trials).any():
        raise GamstatsError(
            "Binomial responses cannot be drawn, because the weights are not whole numbers of "
            "trials. Resample cases instead."
        )
    return rng.binomial(np.rint(trials).astype(np.int64), mu) / np.maximum(np.rint(trials), 1)


def _at_most(count: FloatArray, trials: FloatArray, mu: FloatArray) -> FloatArray:
    chance = special.betaincc(np.maximum(count + 1, 1), np.maximum(trials - count, 1), mu)
    return np.where(count < 0, 0.0, np.where(count < trials, chance, 1.0))


def _from_categories(raw: RawResponse, levels: tuple[str, ...]) -> Response:
    if len(levels) < 2:
        raise GamstatsError(
            f"The response {raw.label} has only the level {levels[0]!r} in the rows used, so there "
            "is nothing to explain. Include rows of both outcomes."
        )
    if len(levels) > 2:
        warn(
            f"The response {raw.label} has {len(levels)} levels. As in R, {levels[0]!r} counts as "
            f"failure and all of {listed(levels[1:])} as success. To choose, write a comparison "
            f"such as {raw.label} == {levels[-1]!r}."
        )
    return Response((raw.values > 0).astype(np.float64), raw.weights, raw.weights)


def _from_counts(raw: RawResponse) -> Response:
    if raw.values.shape[1] != 2:
        raise GamstatsError(
            f"The response {raw.label} has {raw.values.shape[1]} columns. A binomial response has "
            "two: cbind(successes, failures)."
        )
    raw.refuse(raw.values < 0, "are negative", "Give cbind(successes, failures) as counts.")
    trials = raw.values.sum(axis=1)
    y = np.divide(raw.values[:, 0], trials, out=np.zeros(len(trials)), where=trials > 0)
    return Response(y, raw.weights * trials, trials)


def trials_of(response: Response) -> FloatArray:
    """R reads the weights as trials unless cbind() gave some row more than one."""
    trials = response.trials
    return trials if trials is not None and (trials > 1).any() else response.weights


def _log_masses(response: Response, mu: FloatArray) -> FloatArray:
    trials = trials_of(response)
    repeats = np.divide(response.weights, trials, out=np.zeros(len(trials)), where=trials > 0)
    n, k = np.rint(trials), np.rint(trials * response.y)
    if not (n > 1).any():
        return np.asarray(repeats * (special.xlogy(k, mu) + special.xlog1py(n - k, -mu)))
    excess = k - n * mu
    misfit = divergence(k, n * mu, excess) + divergence(n - k, n * (1 - mu), -excess)
    return repeats * (binomial_peak(k, n - k) - misfit)


@register
def binomial(link: str | Link = "logit") -> Family:
    """The binomial family.

    The response may be 0 and 1, logical, two categories (the second is success),
    ``cbind(successes, failures)``, or a proportion with the trials as ``weights``.

    Parameters
    ----------
    link : str or Link
        Usually "logit", "probit", "cauchit", "cloglog" or "log".

    Examples
    --------
    >>> binomial(link="probit").link.name
    'probit'
    """
    return Binomial(as_link(link, "binomial"))
