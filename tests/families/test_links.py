import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats import GamstatsError, binomial, ocat, power, ztpoisson
from gamstats.families.links import LINKS
from gamstats.families.user_defined import make_link

SOFTPLUS = make_link(
    "softplus",
    lambda mu: np.log(np.expm1(mu)),
    lambda e: np.logaddexp(0, e),
    mean_range=(0, np.inf),
)
each_link = pytest.mark.parametrize(
    "link", [*LINKS.values(), power(0.3), SOFTPLUS], ids=lambda link: link.name
)
MEANS = np.array([0.02, 0.3, 0.5, 0.93])


@each_link
def test_the_inverse_undoes_the_link(link):
    eta = link.linkfun(MEANS)
    assert_allclose(link.linkinv(eta), MEANS, 1e-12)
    lowest, highest = link.eta_range(0.0, 1.0)
    assert ((lowest < eta) & (eta < highest)).all()


@each_link
def test_each_derivative_is_that_of_the_one_before(link):
    def series(eta):
        return np.array([link.linkinv(eta), *link.slopes(eta, 4)])

    eta = link.linkfun(MEANS)
    h = 1e-4 * (np.abs(eta) + 0.05)
    numerical = (series(eta + h) - series(eta - h))[:4] / (2 * h)
    assert_allclose(series(eta)[1:], numerical, 1e-4, 1e-4 * (link is SOFTPLUS) + 1e-8)


@pytest.mark.parametrize("name", ["logit", "probit", "cloglog", "cauchit"])
def test_probabilities_stay_off_zero_and_one(name):
    eta = np.array([-1e30, -800, -40, 40, 800, 1e30])
    mu = LINKS[name].linkinv(eta)
    assert ((mu > 0) & (mu < 1)).all()
    assert (LINKS[name].mu_eta(eta) > 0).all()
    assert np.isfinite(LINKS[name].slopes(eta, 4)).all()


def test_powers_have_rs_special_cases():
    assert [power(x).name for x in (-1, 0, 0.5, 1, 2)] == ["log", "log", "sqrt", "identity", "mu^2"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: binomial("logti"), "Did you mean 'logit'"),
        (lambda: ztpoisson("sqrt"), "not available for the ztpoisson"),
        (lambda: ocat(link=power(0.5)), "Use one of identity"),
        (lambda: power("half"), "lambda_ must be"),
        (lambda: power(np.nan), "lambda_ must be"),
    ],
)
def test_bad_links_are_refused(make, message):
    with pytest.raises(GamstatsError, match=message):
        make()
