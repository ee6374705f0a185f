"""An arrow against the dense matrix that it stands for, alone and in whole fits."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gamstats import gam, lm, load, summary
from gamstats.matrix.cholesky import Bordered
from gamstats.solvers.splits.arrow import Arrow, dense, restricted, trace_of_ratio

BLOCK, BORDER = slice(2, 7), [0, 1, 7]


def pair(seed):
    rng = np.random.default_rng(seed)
    x = np.insert(rng.normal(size=(30, 3)), [2], np.tile(np.eye(5), (6, 1)), axis=1)
    matrix = x.T * rng.uniform(size=30) @ x
    return Arrow(BLOCK, matrix.diagonal()[BLOCK], matrix[BORDER]), matrix


def test_an_arrow_has_the_arithmetic_of_its_matrix():
    (arrow, a), (other, b) = pair(1), pair(2)
    ridge = np.arange(8.0)
    assert_allclose(dense(b + 2.0 * arrow + other), 2 * (a + b))
    assert_allclose(arrow @ b, a @ b)
    assert_allclose(arrow.factor(ridge).solve(b), np.linalg.solve(a + np.diag(ridge), b))
    assert trace_of_ratio(arrow.factor(0 * ridge), other) == pytest.approx(
        np.trace(np.linalg.solve(a, b))
    )
    assert (-1.0 * arrow).factor(0 * ridge) is None


def test_a_restricted_arrow_keeps_its_block_last():
    (arrow, a), basis = pair(1), np.eye(8)[:, BORDER] @ [[1, 0], [2, 1], [0, 3]]
    whole = np.hstack([basis, np.eye(8)[:, BLOCK]])
    assert_allclose(dense(restricted(arrow, basis)), whole.T @ a @ whole)


@pytest.fixture(scope="module")
def data():
    rng, n = np.random.default_rng(1), 400
    (x, z, v), u, g = rng.normal(size=(3, n)), rng.uniform(size=n), np.arange(n) % 40
    eta = 0.4 * x + 0.5 * rng.normal(size=40)[g] + np.sin(3 * u)
    responses = {"y": eta + rng.normal(size=n), "count": rng.poisson(np.exp(eta + 1))}
    return pd.DataFrame({"x": x, "z": z + 50, "v": v, "u": u, "g": pd.Categorical(g), **responses})


@pytest.mark.parametrize(
    ("formula", "family", "wide"),
    [
        ("y ~ g + lasso(x + z + v)", "gaussian", True),
        ("y ~ I(g == 3) + g + group_lasso(poly(x, 2) + z, lambda_=20)", "gaussian", True),
        ("y ~ g - 1 + lasso(x + v, criterion='CV', nfolds=3)", "gaussian", True),
        ("count ~ s(g, bs='re') + s(u, shape='increasing') + ridge(x, lambda_=9)", "poisson", True),
        ("y ~ v + I(v + z / 1e5) + s(g, bs='re') + bounded(x, upper=0.1)", "gaussian", True),
        ("y ~ g + x", "huber", True),
        ("y ~ x + fused(g, lambda_=3)", "gaussian", False),
    ],
)
def test_eliminating_a_wide_block_changes_no_result(data, monkeypatch, formula, family, wide):
    plain = gam(formula, data, family, method="REML")
    monkeypatch.setattr("gamstats.matrix.design.WIDE_DIAGONAL", 30)
    fit = gam(formula, data, family, method="REML")
    assert isinstance(fit.estimate.factor, Bordered) == wide
    assert_allclose(fit.lambda_, plain.lambda_, rtol=1e-4)
    for name in ("coefficients", "edf", "edf1", "cov_unscaled", "cov_frequentist"):
        assert_allclose(getattr(fit.estimate, name), getattr(plain.estimate, name), 1e-4, 1e-6)


def test_a_lasso_beside_a_wide_factor_is_that_within_its_levels(data, tmp_path):
    rows = pd.concat([data] * 3).assign(g=pd.Categorical(np.arange(1200) // 3))
    term, columns = "lasso(x + z + v, lambda_=100, standardize=FALSE)", ["x", "z", "v", "y"]
    within = rows[columns] - rows.groupby("g", observed=True)[columns].transform("mean").to_numpy()
    fit, expected = lm(f"y ~ g + {term}", rows), lm(f"y ~ {term}", within)
    assert_allclose(fit.coefficients[-3:], expected.coefficients[-3:], atol=1e-9)
    assert fit.edf.sum() == pytest.approx(399 + expected.edf.sum())
    fit.save(tmp_path / "wide")
    assert str(summary(load(tmp_path / "wide"))) == str(summary(fit))
