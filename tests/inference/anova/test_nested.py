import numpy as np
import pytest

import gamstats as gs


@pytest.fixture(scope="module")
def claims():
    formula = "Claims ~ District + Age + offset(log(Holders))"
    return gs.glm(formula, gs.dataset("insurance"), "poisson")


def test_the_score_test_of_fit_is_pearsons_statistic(claims):
    small = claims.update(". ~ . + Group")
    saturated = claims.update(". ~ . + District * Age * Group", subset="Claims > 0")
    small = small.update(subset="Claims > 0")
    table = gs.anova(small, saturated, test="Rao")
    assert table.loc[2, "Rao"] == pytest.approx((small.residuals("pearson") ** 2).sum(), rel=1e-4)


@pytest.mark.parametrize(("test", "column"), [("Rao", "Rao score"), ("Wald", "Wald")])
def test_every_table_gives_the_same_statistic(claims, test, column):
    large = claims.update(". ~ . + Group")
    expected = gs.anova(claims, large, test=test).loc[2, test]
    assert gs.anova(large, test=test).loc["Group", test] == pytest.approx(expected)
    assert gs.drop1(large, test=test).loc["Group", column] == pytest.approx(expected)
    assert gs.add1(claims, "Group", test=test).loc["Group", column] == pytest.approx(expected)


def test_the_wald_statistic_is_the_usual_quadratic_form(claims):
    names = ["Age.L", "Age.Q", "Age.C"]
    beta, covariance = gs.coef(claims)[names], gs.vcov(claims).loc[names, names]
    expected = beta @ np.linalg.solve(covariance, beta)
    assert gs.drop1(claims, test="Wald").loc["Age", "Wald"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("small", "large"),
    [
        ("wt", "poly(wt, 2)"),
        ("cyl", "factor(cyl)"),
        ("I(wt + hp)", "wt + hp"),
        ("offset(wt)", "wt"),
    ],
)
def test_nesting_is_judged_by_columns_and_not_by_names(small, large):
    fits = [gs.lm(f"mpg ~ {right}", gs.dataset("mtcars")) for right in (small, large)]
    assert gs.anova(*fits).loc[2, "Df"] == 1


def test_models_that_are_not_nested_get_a_warning():
    fit = gs.glm("am ~ wt", gs.dataset("mtcars"), "binomial")
    for other in (fit.update(". ~ hp + qsec"), fit.update(family=gs.binomial("probit"))):
        with pytest.warns(gs.GamstatsWarning, match="not nested"):
            gs.anova(fit, other)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"subset": "Day > 2"}, "148 rows.*143"),
        ({"subset": "Day != 2"}, "different rows"),
        ({"formula": "Month ~ ."}, "different responses"),
        ({"weights": "Day"}, "different weights"),
        ({"family": "Gamma"}, "different families"),
    ],
)
def test_fits_to_other_data_are_refused(changes, words):
    fit = gs.glm("Temp ~ Wind", gs.dataset("airquality"), "poisson", subset="Day != 1")
    with pytest.raises(gs.GamstatsError, match=words):
        gs.anova(fit, fit.update(**changes))


def test_an_f_test_with_known_dispersion_gets_a_warning(claims):
    for table in (gs.anova, gs.drop1):
        with pytest.warns(gs.GamstatsWarning, match="dispersion"):
            table(claims, test="F")


@pytest.mark.parametrize("function", [gs.drop1, gs.add1, gs.Anova, gs.step])
def test_a_gam_is_refused_with_the_alternative(function):
    with pytest.raises(gs.GamstatsError, match=r"anova\(fit\)"):
        function(gs.gam("mpg ~ s(wt, k=4)", gs.dataset("mtcars")))


def test_deviance_tests_of_a_bias_reduced_fit_get_a_warning():
    fit = gs.glm("HG ~ NV + EH", gs.dataset("endometrial"), "binomial", firth=True)
    with pytest.warns(gs.GamstatsWarning, match="firth"):
        gs.drop1(fit, test="LRT")
    wald = gs.summary(fit).coefficients.loc["NV", "z value"] ** 2
    assert gs.drop1(fit, test="Wald").loc["NV", "Wald"] == pytest.approx(wald, rel=1e-5)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (gs.quasi("log", "mu"), gs.quasi("log", "mu^2")),
        (gs.negative_binomial(1), gs.negative_binomial(50)),
        (gs.Tweedie(1.2, link="log"), gs.Tweedie(1.9, link="log")),
    ],
)
def test_deviances_under_different_variance_functions_are_refused(first, second):
    small = gs.glm("carb ~ wt", gs.dataset("mtcars"), first)
    assert gs.anova(small, small.update(". ~ . + hp")).loc[2, "Df"] == 1
    with pytest.raises(gs.GamstatsError, match="variance function or a parameter"):
        gs.anova(small, small.update(". ~ . + hp", family=second))
