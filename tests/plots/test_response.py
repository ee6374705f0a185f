"""Response, OD, EE, weighted and residual plots."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

from gamstats import (
    GamstatsError,
    dataset,
    ee_plot,
    glm,
    lm,
    od_plot,
    plot_data,
    residual_plot,
    response_plot,
    weighted_residual_plot,
    weighted_response_plot,
)
from gamstats.plots.moments import Moments


def points(ax):
    return ax.collections[0].get_offsets().T


def test_binomial_response_plot_has_proportions_and_pooled_slices(moths):
    data, ax = dataset("budworm"), response_plot(moths, slices=3)
    assert_allclose(points(ax), [moths.linear_predictors, data.numdead / 20])
    x, mean = ax.lines[0].get_data()
    assert_allclose(mean, expit(x))
    thirds = data.numdead[moths.linear_predictors.argsort()].to_numpy().reshape(3, 4)
    assert_allclose(ax.lines[1].get_ydata()[::2], thirds.sum(axis=1) / 80)


def test_slices_keep_ties_together(counts):
    cells = counts.y.groupby(counts.linear_predictors).mean()
    assert_allclose(plot_data(response_plot(counts, slices=40), "slices").y[::2], cells)


def test_lowess_of_counts_matches_r(recorded, counts):
    curve = plot_data(response_plot(counts), "lowess")
    drawn = np.interp(np.sort(counts.linear_predictors), curve.x, curve.y)
    assert_allclose(drawn, recorded("plots")["response_lowess"])


def test_od_plot_is_on_the_scale_of_counts(moths):
    chance, dead = moths.fitted_values, dataset("budworm").numdead
    variance, squares = 20 * chance * (1 - chance), (dead - 20 * chance) ** 2
    ax = od_plot(moths)
    assert_allclose(points(ax), [variance, squares])
    lines = [np.polyfit(*line.get_data(), 1) for line in ax.lines]
    assert_allclose(lines, [[1, 0], [4, 0], np.polyfit(variance, squares, 1)], atol=1e-10)


def test_od_plot_states_the_share_and_counts_the_dispersion(counts):
    quasi = counts.update(family="quasipoisson")
    for fit in (counts, quasi):
        share = (fit.residuals("pearson") ** 2 > 4 * fit.summary().dispersion).mean()
        assert od_plot(fit).texts[0].get_text().startswith(f"{share:.1%} of")


def test_od_plot_of_a_table_of_frequencies_is_that_of_its_cases(cars):
    table = glm("hp ~ wt", cars, "poisson", weights="gear")
    cases = glm("hp ~ wt", cars.loc[cars.index.repeat(cars.gear)], "poisson")
    assert plot_data(od_plot(table)).attrs == pytest.approx(plot_data(od_plot(cases)).attrs)


def test_od_plot_of_binary_data_says_that_it_is_uninformative(cars):
    assert "uninformative" in od_plot(glm("am ~ wt", cars, "binomial")).texts[0].get_text()


def test_constant_variance_has_no_least_squares_line(cars):
    assert "least squares" not in set(plot_data(od_plot(lm("mpg ~ wt", cars))).layer)


def test_weighted_plots_follow_the_definition():
    data = dataset("biochemists")
    fit, z = glm("art ~ ment", data, "poisson"), data.art.where(data.art > 0, 0.5)
    x, y = np.sqrt(z) * fit.linear_predictors, np.sqrt(z) * np.log(z)
    assert_allclose(points(weighted_response_plot(fit)), [x, y], atol=1e-12)
    assert_allclose(points(weighted_residual_plot(fit)), [x, y - x], atol=1e-12)


def test_ee_plot(moths, counts):
    small = moths.update(". ~ ldose")
    ax, expected = ee_plot(small, moths), [small.linear_predictors, moths.linear_predictors]
    assert_allclose(points(ax), expected)
    assert plot_data(ax).attrs["correlation"] == pytest.approx(np.corrcoef(expected)[0, 1])
    with pytest.raises(GamstatsError, match="same rows"):
        ee_plot(moths, counts)


def test_residual_plots(cars, counts):
    fit = lm("mpg ~ wt", cars, subset="cyl > 4")
    expected = [np.log(cars.hp[cars.cyl > 4]), fit.residuals()]
    assert_allclose(points(residual_plot(fit, against="log(hp)")), expected)
    expected = [2 * np.sqrt(counts.fitted_values), counts.residuals("quantile", seed=3)]
    assert_allclose(
        points(residual_plot(counts, "quantile", against="information", seed=3)), expected
    )


def test_a_model_that_is_not_a_fit_supplies_its_moments():
    y, guess = np.array([1.0, 2, 6, 3]), np.array([1.5, 1.5, 4.5, 4.5])

    class Stump:
        def moments(self):
            rows, ones = pd.Index([*"abcd"]), np.ones(4)
            return Moments("stump", "y", "Fitted", rows, guess, y, guess, 2 * ones, ones)

    assert_allclose(points(response_plot(Stump())), [guess, y])
    assert_allclose(points(residual_plot(Stump())), [guess, y - guess])
    assert_allclose(points(od_plot(Stump()))[1], (y - guess) ** 2)


def test_refusals(cars, counts):
    with pytest.raises(GamstatsError, match="not defined for a DataFrame"):
        od_plot(cars)
    with pytest.raises(GamstatsError, match="one smoother"):
        response_plot(counts, smooth="lowess", slices=4)
    with pytest.raises(GamstatsError, match="Add interval"):
        response_plot(counts, level=0.9)
    with pytest.raises(GamstatsError, match="residual degrees of freedom"):
        od_plot(lm("mpg ~ wt", cars.head(3).tail(2)))
