"""The tidy frames, against `predict` and against their definitions."""

import numpy as np
import pandas as pd
import pytest

from gamstats import (
    GamstatsError,
    dataset,
    derivatives,
    difference_smooths,
    gam,
    plot,
    plot_data,
    posterior_samples,
    predict,
    smooth_estimates,
)


@pytest.mark.parametrize("unconditional", [False, True])
@pytest.mark.parametrize(("kind", "overall"), [("terms", False), ("iterms", True)])
def test_estimates_are_the_terms_of_predict(fitted_gam, kind, overall, unconditional):
    fit = fitted_gam("diets")
    curve = smooth_estimates(
        fit, "s(Time):Diet2", n=7, overall_uncertainty=overall, unconditional=unconditional
    )
    assert list(curve) == ["smooth", "Diet", "Time", "estimate", "se", "lower", "upper"]
    terms = predict(fit, curve, kind, se_fit=True, unconditional=unconditional)
    np.testing.assert_allclose(curve["estimate"], terms.fit["s(Time):Diet2"])
    np.testing.assert_allclose(curve["se"], terms.se_fit["s(Time):Diet2"])
    np.testing.assert_allclose(curve["upper"] - curve["estimate"], 1.959964 * curve["se"], 1e-6)


def test_smooths_by_level_have_a_share_in_the_overall_mean(recorded):
    formula = "prestige ~ type + s(income, by=type, k=4) + s(education, k=5)"
    fit = gam(formula, dataset("prestige").dropna(), sp=[1, 1, 1, 0.1])
    answer = recorded("gam_inference")["with_mean"]
    errors = predict(fit, type="iterms", se_fit=True).se_fit
    np.testing.assert_allclose(errors[:3], answer["iterms"]["data"], 1e-6)
    for kind, name in ((True, "overall"), (2, "parametric")):
        drawn = plot_data(plot(fit, select=4, n=4, seWithMean=kind), "estimate")
        np.testing.assert_allclose(drawn.upr - drawn.y, answer[name], 1e-6)


def test_grids_cover_surfaces_and_levels(fitted_gam):
    surface = smooth_estimates(fitted_gam("surface"), n=4)
    assert surface["smooth"].value_counts().tolist() == [16, 16]
    assert list(surface)[:5] == ["smooth", "Wind", "Temp", "Day", "Solar.R"]
    fit = fitted_gam("random")
    effects = smooth_estimates(fit, "s(Eth, Lrn)")
    np.testing.assert_allclose(effects["estimate"], fit.coefficients[-4:])


def test_a_covariate_keeps_its_column_whatever_its_name():
    fit = gam("accel ~ s(se)", dataset("mcycle").rename(columns={"times": "se"}))
    assert smooth_estimates(fit, data={"se": [10, 20]})["se_"].tolist() == [10, 20]


def test_a_simultaneous_band_holds_its_share_of_posterior_curves(fitted_gam):
    fit = fitted_gam("curve")
    band = smooth_estimates(fit, interval="simultaneous", level=0.9, seed=1)
    coefficients = np.random.default_rng(5).multivariate_normal(fit.coefficients, fit.vcov(), 4000)
    curves = coefficients[:, 1:] @ predict(fit, band, "lpmatrix").to_numpy()[:, 1:].T
    inside = (band["lower"].to_numpy() < curves) & (curves < band["upper"].to_numpy())
    assert inside.all(axis=1).mean() == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("unit", [1, 1e9])
def test_derivatives_of_a_cubic_are_exact(unit):
    x = np.linspace(0, 2, 40)
    fit = gam("y ~ s(x, bs='bs', fx=TRUE)", {"y": x**3, "x": x * unit})
    for order, exact in ((1, lambda t: 3 * t**2), (2, lambda t: 6 * t)):
        found = derivatives(fit, order=order)
        np.testing.assert_allclose(
            found["derivative"] * unit**order, exact(found["x"] / unit), atol=1e-5
        )


def test_the_slope_of_a_straight_smooth_has_the_error_of_a_regression_slope():
    data = dataset("trees")
    slopes = derivatives(gam("Volume ~ s(Height, sp=1e12)", data), n=3)
    line = gam("Volume ~ Height", data).summary().p_table.loc["Height"]
    np.testing.assert_allclose(slopes[["derivative", "se"]], [line.iloc[:2]] * 3, 1e-5)


def test_partial_derivatives_follow_the_surface(fitted_gam):
    fit, at = fitted_gam("surface"), pd.DataFrame({"Wind": [9.0], "Temp": [80.0]})
    ends = pd.DataFrame({"Wind": 9.0, "Temp": [79.999, 80.001]})
    values = smooth_estimates(fit, "te(Wind,Temp)", data=ends)["estimate"]
    found = derivatives(fit, wrt="Temp", data=at)["derivative"].item()
    assert found == pytest.approx(np.diff(values).item() / 0.002, rel=1e-5)


@pytest.mark.parametrize("ordered", [False, True])
def test_differences_with_group_means_are_those_of_predictions(ordered):
    data = dataset("chickweight")
    data["Diet"] = data["Diet"].cat.as_ordered() if ordered else data["Diet"]
    fit = gam("log(weight) ~ Diet + s(Time, by=Diet, k=5)" + " + s(Time, k=5)" * ordered, data)
    found = difference_smooths(fit, "s(Time)", group_means=True, n=4)
    assert len(found) == 6 * 4
    first, second = (
        predict(fit, found.assign(Diet=found[side]), "lpmatrix") for side in ("level_1", "level_2")
    )
    contrast = (first - second).to_numpy()
    np.testing.assert_allclose(found["difference"], contrast @ fit.coefficients, atol=1e-12)
    np.testing.assert_allclose(found["se"] ** 2, np.diag(contrast @ fit.vcov() @ contrast.T))


def test_differences_are_by_default_between_centred_smooths(fitted_gam):
    fit = fitted_gam("diets")
    curves = smooth_estimates(fit, n=5)["estimate"].to_numpy()
    np.testing.assert_allclose(
        difference_smooths(fit, n=5)["difference"][:5], curves[:5] - curves[5:10]
    )


def test_samples_have_the_posterior_s_mean_and_spread(fitted_gam):
    fit, new = fitted_gam("curve"), pd.DataFrame({"times": [10, np.nan, 30]}, list("abc"))
    expected = predict(fit, new.dropna(), se_fit=True)
    for kind, noise in (("link", 0), ("response", fit.scale)):
        by_row = posterior_samples(fit, 3000, data=new, kind=kind, seed=1).groupby("row")["value"]
        spread = np.sqrt(expected.se_fit**2 + noise)
        assert ((by_row.mean() - expected.fit).abs() < 0.08 * spread).all()
        np.testing.assert_allclose(by_row.std(), spread, rtol=0.05)


def test_samples_follow_from_the_coefficients_with_the_offset():
    fit = gam("suspended ~ s(density, k=5) + offset(log(total))", dataset("rotifer"), "poisson")
    coefficients = posterior_samples(fit, kind="coefficients", seed=3)["value"].to_numpy()
    means = np.exp(fit.model_matrix() @ coefficients + fit.offset)
    np.testing.assert_allclose(posterior_samples(fit, kind="fitted", seed=3)["value"], means)


@pytest.mark.parametrize(
    ("tool", "model", "options", "message"),
    [
        (smooth_estimates, "gcv", {"select": "s(wind)"}, r"Did you mean 's\(Wind\)'"),
        (smooth_estimates, "gcv", {"n": 0}, "n must be a whole number"),
        (smooth_estimates, "gcv", {"interval": "wide"}, "interval='wide' is not known"),
        (smooth_estimates, "curve", {"data": {"times": [np.nan]}}, "finite times"),
        (smooth_estimates, "curve", {"data": {"times": [9]}, "n": 5}, "only one"),
        (derivatives, "gcv", {"order": 3}, "order must be 1 or 2"),
        (derivatives, "surface", {}, "wrt='Wind' or 'Temp'"),
        (difference_smooths, "gcv", {}, "factor by"),
        (posterior_samples, "random", {}, "no distribution"),
        (posterior_samples, "gcv", {"kind": "link", "weights": 2}, "weights bear only"),
    ],
)
def test_refusals(fitted_gam, tool, model, options, message):
    with pytest.raises(GamstatsError, match=message):
        tool(fitted_gam(model), **options)


def test_a_grid_of_dates_holds_dates():
    days = pd.date_range("2020-01-01", periods=21)
    fit = gam("y ~ s(day)", {"y": np.sin(np.arange(21.0) / 3), "day": days})
    assert smooth_estimates(fit, n=3)["day"].tolist() == days[::10].tolist()
