"""coxph, survreg and survfit against the survival package and mgcv."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gamstats import (
    AIC,
    BIC,
    anova,
    basehaz,
    coef,
    confint,
    cox_zph,
    coxph,
    cv_glmnet,
    dataset,
    drop1,
    glmnet,
    logLik,
    predict,
    residuals,
    step,
    summary,
    survdiff,
    survfit,
    survreg,
    update,
    vcov,
)


@pytest.fixture(scope="module")
def r(recorded):
    return recorded("survival")


def table(r, name):
    return pd.DataFrame(r["tables"][name]) if name in r["tables"] else dataset(name)


def fit_case(function, r, case):
    options = {name.replace(".", "_"): v for name, v in dict(case["options"]).items()}
    data = table(r, case["data"])
    return function(case["formula"], data, **options), data.dropna().iloc[[2, 39, 89]]


def assert_brief(ours, theirs, name="", rtol=2e-6):
    """R's recording holds the first rows, and each column's sum of squares."""
    values = np.array(ours.to_frame() if hasattr(ours, "se_fit") else ours, dtype=float)
    values = np.where(np.isfinite(values), values, np.nan).reshape(len(values), -1)
    brief = np.vstack([values[:4], np.nansum(values**2, axis=0)])
    assert_allclose(brief, np.array(theirs, dtype=float), rtol, 1e-9, err_msg=name)


def body(text):
    """Without the call, which names R's data, and the count of iterations."""
    text = re.sub(r"Call:.*?\n(?=\n|\s+Value)", "", str(text), count=1, flags=re.DOTALL)
    return [line.rstrip() for line in re.sub(r"Iterations: \d+", "", text).strip("\n").split("\n")]


def assert_common(fit, case):
    pd.testing.assert_series_equal(coef(fit), pd.Series(**case["coef"]), rtol=1e-6)
    assert_brief(vcov(fit), case["vcov"], rtol=1e-5)
    assert_allclose(fit.loglik, case["loglik"], 1e-9)
    for kind, theirs in case["residuals"].items():
        assert_brief(residuals(fit, kind), theirs, kind, 1e-5)
    assert body(summary(fit)) == body(case["summary"])
    assert body(fit) == body(case["print"])


def assert_curves(curves, theirs):
    for name in theirs.keys() - {"print"}:
        assert_brief(getattr(curves, name.replace(".", "_")), theirs[name], name)
    assert body(curves) == body(theirs["print"])


@pytest.mark.parametrize("number", range(7))
def test_cox_matches_r(r, number):
    case = r["cox"][number]
    fit, _ = fit_case(coxph, r, case)
    assert_common(fit, case)
    assert_allclose(fit.concordance, case["concordance"], 1e-8)
    assert BIC(fit) == pytest.approx(case["BIC"])
    assert_brief(fit.linear_predictors, case["lp"])
    if case["anova"]:
        assert body(anova(fit)) == body(case["anova"])


@pytest.mark.parametrize("number", range(7))
def test_cox_predictions_match_r(r, number):
    case = r["cox"][number]
    fit, new = fit_case(coxph, r, case)
    assert_brief(basehaz(fit, centered=False).iloc[:, :2], case["basehaz"])
    new.index += 1
    assert_curves(survfit(fit, new, conf_type="log-log"), case["curves"])
    for kind, theirs in case["predict"].items():
        if case["data"] == "heart" and kind in ("expected", "survival"):
            # R's error for a late entry is not that of the hazard between the two times.
            assert_brief(predict(fit, new, kind), np.array(theirs)[:, :1], kind)
        else:
            assert_brief(predict(fit, new, kind, se_fit=True), theirs, kind)


@pytest.mark.parametrize("number", range(6))
def test_survreg_matches_r(r, number):
    case = r["aft"][number]
    fit, new = fit_case(survreg, r, case)
    assert_allclose(fit.scale, case["scale"], 1e-7)
    assert AIC(fit) == pytest.approx(case["AIC"])
    assert_brief(confint(fit), case["confint"])
    for kind, theirs in case["predict"].items():
        assert_brief(predict(fit, new, kind, se_fit=True), theirs, kind)
    assert_common(fit, case)


@pytest.mark.parametrize("number", range(5))
def test_kaplan_meier_matches_r(r, number):
    case = r["km"][number]
    curves, _ = fit_case(survfit, r, case)
    assert_curves(curves, case["curves"])
    assert_brief(curves.table, case["table"])
    found = curves.quantile()
    assert_brief(np.hstack([found.quantile, found.lower, found.upper]), case["quantile"])
    assert body(summary(curves, times=[0, 30, 100, 500])) == body(case["at"])


@pytest.mark.parametrize("number", range(2))
def test_smooths_match_mgcv(r, number):
    case = r["smooth"][number]
    fit = coxph(f"Surv(time, status) ~ {case['right']}", table(r, "veteran"), ties="breslow")
    assert fit.estimate.smoothness.score == pytest.approx(case["score"], abs=1e-3)
    report, theirs = summary(fit), pd.DataFrame(**case["p_table"])
    assert_allclose(report.coefficients[["coef", "se(coef)"]], theirs.iloc[:, :2], 2e-3)
    assert_allclose(report.s_table, pd.DataFrame(**case["s_table"]), 1e-2, 5e-3)
    assert logLik(fit).df == pytest.approx(case["df"], abs=0.03)
    terms = predict(fit, type="terms", reference="zero", se_fit=True).to_frame()
    assert_allclose(terms[:4], case["terms"][:4], 5e-3, 5e-3)


@pytest.mark.parametrize("transform", ["km", "rank", "identity", "log"])
def test_proportionality_tests_match_r(r, transform):
    formula = "Surv(time, status) ~ karno + celltype + strata(trt)"
    fit = coxph(formula, table(r, "veteran"), weights="1 + age %% 3")
    assert_allclose(cox_zph(fit, transform), r["zph"][transform], 1e-5)


@pytest.mark.parametrize("number", range(2))
def test_paths_match_glmnet(r, number):
    case, data, k = r["paths"][number], table(r, "veteran"), [1, 9, 29]
    formula, options = f"Surv(time, status) ~ {case['right']}", dict(case["options"])
    path = glmnet(formula, data, "cox", **options)
    assert (len(path.lambda_), path.formula, path.a0) == (case["length"], formula, None)
    assert_allclose([path.lambda_[k], path.dev_ratio[k]], [case["lambda"], case["dev_ratio"]], 1e-4)
    assert path.nulldev == pytest.approx(case["nulldev"])
    pd.testing.assert_frame_equal(coef(path).iloc[:, k], pd.DataFrame(**case["coef"]), atol=1e-4)
    for measure, theirs in case["cv"].items():
        folds = np.arange(137) % 5
        cv = cv_glmnet(formula, data, "cox", foldid=folds, type_measure=measure, **options)
        assert_allclose([cv.cvm[k], cv.cvsd[k]], [theirs["cvm"], theirs["cvsd"]], 1e-3)
        assert_allclose([cv.lambda_min, cv.lambda_1se], theirs["chosen"], 1e-6)


def test_a_stratified_path_is_optimal(r):
    """glmnet's own does not converge, so the test is of the partial likelihood's slopes."""
    data, left = table(r, "veteran"), "Surv(time, status) ~ strata(celltype) + "
    path = glmnet(left + "karno + age + trt + prior", data, "cox")
    strength, beta = path.lambda_[14], coef(path).iloc[:, 14]
    x = data[beta.index]

    def height(eta):
        return logLik(coxph(left + "offset(eta)", data.assign(eta=eta), ties="breslow")) / len(data)

    steps = (1e-4 * x / x.std(ddof=0)).T.to_numpy()
    slopes = np.array([height(x @ beta + step) - height(x @ beta - step) for step in steps]) / 2e-4
    assert_allclose(slopes[beta != 0], strength * np.sign(beta[beta != 0]), 1e-4)
    assert (np.abs(slopes[beta == 0]) < strength).all()
    assert "strata(celltype)" in update(path, ". ~ . - age").formula


def test_a_path_with_more_columns_than_rows_converges_in_few_steps():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.normal(size=(40, 80))).add_prefix("x")
    data["time"] = rng.exponential(size=40) / np.exp(data.x0 + data.x1)
    path = glmnet("Surv(time) ~ .", data, "cox", maxit=20)
    assert path.converged
    assert path.dev_ratio[-1] > 0.8


def test_a_relaxed_path_refits_by_coxph(r):
    data, left = table(r, "heart"), "Surv(start, stop, event) ~ "
    path = glmnet(left + "age + year + surgery + id", data, "cox", relax=True)
    relaxed = coef(path, s=path.lambda_[8], gamma=0)
    kept = relaxed[relaxed != 0]
    assert 1 < len(kept) < 4
    assert_allclose(kept, coef(coxph(left + " + ".join(kept.index), data, ties="breslow")), 1e-3)
    risks = predict(path, data, path.lambda_[8], "response", gamma=0)
    assert_allclose(np.log(risks), data[kept.index] @ kept)


def test_step_traces_match_r(r, capsys):
    v, left = table(r, "veteran"), "Surv(time, status) ~ "
    step(coxph(left + "age + karno + prior", v), "~ . + celltype")
    assert body(capsys.readouterr().out) == body(r["steps"]["cox_trace"])
    step(survreg(left + "trt * karno + age", v), k=4)
    assert body(capsys.readouterr().out) == body(r["steps"]["survreg_trace"])


def test_step_keeps_the_strata_and_the_rows():
    fit = coxph("Surv(time, status) ~ meal.cal + wt.loss + ph.ecog + strata(sex)", dataset("lung"))
    chosen = step(fit, k=4, trace=0)
    assert (chosen.formula, chosen.n) == ("Surv(time, status) ~ ph.ecog + strata(sex)", fit.n)


def test_text_matches_r(r):
    v, left = table(r, "veteran"), "Surv(time, status) ~ "
    small, large = coxph(left + "karno", v), coxph(left + "karno + celltype * trt", v)
    weibull, stratified = (
        survreg(left + "karno + celltype", v),
        update(small, ". ~ . + strata(trt)"),
    )
    ours = {
        "zph": cox_zph(large),
        "log_rank": survdiff(left + "ph.ecog", dataset("lung")),
        "peto": survdiff(left + "celltype + strata(trt)", v, rho=1),
        "nested": anova(small, large),
        "drop1": drop1(large, test="Chisq"),
        "null": coxph(left + "1", v),
        "aliased": summary(coxph(left + "karno + I(2 * karno) + trt", v)),
        "interaction": coxph(left + "karno * strata(trt)", v),
        "offset": coxph(left + "karno + offset(age/50)", v),
        "mean_curve": survfit(stratified),
        "every_stratum": survfit(stratified, {"karno": [40, 80]}),
        "two_curves": summary(survfit(small, newdata={"karno": [40, 80]}), times=[10, 100]),
        "events": summary(survfit(left + "trt", v.iloc[np.r_[:6, 69:75]])),
        "aft_nested": anova(update(weibull, ". ~ karno"), weibull),
    }
    assert {k: body(x) for k, x in ours.items()} == {k: body(r["text"][k]) for k in ours}
    # R leaves the names of the distribution and link blank.
    assert body(anova(weibull))[3:] == body(r["text"]["sequential"])[3:]
