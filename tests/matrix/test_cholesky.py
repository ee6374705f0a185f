import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats.matrix.cholesky import factorize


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
