import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, minimize

from gamstats import GamstatsWarning, binomial, gam, gaussian, glm, poisson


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


@pytest.mark.parametrize("solver", ["irls", "admm"])
@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
@pytest.mark.parametrize("negative", [10, 40])
def test_negative_responses_under_the_square_root_are_at_the_edge(negative, unit, solver):
    rows = np.arange(40)
    y = np.where(rows < negative, -unit, unit) * (1 + rows % 3)
    with pytest.warns(GamstatsWarning, match=f"edge of the family's range in {negative} rows"):
        glm("y ~ first", {"y": y, "first": rows < 10}, gaussian("sqrt"), solver=solver)


@pytest.mark.parametrize(
    ("family", "y"), [(poisson("identity"), 0), (poisson("sqrt"), 0), (binomial("log"), 1)]
)
def test_a_response_that_lies_wholly_on_the_edge_is_reported(family, y):
    with pytest.warns(GamstatsWarning, match="edge of the family's range in 20 rows"):
        glm("y ~ x", {"y": np.full(20, y), "x": np.arange(20)}, family)


def risk_differences(seed, n=60):
    rng = np.random.default_rng(seed)
    x, z = rng.uniform(size=(2, n))
    return {"x": x, "z": z, "y": (rng.uniform(size=n) < 2 * x - 0.5) * 1.0}


@pytest.mark.parametrize("solver", ["irls", "admm"])
@pytest.mark.parametrize("seed", range(3))
def test_a_risk_under_the_identity_link_is_held_between_both_edges(seed, solver):
    data = risk_differences(seed)
    with pytest.warns(GamstatsWarning, match="edge of the family's range"):
        fit = glm("y ~ x + z", data, binomial("identity"), solver=solver)
    x, y = fit.model_matrix().to_numpy(), data["y"] > 0

    def deviance(beta):
        return -2 * np.log(np.maximum(np.where(y, x @ beta, 1 - x @ beta), 1e-12)).sum()

    best = minimize(deviance, [0.5, 0, 0], constraints=LinearConstraint(x, 0, 1), tol=1e-12)
    assert fit.converged
    assert_allclose(fit.deviance, best.fun, rtol=1e-7)
    assert_allclose(fit.coefficients, best.x, atol=1e-4)


def test_profile_limits_between_two_edges_raise_the_deviance_by_the_cut_off():
    data = risk_differences(0)
    with pytest.warns(GamstatsWarning, match="edge of the family's range"):
        fit = glm("y ~ x + z", data, binomial("identity"))
    x, y = fit.model_matrix().to_numpy(), data["y"] > 0

    def deviance(beta):
        return -2 * np.log(np.maximum(np.where(y, x @ beta, 1 - x @ beta), 1e-12)).sum()

    for limit in fit.confint("z"):
        held = [LinearConstraint(x, 0, 1), LinearConstraint([0, 0, 1], limit, limit)]
        best = minimize(deviance, [0.5, 0, limit], constraints=held, tol=1e-12)
        assert_allclose(best.fun - fit.deviance, 3.8415, atol=2e-3)


def test_scoring_that_creeps_towards_an_edge_gets_there():
    rng = np.random.default_rng(55)
    x = rng.uniform(size=400)
    y = rng.poisson(5 * x)
    with pytest.warns(GamstatsWarning, match="edge of the family's range in 1 row"):
        fit = glm("y ~ x", {"x": x, "y": y}, poisson("identity"))
    # On the edge the mean is b(x − min x), and its total is that of the counts.
    assert_allclose(fit.mu, (x - x.min()) * y.sum() / (x - x.min()).sum(), atol=1e-7)
