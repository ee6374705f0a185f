import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from gamstats import (
    AIC,
    Gamma,
    GamstatsError,
    binomial,
    coef,
    dataset,
    fitted,
    gam,
    glm,
    load,
    make_family,
    make_link,
    simulate,
    summary,
)


def gamma_deviance(y, mu):
    return 2 * ((y - mu) / mu - np.log(y / mu))


OWN_GAMMA = make_family(
    "own",
    make_link("own log", np.log, np.exp, mean_range=(0, np.inf)),
    np.square,
    gamma_deviance,
    log_density=lambda y, mu, scale: stats.gamma.logpdf(y, 1 / scale, scale=mu * scale),
    random=lambda rng, mu, scale: rng.gamma(1 / scale, mu * scale),
)
AIR = dataset("airquality")


@pytest.mark.parametrize("solver", ["irls", "admm"])
def test_a_copy_of_a_family_gives_its_fits(solver):
    ours = glm("Ozone ~ Wind + Temp", AIR, OWN_GAMMA, solver=solver)
    known = ours.update(family=Gamma("log"))
    assert_allclose(summary(ours).coefficients, summary(known).coefficients, 1e-6)
    assert AIC(ours) == pytest.approx(AIC(known))
    assert_allclose(simulate(ours, seed=1), simulate(known, seed=1), 1e-6)
    smooth = gam("Ozone ~ s(Wind, k=5)", AIR, OWN_GAMMA, solver=solver)
    assert_allclose(fitted(smooth), fitted(smooth.update(family=Gamma("log"))), 1e-5)


def test_a_link_of_ones_own_mirrors_cloglog():
    loglog = make_link(
        "loglog", lambda m: -np.log(-np.log(m)), lambda e: np.exp(-np.exp(-e)), mean_range=(0, 1)
    )
    moths = dataset("budworm")
    ours = gam("cbind(numdead, numalive) ~ s(ldose, k=4)", moths, binomial(loglog), method="REML")
    mirror = ours.update("cbind(numalive, numdead) ~ .", family=binomial("cloglog"))
    assert_allclose(coef(ours), -coef(mirror), 1e-4, 1e-6)


def test_a_saved_fit_is_given_its_family_again(tmp_path):
    fit = glm("Ozone ~ Wind", AIR, OWN_GAMMA)
    fit.save(tmp_path / "fit")
    assert str(summary(load(tmp_path / "fit", family=OWN_GAMMA))) == str(summary(fit))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: make_link("l", np.log, np.expm1, mean_range=(0, 9)), "does not undo"),
        (lambda: make_link("l", special.logit, special.expit, np.exp), "not the derivative"),
        (lambda: make_link("l", "log", np.exp), "linkfun must be a function"),
        (lambda: make_link("l", np.log, np.exp, mean_range=1), "mean_range must be"),
        (lambda: make_family("f", "log", np.abs, gamma_deviance), "does not belong to variance"),
        (lambda: make_family("f", "log", np.negative, gamma_deviance), "not positive"),
        (lambda: glm("I(Ozone - 1) ~ Wind", AIR, OWN_GAMMA), "no finite deviance .* first is 0"),
    ],
)
def test_mistakes_are_refused(call, message):
    with pytest.raises(GamstatsError, match=message):
        call()
