"""hurdle and zeroinfl against pscl and mgcv, and on hard data."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats
from gamstats import (
    AIC,
    GamstatsError,
    GamstatsWarning,
    anova,
    coef,
    dataset,
    drop1,
    fitted,
    glm,
    hurdle,
    logLik,
    od_plot,
    plot_data,
    predict,
    residuals,
    rootogram,
    simulate,
    summary,
    update,
    vcov,
    zeroinfl,
)

BIO = dataset("biochemists")
_NUMBER = r"-?\d+\.?\d*(?:e[-+]\d+)?"


def assert_brief(ours, theirs):
    values = np.array(ours).reshape(len(ours), -1)
    assert_allclose(np.vstack([values[:4], np.sum(values**2, axis=0)]), theirs, 2e-4, 1e-6)


def assert_same_text(ours, theirs):
    """But for the call, the optimiser, and digits that R's numerical Hessian does not settle."""
    texts = [
        re.sub(r"Call:.*?\n\n|Number of iterations.*?\n", "", str(x), flags=re.DOTALL)
        for x in (ours, theirs)
    ]
    words = [[re.sub(_NUMBER, "#", x).split() for x in t.strip().split("\n")] for t in texts]
    assert words[0] == words[1]
    numbers = [np.array(re.findall(_NUMBER, text), dtype=float) for text in texts]
    assert_allclose(*numbers, rtol=1e-2, atol=2e-5)


@pytest.mark.parametrize("number", range(6))
def test_matches_pscl(recorded, number):
    case = recorded("two_part")["cases"][number]
    options = {name.replace(".", "_"): value for name, value in case["options"].items()}
    data = dataset(case["data"])
    fit = getattr(gamstats, case["fun"])(case["formula"], data, **options)
    pd.testing.assert_series_equal(coef(fit), pd.Series(**case["coef"]), rtol=1e-4, atol=1e-6)
    assert_allclose(np.sqrt(np.diag(vcov(fit))), case["errors"], 1e-3)
    assert_allclose([logLik(fit), AIC(fit)], [case["logLik"], case["AIC"]], 1e-9)
    assert fit.theta == (case["theta"] and pytest.approx(case["theta"], rel=1e-5))
    assert_brief(fitted(fit), case["fitted"])
    assert_brief(residuals(fit), case["pearson"])
    for kind, theirs in case["predict"].items():
        ours = predict(fit, data.iloc[[2, 39, 89]], type=kind)
        assert_brief(ours.iloc[:, :4] if kind == "prob" else ours, theirs)
    assert_same_text(fit, case["print"])
    assert_same_text(summary(fit), case["summary"])


def test_nested_fits_print_as_lrtest(recorded):
    small = hurdle("art ~ fem | 1", BIO)
    table = anova(small, update(small, ". ~ . + mar | phd"))
    assert [x.rstrip() for x in str(table).split("\n")] == recorded("two_part")["nested"].split(
        "\n"
    )


def test_smooths_match_ziplss(recorded):
    theirs = recorded("two_part")["ziplss"]
    fit = hurdle("art ~ fem + s(ment) | kid5 + s(ment, k=6) + s(phd)", BIO, link="cloglog")
    report = summary(fit)
    assert_allclose(report.to_frame(), pd.DataFrame(**theirs["p_table"]), 2e-3, 1e-4)
    assert_allclose(pd.concat(report.s_table), pd.DataFrame(**theirs["s_table"]), 1e-2, 2e-3)
    assert logLik(fit) == pytest.approx(theirs["logLik"], abs=0.01)
    assert logLik(fit).df == pytest.approx(theirs["df"], abs=0.05)
    assert list(fit.sp.index) == ["count_s(ment)", "zero_s(ment)", "zero_s(phd)"]
    assert len(fit.plot(model="zero").axes) == 2


def test_a_hurdle_is_two_separate_regressions():
    fit = hurdle("art ~ fem + ment | kid5", BIO, dist="negbin")
    counts = glm("art ~ fem + ment", BIO, "ztnb", subset="art > 0")
    zeros = glm("I(art > 0) ~ kid5", BIO, "binomial")
    assert_allclose(coef(fit, "count"), coef(counts), 1e-4)
    assert_allclose(vcov(fit, "zero"), vcov(zeros), 1e-4)
    assert logLik(fit) == pytest.approx(logLik(counts) + logLik(zeros))


@pytest.mark.parametrize("function", [hurdle, zeroinfl])
def test_probabilities_moments_and_draws_agree(function):
    fit = function("art ~ fem + kid5 | ment", BIO, dist="negbin")
    chances, counts = predict(fit, type="prob", at=range(120)).to_numpy(), np.arange(120)
    assert_allclose(chances.sum(axis=1), 1)
    assert_allclose(chances @ counts, fitted(fit))
    variances = chances @ counts**2 - fitted(fit) ** 2
    assert_allclose(plot_data(od_plot(fit), "points").x, variances)
    assert np.log(chances[np.arange(len(BIO)), BIO.art]).sum() == pytest.approx(logLik(fit))
    assert_allclose(plot_data(rootogram(fit), "expected").y[:5] ** 2, chances.sum(axis=0)[:5])
    draws = simulate(fit, 100, seed=1).to_numpy()
    assert_allclose(
        np.bincount(draws.ravel())[:4] / draws.size, chances.mean(axis=0)[:4], atol=5e-3
    )
    assert residuals(fit, "quantile", seed=1).std() == pytest.approx(1, abs=0.05)


def test_both_parts_use_the_rows_complete_in_either():
    data = BIO.assign(ment=BIO.ment.mask(BIO.index == 3), phd=BIO.phd.mask(BIO.index == 700))
    formula, options = "art ~ fem + s(ment, k=4) | mar + s(phd, k=4)", {"offset": "log(1 + kid5)"}
    options["contrasts"] = {"fem": "contr.sum", "mar": "contr.sum"}
    fit = hurdle(formula, data, na_action="na.exclude", **options)
    assert_allclose(coef(fit), coef(hurdle(formula, data.dropna(), **options)))
    assert_allclose(predict(fit, data), fitted(fit))
    assert list(np.flatnonzero(fitted(fit).isna())) == [3, 700]
    assert {"count_fem1", "zero_mar1"} < set(coef(fit).index)


def test_terms_are_tested_by_refitting():
    fit = zeroinfl("art ~ fem + kid5 | ment", BIO)
    smaller = update(fit, ". ~ . - kid5")
    assert smaller.formula == "art ~ fem | ment"
    gain = 2 * (logLik(fit) - logLik(smaller))
    assert drop1(fit, test="Chisq").loc["count_kid5", "LRT"] == pytest.approx(gain)
    assert anova(fit).loc["count_fem", "LogLik"] == pytest.approx(logLik(update(fit, "~ fem | 1")))
    with pytest.warns(GamstatsWarning, match="boundary"):
        anova(fit, update(fit, dist="negbin"))
    with pytest.raises(GamstatsError, match="different kinds"):
        anova(fit, hurdle("art ~ fem", BIO))


@pytest.mark.parametrize("function", [hurdle, zeroinfl])
def test_theta_at_its_boundary_is_a_converged_fit_and_a_note(function):
    rng = np.random.default_rng(1)
    data = {"y": rng.binomial(8, 0.4, 300) * (rng.random(300) < 0.7), "x": rng.random(300)}
    for formula in ("y ~ x", "y ~ s(x, k=5) | x"):
        fit = function(formula, data, dist="negbin")
        assert fit.converged
        assert "boundary at infinity" in str(summary(fit))
        assert_allclose(fitted(fit), fitted(function(formula, data)), 1e-3)


def test_an_incomplete_covariance_leaves_out_aliased_columns():
    aliased, plain = hurdle("art ~ ment + I(2 * ment) | fem", BIO), hurdle("art ~ ment | fem", BIO)
    for model in ("full", "count"):
        pd.testing.assert_frame_equal(aliased.vcov(model, complete=False), plain.vcov(model))


def test_runaway_coefficients_are_named():
    y = np.random.default_rng(2).binomial(5, 0.4, 300)
    with pytest.warns(GamstatsWarning, match="no zero inflation"):
        fit = zeroinfl("y ~ 1", {"y": y})
    assert_allclose(fitted(fit), y.mean(), 1e-6)
    with pytest.warns(GamstatsWarning, match="as zero_gTRUE runs to infinity"):
        hurdle("y ~ 1 | g", {"y": y, "g": y > 3})


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("phd ~ fem", {}, "phd has values that are negative or not whole"),
        ("I(art + 1) ~ fem", {}, "has no zeros"),
        ("I(0 * art) ~ fem", {}, "has only zeros"),
        ("fem ~ art", {}, "has categories"),
        ("art ~ fem | mar | phd", {}, "more than one"),
        ("art ~ fem", {"dist": "negbn"}, "Did you mean 'negbin'"),
        ("art ~ fem", {"zero_dist": "poisson", "link": "probit"}, "link= goes with"),
    ],
)
def test_refusals(formula, options, message):
    with pytest.raises(GamstatsError, match=message):
        hurdle(formula, BIO, **options)
