import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import gamstats as gs


@pytest.mark.parametrize(
    "family",
    [
        "gaussian",
        "poisson",
        gs.Gamma("log"),
        gs.inverse_gaussian("log"),
        "nb",
        "ztpoisson",
        gs.Tweedie(1.5, link="log"),
    ],
)
def test_draws_have_the_fitted_mean_and_variance(family):
    fit = gs.gam("breaks ~ wool + tension", gs.dataset("warpbreaks"), family, method="REML")
    draws = gs.simulate(fit, 400, seed=0).to_numpy()
    variances = fit.dispersion * fit.family.variances(fit.response, fit.eta)
    scores = (draws - fit.mu[:, None]) / np.sqrt(variances)[:, None]
    assert_allclose([scores.mean(), scores.var()], [0, 1], atol=0.05)


def test_laplace_draws_are_asymmetric_laplace_at_the_likelihood_scale():
    tau, data = 0.8, gs.dataset("engel").assign(w=lambda d: 1 + np.arange(len(d)) % 3)
    fit = gs.glm("foodexp ~ income", data, gs.laplace(tau), weights="w")
    errors = (data.w * (data.foodexp - fit.mu)).to_numpy()
    scale = np.mean(errors * (tau - (errors < 0)))
    law = stats.laplace_asymmetric((tau / (1 - tau)) ** 0.5, 0, scale / (tau * (1 - tau)) ** 0.5)
    draws = gs.simulate(fit, 100, seed=0).sub(fit.mu, axis=0).mul(data.w, axis=0)
    assert stats.kstest(draws.to_numpy().ravel(), law.cdf).pvalue > 0.01
    assert_allclose(gs.residuals(fit, "quantile"), stats.norm.ppf(law.cdf(errors)), atol=1e-6)
    assert "envelope" not in set(gs.plot_data(gs.qq_plot(fit)).layer)


def test_huber_draws_have_the_density_of_the_likelihood():
    fit = gs.glm("mpg ~ wt", gs.dataset("mtcars"), gs.huber(k=1, s=2), weights="cyl")
    sizes = np.sqrt(fit.response.weights) / 2
    grid = np.linspace(-30, 30, 60001)
    areas = integrate.cumulative_trapezoid(
        np.exp(-np.where(abs(grid) < 1, grid**2 / 2, abs(grid) - 0.5)), grid, initial=0
    )

    def cdf(errors):
        return np.interp(errors, grid, areas / areas[-1])

    draws = (gs.simulate(fit, 1000, seed=0).to_numpy().T - fit.mu) * sizes
    assert stats.kstest(draws.ravel(), cdf).pvalue > 0.01
    expected = stats.norm.ppf(cdf((fit.response.y - fit.mu) * sizes))
    assert_allclose(gs.residuals(fit, "quantile"), expected, atol=1e-5)


@pytest.mark.parametrize("family", [gs.laplace(0.7), gs.huber(k=1)])
def test_the_od_plot_of_a_robust_fit_has_the_mean_square_of_its_draws(family):
    fit = gs.glm("mpg ~ wt", gs.dataset("mtcars"), family, weights="cyl")
    squares = ((gs.simulate(fit, 3000, seed=0).to_numpy().T - fit.mu) ** 2).mean(axis=0)
    variances = gs.plot_data(gs.od_plot(fit), "points").x
    assert np.mean(squares / variances) == pytest.approx(1, abs=0.03)


def test_a_robust_fit_is_bootstrapped_by_cases_and_not_from_those_draws():
    fit = gs.glm("mpg ~ wt", gs.dataset("mtcars"), gs.laplace())
    assert "(cases)" in str(gs.bootstrap(fit, B=20, seed=0))


def test_draws_take_the_form_of_the_response():
    births = gs.dataset("birthwt").assign(size=lambda d: np.where(d.low, "low", "fine"))
    levels = gs.simulate(gs.glm("size ~ lwt", births, "binomial"), 50, seed=0)
    assert (levels == "low").to_numpy().mean() == pytest.approx(births.low.mean(), abs=0.02)
    moths = gs.dataset("budworm")
    counts = gs.simulate(gs.glm("cbind(numdead, numalive) ~ ldose", moths, "binomial"), seed=0)
    shares = gs.simulate(gs.glm("numdead/20 ~ ldose", moths, "binomial", weights="20"), seed=0)
    assert_allclose(counts, 20 * shares)


def test_weights_and_excluded_rows():
    data = gs.dataset("airquality")
    fit = gs.lm("Ozone ~ Wind", data, weights="Day", na_action="na.exclude")
    draws = gs.simulate(fit, 300, seed=0)
    assert draws.sim_1.isna().equals(data.Ozone.isna())
    assert (draws.var(axis=1) * data.Day).mean() == pytest.approx(fit.dispersion, rel=0.03)


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("quasipoisson", {}, "no distribution"),
        ("poisson", {"nsim": 0}, "nsim"),
        ("poisson", {"seed": "a"}, "seed"),
    ],
)
def test_refusals(family, options, message):
    with pytest.raises(gs.GamstatsError, match=message):
        gs.simulate(gs.glm("breaks ~ wool", gs.dataset("warpbreaks"), family), **options)


@pytest.mark.parametrize(
    "family", [gs.Gamma(), gs.poisson("identity"), gs.inverse_gaussian(), gs.binomial("log")]
)
def test_a_row_without_weight_may_have_a_mean_outside_the_range(family):
    x = np.r_[np.linspace(0, 1, 40), -300, 300]
    y = np.arange(42) % 4 + 1 + np.arange(42) // 10
    y = y % 3 == 0 if family.name == "binomial" else y
    fit = gs.glm("y ~ x", {"x": x, "y": y}, family, weights=np.arange(42) < 40)
    without = gs.glm("y ~ x", {"x": x[:40], "y": y[:40]}, family)
    for kind in ("deviance", "pearson", "anscombe"):
        expected = np.r_[gs.residuals(without, kind), 0, 0]
        assert_allclose(gs.residuals(fit, kind), expected, atol=1e-6)
    missing = gs.simulate(fit, seed=1)["sim_1"].isna()
    assert missing.iloc[40:].any() and not missing.iloc[:40].any()
