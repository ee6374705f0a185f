"""Anova, add1, coeftest and linearHypothesis of survival and two-part fits."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats as gs

LEFT = "Surv(time, status) ~ "
WHOLE = gs.dataset("lung")
LUNG = WHOLE[["time", "status", "age", "sex", "ph.ecog", "inst", "wt.loss"]].dropna()
LUNG = LUNG.assign(e=pd.Categorical(LUNG["ph.ecog"].clip(upper=2).astype(int)))
PAPERS = gs.dataset("biochemists")
FITS = {
    "cox": lambda: gs.coxph(LEFT + "age * sex + e", LUNG),
    "stratified": lambda: gs.coxph(LEFT + "age * strata(sex) + e", LUNG),
    "clustered": lambda: gs.coxph(LEFT + "age + e", LUNG, cluster="inst"),
    "weibull": lambda: gs.survreg(LEFT + "age * sex + e", LUNG),
    "exponential": lambda: gs.survreg(LEFT + "age + e", LUNG, dist="exponential"),
    "scales": lambda: gs.survreg(LEFT + "age + e + strata(sex)", LUNG, dist="lognormal"),
    "zeroinfl": lambda: gs.zeroinfl("art ~ fem * kid5 + ment | ment", PAPERS, dist="negbin"),
    "hurdle": lambda: gs.hurdle("art ~ fem + ment", PAPERS),
}
QUESTIONS = {
    "Anova": gs.Anova,
    "Anova3": lambda m: gs.Anova(m, type=3),
    "Wald": lambda m: gs.Anova(m, test_statistic="Wald"),
    "Wald3": lambda m: gs.Anova(m, type=3, test_statistic="Wald"),
    "F": lambda m: gs.Anova(m, test_statistic="F"),
    "coeftest": gs.coeftest,
    "doubled": lambda m: gs.coeftest(m, 2 * gs.vcov(m).to_numpy()),
    "matrix": lambda m: gs.linearHypothesis(m, np.eye(len(gs.coef(m)))[1:3], [0.1, 0], test="F"),
    "equation": lambda m: gs.linearHypothesis(m, "e1 = e2"),
    "parts": lambda m: gs.linearHypothesis(m, "count_ment = zero_ment"),
    "add1": lambda m: gs.add1(m, "~ . + wt.loss + age:e", test="Chisq"),
    "both": lambda m: gs.add1(m, "~ . + phd + kid5", test="Chisq"),
}


@cache
def fit_of(name):
    return FITS[name]()


def answers_about(recorded, name):
    keys = [key for key in recorded("term_tests") if key.startswith(f"{name} ")]
    assert keys
    return [(QUESTIONS[key.split()[1]](fit_of(name)), recorded("term_tests")[key]) for key in keys]


@pytest.mark.parametrize("name", list(FITS)[:-2])
def test_survival_tables_are_those_of_r(recorded, name):
    for table, answer in answers_about(recorded, name):
        assert_allclose(table.to_frame(), np.array(answer["table"]["data"], float), rtol=1e-6)
        assert [line.rstrip() for line in str(table).strip().splitlines()] == (
            answer["text"].strip().splitlines()
        )


@pytest.mark.parametrize("name", ["zeroinfl", "hurdle"])
def test_two_part_tables_are_those_of_r(recorded, name):
    """car tests only the count part's terms, and pscl's Hessian is a numerical one."""
    for table, answer in answers_about(recorded, name):
        expected, frame = pd.DataFrame(**answer["table"], dtype=float), table.to_frame()
        if "count_fem" in frame.index:
            frame = frame.rename(lambda label: label.removeprefix("count_")).loc[expected.index]
        assert list(frame.columns) == list(expected.columns)
        assert_allclose(frame.iloc[:, :-1], expected.iloc[:, :-1], rtol=1e-3)
        assert_allclose(frame.iloc[:, -1], expected.iloc[:, -1], rtol=1e-3, atol=1e-6)


@pytest.mark.parametrize("name", ["stratified", "scales", "zeroinfl"])
def test_likelihood_ratios_on_request_are_those_of_drop1(name):
    dropped = gs.drop1(fit_of(name), test="Chisq").to_frame()["LRT"].iloc[1:]
    assert_allclose(
        gs.Anova(fit_of(name), test="LR").to_frame()["LR Chisq"][dropped.index], dropped
    )


def test_a_term_contains_none_of_the_other_part():
    fit = gs.zeroinfl("art ~ fem * ment | ment", PAPERS)
    z = gs.coeftest(fit).loc["zero_ment", "t value"]
    assert gs.Anova(fit).loc["zero_ment", "Chisq"] == pytest.approx(z**2)


def test_a_bar_adds_to_each_part_in_turn():
    fit = fit_of("hurdle")
    table = gs.add1(fit, "~ . + phd | . + kid5").to_frame()
    assert list(table.index) == ["<none>", "count_phd", "zero_kid5"]
    formulas = ["art ~ fem + ment + phd | fem + ment", "art ~ fem + ment | fem + ment + kid5"]
    assert_allclose(table.AIC.iloc[1:], [gs.AIC(gs.hurdle(each, PAPERS)) for each in formulas])
    assert list(gs.add1(fit_of("zeroinfl"), ["phd"]).to_frame().index) == ["<none>", "count_phd"]


def test_additions_with_missing_values_share_their_rows():
    weights = 1 + np.arange(len(WHOLE)) % 2
    fit = gs.coxph(LEFT + "ph.ecog", WHOLE.assign(w=weights), weights=weights, subset="age > 45")
    with pytest.warns(gs.GamstatsWarning, match="missing values"):
        table = gs.add1(fit, ["sex", "wt.loss"]).to_frame()
    rows = WHOLE.assign(w=weights).query("age > 45").dropna(subset=["ph.ecog", "wt.loss"])
    sides = ["ph.ecog", "ph.ecog + sex", "ph.ecog + wt.loss"]
    assert_allclose(table.AIC, [gs.AIC(gs.coxph(LEFT + x, rows, weights="w")) for x in sides])


def test_tests_that_would_not_hold_give_the_reason():
    cox, clustered = fit_of("cox"), fit_of("clustered")
    curved, aliased = gs.coxph(LEFT + "s(age)", LUNG), cox.update(". ~ . + I(2 * age)")
    for ask, message in [
        (lambda: gs.Anova(clustered, test="LR"), "robust standard errors"),
        (lambda: gs.Anova(curved), "smooth terms"),
        (lambda: gs.Anova(cox.update(". ~ 1")), "no terms"),
        (lambda: gs.Anova(aliased, test="Wald"), "aliased"),
        (lambda: gs.linearHypothesis(aliased, "age"), "aliased"),
        (lambda: gs.linearHypothesis(cox, "(Intercept)"), "Intercept"),
        (lambda: gs.add1(curved, "sex"), "smooth terms"),
        (lambda: gs.add1(cox, "s(wt.loss)"), "smooth terms"),
        (lambda: gs.add1(clustered, "strata(sex)"), "same ties and strata"),
        (lambda: gs.add1(cox, "~ . + inst | ."), "more parts"),
        (lambda: gs.add1(cox), "no term to add"),
    ]:
        with pytest.raises(gs.GamstatsError, match=message):
            ask()
    with pytest.warns(gs.GamstatsWarning, match="robust standard errors"):
        gs.add1(clustered, "sex", test="Chisq")


@pytest.mark.parametrize(
    ("name", "scope", "labels"),
    [
        ("cox", "~ e + sex:age", ["e", "age:sex"]),
        ("cox", "~ .", ["age", "sex", "e", "age:sex"]),
        ("scales", "~ . - e", ["age"]),
        ("hurdle", "~ fem", ["count_fem", "zero_fem"]),
        ("zeroinfl", "~ ment", ["count_ment"]),
        ("zeroinfl", "~ kid5 | .", ["count_kid5", "zero_ment"]),
    ],
)
def test_the_scope_of_drop1_can_be_a_formula(name, scope, labels):
    fit = fit_of(name)
    pd.testing.assert_frame_equal(gs.drop1(fit, scope).to_frame(), gs.drop1(fit, labels).to_frame())


def test_a_fit_as_the_scope_of_drop1_stands_for_its_formula():
    smaller = gs.coxph(LEFT + "e", LUNG)
    assert list(gs.drop1(fit_of("cox"), smaller).to_frame().index) == ["<none>", "e"]
    with pytest.raises(gs.GamstatsError, match="scope names 'age', which is not a term"):
        gs.drop1(smaller, fit_of("cox"))
