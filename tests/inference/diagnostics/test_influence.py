import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats as gs
from gamstats.tables.abbreviation import abbreviate

MEASURES = [
    "hatvalues",
    "rstandard",
    "rstudent",
    "cooks_distance",
    "dffits",
    "covratio",
    "dfbeta",
    "dfbetas",
]
MODELS = [
    "zero_weight",
    "aliased",
    "leverage_one",
    "excluded",
    "no_intercept",
    "offset",
    "quasi",
    "gamma",
    "binary",
    "gaussian",
    "negbin",
]


def tidy(report):
    return "\n".join(line.rstrip() for line in str(report).split("\n"))


def table_lines(text):
    return text[text.index(":\n") :]


@pytest.mark.parametrize("model", MODELS)
def test_measures_are_rs(model, models, answers):
    for measure in MEASURES:
        ours, theirs = getattr(gs, measure)(models[model]), answers["measures"][model][measure]
        expected = np.array(theirs["data"], dtype=float)
        assert_allclose(ours, expected, rtol=1e-6, atol=1e-12, err_msg=measure)
        assert list(map(str, ours.index)) == theirs["index"]
        assert list(getattr(ours, "columns", [])) == theirs.get("columns", [])


def test_predictive_residuals_are_rs(models, answers):
    ours = gs.rstandard(models["zero_weight"], type="predictive")
    assert_allclose(ours, answers["predictive"]["data"])


def test_gam_measures_are_mgcvs(answers):
    fit = gs.gam("accel ~ s(times)", gs.dataset("mcycle"))
    assert_allclose(gs.hatvalues(fit)[:8], answers["gam"]["hat"], rtol=1e-3)
    assert_allclose(gs.cooks_distance(fit)[:8], answers["gam"]["cooks"], rtol=2e-2)


def test_least_squares_measures_equal_real_refits(models, cars):
    fit = models["zero_weight"]
    x, covariance = gs.model_matrix(fit), gs.vcov(fit).to_numpy()
    for row in (2, 7, 14):
        rest = fit.update(data=cars.drop(index=row))
        change = (fit.coefficients - rest.coefficients).to_numpy()
        sigma, at, weight = gs.summary(rest).sigma, x.loc[row].to_numpy(), cars.w[row]
        unscaled = covariance / gs.summary(fit).sigma ** 2
        error = np.sqrt(sigma**2 / weight + at @ gs.vcov(rest).to_numpy() @ at)
        expected = {
            "dfbeta": change,
            "dfbetas": change / sigma / np.sqrt(unscaled.diagonal()),
            "dffits": at @ change / sigma / np.sqrt(at @ unscaled @ at),
            "cooks_distance": change @ np.linalg.solve(covariance, change) / 3,
            "covratio": np.linalg.det(gs.vcov(rest)) / np.linalg.det(covariance),
            "rstudent": (cars.mpg[row] - at @ rest.coefficients) / error,
        }
        for measure, value in expected.items():
            assert_allclose(getattr(gs, measure)(fit).loc[row], value, err_msg=measure)


def test_gam_changes_equal_refits_at_the_same_smoothness():
    data = gs.dataset("mcycle")
    fit = gs.gam("accel ~ s(times, bs='cr')", data)
    rest = fit.update(weights=(data.index != 60) * 1.0, sp=fit.sp.to_numpy())
    assert_allclose(gs.dfbeta(fit).loc[60], fit.coefficients - rest.coefficients, atol=1e-7)


def test_glm_measures_are_near_real_refits():
    data = gs.dataset("birthwt")
    fit = gs.glm("low ~ lwt + smoke", data, "binomial")
    for row in (0, 50, 150):
        rest = fit.update(data=data.drop(index=row))
        change = (fit.coefficients - rest.coefficients).to_numpy()
        distance = change @ np.linalg.solve(gs.vcov(fit), change) / 3
        assert gs.cooks_distance(fit)[row] == pytest.approx(distance, rel=0.06)
        assert gs.rstudent(fit)[row] ** 2 == pytest.approx(fit.deviance - rest.deviance, rel=2e-3)


def test_nicholls_swiss_example():
    data = gs.dataset("swiss")
    data = np.log((data + 1) / (101 - data)).assign(Fertility=data.Fertility)
    fit = gs.lm("Fertility ~ .", data)
    rows = [0, 18, 44, 46]  # Courtelary, La Vallee, V. De Geneve, Rive Gauche
    assert gs.cooks_distance(fit)[rows].round(3).tolist() == [0.021, 0.294, 0.464, 0.081]
    assert gs.hatvalues(fit)[rows].round(3).tolist() == [0.118, 0.379, 0.332, 0.100]
    assert gs.rstandard(fit)[rows].round(3).tolist() == [0.967, 1.700, -2.365, -2.097]
    assert np.flatnonzero(gs.cooks_distance(fit) > 8 / (47 - 12)).tolist() == [18, 44]


def test_zero_weights_and_excluded_rows_keep_their_labels(cars):
    fit = gs.lm("mpg ~ gappy", cars, weights="w", na_action="na.exclude")
    plain = gs.lm("mpg ~ gappy", cars.drop(index=[1, 5]), weights="w")
    pd.testing.assert_series_equal(gs.cooks_distance(fit).drop(index=5), gs.cooks_distance(plain))
    assert np.isnan(gs.cooks_distance(fit)[5])


def test_the_table_prints_as_in_r(models, numbered, answers):
    formula = "Fertility ~ Agriculture + I(Education^2) + Infant.Mortality * Catholic"
    fits = [gs.lm(formula, numbered("swiss")[:12]), models["excluded"], models["leverage_one"]]
    for fit, text in zip(fits, answers["table"], strict=True):
        assert table_lines(tidy(gs.influence_measures(fit))) == table_lines(text)
    marked = gs.summary(gs.influence_measures(fits[0]))
    assert table_lines(tidy(marked)) == table_lines(answers["table_summary"])


def test_abbreviations_are_rs(answers):
    assert abbreviate(answers["abbreviations"]["names"]) == answers["abbreviations"]["short"]


def test_outlier_tests_print_as_in_car(models, trees, numbered, answers):
    ours = [
        gs.outlierTest(gs.lm("foodexp ~ income", numbered("engel"))),
        gs.outlierTest(trees),
        gs.outlierTest(trees, cutoff=np.inf, n_max=3),
        gs.outlierTest(models["quasi"]),
        gs.outlierTest(models["leverage_one"]),
        gs.outlierTest(models["negbin"]),
    ]
    assert list(map(tidy, ours)) == answers["outliers"]


def test_inflation_factors_are_cars(models, cars, answers):
    fit = gs.lm("prestige ~ income + type + poly(education, 2)", gs.dataset("prestige"))
    pd.testing.assert_frame_equal(gs.vif(fit), pd.DataFrame(**answers["vif"], dtype=float))
    fit = gs.glm("carb ~ hp + wt + qsec", cars, "quasipoisson", weights="w + 1")
    pd.testing.assert_series_equal(gs.vif(fit), pd.Series(**answers["vif_weighted"]))
    with pytest.warns(gs.GamstatsWarning, match="No intercept"):
        assert_allclose(gs.vif(models["no_intercept"]), answers["vif_no_intercept"]["data"])


def test_refusals(models, cars):
    for call, message in [
        (lambda: gs.vif(models["aliased"]), r"aliased coefficients.*I\(2 \* wt\)"),
        (lambda: gs.vif(models["quasi"]), "fewer than 2 terms"),
        (lambda: gs.hatvalues(cars), "hatvalues is not defined for a DataFrame"),
        (lambda: gs.outlierTest(gs.lm("mpg ~ I(2 * mpg)", cars)), "fits every row exactly"),
        (lambda: gs.outlierTest(models["quasi"], cutoff=-1), "cutoff"),
    ]:
        with pytest.raises(gs.GamstatsError, match=message):
            call()
