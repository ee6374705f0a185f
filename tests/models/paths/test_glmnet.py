import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from gamstats import (
    Gamma,
    GamstatsError,
    GamstatsWarning,
    coef,
    coxph,
    cv_glmnet,
    dataset,
    gaussian,
    glmnet,
    lm,
    plot,
    plot_data,
    poisson,
    predict,
)

BIRTHS = "low ~ age + lwt + smoke + ptl + ht + ui + ftv", "birthwt"
SWISS = "Fertility ~ .", "swiss"
OPTIONS = {"standardize": False, "intercept": False, "penalty_factor": [0, 1, 2, np.inf, 3]}
CASES = {
    "lasso": (*SWISS, {}),
    "ridge": (*SWISS, {"alpha": 0, "type_measure": "mae"}),
    "options": (*SWISS, {"alpha": 0.5, "weights": "Education", **OPTIONS}),
    "wide": ("mpg ~ .^2", "mtcars", {}),
    "binomial": (*BIRTHS, {"family": "binomial", "alpha": 0.3, "type_measure": "auc"}),
    "signed": (*BIRTHS, {"family": "binomial", "lower_limits": 0}),
    "poisson": ("possums ~ .", "possums", {"family": "poisson", "offset": np.arange(1, 152) / 151}),
}


@pytest.fixture(scope="module")
def swiss():
    return dataset("swiss")


@pytest.mark.parametrize("case", CASES)
def test_paths_and_their_validation_are_glmnets(recorded, case):
    (formula, name, options), r = CASES[case], recorded("penalties")[case]
    data = dataset(name)
    cv = cv_glmnet(formula, data, nlambda=20, foldid=np.arange(len(data)) % 4, **options)
    fit, expected = cv.glmnet_fit, pd.DataFrame(**r["coef"], dtype=float)
    assert_allclose(fit.lambda_, r["lambda"], rtol=1e-6)
    assert_allclose(fit.dev_ratio, r["dev_ratio"], atol=1e-6)
    assert_allclose([cv.cvm, cv.cvsd], [r["cvm"], r["cvsd"]], rtol=1e-4)
    assert_allclose([cv.lambda_min, cv.lambda_1se], r["choices"], rtol=1e-6)
    found = coef(fit, s=np.array([1.3, 1.1]) * fit.lambda_[5])
    pd.testing.assert_frame_equal(found, expected, rtol=1e-4, atol=1e-8)
    assert str(fit).split(" Df ")[1].split() == r["path"].split(" Df ")[1].split()
    assert str(cv).split("Measure:")[1].split() == r["cv"].split("Measure:")[1].split()


def test_a_relaxed_path_blends_with_least_squares(recorded, swiss):
    fit = glmnet("Fertility ~ .", swiss, nlambda=20, relax=True)
    s = fit.lambda_[2]
    assert_allclose(coef(fit, s=s, gamma=0.25), recorded("penalties")["relaxed"]["data"], rtol=1e-5)
    refit = lm("Fertility ~ " + " + ".join(predict(fit, s=s, type="nonzero")), swiss)
    assert_allclose(predict(fit, swiss, s=s, gamma=0), refit.fitted_values, rtol=1e-7)


def test_the_adaptive_lasso_divides_by_the_least_squares_estimates(swiss):
    first = lm("Fertility ~ .", swiss).coefficients.iloc[1:]
    factors = 1 / (first.abs() * swiss[first.index].std())
    expected = glmnet("Fertility ~ .", swiss, penalty_factor=factors, nlambda=8)
    found = glmnet("Fertility ~ .", swiss, adaptive=True, nlambda=8)
    assert_allclose(coef(found), coef(expected), atol=1e-5)


def test_a_very_wide_ridge_is_the_closed_form():
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(20, 1100)), rng.normal(size=20)
    x, y = (x - x.mean(axis=0)) / x.std(axis=0), (y - y.mean()) / y.std()
    fit = glmnet("y ~ x", env={"x": x, "y": y}, alpha=0, lambda_=30)
    assert_allclose(coef(fit)[1:], x.T @ np.linalg.solve(x @ x.T + 600 * np.eye(20), y), atol=1e-7)


def test_values_off_the_path_are_refitted_on_request_and_never_silently_clipped(swiss):
    fit = glmnet("Fertility ~ .", swiss, lambda_=[4, 2])
    with pytest.warns(GamstatsWarning, match="outside the path"):
        coef(fit, s=0)
    assert_allclose(coef(fit, s=0, exact=True), lm("Fertility ~ .", swiss).coefficients, rtol=1e-6)


def test_classes_carry_the_responses_labels_and_missing_rows_stay_missing():
    cars = dataset("mtcars").assign(box=lambda d: np.where(d["am"], "manual", "auto"))
    fit = pickle.loads(pickle.dumps(glmnet("box ~ wt + hp", cars, "binomial", lambda_=0.05)))
    found = predict(fit, {"wt": [1.5, 5, np.nan], "hp": [100] * 3}, type="class")
    assert found.fillna("?").tolist() == ["manual", "auto", "?"]


def test_paths_of_other_families_end_where_glmnets_do(recorded, swiss):
    families = Gamma("log"), "quasipoisson", poisson("sqrt"), gaussian("log")
    paths = [glmnet("round(Fertility) ~ .", swiss, family) for family in families]
    assert [len(path.lambda_) for path in paths] == recorded("penalties")["lengths"]


def test_a_cox_path_with_late_entry_ends_at_the_cox_fit():
    formula, lung = "Surv(time / 3, time, status) ~ age + sex", dataset("lung")
    expected = coxph(formula, lung, ties="breslow").coefficients
    assert_allclose(coef(glmnet(formula, lung, "cox", lambda_=0)), expected, rtol=1e-5)


def test_above_a_path_the_unpenalised_fit_is_exact_and_needs_no_warning(swiss):
    path = glmnet("Fertility ~ .", swiss, penalty_factor={"Catholic": 0})
    slope = np.polyfit(swiss["Catholic"], swiss["Fertility"], 1)[0]
    assert path.coef(s=100)["Catholic"] == pytest.approx(slope)
    with pytest.warns(GamstatsWarning, match="outside the path"):
        path.update(lambda_=[2, 1]).coef(s=100)


def test_a_seed_fixes_the_folds(swiss):
    fits = [cv_glmnet("Fertility ~ .", swiss, nlambda=6, nfolds=3, seed=s) for s in (1, 1, 2)]
    assert fits[0].cvm.tolist() == fits[1].cvm.tolist() != fits[2].cvm.tolist()


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("Fertility ~ 1", {}, "no terms"),
        ("I(0 * Fertility) ~ Catholic", {}, "constant"),
        ("Fertility ~ lasso(Catholic)", {}, "plain terms"),
        ("Fertility ~ .", {"alpha": 2}, "alpha must"),
        ("Fertility ~ .", {"lambda_": -1}, "lambda_ must"),
        ("Fertility ~ .", {"penalty_factor": [1, 2]}, "each of the 5 columns"),
        ("Fertility ~ .", {"lower_limits": 1}, "allow zero"),
        ("Fertility ~ .", {"family": "huber"}, "Use glm"),
        ("Fertility ~ .", {"foldid": [1, 2] * 23 + [1]}, "three folds"),
        ("Fertility ~ .", {"type_measure": "auc"}, "type_measure"),
        ("Fertility ~ .", {"gamma": 0.5}, "relax=True"),
    ],
)
def test_bad_requests_are_refused(swiss, formula, options, message):
    with pytest.raises(GamstatsError, match=message):
        cv_glmnet(formula, swiss, **options)


def test_plots_show_the_path_and_the_two_choices(swiss):
    cv = cv_glmnet("Fertility ~ .", swiss, nlambda=10, nfolds=3, seed=1)
    left, right = Figure().subplots(1, 2)
    curves = plot_data(plot(cv.glmnet_fit, xvar="lambda", ax=left)).query("group == 'Education'")
    assert_allclose(curves[["x", "y"]].T, [np.log(cv.lambda_), cv.glmnet_fit.beta.loc["Education"]])
    marks = plot_data(plot(cv, ax=right)).set_index("layer")
    assert_allclose(marks.loc["cvm", "upr"], cv.cvup)
    assert marks.loc["lambda_1se", "x"] == pytest.approx(np.log(cv.lambda_1se))
