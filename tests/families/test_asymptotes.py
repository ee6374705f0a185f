"""Responses beyond the link's reach, for which the likelihood has no finite optimum."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gamstats import GamstatsWarning, bam, gam, gaussian, glm, quasi, scat, summary

NOISE = np.random.default_rng(1).normal(size=60)
DATA = pd.DataFrame({"x": np.linspace(0, 1, 60), "g": np.resize(list("abc"), 60)})
LOW = {"negative": -1 - np.abs(NOISE), "mixed": NOISE - 0.5, "zero": 0 * NOISE}
LIMIT = "the limit of what the link can reach"


def with_low_baseline(kind):
    return DATA.assign(y=np.where(DATA.g == "a", LOW[kind], 3 + NOISE / 2))


@pytest.mark.parametrize("solver", ["irls", "admm"])
@pytest.mark.parametrize("kind", LOW)
def test_a_group_whose_mean_runs_to_zero_is_named_and_spares_the_others(kind, solver):
    data = with_low_baseline(kind)
    with pytest.warns(GamstatsWarning, match=f"Through g, .* 20 rows runs to {LIMIT}"):
        fit = glm("y ~ g", data, gaussian("log"), solver=solver)
    assert_allclose(fit.mu, data.groupby("g").y.transform("mean").clip(0), atol=1e-4)
    assert LIMIT in " ".join(str(summary(fit)).split())


@pytest.mark.parametrize(("function", "method"), [(gam, "GCV.Cp"), (gam, "REML"), (bam, "fREML")])
@pytest.mark.parametrize("kind", LOW)
def test_so_it_is_beside_a_smooth(kind, function, method):
    data = with_low_baseline(kind)
    with pytest.warns(GamstatsWarning, match=f"Through g, .*{LIMIT}"):
        fit = function("y ~ g + s(x, k=4)", data, gaussian("log"), method=method)
    means = fit.fitted_values.groupby(data.g).mean()
    assert_allclose(means, data.groupby("g").y.mean().clip(0), atol=0.01)


@pytest.mark.parametrize("family", [gaussian("log"), quasi("logit"), scat([5, 1], "log")])
def test_a_response_that_is_all_negative(family):
    with pytest.warns(GamstatsWarning, match=f"every row runs to {LIMIT}"):
        glm("y ~ x", DATA.assign(y=LOW["negative"]), family)


def test_vanished_weights_alias_no_column():
    with pytest.warns(GamstatsWarning) as caught:
        fit = glm("y ~ g", with_low_baseline("mixed"), scat(link="log"))
    assert LIMIT in str(caught[0].message)
    assert fit.rank == 3


def test_means_that_only_decay_are_a_finite_optimum():
    fit = glm("y ~ x", DATA.assign(y=5 * np.exp(-30 * DATA.x) + NOISE / 100), gaussian("log"))
    assert fit.mu.min() < 1e-10
    assert_allclose(fit.coefficients, [np.log(5), -30], rtol=0.01)


def test_the_reciprocal_reaches_negative_means():
    data = with_low_baseline("negative")
    fit = glm("y ~ g", data, gaussian("inverse"))
    assert_allclose(fit.mu, data.groupby("g").y.transform("mean"), 1e-6)
