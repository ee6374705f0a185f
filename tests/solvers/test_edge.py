import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, minimize

from gamstats import GamstatsWarning, binomial, gam, glm


def risks(seed, n=60):
    rng = np.random.default_rng(seed)
    x, z = rng.uniform(size=(2, n))
    return {"x": x, "z": z, "y": (rng.uniform(size=n) < np.minimum(np.exp(4 * x - 3), 1)) * 1.0}


@pytest.mark.parametrize("solver", ["irls", "admm"])
@pytest.mark.parametrize("seed", range(3))
def test_a_log_binomial_fit_reaches_the_constrained_optimum(seed, solver):
    data = risks(seed)
    with pytest.warns(GamstatsWarning, match="edge of the family's range"):
        fit = glm("y ~ x + z", data, binomial("log"), solver=solver)
    x, y = fit.model_matrix().to_numpy(), data["y"] > 0

    def deviance(beta):
        eta = np.minimum(x @ beta, -1e-12)
        return -2 * ((x @ beta)[y].sum() + np.log(-np.expm1(eta[~y])).sum())

    best = minimize(deviance, [-1, 0, 0], constraints=LinearConstraint(x, ub=0), tol=1e-12)
    assert fit.converged and fit.fitted_values.max() < 1
    assert_allclose(fit.deviance, best.fun, rtol=1e-7)
    assert_allclose(fit.coefficients, best.x, atol=1e-4)


def test_a_gam_at_the_edge_converges_and_beats_its_straight_line():
    data = risks(0, 200)
    with pytest.warns(GamstatsWarning, match="edge"):
        curved = gam("y ~ s(x, k=5)", data, binomial("log"), method="REML")
    with pytest.warns(GamstatsWarning, match="edge"):
        straight = glm("y ~ x", data, binomial("log"))
    assert curved.converged and curved.deviance < straight.deviance


@pytest.mark.parametrize(("function", "terms"), [(glm, "x"), (gam, "s(x, k=5, sp=1)")])
def test_a_separated_baseline_does_not_disturb_the_rows_at_the_edge(function, terms):
    data = risks(1, 300) | {"g": np.resize(list("abc"), 300)}
    others = data["g"] != "a"
    data["y"] = data["y"] * others
    with pytest.warns(GamstatsWarning, match="separation by g"):
        fit = function(f"y ~ {terms} + g", data, binomial("log"))
    with pytest.warns(GamstatsWarning, match="edge of the family's range"):
        without = fit.update(weights=1.0 * others)
    assert_allclose(fit.mu[others], without.mu[others], atol=1e-3)
    assert np.abs(fit.coefficients).max() < 50
