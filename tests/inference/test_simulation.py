import numpy as np
import pytest
from numpy.testing import assert_allclose

import gamstats as gs


@pytest.mark.parametrize(
    "family",
    [
        "gaussian",
        "poisson",
        gs.Gamma("log"),
        gs.inverse_gaussian("log"),
        "nb",
        "ztpoisson",
        gs.Tweedie(1.5, link="log"),
    ],
)
def test_draws_have_the_fitted_mean_and_variance(family):
    fit = gs.gam("breaks ~ wool + tension", gs.dataset("warpbreaks"), family, method="REML")
    draws = gs.simulate(fit, 400, seed=0).to_numpy()
    variances = fit.dispersion * fit.family.variances(fit.response, fit.eta)
    scores = (draws - fit.mu[:, None]) / np.sqrt(variances)[:, None]
    assert_allclose([scores.mean(), scores.var()], [0, 1], atol=0.05)


def test_draws_take_the_form_of_the_response():
    births = gs.dataset("birthwt").assign(size=lambda d: np.where(d.low, "low", "fine"))
    levels = gs.simulate(gs.glm("size ~ lwt", births, "binomial"), 50, seed=0)
    assert (levels == "low").to_numpy().mean() == pytest.approx(births.low.mean(), abs=0.02)
    moths = gs.dataset("budworm")
    counts = gs.simulate(gs.glm("cbind(numdead, numalive) ~ ldose", moths, "binomial"), seed=0)
    shares = gs.simulate(gs.glm("numdead/20 ~ ldose", moths, "binomial", weights="20"), seed=0)
    assert_allclose(counts, 20 * shares)


def test_weights_and_excluded_rows():
    data = gs.dataset("airquality")
    fit = gs.lm("Ozone ~ Wind", data, weights="Day", na_action="na.exclude")
    draws = gs.simulate(fit, 300, seed=0)
    assert draws.sim_1.isna().equals(data.Ozone.isna())
    assert (draws.var(axis=1) * data.Day).mean() == pytest.approx(fit.dispersion, rel=0.03)


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("quasipoisson", {}, "no distribution"),
        ("poisson", {"nsim": 0}, "nsim"),
        ("poisson", {"seed": "a"}, "seed"),
    ],
)
def test_refusals(family, options, message):
    with pytest.raises(gs.GamstatsError, match=message):
        gs.simulate(gs.glm("breaks ~ wool", gs.dataset("warpbreaks"), family), **options)
