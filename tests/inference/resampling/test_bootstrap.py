import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats as gs
from gamstats.inference.resampling.batch import Batch
from gamstats.inference.resampling.regions import region_tests
from gamstats.inference.resampling.replicates import child_seeds
from gamstats.inference.resampling.schemes import cases, parametric
from gamstats.inference.resampling.shorth import inflated_level, shorth, shorth_count
from gamstats.threads import using_threads


@pytest.fixture(scope="module")
def possums():
    return gs.glm("possums ~ .", gs.dataset("possums"), "poisson")


# Olive's example 4.19: limits, then the distance and cutoff of the prediction region.
PUBLISHED = {
    None: (
        [-1.562, -0.004, 0.007, -0.003, -0.028, 0.013, -1.010],
        [-0.538, 0.035, 0.065, 0.144, 0.056, 0.054, 0.171],
        (2.135, 2.836),
    ),
    "backward": (
        [-1.438, 0, 0, 0, 0, 0, -0.970],
        [-0.428, 0.037, 0.060, 0.156, 0.060, 0.054, 0],
        (1.269, 2.804),
    ),
}


@pytest.mark.parametrize("select", PUBLISHED)
def test_olives_possums(possums, select):
    lower, upper, region = PUBLISHED[select]
    boot = gs.bootstrap(possums, select=select, seed=1)
    errors = np.sqrt(np.diag(possums.covariance))[:, None]
    # The end of a shorth of 1,000 varies by about 0.15 standard errors, in each of two studies.
    assert np.abs((gs.confint(boot).to_numpy() - np.c_[lower, upper]) / errors).max() < 0.6
    test = gs.bootstrap_test(boot, ["acacia", "shrubs", "stumps"])
    assert_allclose(
        test.loc["prediction region", ["distance", "cutoff"]].tolist(), region, atol=0.2
    )
    assert not test["reject"].any()


@pytest.mark.filterwarnings("ignore::gamstats.GamstatsWarning")
@pytest.mark.parametrize("select", ["backward", "forward"])
@pytest.mark.parametrize(
    ("name", "response", "terms", "family", "kind"),
    [
        (
            "possums",
            "possums",
            "acacia + bark + habitat + shrubs + stumps",
            "poisson",
            "parametric",
        ),
        ("birthwt", "low", "lwt + factor(race) + smoke * age", gs.binomial("probit"), "cases"),
        ("mtcars", "mpg", "wt * hp + qsec + drat + offset(disp / 100)", "gaussian", "cases"),
        ("mtcars", "mpg", "wt + hp + qsec + drat", gs.Gamma("log"), "parametric"),
    ],
)
def test_each_replicate_is_what_step_selects(name, response, terms, family, kind, select):
    data, formula = gs.dataset(name), f"{response} ~ {terms}"
    fit = gs.glm(formula, data, family, epsilon=1e-13)
    boot = gs.bootstrap(fit, 6, kind, select, seed=2)
    scheme = cases(fit.response) if kind == "cases" else parametric(fit)
    for seed, (_, found) in zip(child_seeds(2, 7)[1:], boot.replicates.iterrows(), strict=True):
        drawn, rows = scheme(np.random.default_rng(seed))
        own = data.assign(**{response: drawn.y}) if rows is None else data.iloc[rows]
        start = fit.update(data=own)
        if select == "forward":
            start = start.update(". ~ offset(disp / 100)" if "offset" in terms else ". ~ 1")
        chosen = gs.coef(gs.step(start, formula, direction=select, trace=0))
        chosen, found = (
            v.rename(lambda n: ":".join(sorted(n.split(":")))) for v in (chosen, found)
        )
        assert_allclose(found, chosen.reindex(found.index, fill_value=0), rtol=1e-4)


@pytest.mark.parametrize("select", [None, "backward"])
def test_batches_agree_with_single_refits_on_separation_and_failure(monkeypatch, select):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.normal(size=16), "g": list("aaaaaaabbbbbbbcc"), "y": [0, 1] * 8})
    fit = gs.glm("y ~ x + g", data, "binomial")
    with pytest.warns(gs.GamstatsWarning, match="replicates"):
        batched = gs.bootstrap(fit, 30, "cases", select, seed=1)
        monkeypatch.setattr(Batch, "of", lambda *_: None)
        single = gs.bootstrap(fit, 30, "cases", select, seed=1)
    assert batched.n_failed == single.n_failed > 0
    assert batched.n_separated == single.n_separated > 0
    assert_allclose(batched.values, single.values, rtol=1e-4, atol=1e-6)
    assert f"Failed replicates: {single.n_failed}" in str(batched)


def test_threads_change_nothing(possums):
    with using_threads(1):
        one = gs.bootstrap(possums, 600, seed=3)
    with using_threads(3):
        three = gs.bootstrap(possums, 600, seed=3)
    assert (one.values == three.values).all()
    assert str(pickle.loads(pickle.dumps(one))) == str(three)


@pytest.mark.parametrize("kind", ["parametric", "residuals"])
def test_a_weighted_linear_model_has_its_usual_errors(kind):
    fit = gs.lm("mpg ~ wt + I(2 * wt) + hp", gs.dataset("mtcars"), weights="1 / disp")
    boot = gs.bootstrap(fit, 500, kind, seed=1)
    assert_allclose(np.diag(gs.vcov(boot)), np.diag(gs.vcov(fit)), rtol=0.2)
    assert gs.confint(boot).loc["I(2 * wt)"].isna().all()


@pytest.mark.parametrize("kind", ["parametric", "cases"])
@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_a_table_of_frequencies_has_its_usual_errors(family, kind):
    table = {"x": [0, 0, 1, 1, 2, 2], "y": [0, 1] * 3, "n": [90, 16, 70, 20, 60, 25]}
    fit = gs.glm("y ~ x", table, family, weights="n")
    boot = gs.bootstrap(fit, 400, kind, seed=1)
    assert_allclose(np.diag(gs.vcov(boot)) ** 0.5, np.diag(gs.vcov(fit)) ** 0.5, rtol=0.2)


def test_fits_that_cannot_be_drawn_from_or_made_again_are_refused():
    data = gs.dataset("possums")
    with pytest.raises(gs.GamstatsError, match="have to count cases"):
        gs.bootstrap(gs.glm("possums ~ bark", data, "poisson", weights="1 / (1 + stags)"))
    with pytest.raises(gs.GamstatsError, match="only up to 1,000,000"):
        gs.bootstrap(gs.glm("possums ~ bark", data, "poisson", weights="10000"))
    closed = gs.minimum_chisq("possums ~ bark", data)
    for function in (gs.bootstrap, gs.cross_validate, gs.permutation_test):
        with pytest.raises(gs.GamstatsError, match="maximum likelihood"):
            function(closed)


def test_bca_of_a_mean_is_scipys():
    from scipy import stats

    y = np.random.default_rng(1).lognormal(size=30)
    boot = gs.bootstrap(gs.lm("y ~ 1", {"y": y}), 3000, "cases", seed=1)
    earlier = stats.bootstrap((y,), np.mean, n_resamples=5, method="percentile")
    earlier.bootstrap_distribution = boot.values[:, 0]
    for method in ("bca", "percentile"):
        theirs = stats.bootstrap(
            (y,), np.mean, n_resamples=0, bootstrap_result=earlier, method=method
        )
        assert_allclose(gs.confint(boot, method=method).iloc[0], theirs.confidence_interval, 0.01)


@pytest.mark.parametrize("select", [None, "backward", "forward", "lasso"])
def test_cox_models(select):
    fit = gs.coxph("Surv(time, status) ~ age + sex + ph.ecog", gs.dataset("lung"))
    boot = gs.bootstrap(fit, 3 if select else 100, select=select, seed=1)
    assert list(gs.confint(boot).index) == ["age", "sex", "ph.ecog"]
    assert boot.selected["ph.ecog"] == 1
    if select is None:
        assert_allclose(np.diag(gs.vcov(boot)), np.diag(gs.vcov(fit)), rtol=0.5)


def test_smoothness_and_robust_losses_are_refitted():
    cycle = gs.dataset("mcycle")
    fit = gs.gam("accel ~ s(times, bs='cr')", cycle, method="REML")
    drawn = parametric(fit)(np.random.default_rng(child_seeds(1, 3)[1])).response.y
    expected = gs.coef(fit.update(data=cycle.assign(accel=drawn)))
    assert_allclose(gs.bootstrap(fit, 2, seed=1).values[0], expected, rtol=1e-6)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        robust = gs.glm("stack.loss ~ Air.Flow", gs.dataset("stackloss"), "huber")
        assert gs.bootstrap(robust, 3, "residuals", seed=1).n_failed == 0


def test_shorth_and_its_counts():
    assert shorth(np.array([[778.0, 111, 89, 78, 76]]), 3).tolist() == [[76, 89]]
    assert shorth_count(1000, 0.95) == 958
    levels = [
        inflated_level(*each) for each in ((0.95, 0.04), (0.95, 1), (0.8, 0.01), (0.95, 1e-4))
    ]
    assert_allclose(levels, [0.97, 0.975, 0.81, 0.95])


def test_regions_of_normal_replicates_are_the_chi_squared_ones():
    replicates = np.random.default_rng(0).normal([3, 0], [1, 50], (20_000, 2))
    tests = region_tests(np.array([2.0, 0.0]), replicates, 0.95)
    # The second is the root of a quantile of chi-squared with 2 df and noncentrality 1.
    assert_allclose(tests["cutoff"], [2.448, 2.940, 2.448], atol=0.04)
    assert_allclose(tests["distance"], [3, 2, 2], atol=0.04)
    assert tests["reject"].tolist() == [True, False, False]


def test_a_term_that_is_never_selected_is_not_rejected():
    assert not region_tests(np.zeros(1), np.zeros((50, 1)), 0.95)["reject"].any()
    assert region_tests(np.ones(1), np.ones((50, 1)), 0.95)["reject"].all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"B": 1}, "B must"),
        ({"kind": "residuals"}, "depend on the mean"),
        ({"select": "both"}, "select='both'"),
        ({"criterion": "BIC"}, "only with select"),
    ],
)
def test_refusals(possums, options, message):
    with pytest.raises(gs.GamstatsError, match=message):
        gs.bootstrap(possums, **options)
