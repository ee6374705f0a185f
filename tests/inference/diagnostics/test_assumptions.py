import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gamstats as gs
from gamstats.inference.diagnostics import serial
from gamstats.inference.diagnostics.quadratic_forms import QuadraticForm


def numbers(test):
    return [test.statistic, *test.parameter.values(), test.p_value]


def but_for_the_data(text):
    return [line for line in str(text).split("\n") if not line.startswith("data:")]


def test_durbin_watson_is_lmtests(trees, models, answers):
    ours = [
        gs.dwtest(trees, alternative="less"),
        gs.dwtest(trees, exact=False),
        gs.dwtest(gs.lm("foodexp ~ income", gs.dataset("engel"))),
        gs.dwtest(trees, order_by="~Height", alternative="two.sided"),
        gs.dwtest(models["no_intercept"]),
        gs.dwtest(gs.lm("prestige ~ type + income", gs.dataset("prestige"))),
    ]
    assert_allclose(list(map(numbers, ours)), answers["dw"], rtol=1e-5)
    assert but_for_the_data(gs.dwtest(trees)) == but_for_the_data(answers["dw_text"])


@pytest.mark.parametrize(("top", "bottom", "ratio"), [(1, 1, 0.3), (5, 2, 1e-6), (60, 30, 0.02)])
def test_quadratic_forms_give_the_f_distribution_far_into_its_tail(top, bottom, ratio):
    weights = np.repeat([1 / top, -ratio / bottom], [top, bottom])
    chance = QuadraticForm(weights).chance_negative()
    assert chance == pytest.approx(stats.f.cdf(ratio, top, bottom), rel=1e-7, abs=0)


@pytest.mark.parametrize("order", [None, "income"])
def test_the_exact_p_value_needs_no_eigenvalues(order, monkeypatch):
    fit = gs.lm("foodexp ~ income", gs.dataset("engel"))
    expected = gs.dwtest(fit, order, exact=True).p_value
    monkeypatch.setattr(serial, "_EIGENVALUES_UP_TO", 0)
    assert gs.dwtest(fit, order, exact=True).p_value == pytest.approx(expected, rel=1e-7, abs=0)


def test_weighted_tests_are_those_of_the_whitened_model(models, cars):
    white = cars[cars.w > 0][["mpg", "wt", "hp"]].assign(one=1.0).mul(np.sqrt(cars.w), axis=0)
    plain, weighted = gs.lm("mpg ~ 0 + .", white.dropna()), models["zero_weight"]
    assert_allclose(numbers(gs.dwtest(weighted)), numbers(gs.dwtest(plain)))
    expected = gs.bptest(plain, "~ wt + hp", data=cars.iloc[1:])
    assert_allclose(numbers(gs.bptest(weighted)), numbers(expected))


def test_breusch_pagan_is_lmtests(trees, models, answers):
    ours = [
        gs.bptest(gs.lm("foodexp ~ income", gs.dataset("engel"))),
        gs.bptest(models["aliased"]),
        gs.bptest(models["no_intercept"]),
        gs.bptest(trees, "~ Height + I(Height^2)"),
        gs.bptest(gs.lm("prestige ~ type * income", gs.dataset("prestige"))),
    ]
    assert_allclose(list(map(numbers, ours)), answers["bp"])
    text = gs.bptest(trees, studentize=False)
    assert but_for_the_data(text) == but_for_the_data(answers["bp_text"])


def test_box_cox_is_that_of_mass_and_car(trees, answers):
    found, expected = gs.boxcox(trees), answers["boxcox"]
    assert_allclose(found.y, expected["y"])
    assert_allclose(found.conf_int, expected["interval"], atol=1e-4)
    assert_allclose(found.tests["LRT"], expected["tests"], rtol=1e-6)
    fits = [trees, trees.update(weights="Height"), trees.update(". ~ . - 1")]
    assert_allclose([gs.boxcox(fit).lambda_ for fit in fits], expected["powers"], atol=2e-5)


def test_nicholls_putting_example():
    fit = gs.lm("(1 - Prop)/Prop ~ Dist", gs.dataset("putts"))
    found = gs.boxcox(fit)
    assert found.lambda_ == pytest.approx(0.46, abs=0.02)  # he reads it from the plot
    assert found.rounded == 0.5
    assert fit.update("sqrt(.) ~ .").coefficients.round(5).tolist() == [0.14342, 0.12293]
    drawn = gs.plot_data(gs.plot(found))
    curve = drawn[drawn.layer == "profile"]
    assert curve.x[curve.y.idxmax()] == pytest.approx(found.lambda_, abs=1e-3)


def test_box_cox_of_a_gam_recovers_the_power():
    rng = np.random.default_rng(1)
    x = rng.uniform(size=200)
    data = {"x": x, "y": (3 + 2 * np.sin(6 * x) + 0.2 * rng.normal(size=200)) ** 2}
    lower, upper = gs.boxcox(gs.gam("y ~ s(x, bs='cr')", data), [0.5]).conf_int
    assert 0.3 < lower < 0.5 < upper < 0.7


def test_nicholls_budworm_example():
    fit = gs.glm("cbind(numdead, numalive) ~ sex * ldose", gs.dataset("budworm"), "binomial")
    small = ((fit.fitted_values < 0.25) | (fit.fitted_values > 0.75)).sum()
    with pytest.warns(gs.GamstatsWarning, match=f"{small} of 24 expected counts are under 5"):
        table = gs.goodness_of_fit(fit)
    assert_allclose(table.loc["Deviance"], [4.9937, 8, 0.7582493], atol=5e-5)


def test_katsevich_goodness_of_fit_tests_compare_with_the_saturated_model():
    data = gs.dataset("warpbreaks")
    fit = gs.glm("breaks ~ wool + tension", data.assign(row=range(54)), "poisson", epsilon=1e-13)
    against = gs.anova(fit, fit.update(". ~ factor(row)"), test="Rao").iloc[1]
    assert_allclose(gs.goodness_of_fit(fit)["Chisq"], against[["Deviance", "Rao"]], rtol=1e-6)


def test_binary_data_have_no_goodness_of_fit(models):
    with pytest.warns(gs.GamstatsWarning, match="binary"):
        assert "mean nothing" in " ".join(str(gs.goodness_of_fit(models["binary"])).split())


def test_a_table_of_frequencies_has_the_goodness_of_fit_of_its_cases():
    table = pd.DataFrame({"y": [6, 8, 10, 12, 15], "n": [3, 5, 8, 4, 2]})
    fit = gs.glm("y ~ 1", table, "poisson", weights="n")
    cases = gs.glm("y ~ 1", table.loc[table.index.repeat(table.n)], "poisson")
    assert_allclose(gs.goodness_of_fit(fit).to_frame(), gs.goodness_of_fit(cases).to_frame())
    with pytest.warns(gs.GamstatsWarning, match=f"the dispersion is {gs.dispersion(cases):.4g}"):
        assert gs.dispersion(fit) == pytest.approx((fit.residuals("pearson") ** 2).sum() / 4)
    with pytest.warns(gs.GamstatsWarning, match="non-integer"):
        rates = fit.update("y / n ~ 1")
    assert gs.goodness_of_fit(rates)["Df"].tolist() == [4, 4]


def test_fletchers_estimator_is_mgcvs(answers):
    fit = gs.glm("art ~ fem + ment", gs.dataset("biochemists"), "poisson")
    assert gs.dispersion(fit, "fletcher") == pytest.approx(answers["fletcher"])


def test_the_link_test_is_raos_test_of_the_square(trees, answers):
    fit = gs.glm("breaks ~ wool + tension", gs.dataset("warpbreaks"), "poisson", epsilon=1e-14)
    assert gs.link_test(fit).statistic == pytest.approx(answers["link_score"], rel=1e-5)
    wider = trees.update(". ~ . + square", env={"square": trees.fitted_values.to_numpy() ** 2})
    assert gs.link_test(trees).p_value == pytest.approx(gs.anova(trees, wider)["Pr(>F)"].iloc[1])


@pytest.mark.parametrize(
    ("family", "against", "truth", "mean"),
    [
        (gs.poisson(), "power", 0.1, lambda x: (1.3 + 0.1 * x) ** 10),
        (gs.poisson("sqrt"), "power", 0.45, lambda x: (4 + 2 * x) ** (1 / 0.45)),
        (gs.Gamma(), "power", -0.9, lambda x: (4 + 2 * x) ** (-1 / 0.9)),
        (gs.binomial(), "aranda-ordaz", 0.9, lambda x: 1 - (1 + 0.9 * np.exp(2 * x)) ** (-1 / 0.9)),
        (gs.binomial("cloglog"), "aranda", 0.05, lambda x: 1 - (1 + 0.05 * np.exp(x)) ** -20),
    ],
)
@pytest.mark.filterwarnings("ignore:.*non-integer")
def test_the_link_test_estimates_a_nearby_link(family, against, truth, mean):
    x = np.linspace(-1, 1, 50)
    fit = gs.glm("y ~ x", {"x": x, "y": mean(x)}, family)
    assert gs.link_test(fit, against).estimate == pytest.approx(truth, abs=0.006)


def test_the_variance_test_holds_its_size_and_finds_the_power():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 3, 300)
    samples = [{"x": x, "y": rng.gamma(3, np.exp(x) / 3)} for _ in range(100)]
    right = [gs.variance_test(gs.glm("y ~ x", data, gs.Gamma("log"))) for data in samples]
    assert stats.kstest([test.p_value for test in right], "uniform").pvalue > 0.01
    wrong = [gs.variance_test(gs.glm("y ~ x", data, "quasipoisson")) for data in samples[:20]]
    assert max(test.p_value for test in wrong) < 0.01
    assert np.mean([test.estimate for test in wrong]) == pytest.approx(2, abs=0.1)


def test_variance_weights_recover_the_variances():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 2, 2000)
    data = pd.DataFrame({"x": x, "y": 5 * x + np.exp(x) * rng.normal(size=2000), "g": x > 1})
    data.loc[3, "y"] = np.nan
    fit = gs.lm("y ~ x", data)
    weights = gs.variance_weights(fit)
    assert np.abs(np.log(weights.drop(3)) + 2 * data.x.drop(3)).max() < 0.3
    assert gs.bptest(fit.update(weights=weights)).p_value > 0.05
    by_group = gs.variance_weights(fit, by="g", iterations=1).groupby(data.g).mean()
    assert_allclose(1 / by_group, (gs.residuals(fit) ** 2).groupby(data.g).mean(), rtol=0.01)


def test_refusals(models, trees, cars):
    for call, message in [
        (lambda: gs.bptest(models["quasi"]), "least squares.*variance_test"),
        (lambda: gs.bptest(trees.update(". ~ 1")), "varformula"),
        (lambda: gs.bptest(models["aliased"], "~ gappy"), "missing values"),
        (lambda: gs.dwtest(models["quasi"], exact=True), "only for least squares"),
        (lambda: gs.boxcox(gs.lm("vs ~ wt", cars)), "positive response"),
        (lambda: gs.boxcox(trees, "wide"), "lambda_"),
        (lambda: gs.goodness_of_fit(models["quasi"]), "known dispersion"),
        (lambda: gs.goodness_of_fit(gs.glm("mpg / 50 ~ wt", cars, "betar")), "known dispersion"),
        (lambda: gs.goodness_of_fit(gs.glm("carb ~ wt", cars, gs.ocat(R=4))), "categories"),
        (lambda: gs.variance_test(gs.glm("hp ~ wt", cars, "poisson", weights="cyl")), "each case"),
        (lambda: gs.link_test(gs.lm("mpg ~ factor(cyl)", cars)), "any link"),
        (lambda: gs.link_test(models["binary"], "power"), "probit link is not among"),
        (lambda: gs.variance_test(models["binary"]), "binary"),
        (lambda: gs.variance_weights(models["offset"]), "precision"),
    ]:
        with pytest.raises(gs.GamstatsError, match=message):
            call()
