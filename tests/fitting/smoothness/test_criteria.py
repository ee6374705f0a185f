"""Each criterion's exact derivatives, against differences of its own value and gradient."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gamstats import Gamma, binomial, gam, gaussian, poisson, quasipoisson
from gamstats.fitting.smoothness import sensitivity
from gamstats.fitting.smoothness.search import Search

FORMULAS = [
    "y ~ s(x, k=6) + s(z, bs='cr', k=5) + g",
    "y ~ te(x, z, k=c(4, 3)) + s(g, bs='re')",
    "y ~ s(x, by=g, k=4, id=1) + s(z, k=5, sp=0.3) + g",
]
FAMILIES = [gaussian(), poisson(), quasipoisson("sqrt"), Gamma("log"), binomial("probit")]


def sample(family, n=150):
    rng = np.random.default_rng(0)
    x, z = rng.uniform(size=(2, n))
    mean = 5 + 2 * np.sin(5 * x) + 3 * z * x
    y = rng.uniform(size=n) < mean / 11 if family.name == "binomial" else 1 + rng.poisson(mean)
    return pd.DataFrame({"y": y, "x": x, "z": z, "g": rng.choice(list("abc"), n)})


def search_behind(monkeypatch, *args, **options):
    """The search that a call to gam sets up, and a point away from its minimum."""
    seen, minimize = [], Search.minimize
    monkeypatch.setattr(Search, "minimize", lambda *a: seen.append(a[0]) or minimize(*a))
    gam(*args, epsilon=1e-12, solver="irls", **options)
    return seen[-1], seen[-1].centre + np.resize([0.7, -0.4], len(seen[-1].centre))


def differences(search, x, step=1e-4):
    pairs = [[search.evaluate(x + s * e, None) for s in (step, -step)] for e in np.eye(len(x))]
    gradient = [(up.value - down.value) / (2 * step) for up, down in pairs]
    return gradient, [(up.gradient - down.gradient) / (2 * step) for up, down in pairs]


@pytest.mark.parametrize("method", ["REML", "ML", "GCV.Cp"])
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
@pytest.mark.parametrize("formula", FORMULAS)
def test_gradient_and_hessian(monkeypatch, formula, family, method):
    search, x = search_behind(
        monkeypatch, formula, sample(family), family, method=method, gamma=1.2
    )
    point, (gradient, hessian) = search.evaluate(x, None), differences(search, x)
    assert_allclose(point.gradient, gradient, rtol=1e-5, atol=1e-6)
    assert_allclose(point.hessian, hessian, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("method", ["REML", "GCV.Cp"])
def test_with_many_rows_the_gradient_stays_exact(monkeypatch, method):
    monkeypatch.setattr(sensitivity, "EXACT_HESSIAN_ROWS", 0)
    data = sample(poisson(), 600)
    search, x = search_behind(monkeypatch, FORMULAS[0], data, poisson, method=method, select=True)
    point, (gradient, hessian) = search.evaluate(x, None), differences(search, x)
    assert_allclose(point.gradient, gradient, rtol=1e-5, atol=1e-6)
    assert np.abs(point.hessian - hessian).max() > 1e-4, "the cheaper Hessian was not used"
