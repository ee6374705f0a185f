"""The vectorised losses, against their definitions in SciPy's functions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from gamstats._kernels.losses import Loss, residual_squares

EPSILON = np.finfo(float).eps
LOGISTIC = Loss("binomial", 0, "logit", 0, -np.inf, np.inf)
POISSON = Loss("power", 1, "log", 0, -np.inf, np.inf)
MEANS = {LOGISTIC: special.expit, POISSON: np.exp}


def deviances(loss, y, eta):
    """One row at a time, so that no row's error hides in a sum."""
    rows = zip(y[:, None], eta[:, None], strict=True)
    return np.array([loss.working(value, np.ones(1), at, False)[0] for value, at in rows])


def test_the_exponential_is_good_to_the_last_digits_wherever_it_is_finite():
    eta = np.linspace(-36, 709, 100_001)
    _, score, weights = POISSON.working(np.zeros(len(eta)), np.ones(len(eta)), eta, False)
    assert_allclose(weights, np.exp(eta), rtol=2 * EPSILON)
    assert_allclose(score, -np.exp(eta), rtol=2 * EPSILON)


def test_the_logarithm_is_good_to_the_last_digits():
    eta = np.linspace(-36, 0, 2001)
    found = deviances(LOGISTIC, np.ones(len(eta)), eta)
    assert_allclose(found, -2 * special.log_expit(eta), rtol=4 * EPSILON)


@pytest.mark.parametrize("y", [0.0, 1e-320, 0.5, 3.0, 9999.0, 2e4])
def test_a_count_has_poissons_deviance(y):
    eta = np.linspace(-30, 30, 201)
    found = deviances(POISSON, np.full(len(eta), y), eta)
    expected = 2 * (special.xlogy(y, y) - y * eta - y + np.exp(eta))
    assert_allclose(found, expected, rtol=1e-12, atol=1e-13 * y)


def test_binary_rows_proportions_and_rows_without_weight_mix_in_one_call():
    rng, n = np.random.default_rng(1), 1003
    y, w = rng.choice([0, 1, 0.25], n), rng.choice([0, 1, 4.0], n)
    eta = np.where(w > 0, rng.normal(0, 2, n), rng.choice([0, 1e9, np.inf, np.nan], n))
    deviance, score, weights = LOGISTIC.working(y, w, eta, False)
    mu = special.expit(np.where(w > 0, eta, 0))
    assert_allclose(deviance, 2 * w @ (special.rel_entr(y, mu) + special.rel_entr(1 - y, 1 - mu)))
    assert_allclose(score, w * (y - mu), atol=1e-14)
    assert_allclose(weights, w * mu * (1 - mu), atol=1e-14)


@pytest.mark.parametrize("eta", [40.0, 699.0, 701.0, 1e300])
def test_a_probability_is_held_off_one_however_large_the_predictor(eta):
    deviance, score, weights = LOGISTIC.working(np.zeros(1), np.ones(1), np.array([eta]), False)
    assert_allclose([deviance, *score, *weights], [-2 * np.log(EPSILON), -1, EPSILON])


@pytest.mark.parametrize("loss", MEANS, ids=["logistic", "poisson"])
@pytest.mark.parametrize("eta", [np.nan, np.inf, -np.inf])
def test_a_predictor_outside_the_range_makes_the_deviance_infinite(loss, eta):
    assert loss.working(np.ones(9), np.ones(9), np.append(np.zeros(8), eta), False)[0] == np.inf


@pytest.mark.parametrize("loss", MEANS, ids=["logistic", "poisson"])
@pytest.mark.parametrize("distance", [1e-3, 1.0, 30.0])
def test_the_prox_is_stationary_from_near_and_far(loss, distance):
    rng, n = np.random.default_rng(2), 1003
    y, w = 1.0 * rng.integers(0, 2, n), rng.choice([0, 1, 4.0], n)
    optimum, rho = rng.normal(0, 2, n), w * 10 ** rng.uniform(-3, 1, n)
    target = optimum + w * (MEANS[loss](optimum) - y) / np.where(w > 0, rho, 1)
    start = optimum + distance * rng.normal(size=n)
    z, _ = loss.prox(y, w, target, rho, start, np.full(n, 1e-9))
    assert_allclose(z, np.where(w > 0, optimum, start), atol=1e-8)


def test_residual_squares_match_their_definition():
    score, weights = np.random.default_rng(0).uniform(0.1, 2, size=(2, 1000))
    squares = score**2 / weights
    assert_allclose(residual_squares(score, weights), [weights.sum(), squares.sum(), squares.min()])


def test_residual_squares_of_no_weight_are_zero_and_a_nan_is_kept():
    assert residual_squares(np.array([0.0, 2.0]), np.array([0.0, 1.0])) == (1, 4, 0)
    assert np.isnan(residual_squares(np.array([1.0, np.nan, 1.0]), np.ones(3))[1:]).all()
