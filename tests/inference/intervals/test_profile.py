import numpy as np
import pytest
from scipy import optimize, special, stats

import gamstats as gs

CUTOFF = stats.chi2.ppf(0.95, 1)


def separated(*arguments):
    with pytest.warns(gs.GamstatsWarning, match="separation"):
        return gs.glm(*arguments)


@pytest.mark.parametrize("link", ["logit", "cloglog"])
def test_the_deviance_rises_by_the_cutoff_at_each_limit(link):
    fit = gs.glm("fail ~ temp", gs.dataset("challenger"), gs.binomial(link), epsilon=1e-12)
    for limit in gs.confint(fit).loc["temp"]:
        held = fit.update(". ~ 1", offset=f"{limit} * temp")
        assert held.deviance - fit.deviance == pytest.approx(CUTOFF, rel=1e-5)


def test_quasi_complete_separation_gives_agrestis_interval():
    fit = separated("HG ~ NV + PI + EH", gs.dataset("endometrial"), "binomial")
    assert gs.confint(fit).loc["NV"].tolist() == pytest.approx([1.284, np.inf], abs=1e-3)
    with pytest.warns(gs.GamstatsWarning, match="separation"):
        gs.confint(fit, method="wald")


def test_complete_separation_leaves_one_finite_limit_or_none():
    x, y = np.arange(1.0, 7), np.array([0, 0, 0, 1, 1, 1])
    fit = separated("y ~ x", {"x": x, "y": y}, "binomial")

    def rise(slope):  # By symmetry the best curve passes one half at 3.5.
        return -2 * special.log_expit(slope * np.abs(x - 3.5)).sum() - CUTOFF

    lower = optimize.brentq(rise, 0, 5)
    assert gs.confint(fit).loc["x"].tolist() == pytest.approx([lower, np.inf], rel=1e-5)
    free = separated("y ~ x + z", {"x": x, "y": y, "z": [1, 0, 2, 1, 3, 0]}, "binomial")
    assert gs.confint(free, "z").tolist() == [-np.inf, np.inf]


def test_a_group_of_zero_counts_has_an_upper_limit():
    fit = separated("y ~ 0 + g", {"g": list("aabb"), "y": [0, 0, 3, 4]}, "poisson")
    assert gs.rate_ratios(fit).iloc[0, 1:].tolist() == pytest.approx([0, CUTOFF / 4], rel=1e-5)


def test_a_combination_is_profiled_like_the_coefficient_that_it_could_be():
    fit = gs.glm("fail ~ temp", gs.dataset("challenger"), "binomial")
    found = gs.linear_combination(fit, "(Intercept) + 31 * temp", method="profile")
    expected = gs.confint(fit.update(". ~ I(temp - 31)"), 1)
    np.testing.assert_allclose(found[["2.5 %", "97.5 %"]], [expected], rtol=1e-5)


def test_refusals():
    cars = gs.dataset("mtcars")
    with pytest.raises(gs.GamstatsError, match="penalised"):
        gs.confint(gs.gam("mpg ~ s(wt, k=4)", cars), method="profile")
    with pytest.raises(gs.GamstatsError, match="Did you mean 'wt'"):
        gs.confint(gs.lm("mpg ~ wt", cars), "wtt")
    with pytest.raises(gs.GamstatsError, match="logit link"):
        gs.odds_ratios(gs.glm("carb ~ wt", cars, "poisson"))


@pytest.mark.parametrize(
    ("formula", "data", "family"),
    [("ordered(carb) ~ wt + hp", "mtcars", "ocat"), ("Days ~ Eth + Sex", "quine", "tw")],
)
def test_a_combination_treats_extra_parameters_as_confint_does(formula, data, family):
    fit = gs.glm(formula, gs.dataset(data), family)
    found = gs.linear_combination(fit, [0, 2, 0], method="profile")
    # With an estimated dispersion a combination's cut-off is from t, and confint's from the normal.
    cutoff = stats.t.ppf(0.975, fit.df_residual) if "t value" in found else stats.norm.ppf(0.975)
    expected = 2 * gs.confint(fit, 2, level=2 * stats.norm.cdf(cutoff) - 1)
    np.testing.assert_allclose(found[["2.5 %", "97.5 %"]], [expected], rtol=1e-4)
