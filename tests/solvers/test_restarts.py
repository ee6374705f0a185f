import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats import Gamma, GamstatsWarning, glm, summary

X = np.arange(8.0)
Y = np.array([0.1, 0.9, 5.7, 0.4, 8.9, 0.8, 0.1, 1.0])


def least_deviance_on_a_grid(first_means):
    """Over straight lines, each given by its means at the two ends."""
    first, last = np.meshgrid(first_means, np.geomspace(0.01, 20, 400))
    ratio = Y / (first[..., None] + (last - first)[..., None] * X / 7)
    return 2 * (ratio - 1 - np.log(ratio)).sum(axis=-1).min()


@pytest.mark.parametrize("solver", ["irls", "admm"])
def test_the_lower_of_two_minima_is_kept_with_a_warning(solver):
    with pytest.warns(GamstatsWarning, match="several local minima"):
        fit = glm("y ~ x", {"x": X, "y": Y}, Gamma("identity"), solver=solver)
    assert_allclose(fit.deviance, least_deviance_on_a_grid(np.geomspace(0.01, 20, 400)), 1e-4)
    assert "several local minima" in " ".join(str(summary(fit)).split())


def test_a_given_start_keeps_its_own_valley():
    fit = glm("y ~ x", {"x": X, "y": Y}, Gamma("identity"), start=[4, -0.4])
    assert_allclose(fit.deviance, least_deviance_on_a_grid(np.geomspace(2, 20, 400)), 1e-4)
