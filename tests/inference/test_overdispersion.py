import numpy as np
import pytest
from scipy import stats

from gamstats import (
    GamstatsError,
    betabinomial,
    binomial,
    dataset,
    gam,
    glm,
    logLik,
    nb,
    overdispersion_test,
    poisson,
)


def test_half_the_null_distribution_is_at_zero():
    rng = np.random.default_rng(0)
    tests = [
        overdispersion_test(glm("y ~ 1", {"y": rng.poisson(4, 400)}, poisson)) for _ in range(60)
    ]
    p_values = np.array([test.p_value for test in tests])
    assert 20 <= (p_values == 1).sum() <= 42
    assert stats.kstest(2 * p_values[p_values < 1], "uniform").pvalue > 0.01


def test_binomial_counts_are_compared_with_the_beta_binomial():
    plain = glm("cbind(R, N - R) ~ hb", dataset("lirat"), binomial)
    wider = plain.update(family=betabinomial)
    for fit in (plain, wider, plain.update("I(R / N) ~ .", weights="N")):
        test = overdispersion_test(fit)
        assert test.statistic == pytest.approx(2 * (float(logLik(wider)) - float(logLik(plain))))
        assert test.estimate == pytest.approx(wider.theta, rel=1e-5)
    assert "Beta-binomial, not binomial" in str(test)


def test_a_gam_is_compared_by_its_marginal_likelihood():
    plain = gam("Ozone ~ s(Temp, k=5)", dataset("airquality"), poisson, method="REML")
    gain = plain.gcv_ubre - plain.update(family=nb).gcv_ubre
    assert overdispersion_test(plain).statistic == pytest.approx(2 * gain)


@pytest.mark.parametrize(
    ("formula", "family", "message"),
    [
        ("am ~ wt", "binomial", "one trial in each row"),
        ("carb ~ lasso(wt + hp, lambda_=1)", "poisson", "lasso"),
        ("mpg ~ wt", "Gamma", "not the Gamma family"),
        ("mpg ~ wt", "quasipoisson", "not whole numbers"),
    ],
)
def test_refusals(formula, family, message):
    with pytest.raises(GamstatsError, match=message):
        overdispersion_test(glm(formula, dataset("mtcars"), family))
