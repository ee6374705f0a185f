"""Envelopes, rootograms and the panels of gam_check."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats

from gamstats import GamstatsError, gam, gam_check, glm, lm, plot_data, qq_plot, rootogram


def test_simulated_envelope_of_normal_errors_is_that_of_normal_order_statistics(cars):
    fit = lm("mpg ~ wt", cars)
    band = plot_data(qq_plot(fit, nsim=1999, refit=False, seed=1), "envelope")
    ranks = np.arange(1, 33)
    for column, chance in (("lwr", 0.025), ("y", 0.5), ("upr", 0.975)):
        exact = stats.norm.ppf(stats.beta.ppf(chance, ranks, 33 - ranks))
        assert_allclose(band[column] / fit.summary().sigma, exact, atol=0.15)


def test_refitted_envelope_follows_projected_errors(cars):
    fit = lm("mpg ~ wt + hp + qsec + drat + disp", cars)
    basis = np.linalg.qr(fit.model_matrix())[0]
    errors = np.random.default_rng(0).normal(size=(20_000, 32)) @ (np.eye(32) - basis @ basis.T)
    errors *= np.sqrt(fit.deviance / np.square(errors).sum(axis=1, keepdims=True))
    band = plot_data(qq_plot(fit, seed=1), "envelope")
    assert_allclose(band.y, np.median(np.sort(errors), axis=0), atol=0.2)


def test_exact_envelope_of_quantile_residuals(counts):
    band = plot_data(qq_plot(counts, "quantile", refit=False, level=0.9, seed=1), "envelope")
    assert stats.norm.cdf(band.upr.iloc[-1]) ** 54 == pytest.approx(0.95)


def test_the_plot_says_what_envelope_it_has(counts):
    assert "90% pointwise" in qq_plot(counts, nsim=19, seed=1).texts[-1].get_text()
    assert "No envelope" in qq_plot(counts.update(family="quasipoisson")).texts[-1].get_text()


def test_rootogram_of_binomial_counts(moths):
    ax = rootogram(moths)
    expected = stats.binom.pmf(np.arange(21)[:, None], 20, moths.fitted_values).sum(axis=1)
    bars = plot_data(ax, "observed")
    assert_allclose(ax.lines[0].get_ydata() ** 2, expected)
    assert_allclose(bars.upr**2, expected)
    assert_allclose(bars.y**2, np.bincount((20 * moths.y).round().astype(int)), atol=1e-12)


def test_rootogram_of_many_rows_and_large_counts():
    rng = np.random.default_rng(0)
    x = rng.normal(size=12_000)
    fit = glm("y ~ x", pd.DataFrame({"x": x, "y": rng.poisson(np.exp(3 + x / 2))}), "poisson")
    drawn = plot_data(rootogram(fit, max=119), "expected")
    cumulative = stats.poisson.cdf(np.arange(1, 120, 2)[:, None], fit.fitted_values).sum(axis=1)
    assert_allclose(drawn.y, np.sqrt(np.diff(cumulative, prepend=0)), atol=0.01)


def test_rootogram_refuses_a_continuous_family(cars):
    with pytest.raises(GamstatsError, match="model of counts"):
        rootogram(lm("hp ~ wt", cars))


def test_gam_check_draws_four_panels(cars):
    fit = gam("carb ~ s(wt)", cars, "poisson")
    gam_check(fit, "pearson", k_rep=5, seed=1)
    _, scatter, histogram, response = pyplot.gcf().axes
    assert_allclose(plot_data(scatter, "points").y, fit.residuals("pearson"))
    assert plot_data(histogram).y.sum() == 32
    assert_allclose(plot_data(response, "points")[["x", "y"]].T, [fit.fitted_values, cars.carb])
