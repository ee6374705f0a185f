import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats.matrix.cholesky import Cholesky, factorize


@pytest.mark.parametrize("diagonal", [None, slice(2, 10)])
def test_factor_agrees_with_numpy(diagonal):
    rng = np.random.default_rng(0)
    x = np.c_[rng.normal(size=(64, 2)), np.eye(8)[np.arange(64) % 8], rng.normal(size=64)]
    ridge, right = rng.uniform(size=11), rng.normal(size=(11, 3))
    whole = x.T @ x + np.diag(ridge)
    factor = factorize(x.T @ x, diagonal, ridge)
    assert_allclose(factor.solve(right), np.linalg.solve(whole, right))
    assert_allclose(factor.solve(right[:, 0]), np.linalg.solve(whole, right[:, 0]))
    assert_allclose(factor.inverse(), np.linalg.inv(whole))
    assert_allclose(factor.log_determinant, np.linalg.slogdet(whole)[1])


@pytest.mark.parametrize("diagonal", [None, slice(0, 1)])
def test_an_indefinite_matrix_has_no_factor(diagonal):
    assert factorize(np.array([[1.0, 2.0], [2.0, 1.0]]), diagonal) is None


@pytest.mark.parametrize("order", ["C", "F"])
def test_conditioning_is_that_of_the_factor_with_unit_columns(order):
    # Unit columns at an angle t give R = [[1, cos t], [0, sin t]], whose inverse peaks at 1/sin t.
    upper = np.array([[1e3, 1e-5 * np.cos(0.01)], [0, 1e-5 * np.sin(0.01)]], order=order)
    assert_allclose(Cholesky(upper).conditioning(), np.sin(0.01))


@pytest.mark.parametrize("corner", [0.0, np.nan, np.inf])
def test_a_broken_factor_is_never_well_conditioned(corner):
    assert Cholesky(np.array([[1.0, 1.0], [0.0, corner]])).conditioning() == 0


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_matrix_that_is_not_finite_has_no_factor(bad):
    assert factorize(np.array([[1.0, bad], [bad, 1.0]])) is None
