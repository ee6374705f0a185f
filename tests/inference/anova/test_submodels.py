import itertools

import numpy as np
import pytest

import gamstats as gs
from gamstats.inference.anova.submodels import submodels_of


@pytest.mark.parametrize("formula", ["mpg ~ wt + hp + am", "mpg ~ wt + hp + I(wt - hp)"])
def test_least_squares_shortcuts_agree_with_direct_solves(formula):
    fit = gs.lm(formula + " + offset(qsec)", gs.dataset("mtcars"), weights="carb")
    roots = np.sqrt(fit.response.weights)
    x, y = fit.design.to_array() * roots[:, None], (fit.response.y - fit.model.offset) * roots
    subsets = [np.flatnonzero(chosen) for chosen in itertools.product([0, 1], repeat=4)]
    submodels = submodels_of(fit)
    for columns, neighbour in itertools.product(subsets, subsets):
        found = submodels.on(columns, submodels.on(neighbour))
        beta, _, rank, _ = np.linalg.lstsq(x[:, columns], y, rcond=1e-10)
        assert found.rank == rank
        assert found.deviance == pytest.approx(np.square(y - x[:, columns] @ beta).sum())
        np.testing.assert_allclose(
            x @ submodels.coefficients(found), x[:, columns] @ beta, atol=1e-8
        )


def test_a_warm_refit_is_quicker_and_the_same():
    fit = gs.glm("low ~ age + lwt + smoke", gs.dataset("birthwt"), "binomial")
    submodels, columns = submodels_of(fit), np.array([0, 2, 3])
    cold, warm = submodels.on(columns), submodels.on(columns, submodels.on(np.arange(4)))
    assert warm.deviance == pytest.approx(cold.deviance)
    assert warm.estimate.iterations < cold.estimate.iterations


def test_a_factor_of_many_levels_gives_the_same_tables():
    rng = np.random.default_rng(0)
    groups, x = np.repeat(np.arange(320), 2), rng.normal(size=640)
    y = x + rng.normal(size=640)
    fit = gs.lm("y ~ factor(g) + x", {"y": y, "x": x, "g": groups})
    within = np.square(np.diff(y.reshape(-1, 2))).sum() / 2
    assert gs.drop1(fit).loc["x", "RSS"] == pytest.approx(within)
    assert gs.anova(fit).loc["x", "Sum Sq"] == pytest.approx(within - fit.deviance)
