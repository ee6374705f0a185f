import numpy as np
import pytest

import gamstats as gs
from gamstats.inference.stepwise.plan import Plan


@pytest.fixture(scope="module")
def cars():
    return gs.dataset("mtcars")


def test_scope_direction_and_steps_limit_the_search(cars):
    full = gs.lm("mpg ~ wt + qsec + drat + disp", cars)
    assert gs.step(full, trace=0).formula == "mpg ~ wt + qsec + drat"
    assert "disp" in gs.step(full, {"lower": "~ disp"}, trace=0).formula
    assert gs.step(full, direction="forward", trace=0).estimate is full.estimate
    assert gs.step(full.update(". ~ 1"), "~ hp + wt", steps=1, trace=0).formula == "mpg ~ wt"
    with pytest.raises(gs.GamstatsError, match="upper scope lacks"):
        gs.step(full, "~ wt")


def test_the_numeric_search_gives_the_coefficients_of_its_choice():
    fit = gs.glm("low ~ age + lwt + ftv + ht", gs.dataset("birthwt"), "binomial")
    plan = Plan.of(fit)
    *_, last = plan.search().path(plan.start)
    expected = gs.coef(gs.step(fit, trace=0)).reindex(gs.coef(fit).index, fill_value=0)
    np.testing.assert_allclose(last.coefficients, expected, rtol=1e-5)


def test_rows_stay_the_same_when_a_term_with_gaps_is_dropped(cars):
    gappy = cars.assign(drat=cars.drat.mask(cars.index < 4))
    chosen = gs.step(gs.lm("mpg ~ wt + drat", gappy), trace=0)
    assert (chosen.formula, gs.nobs(chosen)) == ("mpg ~ wt", 28)


def test_additions_with_gaps_are_tested_on_the_common_rows():
    air = gs.dataset("airquality")
    with pytest.warns(gs.GamstatsWarning, match="116 of the fit's 153"):
        table = gs.add1(gs.lm("Temp ~ Wind", air), "~ . + Ozone", test="F")
    expected = gs.drop1(gs.lm("Temp ~ Wind + Ozone", air), test="F")
    assert table.loc["Ozone", "F value"] == pytest.approx(expected.loc["Ozone", "F value"])


def test_a_factor_with_its_own_contrasts_can_be_dropped(cars):
    fit = gs.lm("mpg ~ wt + hp + factor(carb)", cars, contrasts={"factor(carb)": "contr.sum"})
    assert gs.step(fit, trace=0).formula == "mpg ~ wt + hp"


def test_models_without_an_aic_are_refused(cars):
    with pytest.raises(gs.GamstatsError, match="no AIC"):
        gs.step(gs.glm("carb ~ wt", cars, "quasipoisson"))
    with pytest.raises(gs.GamstatsError, match="every row exactly"):
        gs.step(gs.lm("mpg ~ wt + hp", cars.iloc[2:5]))


def test_cp_and_corrected_aic(cars):
    full, small = gs.lm("mpg ~ wt + hp", cars), gs.lm("mpg ~ wt", cars)
    assert gs.mallows_cp(full, full) == pytest.approx(3)
    assert gs.mallows_cp(small, full) == pytest.approx(gs.extractAIC(small, gs.sigma(full) ** 2)[1])
    assert gs.AICc(full) == pytest.approx(gs.AIC(full) + 2 * 4 * 5 / 27)
    with pytest.warns(gs.GamstatsWarning, match="cannot be compared"):
        gs.AIC(full, small.update(subset="am == 1"))


def test_dropping_an_aliased_term_changes_the_deviance_by_exactly_nothing():
    fit = gs.glm("low ~ age + lwt + I(age - lwt)", gs.dataset("birthwt"), gs.binomial("probit"))
    first = gs.step(fit, trace=0).anova.iloc[1]
    assert (first["Df"], first["Deviance"]) == (0, 0)
