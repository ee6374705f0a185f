import math
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import gamstats as gs


def criterion(fit, full, name):
    count, n = gs.logLik(fit).df, fit.nobs()
    if name == "Cp":
        return gs.mallows_cp(fit, full)
    if name == "EBIC":
        return gs.BIC(fit) + 2 * math.log(math.comb(full.rank - 1, fit.rank - 1))
    small_sample = 2 * count * (count + 1) / (n - count - 1)
    return {"AIC": gs.AIC(fit), "BIC": gs.BIC(fit), "AICc": gs.AIC(fit) + small_sample}[name]


def submodels(full):
    labels = [term.label for term in full.recipe.terms]
    for size in range(len(labels) + 1):
        for some in combinations(labels, size):
            if all(margin in some for label in some for margin in label.split(":")):
                yield full.update(" + ".join([". ~ 1", *some]))


@pytest.mark.parametrize(
    "make",
    [
        lambda: gs.lm(
            "mpg ~ factor(cyl) + wt * qsec + hp + am + drat", gs.dataset("mtcars"), weights="gear"
        ),
        lambda: gs.glm(
            "low ~ factor(race) * smoke + lwt + ht + age", gs.dataset("birthwt"), "binomial"
        ),
        lambda: gs.glm("mpg ~ wt + hp + disp + qsec", gs.dataset("mtcars"), "Gamma"),
    ],
)
def test_all_subsets_agrees_with_brute_force(make):
    full = make()
    every = list(submodels(full))
    for name in ("AIC", "AICc", "BIC", "EBIC", "Cp"):
        values = pd.Series([criterion(fit, full, name) for fit in every], [f.rank for f in every])
        best = values[values <= values.min() + 7].groupby(level=0).min()
        found = gs.select_model(full, "all", name)
        assert found.candidates["k"].tolist() == list(best.index)
        assert found.candidates[name].tolist() == pytest.approx(best.tolist(), abs=1e-5)
        assert criterion(found.fit, full, name) == pytest.approx(values.min())


def test_theta_is_estimated_for_each_candidate():
    found = gs.select_model(gs.glm_nb("Days ~ Eth + Sex + Lrn", gs.dataset("quine")), "forward")
    assert found.candidates["AIC"].min() == pytest.approx(gs.AIC(found.fit))


def test_the_table_for_olives_possums():
    full = gs.glm("possums ~ .", gs.dataset("possums"), "poisson")
    found = pickle.loads(pickle.dumps(gs.select_model(full)))
    assert found.terms == ["bark", "habitat", "stags"]
    row = found.candidates.set_index("note").loc["chosen"]
    assert row["p"] == pytest.approx(gs.anova(found.fit, full, test="Chisq")["Pr(>Chi)"].iloc[1])
    assert row["corr"] == pytest.approx(gs.plot_data(gs.plot(found)).attrs["correlation"])
    assert found.candidates["breaks"].tolist()[:4] == ["pdg", "cpd", "c", ""]
    with pytest.raises(gs.GamstatsError, match="after selection"):
        gs.confint(found)


@pytest.mark.parametrize("method", ["forward", "lasso", "relaxed"])
def test_more_columns_than_rows(method):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(40, 60))).add_prefix("x")
    full = gs.lm("y ~ .", data.assign(y=3 * data.x1 - 3 * data.x7 + rng.normal(size=40)))
    terms = gs.select_model(full, method, "EBIC", seed=1).terms
    assert terms == ["x1", "x7"] if method == "forward" else {"x1", "x7"} <= set(terms)
    with pytest.raises(gs.GamstatsError, match="method='forward'"):
        gs.select_model(full)


@pytest.mark.parametrize("method", ["backward", "forward", "all", "lasso"])
def test_scope_offsets_and_rows_are_kept(method):
    full = gs.lm("Ozone ~ Wind + Temp + Day + Solar.R + offset(Month)", gs.dataset("airquality"))
    found = gs.select_model(full, method, "BIC", scope={"lower": "~ Day"}, seed=1)
    assert "Day" in found.terms
    assert "offset(Month)" in found.fit.formula
    assert found.fit.nobs() == full.nobs()


def test_data_splitting_keeps_the_parts_apart():
    data = gs.dataset("quakes")
    full = gs.lm("stations ~ mag + depth + lat + long", data)
    split = gs.data_split(full, J=10, seed=1)
    assert len(split.selection_rows) == 50
    assert sorted([*split.selection_rows, *split.inference_rows]) == list(data.index)
    expected = gs.lm(split.selection.fit.formula, data.loc[split.inference_rows])
    assert np.allclose(gs.confint(split), gs.confint(expected))
    assert len(gs.data_split(full, J=4, good=lambda fit: fit.nobs() > 300).selection_rows) == 375
