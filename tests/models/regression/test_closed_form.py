import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats import (
    GamstatsError,
    confint,
    dataset,
    discriminant,
    drop1,
    ee_plot,
    glm,
    minimum_chisq,
    plot_data,
    poisson,
    summary,
    vcov,
)
from gamstats.fitting.closed_form import discriminant_function
from gamstats.matrix import Design


def test_the_discriminants_covariance_is_that_of_repeated_samples():
    rng, estimates = np.random.default_rng(0), []
    for _ in range(600):
        y = 1.0 * (rng.random(400) < 0.25)
        x = rng.normal(size=(400, 2)) + np.outer(y, [2.0, 0.5]) - [0.7, 0]
        estimates.append(discriminant_function(Design.of_array(np.c_[np.ones(400), x]), y))
    seen = np.cov([each.beta for each in estimates], rowvar=False)
    stated = np.mean([each.cov_unscaled for each in estimates], axis=0)
    assert_allclose(stated, seen, atol=0.12 * seen.max())
    assert_allclose(stated.diagonal(), seen.diagonal(), rtol=0.15)


def test_the_discriminant_exists_for_separated_data():
    fit = discriminant("I(mpg > 20) ~ mpg + I(2 * mpg)", dataset("mtcars"))
    assert np.isfinite(confint(fit).iloc[:2]).all(axis=None)
    assert "does not maximise the likelihood" in str(summary(fit))


def test_large_counts_make_minimum_chi_square_agree_with_maximum_likelihood():
    arguments = ("Claims ~ District + Group + Age", dataset("insurance"))
    ours = minimum_chisq(*arguments, offset="log(Holders)")
    best = glm(*arguments, poisson, offset="log(Holders)")
    assert ours.deviance > best.deviance
    assert ours.null_deviance == pytest.approx(best.null_deviance)
    assert_allclose(np.diag(vcov(ours)), np.diag(vcov(best)), rtol=0.1)
    assert plot_data(ee_plot(ours, best)).attrs["correlation"] > 0.999


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda cars: discriminant("cbind(am, gear) ~ wt", cars), "one binary outcome"),
        (lambda cars: discriminant("am ~ 0 + wt", cars), "with an intercept"),
        (lambda cars: discriminant("am ~ I(2 * am)", cars), "does not vary within"),
        (lambda cars: drop1(minimum_chisq("carb ~ wt", cars)), "needs a maximum likelihood fit"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(GamstatsError, match=message):
        call(dataset("mtcars"))
