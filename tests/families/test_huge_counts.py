"""Log-densities keep their digits where the textbook formulas cancel."""

from decimal import Decimal, localcontext

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from gamstats import Tweedie, betabinomial, binomial, glm, nb, poisson, ztnb, ztpoisson
from gamstats._kernels.gammas import polygamma_gains, stirling_error
from gamstats.families.response import Response


def log_gamma(x):
    """Stirling's series, after a shift that makes it exact, in the current decimal precision."""
    shift = sum((x + j).ln() for j in range(30))
    x += 30
    series = 1 / (12 * x) - 1 / (360 * x**3) + 1 / (1260 * x**5) - 1 / (1680 * x**7)
    return (x - Decimal("0.5")) * x.ln() - x + Decimal(2 * np.pi).ln() / 2 + series - shift


def log_choose(n, k):
    return log_gamma(n + 1) - log_gamma(k + 1) - log_gamma(n - k + 1)


def exactly(function, *values):
    with localcontext() as context:
        context.prec = 60
        return float(function(*map(Decimal, values)))


def log_density(family, y, eta, trials=None):
    trials = None if trials is None else np.array([trials])
    rows = Response(np.array([y]), np.ones(1) if trials is None else trials, trials)
    value = family.log_densities(rows, np.array([eta]), 1.0)[0]
    compiled = family.saturated(rows, 1.0)[0] - family.working(rows, np.array([eta])).deviance / 2
    assert compiled == pytest.approx(value, abs=1e-6)
    return value


@pytest.mark.parametrize("y", [0.0, 3.0, 1e6, 1e13])
@pytest.mark.parametrize("theta", [0.01, 2.0, 1e8, 1e18])
def test_negative_binomial(y, theta):
    def textbook(y, mu, t):
        return log_choose(y + t - 1, y) + y * (mu / (mu + t)).ln() + t * (t / (mu + t)).ln()

    eta = np.log(y + np.sqrt(y) + 1)
    expected = exactly(textbook, y, np.exp(eta), theta)
    assert log_density(nb(theta), y, eta) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("family", [poisson(), ztpoisson()], ids=["plain", "truncated"])
def test_poisson(family):
    y, eta = 1e13, np.log(1e13 + 3e6)
    expected = exactly(lambda y, mu: y * mu.ln() - mu - log_gamma(y + 1), y, np.exp(eta))
    assert log_density(family, y, eta) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("n", [8.0, 2.0**33])
@pytest.mark.parametrize("rho", [0.5, 1e-3, 1e-15])
def test_beta_binomial(n, rho):
    def textbook(k, n, mu, phi):
        a, b = mu * phi, (1 - mu) * phi
        rising = log_gamma(a + k) - log_gamma(a) + log_gamma(b + n - k) - log_gamma(b)
        return log_choose(n, k) + rising - log_gamma(phi + n) + log_gamma(phi)

    family, eta = betabinomial(rho=rho), special.logit(0.25001)
    expected = exactly(textbook, n / 4, n, float(family.mean(eta)), family.phi)
    assert log_density(family, 0.25, eta, n) == pytest.approx(expected, abs=1e-8)


def test_binomial_probabilities_beyond_32_bits():
    rows = Response(np.array([0.25]), np.array([4e10]), np.array([4e10]))
    assert_allclose(binomial().cdf(rows, special.logit(rows.y), 1.0), 0.5, atol=1e-5)


@pytest.mark.parametrize("rho", [0.3, 1e-3, 1e-5])
def test_beta_binomial_probabilities_with_many_trials(rho):
    family, k, n = betabinomial(rho=rho), np.array([40.0, 1250, 1310, 2600]), np.full(4, 4000.0)
    below, _ = family.cdf(Response(k / n, n, n), np.full(4, special.logit(0.32)), 1.0)
    expected = stats.betabinom.cdf(k - 1, 4000, 0.32 * family.phi, 0.68 * family.phi)
    assert_allclose(below, expected, atol=1e-7)


@pytest.mark.parametrize("p", [1.02, 1.5, 1.98])
@pytest.mark.parametrize("y", [0.01, 2.0, 300.0, 1e5])
def test_tweedie_density_is_the_sum_over_poisson_counts(p, y):
    rate, shape, j = y ** (2 - p) / (0.7 * (2 - p)), (2 - p) / (p - 1), np.arange(1, 130_000)
    j = j[np.abs(j - rate) < 50 + 10 * np.sqrt(rate)]
    terms = stats.poisson.logpmf(j, rate) + stats.gamma.logpdf(y, j * shape, scale=y / rate / shape)
    found = Tweedie(p).log_densities(Response(np.array([y]), np.ones(1)), np.log([y]), 0.7)
    assert found[0] == pytest.approx(special.logsumexp(terms), abs=1e-7)


@pytest.mark.parametrize("family", [nb(), ztnb()], ids=["plain", "truncated"])
def test_theta_is_estimated_from_huge_counts(family):
    """At this size the counts are gamma variables, whose shape scipy estimates."""
    y = np.rint(np.random.default_rng(0).gamma(3.0, 1e13, 300))
    fit = glm("y ~ 1", pd.DataFrame({"y": y}), family)
    assert fit.converged
    assert fit.theta == pytest.approx(stats.gamma.fit(y / 1e13, floc=0)[0], rel=1e-5)


def test_the_gamma_kernels_agree_with_scipy():
    x, k = np.geomspace(1e-3, 1e3, 40), np.tile([1.0, 2.5, 17, 400], 10)
    for m, gains in enumerate(polygamma_gains(x, k, 4)):
        assert_allclose(gains, special.polygamma(m, x + k) - special.polygamma(m, x), 1e-11)
    for m, gains in enumerate(polygamma_gains(x, np.full(40, np.inf), 4)):
        assert_allclose(gains, -special.polygamma(m, x), 1e-13)
    stirling = (x - 0.5) * np.log(x) - x + np.log(2 * np.pi) / 2
    assert_allclose(stirling_error(x), special.gammaln(x) - stirling, atol=2e-12)
