import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats as gs


def layout(levels, each):
    groups = np.repeat(list(levels), each)
    return gs.lm("y ~ g", {"g": groups, "y": np.arange(len(groups)) % 3})


def test_it_is_rs_power_of_t_and_anova(recorded):
    t, two, truth = gs.power_t_test, layout("ab", 3), {"coef": {"gb": 0.4}, "dispersion": 1}
    means = np.arange(4) / np.std(np.arange(4), ddof=1)
    ours = [
        t(delta=0.3, power=0.9).n,
        t(n=12, power=0.7, sd=3, alternative="one.sided").delta,
        t(n=12, delta=2, sd=None, power=0.7, type="one.sample").sd,
        t(n=12, delta=1, sig_level=None, power=0.7).sig_level,
        gs.power_test(two, "g", 30, **truth).power,
        gs.power_test(two, "gb = 0", 30, alternative="greater", **truth).power,
        gs.power_test(layout("abcd", 5), "g", coef=means, dispersion=3).power,
    ]
    assert_allclose(ours, recorded("diagnostics")["power"], rtol=1e-6)
    text = str(t(n=20, delta=1, type="paired")).replace(" \n", "\n")
    assert text == recorded("diagnostics")["power_text"]


def test_the_sample_size_is_the_least_that_suffices():
    fit = gs.glm("low ~ lwt + factor(race)", gs.dataset("birthwt"), "binomial")
    n = gs.sample_size(fit, "factor(race)", 0.9).n
    short, enough = (gs.power_test(fit, "factor(race)", size).power for size in (n - 1, n))
    assert short < 0.9 <= enough


@pytest.mark.parametrize(
    ("formula", "name", "family", "hypothesis", "options"),
    [
        ("mpg ~ wt + qsec + am", "mtcars", "gaussian", "am + wt = -4", {"n": 40}),
        ("low ~ lwt + smoke", "birthwt", "binomial", "smoke", {"alternative": "greater"}),
        ("breaks ~ wool + tension", "warpbreaks", "poisson", "tensionM = tensionH", {}),
        ("breaks ~ wool + tension", "warpbreaks", gs.Gamma("log"), "tension", {"n": 36}),
    ],
)
def test_the_formula_agrees_with_simulation(formula, name, family, hypothesis, options):
    fit = gs.glm(formula, gs.dataset(name), family)
    approximate = gs.power_test(fit, hypothesis, **options)
    simulated = gs.power_test(fit, hypothesis, method="simulation", nsim=300, seed=1, **options)
    assert 0.3 < approximate.power < 0.95
    assert abs(approximate.power - simulated.power) < 3 * simulated.se


def test_simulation_counts_what_anova_would_reject():
    data = pd.DataFrame({"x": np.linspace(0, 1, 30), "t": np.tile([1, 3], 15), "y": 2})
    fit, rng = gs.glm("y ~ x + offset(log(t))", data, "poisson"), np.random.default_rng(3)
    rejected = []
    for _ in range(40):
        rng.choice(30, 0, False)
        study = fit.update(data=data.assign(y=rng.poisson(data.t * np.exp(0.8 * data.x))))
        rejected.append(gs.anova(study, test="LRT")["Pr(>Chi)"].iloc[1] < 0.05)
    found = gs.power_test(fit, "x", coef=[0, 0.8], method="simulation", nsim=40, seed=3)
    assert found.power == np.mean(rejected)


def test_simulation_draws_each_case_that_the_weights_count():
    fit = gs.glm("y ~ x", {"x": [0, 0, 1, 1], "y": [1, 2, 1, 2]}, "poisson", weights="20")
    found = gs.power_test(fit, "x", coef={"x": 0}, method="simulation", nsim=100, seed=1)
    assert found.power < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 100)


def test_without_an_effect_the_power_is_the_size():
    fit = gs.glm("breaks ~ wool", gs.dataset("warpbreaks"), "poisson")
    assert gs.power_test(fit, "wool", coef={"woolB": 0}).power == pytest.approx(0.05)
    with pytest.raises(gs.GamstatsError, match="No sample size"):
        gs.sample_size(fit, "wool", coef={"woolB": 0})


def test_refusals():
    fit = layout("abc", 4)
    smooth = gs.gam("accel ~ s(times)", gs.dataset("mcycle"))
    for call, message in [
        (lambda: gs.power_test(fit, "g", alternative="less"), "single equation"),
        (lambda: gs.power_test(fit, "g", n=3), "n must be a whole number of at least 4"),
        (lambda: gs.power_test(fit, "g", coef={"gB": 1}), "Did you mean 'gb'"),
        (lambda: gs.power_test(fit, ["gb", "g"]), "repeats itself"),
        (lambda: gs.power_test(fit, "g", seed=1), "method='simulation'"),
        (lambda: gs.sample_size(fit, "g", power=80), "between 0 and 1"),
        (lambda: gs.power_test(smooth, "s(times)"), "smoothness"),
        (lambda: gs.power_t_test(n=10), "Exactly one"),
    ]:
        with pytest.raises(gs.GamstatsError, match=message):
            call()
