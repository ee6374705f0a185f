import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

import gamstats
from gamstats import GamstatsWarning, dataset, gam, glm, lm, poisson, quasi

LINKS = {
    "gaussian": "identity log inverse",
    "binomial": "logit probit cauchit cloglog log",
    "quasibinomial": "logit probit cauchit cloglog log",
    "poisson": "log identity sqrt",
    "quasipoisson": "log identity sqrt",
    "Gamma": "inverse identity log",
    "inverse_gaussian": "1/mu^2 inverse identity log",
}
FAMILIES = [getattr(gamstats, name)(link) for name in LINKS for link in LINKS[name].split()]
FAMILIES += [quasi("log", "mu^2"), quasi("logit", "mu(1-mu)"), quasi(gamstats.power(1 / 3), "mu")]


def sample(family, seed, n=80):
    rng = np.random.default_rng(seed)
    x, group = rng.uniform(size=n), rng.choice(list("abc"), n)
    mean = 2 + np.sin(3 * x) + 0.5 * (group == "b")
    kind, exponent = family.variance_kernel
    if kind == "binomial":
        y = rng.uniform(size=n) < mean / 6
    else:
        y = rng.poisson(2 * mean) if exponent == 1 else rng.gamma(8, mean / 8)
    z = rng.normal(size=n) * 10.0 ** rng.integers(-4, 5)
    return pd.DataFrame({"y": y, "x": x, "z": z, "g": group, "w": rng.integers(1, 4, n)})


@pytest.mark.filterwarnings("ignore:The fitted mean is at the edge")
@pytest.mark.parametrize("family", FAMILIES, ids=lambda f: f"{f.name}-{f.link.name}")
@settings(max_examples=3)
@given(seed=st.integers(0, 10_000))
def test_the_two_solvers_agree(family, seed):
    data = sample(family, seed)
    for fitter, formula, options in (
        (glm, "y ~ x + z + g", {"epsilon": 1e-12}),
        (gam, "y ~ s(x, k=5, bs='cr') + g", {"method": "REML"}),
    ):
        by_irls = fitter(formula, data, family, weights="w", solver="irls", **options)
        by_admm = by_irls.update(solver="admm", epsilon=1e-8)
        assert by_irls.converged and by_admm.converged
        assert_allclose(by_admm.fitted_values, by_irls.fitted_values, rtol=1e-4)
        assert_allclose(by_admm.deviance, by_irls.deviance, rtol=1e-6)


def test_admm_stops_on_its_residuals_and_keeps_them():
    fit = glm("possums ~ .", dataset("possums"), poisson, solver="admm")
    history = fit.history
    assert (fit.solver, len(history), history.attrs["newton_steps"]) == ("admm", fit.iter, 0)
    assert history.attrs["factorizations"] < fit.iter
    assert (history.iloc[0] > 1e-2).all() and (history.iloc[-1] < 1e-6).all()
    score = fit.model_matrix().T @ (fit.y - fit.fitted_values)
    assert np.abs(score).max() < 1e-6


def test_least_squares_is_one_iteration_even_when_ill_conditioned():
    direct = lm("Employed ~ .", dataset("longley"))
    fit = direct.update(solver="admm")
    assert fit.iter == 1
    assert_allclose(fit.coefficients, direct.coefficients, rtol=1e-8)


@pytest.mark.parametrize("solver", ["admm", "irls"])
def test_a_fit_that_is_cut_short_says_so(solver):
    with pytest.warns(GamstatsWarning, match="did not converge in 1 iteration"):
        fit = glm("possums ~ .", dataset("possums"), poisson, solver=solver, maxit=1)
    assert not fit.converged
    assert "did not converge" in str(fit.summary())


def test_small_residuals_under_absurd_weights_are_not_convergence():
    # ADMM's second sweep pins rows against zero, where the information is unbounded.
    rng = np.random.default_rng(0)
    for _ in range(12):
        x = rng.uniform(size=400)
        data = {"x": x, "y": rng.poisson(np.exp(4 * x - 1.5))}
        with warnings.catch_warnings(action="ignore", category=GamstatsWarning):
            fits = [glm("y ~ x", data, poisson("identity"), solver=s) for s in ("irls", "admm")]
        assert_allclose(fits[1].deviance, fits[0].deviance, rtol=1e-7)


def test_a_fit_that_runs_off_along_a_level_loss_starts_afresh():
    rng = np.random.default_rng(1)
    x, z = rng.normal(size=(2, 14))
    y = rng.uniform(size=14) < 1 / (1 + np.exp(-1.5 * x))
    data = {"x": x, "z": z, "y": y, "w": rng.integers(1, 4, 14)}
    family = gamstats.binomial("cauchit")
    fit = glm("y ~ x + z", data, family, weights="w", solver="admm")
    assert fit.converged
    assert_allclose(fit.deviance, glm("y ~ x + z", data, family, weights="w").deviance, rtol=1e-7)
