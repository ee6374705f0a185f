"""Survival fits on hard data, their plots, and what they refuse."""

import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats import (
    AIC,
    GamstatsError,
    GamstatsWarning,
    anova,
    basehaz,
    coef,
    coxph,
    dataset,
    load,
    logLik,
    plot,
    plot_data,
    predict,
    residuals,
    response_plot,
    rootogram,
    simulate,
    slice_survival_plot,
    smooth_estimates,
    summary,
    survfit,
    survreg,
    update,
    vcov,
)

LUNG = dataset("lung")
LEFT = "Surv(time, status) ~ "


@pytest.mark.parametrize("function", [coxph, survreg])
@pytest.mark.parametrize("other", ["age", "s(age, bs='cr', k=4)"])
def test_a_group_without_events_is_named(function, other):
    data = LUNG.assign(spared=(LUNG.status == 0) & (LUNG.age < 60))
    function = partial(function, knots={"age": [39, 55, 70, 82]} if "s(" in other else None)
    with pytest.warns(GamstatsWarning, match="Monotone likelihood.* as sparedTRUE runs"):
        fit = function(f"{LEFT}spared + {other}", data)
    assert "Monotone" in str(summary(fit))
    assert logLik(fit) == pytest.approx(
        logLik(function(LEFT + other, data[~data.spared])), abs=0.01
    )


def test_a_covariate_that_orders_the_times_is_named():
    with pytest.warns(GamstatsWarning, match=r"as I\(-time\) runs to infinity"):
        coxph(LEFT + "I(-time) + sex", LUNG)


def test_a_fit_cut_short_says_so():
    with pytest.warns(GamstatsWarning, match="did not converge"):
        assert not coxph(LEFT + "age + sex", LUNG, iter_max=1).converged


def test_the_origin_of_a_covariate_does_not_matter():
    near, far = coxph(LEFT + "age + sex", LUNG), coxph(LEFT + "I(age + 1e9) + sex", LUNG)
    assert_allclose(vcov(far), vcov(near), 1e-6)
    assert_allclose(survfit(far).std_err, survfit(near).std_err, 1e-6)


@pytest.mark.parametrize(("function", "options"), [(coxph, {"ties": "breslow"}), (survreg, {})])
def test_weights_count_rows(function, options):
    counts = LUNG.age % 3
    weighted = function(LEFT + "sex + age", LUNG, weights=counts, **options)
    repeated = function(LEFT + "sex + age", LUNG.loc[LUNG.index.repeat(counts)], **options)
    assert_allclose(vcov(weighted), vcov(repeated), 1e-7)
    assert logLik(weighted) == pytest.approx(logLik(repeated))


def test_splitting_rows_in_time_changes_nothing():
    early = LUNG.assign(
        start=0, status=LUNG.status * (LUNG.time <= 200), time=LUNG.time.clip(0, 200)
    )
    late = LUNG[LUNG.time > 200].assign(start=200)
    data = {name: np.r_[early[name], late[name]] for name in early}
    split, whole = coxph("Surv(start, time, status) ~ age", data), coxph(LEFT + "age", LUNG)
    assert_allclose(vcov(split), vcov(whole))
    assert_allclose(split.concordance[:6], whole.concordance[:6])
    hazards = (basehaz(fit, centered=False).hazard.iloc[-1] for fit in (split, whole))
    assert next(hazards) == pytest.approx(next(hazards))


def test_weibull_hazard_ratios_are_those_of_the_simulated_model():
    rng = np.random.default_rng(1)
    x = rng.normal(size=4000)
    time = (rng.exponential(size=4000) / (0.1 * np.exp(0.7 * x))) ** (1 / 1.5)
    data = {"time": np.minimum(time, 8), "status": time < 8, "x": x}
    fit = survreg(LEFT + "x", data)
    form, cox = fit.proportional_hazards(), summary(coxph(LEFT + "x", data)).coefficients
    errors = form.coefficients["Std. Error"]
    assert (
        np.abs(form.coefficients["Estimate"] - [np.log(0.1), 0.7, np.log(1.5)]) < 3 * errors
    ).all()
    assert errors["x"] == pytest.approx(cox["se(coef)"]["x"], rel=0.05)
    below = simulate(fit, 5, seed=1).lt(predict(fit, type="quantile", p=0.3), axis=0)
    assert below.to_numpy().mean() == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(("function", "sign"), [(coxph, 1), (survreg, -1)])
def test_smooths_recover_a_curve(function, sign):
    rng = np.random.default_rng(2)
    x = rng.uniform(-3, 3, 800)
    time = rng.exponential(size=800) / np.exp(np.sin(x))
    fit = function(
        LEFT + "s(x, bs='cr')", {"time": time.round(1) + 0.05, "status": time < 4, "x": x}
    )
    curve = smooth_estimates(fit, n=20)
    assert np.corrcoef(sign * curve.estimate, np.sin(curve.x))[0, 1] > 0.97
    assert anova(fit).loc["s(x)", "Pr(>Chi)"] < 1e-10
    assert anova(update(fit, ". ~ x"), fit).iloc[1, -1] < 1e-4
    assert len(plot(fit).axes) == 1


def test_rows_keep_their_labels():
    data = LUNG.set_axis([f"p{k}" for k in LUNG.index])
    fit = coxph(LEFT + "wt.loss + strata(ph.ecog)", data, na_action="na.exclude")
    for values in (residuals(fit, "deviance"), predict(fit), predict(fit, data, "survival")):
        assert values.isna().equals(data[["wt.loss", "ph.ecog"]].isna().any(axis=1))
    assert_allclose(predict(fit, data), predict(fit))


@pytest.mark.parametrize("function", [coxph, survreg])
def test_plots_show_the_fit(function):
    fit = function(LEFT + "sex", LUNG)
    ax = response_plot(fit)
    assert_allclose(plot_data(ax, "censored").y, np.log(LUNG.time[LUNG.status == 0]))
    assert_allclose(plot_data(ax, "events").x, fit.linear_predictors[LUNG.status == 1])
    men = slice_survival_plot(fit).axes[int(function is coxph)]
    seen, fitted = plot_data(men, "kaplan-meier"), plot_data(men, "fitted")
    assert set(seen.y) == {1, *survfit(LEFT + "1", LUNG, subset="sex == 1").surv}
    assert np.abs(np.interp(fitted.x, seen.x, seen.y) - fitted.y).max() < 0.1


def test_curves_are_drawn_as_steps():
    curves = survfit(LEFT + "sex", LUNG)
    drawn = plot_data(plot(curves, mark_time=True, conf_int=True), "survival")
    assert set(drawn.y) == {1, *curves.surv}
    assert set(drawn.group) == {"sex=1", "sex=2"}


@pytest.mark.parametrize("function", [coxph, survreg])
def test_fits_survive_pickle_and_saving(function, tmp_path):
    fit = function(LEFT + "s(age, k=4) + ph.ecog + strata(sex)", LUNG)
    text, expected = str(summary(fit)), predict(fit, LUNG)
    fit.save(tmp_path / "whole")
    fit.save(tmp_path / "bare", data=False)
    for copy in (
        pickle.loads(pickle.dumps(fit)),
        load(tmp_path / "whole"),
        load(tmp_path / "bare"),
    ):
        assert (str(summary(copy)), AIC(copy)) == (text, AIC(fit))
        assert_allclose(predict(copy, LUNG), expected)
    with pytest.raises(GamstatsError, match="data=False"):
        residuals(copy)


@pytest.mark.parametrize(
    ("function", "formula", "options", "message"),
    [
        (coxph, "time ~ age", {}, r"needs Surv\(time, status\)"),
        (coxph, "Surv(time, 0 * status) ~ age", {}, "has no events"),
        (coxph, LEFT + "age", {"ties": "exact"}, "not available"),
        (coxph, LEFT + "age", {"init": [0]}, "no argument 'init'"),
        (survfit, LEFT + "sex", {"stype": 2}, "no argument 'stype'"),
        (coxph, LEFT + "age", {"eps": 2}, "^eps must"),
        (survreg, LEFT + "age", {"maxiter": 0}, "^maxiter must"),
        (survfit, LEFT + "sex", {"conf_int": 95}, "^conf_int=95"),
        (coxph, LEFT + "age", {"cluster": "0 * sex"}, "one cluster"),
        (coxph, LEFT + "frailty.gamma(inst)", {}, "Gaussian frailty"),
        (coxph, LEFT + "pspline(age)", {}, r"Use s\(x\)"),
        (coxph, LEFT + "lasso(age + sex)", {}, "glmnet"),
        (survreg, LEFT + "s(age, shape='increasing')", {}, "has a shape"),
        (coxph, LEFT + "s(age) + cluster(inst)", {}, "random effect"),
        (
            survreg,
            "Surv(time - 11, status) ~ age",
            {},
            "zero or negative .4 of them; the first is -6",
        ),
        (survreg, "Surv(time / 2, time, status) ~ age", {}, "Use coxph"),
        (survreg, LEFT + "strata(sex)", {"dist": "exponential"}, "scale is fixed"),
        (survfit, LEFT + "s(age)", {}, "only variables that group"),
    ],
)
def test_refusals(function, formula, options, message):
    with pytest.raises(GamstatsError, match=message):
        function(formula, LUNG, **options)


def test_generics_without_meaning_give_the_reason():
    cox, normal = coxph(LEFT + "age", LUNG), survreg(LEFT + "age", LUNG, dist="lognormal")
    for ask, message in [
        (lambda: rootogram(normal), "censoring"),
        (lambda: normal.proportional_hazards(), "Only a Weibull"),
        (lambda: anova(cox, update(cox, ". ~ . + strata(sex)")), "same ties and strata"),
        (lambda: anova(cox, update(cox, ". ~ . + wt.loss")), "uses 228 rows"),
        (lambda: predict(cox, {"age": [50]}, "expected"), "own time"),
        (lambda: predict(cox, type="survival", reference="zero"), "Leave out reference"),
        (lambda: basehaz(cox, centered="no"), "True or False"),
        (lambda: survfit(cox, na_action="na.fail"), "its own rows"),
    ]:
        with pytest.raises(GamstatsError, match=message):
            ask()
    with pytest.warns(GamstatsWarning, match="only partial"):
        AIC(cox, normal)
    assert list(coef(update(cox, ". ~ factor(sex) - 1")).index) == ["factor(sex)2"]
