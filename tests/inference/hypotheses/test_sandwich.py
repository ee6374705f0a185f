import numpy as np
import pytest

import gamstats as gs


@pytest.fixture(scope="module")
def cars():
    return gs.dataset("mtcars")


def test_clustered_hc3_sums_the_changes_from_leaving_out_each_cluster(cars):
    fit = gs.lm("mpg ~ wt + hp", cars)
    changes = [gs.coef(fit.update(subset=f"carb != {c}")) - gs.coef(fit) for c in set(cars.carb)]
    np.testing.assert_allclose(gs.vcovCL(fit, "carb", "HC3"), np.transpose(changes) @ changes)


def test_rows_without_weight_count_for_nothing(cars):
    fit, fewer = gs.lm("mpg ~ wt", cars, weights="1 * (carb < 6)"), cars[cars.carb < 6]
    for covariance in (gs.vcovHC, lambda each: gs.vcovCL(each, "~ carb")):
        np.testing.assert_allclose(covariance(fit), covariance(gs.lm("mpg ~ wt", fewer)))


def test_clusters_line_up_with_the_rows_used():
    air = gs.dataset("airquality")
    fit, both = gs.lm("Ozone ~ Wind", air), air[["Month", "Day"]]
    for cluster in (air.Month, air.Month.tolist(), air.Month[air.Ozone.notna()].to_numpy()):
        np.testing.assert_allclose(gs.vcovCL(fit, cluster), gs.vcovCL(fit, "Month"))
    for cluster in (both, both.to_numpy(), list(both)):
        np.testing.assert_allclose(gs.vcovCL(fit, cluster), gs.vcovCL(fit, "~ Month + Day"))
    with pytest.raises(gs.GamstatsError, match="cluster is missing"):
        gs.vcovCL(fit, "Solar.R")


def test_refusals(cars):
    with pytest.raises(gs.GamstatsError, match="leverage 1"):
        gs.vcovHC(gs.lm("mpg ~ factor(carb)", cars))
    with pytest.raises(gs.GamstatsError, match="at least two"):
        gs.vcovCL(gs.lm("mpg ~ wt", cars, subset="am == 1"), "am")


def test_scores_are_slopes_of_the_likelihood_outside_the_exponential_family(cars):
    fit = gs.glm("mpg ~ wt + hp", cars, gs.scat())
    below, above = (fit.family.log_densities(fit.response, fit.eta + h, 1) for h in (-1e-5, 1e-5))
    changes = (gs.model_matrix(fit).to_numpy() * (above - below)[:, None] / 2e-5) @ gs.vcov(fit)
    np.testing.assert_allclose(gs.vcovHC(fit, "HC0"), changes.T @ changes, rtol=1e-6)
