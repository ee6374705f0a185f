"""One contract for every general likelihood, and the derivatives of the marginal likelihood."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats import coxph, dataset, hurdle, survreg, zeroinfl
from gamstats.fitting.two_part.counts import Counts

LUNG, BIO = dataset("lung"), dataset("biochemists").iloc[::4]
TIMES = "Surv(ceiling(time/50), status) ~ scale(age) + sex + strata(ph.karno > 80)"
COUNTS = "art ~ fem + log(phd) | kid5"
WEIGHTS = {"weights": "age/60"}
CASES = {
    "efron": (coxph, TIMES, LUNG, WEIGHTS),
    "breslow": (coxph, TIMES, LUNG, {"ties": "breslow"}),
    "late entry": (coxph, "Surv(time/3, time, status) ~ sex + scale(age)", LUNG, WEIGHTS),
    "weibull": (survreg, TIMES, LUNG, WEIGHTS),
    "lognormal": (survreg, TIMES, LUNG, {"dist": "lognormal"}),
    "logistic": (survreg, TIMES, LUNG, {"dist": "logistic"}),
    "hurdle": (hurdle, COUNTS, BIO, {"dist": "negbin", "link": "probit"}),
    "inflated": (zeroinfl, COUNTS, BIO, {"weights": "phd", "link": "cloglog"}),
    "inflated negbin": (zeroinfl, "art ~ fem | ment", dataset("biochemists"), {"dist": "negbin"}),
}


@pytest.mark.parametrize("name", CASES)
def test_derivatives_are_those_of_the_value(name):
    function, formula, data, options = CASES[name]
    fit = function(formula, data, **options)
    beta = fit.estimate.beta + 0.1
    at, steps = fit.likelihood.expand(beta), 1e-5 * np.eye(len(beta))
    pairs = [[fit.likelihood.expand(beta + sign * step) for sign in (1, -1)] for step in steps]
    assert_allclose([(a.value - b.value) / 2e-5 for a, b in pairs], at.score, 1e-6, 1e-6)
    assert_allclose([(b.score - a.score) / 2e-5 for a, b in pairs], at.information, 1e-6, 1e-6)


@pytest.mark.parametrize("truncated", [False, True])
def test_theta_derivatives_hold_for_huge_counts(truncated):
    y, eta = np.array([1, 7, 9_999, 10_001, 3e7]), np.array([-9, 1, 9, 10, 16.0])
    below, at, above = (
        Counts(2 * np.exp(k), truncated).terms(y, eta, True) for k in (-1e-4, 0, 1e-4)
    )
    assert_allclose((above.values - below.values) / 2e-4, at.first[1], 1e-4, 1e-7)
    assert_allclose((above.first[1] - below.first[1]) / 2e-4, at.second[1, 1], 1e-3, 1e-7)


@pytest.mark.parametrize("function", [coxph, survreg])
def test_chosen_smoothness_minimises_the_criterion(function):
    formula = "Surv(time, status) ~ s(ph.karno, k=5) + s(wt.loss, bs='cs', k=5) + s(sex, bs='re')"
    fit = function(formula, LUNG, select=True)
    best = fit.estimate.smoothness
    for step in 0.05 * np.vstack([np.eye(len(fit.sp)), -np.eye(len(fit.sp))]):
        moved = function(formula, LUNG, select=True, sp=fit.sp * np.exp(step)).estimate.smoothness
        assert moved.score - best.score == pytest.approx(step @ best.hessian @ step / 2, 0.1, 2e-6)
