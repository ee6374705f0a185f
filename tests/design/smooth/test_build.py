"""Smooth terms against mgcv's model matrices and penalties."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsError, GamstatsWarning, dataset
from gamstats.design.model import build_model
from gamstats.design.smooth import SmoothSettings

ANSWERS = json.loads((Path(__file__).parents[2] / "recorded/smooth_terms.json").read_text())
TERMS = {answer["formula"]: answer for key, answer in ANSWERS.items() if key.isdigit()}
NB = {"1": [2], "2": [1, 3, 4], "3": [2, 4], "4": [2, 3]}
AIR = dataset("airquality").dropna()
CHICKS = dataset("chickweight")


def table(name):
    if name == "made":
        i = np.arange(1, 2301)
        return pd.DataFrame({"y": i % 7, "x": i * 7919 % 10007 / 1024, "z": i * i % 3001 / 512})
    if name == "chickweight":
        return CHICKS.assign(late=CHICKS["Time"] > 9)
    return dataset(name)[:200] if name == "quakes" else dataset(name).dropna()


def build(formula, data=AIR, env=None, **settings):
    return build_model(formula, data, env=env or {"nb": NB}, smoothing=SmoothSettings(**settings))


@pytest.mark.parametrize("formula", TERMS)
def test_columns_and_penalties_are_mgcv_s_up_to_sign(formula):
    answer = TERMS[formula]
    data = table(answer["data"])
    model = build(formula, data, knots=answer["knots"], select=answer["select"])
    whole, smooths = model.design.to_array(), model.recipe.smooths
    np.testing.assert_allclose(model.recipe.replay(data).design.to_array(), whole, atol=1e-7)
    ours = whole[answer["rows"], 1:]
    signs = np.where((ours * answer["X"]).sum(axis=0) < 0, -1, 1)
    np.testing.assert_allclose(ours * signs, answer["X"], atol=1e-6)
    penalties = [penalty for smooth in smooths for penalty in smooth.penalties]
    for penalty, theirs in zip(penalties, answer["S"], strict=True):
        matrix = penalty.to_array()
        np.testing.assert_allclose(np.diag(matrix), theirs[0], atol=1e-6 * matrix.max())
        np.testing.assert_allclose(abs(matrix[-1]), np.abs(theirs[1]), atol=1e-6 * matrix.max())
    assert [penalty.rank for penalty in penalties] == answer["rank"]
    assert [penalty.label for penalty in penalties] == answer["labels"]
    assert [smooth.null_space_dimension for smooth in smooths] == answer["free"]
    assert model.recipe.column_names[-1] == answer["last_name"]


def test_sp_id_and_fx_reach_the_penalties():
    terms = "te(Wind, Temp, sp=c(2, -1)) + s(Day, fx=TRUE) + s(Solar.R, by=factor(Month), id='a')"
    tensor, fixed, *levels = build(f"Ozone ~ {terms}").recipe.smooths
    assert [penalty.sp for penalty in tensor.penalties] == [2, None]
    assert (fixed.penalties, fixed.null_space_dimension) == ((), 9)
    assert len(levels) == 5
    assert {smooth.penalties[0].link for smooth in levels} == {"a:1"}


def test_arguments_may_be_expressions():
    model = build("Ozone ~ s(Wind, k=size + 1, bs=kind)", env={"size": 5, "kind": "cr"})
    assert model.design.n_columns == 6


def test_a_point_constraint_holds_for_a_surface():
    recipe = build("Ozone ~ te(Wind, Temp, pc=list(Temp=70, Wind=8))").recipe
    row = recipe.replay(pd.DataFrame({"Wind": [8], "Temp": [70]})).design.to_array()
    np.testing.assert_allclose(row[0, 1:], 0, atol=1e-12)


def test_a_large_random_effect_stays_diagonal():
    data = pd.DataFrame({"y": 1.0, "g": pd.Categorical(np.arange(10_000) % 5000)})
    model = build("y ~ s(g, bs='re')", data)
    assert model.recipe.smooths[0].penalties[0].matrix.shape == (5000,)
    assert model.design.diagonal == slice(1, 5001)


def test_few_rows_do_not_make_smooths_look_nested():
    model = build("Ozone ~ s(Wind) + s(Wind, Temp, k=20)", AIR[:24])
    assert [smooth.n_columns for smooth in model.recipe.smooths] == [9, 18]


def test_regions_may_be_named_drawn_or_without_data():
    def square(left):
        return [(left, 0), (left + 1, 0), (left + 1, 1), (left, 1)]

    chain = {1: [2], 2: [1, 3], 3: [2, 4], 4: [3, 5], 5: [4]}
    env = {"nb": chain, "map": {region: square(region) for region in chain}}
    differences = np.diff(np.eye(5), axis=0)
    for extras in ("nb=nb", "polys=map"):
        model = build(f"weight ~ s(Diet, bs='mrf', xt=list({extras}))", CHICKS, env)
        basis = model.recipe.smooths[0].basis
        np.testing.assert_array_equal(basis.penalties[0].matrix, differences.T @ differences)
        assert model.recipe.replay(pd.DataFrame({"Diet": ["5"]})).design.to_array()[0, -1] == 1


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("s(Wind, bs='cubic')", "bs='cubic' is not known"),
        ("s(Wind, K=5)", "no argument 'K'. Did you mean 'k'"),
        ("s(Wind, k=2.5)", "k must be whole numbers"),
        ("s(Wind, k=c(4, 5))", "k must be one value"),
        ("s(Wind, fx='yes')", "fx must be TRUE or FALSE"),
        ("s(Wind, sp=c(1, 2))", "sp has 2 values"),
        ("s(Wind, m=200)", "from 1 to 10"),
        ("s(Wind, by=TRUE)", "one for each row"),
        ("s(I(Wind * 1e-200), bs='cc')", "of size 2e-199. Rescale"),
        ("s(Wind, bs='re', xt=list(S=list()))", "must be a 1 by 1 matrix"),
        ("s(Wind, Wind)", "repeats a covariate"),
        ("s(Wind, 5)", "options need their names"),
        ("te(Wind, Temp, Solar.R, Day, k=28)", "614,656 coefficients.*Lower k"),
        ("s(k=4)", "needs its covariates"),
        ("s(Month)", "Month has only 5 distinct values.*k=5 or less"),
        ("s(I(0 * Wind))", "only 1 distinct value,.*linear term"),
        ("s(factor(Month))", "is a factor.*bs='re'"),
        ("s(poly(Wind, 2))", "has 2 columns"),
        ("s(Wind, Temp, bs='cr')", "one variable"),
        ("s(Wind, bs='cr', xt=3)", "no use for xt"),
        ("s(Wind, bs='bs', m=c(2, 3))", "derivatives from 0 to 2"),
        ("s(Wind, Temp, bs='fs')", "needs one factor"),
        ("s(Month, bs='mrf')", "needs the neighbours"),
        ("s(Month, bs='mrf', xt=list(nb=nb))", "lacks: 5, 6, 7, 8, 9"),
        ("s(Month, bs='mrf', xt=list(nb=list(a='b', b='b')))", "not the reverse"),
        ("te(Wind, Temp, d=c(2, 1))", "sum to 2"),
        ("te(Wind, Temp, pc=3)", "one value for each of Wind, Temp"),
        ("s(Wind, id=1) + s(Temp, Day, id=1)", "share an id"),
        ("s(Wind, k=6) + s(Wind, k=5)", "adds nothing"),
        ("t2(Wind, Temp)", r"Use te\(\)"),
    ],
)
def test_refusals(terms, message):
    with pytest.raises(GamstatsError, match=message):
        build(f"Ozone ~ {terms}")


@pytest.mark.parametrize(
    ("code", "knots", "message"),
    [
        ("cr", [1, 5, 9], "3 values for Wind.*take 10"),
        ("ps", [5, 10], "cover 5 to 10"),
        ("cc", [3, 3], "repeat a value"),
        ("tp", [1, 5, 9], "only 3 knots"),
        ("tp", ["a"], "finite numbers"),
    ],
)
def test_bad_knots_are_refused(code, knots, message):
    with pytest.raises(GamstatsError, match=message):
        build(f"Ozone ~ s(Wind, bs='{code}')", knots={"Wind": knots})


def test_adjusted_and_unused_arguments_are_reported():
    with pytest.warns(GamstatsWarning, match="k was increased to 3"):
        build("Ozone ~ s(Wind, k=2)")
    with pytest.warns(GamstatsWarning, match="'wind' are not used.*'Wind'"):
        build("Ozone ~ s(Wind)", knots={"wind": [0, 1]})


@pytest.mark.parametrize("term", ["s(Diet, bs='re')", "s(Time, Diet, bs='fs', k=4)"])
def test_a_new_level_of_a_random_effect_is_zero_with_a_warning(term):
    recipe = build(f"weight ~ {term}", CHICKS).recipe
    with pytest.warns(GamstatsWarning, match=r"has not seen \(9\)"):
        rows = recipe.replay(pd.DataFrame({"Time": 3, "Diet": ["9", "2"]})).design.to_array()
    assert rows[:, 1:].any(axis=1).tolist() == [False, True]


def test_factor_smooths_span_a_curve_for_each_level_with_shared_penalties():
    model = build("weight ~ s(Time, Diet, bs='fs', k=4, xt='cr') - 1", CHICKS)
    columns = model.design.to_array()
    separate = build("weight ~ Diet + s(Time, by=Diet, k=4, bs='cr')", CHICKS).design.to_array()
    np.testing.assert_allclose(columns @ np.linalg.lstsq(columns, separate)[0], separate, atol=1e-9)
    assert [penalty.rank for penalty in model.recipe.smooths[0].penalties] == [8, 4, 4]
