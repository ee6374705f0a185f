import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import gamstats as gs


def test_mccullagh_and_nelders_formulas(models):
    y, mu = models["quasi"].y, models["quasi"].fitted_values
    expected = 1.5 * (y ** (2 / 3) - mu ** (2 / 3)) / mu ** (1 / 6)
    assert_allclose(gs.residuals(models["quasi"], "anscombe"), expected)
    stabilised = gs.residuals(models["quasi"], "constant_information")
    assert_allclose(stabilised, 2 * (np.sqrt(y) - np.sqrt(mu)))
    y, mu = models["gamma"].y, models["gamma"].fitted_values
    assert_allclose(gs.residuals(models["gamma"], "anscombe"), 3 * (np.cbrt(y / mu) - 1))


@pytest.mark.parametrize(
    ("formula", "name", "family"),
    [
        ("cbind(numdead, numalive) ~ ldose", "budworm", "binomial"),
        ("Days ~ Age", "quine", gs.negative_binomial(1.3)),
        ("lot1 ~ log(u)", "clotting", "inverse_gaussian"),
    ],
)
@pytest.mark.parametrize(("kind", "power"), [("anscombe", 1 / 3), ("constant.information", 1 / 2)])
def test_they_are_integrals_of_the_variance_function(formula, name, family, kind, power):
    fit = gs.glm(formula, gs.dataset(name), family)
    variance, ours = fit.family.variance, gs.residuals(fit, kind)
    for row in (fit.y.idxmin(), fit.y.idxmax(), 3):
        mu = np.array(fit.fitted_values[row])
        gap = integrate.quad(lambda t: variance(np.array(t)) ** -power, mu, fit.y[row])[0]
        expected = np.sqrt(fit.prior_weights[row]) * gap * variance(mu) ** (power - 0.5)
        assert ours[row] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_quantile_residuals_are_normal_for_sparse_data(family):
    rng = np.random.default_rng(0)
    x = rng.uniform(size=3000)
    y = rng.poisson(0.3 * np.exp(x))
    fit = gs.glm("y ~ x", {"x": x, "y": y if family == "poisson" else y > 0}, family)
    residuals = gs.residuals(fit, "quantile", seed=1)
    assert stats.kstest(residuals, "norm").pvalue > 0.01
    assert residuals.equals(fit.residuals("quantile", seed=1))


def test_a_quantile_residual_beyond_the_reach_of_probabilities_keeps_its_size():
    fit = gs.glm("y ~ 1", {"y": [5] * 99 + [200]}, "poisson")
    assert gs.residuals(fit, "quantile", seed=0).iloc[-1] > 25


def test_a_quasi_family_has_no_quantiles(models):
    with pytest.raises(gs.GamstatsError, match="no distribution"):
        gs.residuals(models["quasi"], "quantile")
