"""Plots of predictions and coefficients."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, ndtri

from gamstats import (
    GamstatsError,
    bootstrap,
    coef_plot,
    confint,
    convergence_plot,
    data_split,
    effect_plot,
    gam,
    glm,
    lm,
    plot_data,
    vis_gam,
)


def test_band_is_found_on_the_link_scale(recorded, moths):
    drawn = plot_data(effect_plot(moths, "ldose", "sex", n=3), "estimate").query("group == 'M'")
    eta, se = map(np.array, recorded("plots")["effect"].values())
    expected = expit([eta, eta - ndtri(0.975) * se, eta + ndtri(0.975) * se])
    assert_allclose(drawn[["y", "lwr", "upr"]].T, expected, 1e-6)


def test_other_columns_are_typical_and_a_coded_factor_keeps_its_levels(cars):
    data = cars.head(31).assign(box=np.where(cars.am.head(31), "manual", "automatic"))
    fit = lm("mpg ~ factor(cyl) * log(wt) + box + hp", data)
    ax = effect_plot(fit, "cyl", cond={"hp": 100})
    new = pd.DataFrame({"cyl": [4, 6, 8], "wt": data.wt.median(), "box": "automatic", "hp": 100})
    drawn = plot_data(ax, "estimate")
    assert_allclose(drawn[["y", "lwr", "upr"]], fit.predict(new, interval="confidence"))
    assert drawn.level.tolist() == ["4", "6", "8"]
    assert "box = automatic" in ax.texts[0].get_text()


def test_an_offset_given_as_an_array_is_held_at_its_median(cars):
    offset = np.log(cars.wt.to_numpy())
    fit = glm("carb ~ hp", cars, "poisson", offset=offset)
    drawn = plot_data(effect_plot(fit, "hp", type="link", level=None), "estimate")
    assert_allclose(drawn.y, np.polyval(fit.coefficients[::-1], drawn.x) + np.median(offset))


@pytest.mark.parametrize("plot_type", ["persp", "contour"])
def test_vis_gam_shows_predictions(cars, plot_type):
    fit = gam("carb ~ s(wt, k=4) + hp * qsec", cars, "poisson")
    ax = vis_gam(fit, ["hp", "wt"], {"qsec": 17}, n_grid=4, type="response", plot_type=plot_type)
    drawn = plot_data(ax)
    assert_allclose(drawn.z, fit.predict(drawn.assign(hp=drawn.x, wt=drawn.y, qsec=17), "response"))


def test_coef_plot_lines_up_models_by_name(moths):
    ax = coef_plot({"full": moths, "dose": moths.update(". ~ ldose")}, exponentiate=True)
    drawn = plot_data(ax, "estimate")
    assert drawn.level.tolist() == ["sexM", "ldose", "ldose"]
    assert drawn.y.round().tolist() == [0, 1, 1]
    assert_allclose(drawn[["lwr", "upr"]][:2], np.exp(moths.confint(method="wald"))[1:])
    assert ax.get_xlim()[0] < 1


def test_coef_plot_takes_the_intervals_of_a_bootstrap_or_a_split(cars):
    fit = lm("mpg ~ wt", cars)
    for result in (bootstrap(fit, 50, seed=1), data_split(fit, seed=1)):
        assert_allclose(
            plot_data(coef_plot(result), "estimate")[["lwr", "upr"]], confint(result)[1:]
        )


def test_convergence_plot(moths):
    fit = moths.update(solver="admm")
    assert_allclose([line.get_ydata() for line in convergence_plot(fit).lines], fit.history.T)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda fit: effect_plot(fit, "dose"), "Did you mean 'ldose'"),
        (lambda fit: effect_plot(fit, "sex", "sex"), "two different columns"),
        (lambda fit: effect_plot(fit, "sex", cond={"sex": "M"}), "cannot hold"),
        (lambda fit: effect_plot(fit, "sex", cond={"ldose": [1, 2]}), "one value"),
        (lambda fit: effect_plot(fit, "ldose", cond={"sex": "X"}), "X"),
        (lambda fit: vis_gam(fit, "ldose"), "two columns"),
        (lambda fit: coef_plot(fit, parm="sex"), "Did you mean 'sexM'"),
        (lambda fit: coef_plot(fit, 0.9), "by name"),
        (convergence_plot, "solver='admm'"),
    ],
)
def test_refusals(moths, draw, message):
    with pytest.raises(GamstatsError, match=message):
        draw(moths)
