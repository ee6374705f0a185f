import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats as gs


@pytest.fixture(scope="module")
def steps():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"t": 1e9 + rng.uniform(size=300), "noise": rng.normal(size=300)})
    data["g"] = pd.Categorical(rng.choice(list("abc"), 300), ordered=True)
    data["y"] = 4 * (data.t > 1e9 + 0.5) + 2 * (data.g == "c") + rng.normal(0, 0.3, 300)
    return data


def test_pruning_finds_the_true_leaves(steps):
    fit = gs.tree("y ~ .", steps, seed=1)
    assert_allclose(
        gs.fitted(fit), steps.groupby([steps.t > 1e9 + 0.5, steps.g == "c"]).y.transform("mean")
    )
    assert fit.importance["noise"] == 0
    assert "g > b" in str(fit)


def test_boosted_stumps_are_scikit_learns():
    from sklearn.ensemble import GradientBoostingRegressor

    cycle = gs.dataset("mcycle")
    theirs = GradientBoostingRegressor(n_estimators=20, max_depth=1, min_samples_leaf=5)
    expected = theirs.fit(cycle[["times"]], cycle.accel).predict(cycle[["times"]])
    assert_allclose(
        gs.fitted(gs.boost("accel ~ times", cycle, n_trees=20, bag_fraction=1)), expected
    )


def test_boosted_rates_approach_the_glm():
    claims, formula = gs.dataset("insurance"), "Claims ~ Age + offset(log(Holders))"
    fit = gs.boost(formula, claims, "poisson", n_trees=40, shrinkage=1, bag_fraction=1)
    assert_allclose(fit.predict(claims), gs.glm(formula, claims, "poisson").predict(), atol=1e-3)


@pytest.mark.parametrize("fitter", [gs.tree, gs.boost])
def test_plots_saving_and_missing_inputs(fitter, steps, tmp_path):
    fit = fitter("y > 3 ~ t + g", steps, "binomial", seed=1)
    new = steps.head(3).assign(t=[1e9, np.nan, 2e9])
    expected = gs.predict(fit, new, type="response")
    assert expected[0] < 0.1 < 0.9 < expected[2]
    assert np.isnan(expected[1])
    for data in (True, False):
        fit.save(tmp_path / "fit.gamstats", data=data)
        assert gs.load(tmp_path / "fit.gamstats").predict(new, "response").equals(expected)
    assert str(pickle.loads(pickle.dumps(fit))) == str(fit)
    drawn = gs.plot_data(gs.residual_plot(fit))
    assert_allclose(drawn[drawn.layer == "points"].y, gs.residuals(fit))


def test_resistant_leaves_out_a_cluster_that_masks_itself():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(100, 2)), columns=["a", "b"]).assign(g=[0, 1] * 50)
    data["y"] = data.a + data.b + rng.normal(0, 0.1, 100)
    data.loc[:19, ["a", "b"]] += 8
    found = gs.resistant(gs.lm("y ~ a + b + g", data))
    assert found.predictors == ("a", "b")
    assert gs.resistant(gs.lm("y ~ poly(a, 2) + b", data)).left_out.equals(found.left_out)
    assert set(range(20)) <= set(found.left_out)
    assert len(found.left_out) < 28
    assert_allclose(gs.coef(found), gs.coef(gs.lm("y ~ a + b + g", data.drop(found.left_out))))
