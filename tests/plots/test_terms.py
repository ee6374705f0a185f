import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats import (
    Gamma,
    GamstatsError,
    avPlots,
    crPlots,
    dataset,
    gam,
    lm,
    plot,
    plot_data,
    smooth_estimates,
    termplot,
)


@pytest.fixture(scope="module")
def additive(cars):
    return gam("carb ~ s(wt, k=4) + s(qsec, k=4) + am", cars, "poisson", method="REML")


@pytest.fixture(scope="module")
def chicks():
    data = dataset("chickweight")
    return data.assign(Chick=data.Chick.astype("category"))


@pytest.mark.parametrize("name", ["curve", "curve_with_mean"])
def test_curve_and_band_match_mgcv(recorded, additive, name):
    wider, expected = name != "curve", recorded("plots")[name]
    ax = plot(additive, select=2, n=8, seWithMean=wider, unconditional=wider)
    drawn = plot_data(ax, "estimate")
    assert_allclose(ax.lines[-1].get_data(), [expected["x"], expected["fit"]], atol=1e-4)
    assert_allclose(drawn.upr - drawn.y, expected["se"], 2e-3)


def test_partial_residuals_match_mgcv(recorded, additive, cars):
    skewed = gam("mpg ~ s(wt, k=4)", cars, Gamma("log"), sp=[0.1])
    counts = additive.update(sp=[0.1, 0.1])
    for fit, name in ((counts, "partial_residuals"), (skewed, "skewed_partial_residuals")):
        drawn = plot_data(plot(fit, select="s(wt)", residuals=True), "residuals")
        assert_allclose(drawn.y, recorded("plots")[name], atol=1e-6)


def test_unshaded_bands_are_dashed_lines(additive):
    ax = plot(additive, select=1, shade=False, pages=1)
    dashed = [line.get_ydata() for line in ax.lines if line.get_linestyle() == "--"]
    assert_allclose(dashed, plot_data(ax, "estimate")[["lwr", "upr"]].T)


def test_a_numeric_parametric_term_is_centred(additive, cars):
    drawn = plot_data(plot(additive, select="am"), "estimate")
    assert_allclose(drawn.y, additive.coefficients["am"] * (drawn.x - cars.am.mean()))


def test_shift_and_trans(additive):
    plain = plot_data(plot(additive, select=1), "estimate")
    moved = plot_data(plot(additive, select=1, shift=2, trans=lambda v: np.exp(-v)), "estimate")
    assert_allclose(moved[["y", "lwr", "upr"]], np.exp(-2 - plain[["y", "upr", "lwr"]]))


def test_curves_share_a_scale_unless_told_not_to(additive):
    assert len({ax.get_ylim() for ax in plot(additive, all_terms=True).axes}) == 1
    assert len({ax.get_ylim() for ax in plot(additive, all_terms=True, scale=0).axes}) == 3


def test_surface_and_its_mask_match_mgcv(recorded, cars):
    fit = gam("mpg ~ te(wt, qsec, k=3)", cars, method="REML")
    drawn, expected = plot_data(plot(fit, n2=10, too_far=0.15), "estimate"), recorded("plots")
    assert_allclose(drawn.z, np.array(expected["surface"]["fit"], float), atol=2e-3)
    assert_allclose(drawn.x[:10], expected["surface"]["x"])


def test_a_third_covariate_is_held_at_its_quantiles(cars):
    fit = gam("mpg ~ s(wt, qsec, hp, k=12)", cars)
    drawn = plot_data(plot(fit, n2=3, n3=1, too_far=0), "estimate")
    grid = drawn.assign(wt=drawn.x, qsec=drawn.y, hp=cars.hp.median())
    assert_allclose(drawn.z, fit.predict(grid) - fit.coefficients.iloc[0])


def test_each_level_of_by_has_its_own_curve_and_rug(chicks):
    fit = gam("weight ~ Diet + s(Time, by=Diet, k=4)", chicks)
    ax = plot(fit, select="s(Time):Diet", overlay=True)
    assert_allclose(plot_data(ax, "estimate").y, smooth_estimates(fit).estimate)
    assert plot_data(ax, "rug").group.value_counts().tolist() == chicks.Diet.value_counts().tolist()
    assert plot(fit, select=3).get_title() == "Diet = 3"


def test_random_effects_and_random_curves(chicks):
    formula = "weight ~ s(Chick, bs='re') + s(Time, Diet, bs='fs', k=3)"
    fit = gam(formula, chicks, sp=[1, 1, 1, 1])
    effects, curves = plot(fit).axes
    drawn = plot_data(effects, "points")
    assert drawn.row.tolist() == [str(level) for level in chicks.Chick.cat.categories]
    assert_allclose(drawn.y, fit.coefficients.iloc[1:51])
    assert_allclose(plot_data(curves, "estimate").y, smooth_estimates(fit, "s(Time,Diet)").estimate)


@pytest.mark.parametrize(("size", "is_sorted"), [(8, False), (40, True)])
def test_each_region_of_a_markov_field_has_its_own_estimate(size, is_sorted):
    rng, places = np.random.default_rng(0), np.arange(5 * size) % size
    neighbours = {f"r{k}": [f"r{(k + step) % size}" for step in (1, -1)] for k in range(size)}
    data = {"area": [f"r{k}" for k in places], "y": rng.normal(3 * np.sin(places))}
    fit = gam("y ~ s(area, bs='mrf', xt=list(nb=nb))", data, env={"nb": neighbours})
    drawn = plot_data(plot(fit), "estimate")
    expected = fit.predict({"area": drawn.level}, "terms", se_fit=True)
    assert drawn.y.is_monotonic_increasing == is_sorted
    assert_allclose(drawn.y, expected.fit.iloc[:, 0])
    assert_allclose(drawn.upr - drawn.y, 2 * expected.se_fit.iloc[:, 0])


def test_termplot_and_component_residuals_match_r(recorded, cars):
    fit = lm("mpg ~ log(wt) + factor(cyl) + poly(hp, 2)", cars)
    figure, expected = termplot(fit, se=True), recorded("plots")
    for ax, term in zip(figure.axes, expected["termplot"].values(), strict=True):
        drawn = plot_data(ax, "estimate")
        assert_allclose([drawn.y, (drawn.upr - drawn.y) / 2], [term["y"], term["se"]])
    drawn = plot_data(crPlots(fit, 1), "residuals")
    assert_allclose([drawn.x, drawn.y], [np.log(cars.wt), expected["component_residuals"]])


def test_added_variable_plot_matches_car(recorded, cars):
    ax = avPlots(lm("mpg ~ wt + hp", cars, weights="carb"), "hp")
    assert_allclose(ax.collections[0].get_offsets(), recorded("plots")["added_variable"])


def test_added_variable_slope_of_a_glm_is_its_coefficient(moths):
    drawn = plot_data(avPlots(moths, "ldose"), "points")
    slope = np.polyfit(drawn.x, drawn.y, 1, w=np.sqrt(moths.weights))[0]
    assert slope == pytest.approx(moths.coefficients["ldose"], 1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"select": "s(w)"}, r"Did you mean 's\(wt\)'"),
        ({"select": 0}, "from 1 to 3"),
        ({"trans": "exp"}, "trans must be a function"),
        ({"ylim": 3}, "two different numbers"),
        ({"se": -1}, "se must be"),
        ({"which": 1, "rug": False}, "no argument 'rug'"),
    ],
)
def test_refusals(additive, options, message):
    with pytest.raises(GamstatsError, match=message):
        plot(additive, **options)
