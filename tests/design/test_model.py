import pickle
import warnings

import numpy as np
import pandas as pd
import patsy
import pytest
from hypothesis import given, strategies as st

from gamstats import GamstatsError, GamstatsWarning, contr_sum, fitted, lm, predict
from gamstats.design.model import build_model
from gamstats.design.rebuild import rebuild_model
from gamstats.design.smooth import SmoothSettings

_RNG = np.random.default_rng(1)
DATA = pd.DataFrame(
    {
        "y": _RNG.normal(size=24),
        "x": _RNG.normal(size=24),
        "z": _RNG.uniform(1, 3, 24),
        "g": list("abc") * 8,
        "k": np.repeat([4, 6, 8, 10], 6),
        "gap": [np.nan, 1, 2] * 8,
    },
    index=[f"r{row}" for row in range(24)],
)
VARIABLES = st.sampled_from(
    [
        *("x", "g", "gap", "factor(k)", "ordered(k)", "I(x > 0)", "poly(x, 2)", "ns(z, 3)"),
        *("bs(z, 4)", "scale(z)", "cut(z, 3)", "I(x - mean(x))", "as.numeric(factor(g))"),
        *("C(g, sum)", "interaction(g, k)", "relevel(factor(k), '8')", "rank(x)"),
    ]
)
FORMULAS = st.builds(
    "y ~ {}{}{}{}".format,
    VARIABLES,
    st.sampled_from([" + ", " * ", ":", "/"]),
    st.sampled_from(["z", "factor(g)", "poly(z, 2)"]),
    st.sampled_from(["", " - 1", " + offset(log(z))"]),
)


def matrix(formula, data=DATA, **options):
    return build_model(formula, data, **options).design.to_array()


@given(FORMULAS, st.lists(st.integers(0, 15), min_size=1, max_size=4))
def test_any_training_rows_replay_to_their_own_columns(formula, rows):
    model = build_model(formula, DATA)
    recipe = pickle.loads(pickle.dumps(model.recipe))
    new = recipe.replay(model.input_columns().iloc[rows])
    np.testing.assert_allclose(new.design.to_array(), model.design.to_array()[rows], atol=1e-13)
    assert new.offset is model.offset is None or np.array_equal(new.offset, model.offset[rows])


@given(FORMULAS, st.permutations(range(24)))
def test_predictions_for_training_rows_are_the_fitted_values_in_any_order(formula, order):
    # Rank-deficient fits warn in predict, and the random formulas include some.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GamstatsWarning)
        expected = fitted(lm(formula, DATA))
        shuffled = lm(formula, DATA.iloc[order])
        predicted = predict(shuffled, DATA.loc[expected.index[:5]])
    np.testing.assert_allclose(predicted, expected[:5], atol=1e-8)
    np.testing.assert_allclose(fitted(shuffled)[expected.index], expected, atol=1e-8)


@given(FORMULAS, st.permutations(range(24)))
def test_row_order_does_not_matter(formula, order):
    first, second = (build_model(formula, data) for data in (DATA, DATA.iloc[order]))
    tables = [m.frame.table(m.design.to_array(), m.recipe.column_names) for m in (first, second)]
    pd.testing.assert_frame_equal(tables[0], tables[1].loc[tables[0].index], atol=1e-12)


@pytest.mark.parametrize(
    "terms",
    [
        "np.log(z) + I(x**2) + np.power(z, 3) + Q('k')",
        "center(x) + standardize(z) + standardize(x, ddof=1) + standardize(z, center=False)",
        "C(k)",
        "C(k, Treatment(reference=8))",
        "C(g, Treatment('b'))",
        "C(g, Treatment(reference=2))",
        "C(g, levels=['c', 'a', 'b'])",
        "C(k, Sum)",
        "C(k, Sum(omit=6))",
        "C(k, Helmert)",
        "C(k, Poly)",
        "C(k, Poly([1, 2, 5, 9]))",
        "C(k, Diff)",
        "(x + z + k)**2",
        "bs(x, df=5, degree=2, include_intercept=True)",
        "np.where(x > 0, z, 0) + np.maximum(x, 0) + I(x - np.mean(x))",
    ],
)
def test_patsys_spellings_give_patsys_matrix(terms):
    np.testing.assert_allclose(matrix(f"~ {terms}"), patsy.dmatrix(terms, DATA), atol=1e-12)


def test_awkward_names():
    data = {"lambda": [1, 2], "log": [1, 3], "a b": ["u", "v"], "größe.2": [0, 1], "T": [5, 7]}
    model = build_model("~ lambda + log(log) + `a b` + größe.2 + T", data)
    assert model.recipe.column_names[1:] == ("lambda", "log(log)", "`a b`v", "größe.2", "T")
    assert model.design.to_array()[1].tolist() == [1, 2, np.log(3), 1, 1, 7]


def test_env_lends_constants_arrays_and_functions():
    env = {"p": 2, "w": np.arange(24), "hinge": lambda v, at: np.maximum(v - at, 0), "x": 0}
    model = build_model("y ~ 0 + I(x^p) + w + hinge(z, at = p)", DATA, env=env)
    new = model.recipe.replay({"x": [3], "w": [7], "z": [2.5], "p": [10]})
    assert new.design.to_array().tolist() == [[9, 7, 0.5]]
    assert model.recipe.inputs == ("x", "w", "z")
    with pytest.raises(GamstatsError, match="newdata has no column 'w'"):
        model.recipe.replay(DATA)


def test_rows_taken_from_another_frame_do_not_pass_for_new_data():
    model = build_model("y ~ d$x", DATA, env={"d": DATA})
    with pytest.raises(GamstatsError, match="cannot be applied to new data"):
        model.recipe.replay(DATA)


def test_a_frame_in_env_is_a_matrix():
    model = build_model("y ~ 0 + abs(X)", DATA, env={"X": DATA[["x", "z"]]})
    assert model.recipe.column_names == ("abs(X)x", "abs(X)z")
    assert model.recipe.replay({"X": np.array([[-1, 2]])}).design.to_array().tolist() == [[1, 2]]


def test_env_alone_can_be_the_data():
    assert matrix("y ~ I(x * k)", None, env={"y": [1, 2], "x": [3, 4], "k": 2})[1].tolist() == [
        1,
        8,
    ]


def test_missing_rows_are_dropped_and_padded_under_exclude():
    model = build_model("y ~ x - gap", DATA, subset="k < 6 | x > 9", na_action="exclude")
    assert (list(model.frame.index), model.frame.n_missing) == (["r1", "r2", "r4", "r5"], 2)
    padded = model.frame.series(np.arange(4.0))
    expected = pd.Series([np.nan, 0, 1, np.nan, 2, 3], DATA.index[:6])
    pd.testing.assert_series_equal(padded, expected)


def test_rows_lost_to_a_function_are_warned_of():
    with pytest.warns(GamstatsWarning, match=r"log\(z - 2\) is undefined .* dropped"):
        assert len(matrix("~ log(z - 2)")) == (DATA["z"] > 2).sum()
    assert len(matrix("~ log(z - 2)", subset="z > 2")) == (DATA["z"] > 2).sum()
    assert len(matrix("~ ifelse(z > 2, log(z - 2), 0)")) == 24


@pytest.mark.parametrize(
    "subset",
    [
        "2:3",
        "-c(1, 4:24)",
        [1, 2],
        slice(1, 3),
        DATA.index[1:3],
        np.isin(np.arange(24), [1, 2]),
        pd.Series(DATA.index.isin(["r1", "r2"]), DATA.index).iloc[::-1],
    ],
)
def test_ways_to_give_a_subset(subset):
    assert list(build_model("y ~ x", DATA, subset=subset).frame.index) == ["r1", "r2"]


def test_weights_and_offsets():
    model = build_model("y ~ offset(x) + offset(z)", DATA, weights=DATA["gap"][::-1], offset="k")
    kept = DATA.dropna()
    np.testing.assert_array_equal(model.weights, kept["gap"])
    np.testing.assert_allclose(model.offset, kept["x"] + kept["z"] + kept["k"])
    assert model.recipe.replay({"x": 1, "z": 2, "k": 4}).offset.tolist() == [7]


def test_an_array_offset_cannot_be_replayed():
    recipe = build_model("y ~ x", DATA, offset=np.ones(24)).recipe
    with pytest.raises(GamstatsError, match="offset was given as an array"):
        recipe.replay(DATA)
    assert recipe.replay({"x": [1]}, offset=[3]).offset.tolist() == [3]


def test_matrix_contrasts_are_matched_by_row_name():
    given = pd.DataFrame({"ac": [-1, 0, 1]}, index=list("cba"))
    model = build_model("~ g", DATA, contrasts={"g": given})
    assert model.recipe.column_names == ("(Intercept)", "gac")
    assert model.design.to_array()[:3, 1].tolist() == [1, 0, -1]


def test_contrasts_for_a_factor_that_left_the_model_are_warned_of():
    with pytest.warns(GamstatsWarning, match="contrasts names g"):
        build_model("y ~ x", DATA, contrasts={"g": "contr.sum"})


def test_replay_matches_levels_by_name_and_pads_missing_rows():
    recipe = build_model("y ~ g + factor(k)", DATA).recipe
    new = recipe.replay({"g": pd.Categorical(["c", None], ["new", "c"]), "k": ["6", "4"]})
    assert new.design.to_array().tolist() == [[1, 0, 1, 1, 0, 0]]
    assert new.series(np.ones(1)).isna().tolist() == [False, True]


def test_new_rows_outside_the_breaks_are_warned_of():
    recipe = build_model("y ~ cut(z, 3)", DATA).recipe
    with pytest.warns(GamstatsWarning, match="undefined .* in row 1 of newdata"):
        assert recipe.replay({"z": [2, 9, None]}).complete.tolist() == [True, False, False]


def test_one_constant_can_serve_a_smooth_and_an_expression():
    env, formula = {"size": 4}, "y ~ s(x, k = size) + poly(z, size)"
    model = build_model(formula, DATA, env=env, smoothing=SmoothSettings())
    assert model.design.n_columns == rebuild_model(model).design.n_columns == 8


def test_contrast_functions_and_their_tables_serve_as_contrasts():
    expected = matrix("~ g", contrasts={"g": "contr.sum"})
    for choice in (contr_sum, contr_sum(3), "contr.sum(3)", contr_sum(list("bac"))[["2", "1"]]):
        np.testing.assert_array_equal(matrix("~ g", contrasts={"g": choice}), expected)


def test_replay_without_a_term_does_not_read_its_variable():
    model = build_model("y ~ x + s(g, bs = 're')", DATA, smoothing=SmoothSettings())
    new = model.recipe.replay({"x": [2]}, without=["s(g)"])
    assert new.design.to_array().tolist() == [[1, 2, 0, 0, 0]]


@pytest.mark.parametrize(
    ("formula", "new", "message"),
    [
        ("y ~ g", {"g": ["a", "q"]}, "g has the new level 'q'"),
        ("y ~ factor(k)", {"k": [5]}, r"factor\(k\) has the new level '5'"),
        ("y ~ as.numeric(factor(g))", {"g": ["q"]}, "new level 'q'"),
        ("y ~ factor(g, labels = 1:3)", {"g": ["1"]}, "new level '1'"),
        ("y ~ x", {"X": [1]}, "no column 'x'.*Did you mean 'X'"),
        ("y ~ x", {"x": ["a"]}, "'x' was numeric .* it is text"),
        ("y ~ log(z)", {"z": [1, 0]}, r"log\(z\) is infinite in row 1"),
    ],
)
def test_replay_refusals(formula, new, message):
    recipe = build_model(formula, DATA).recipe
    with pytest.raises(GamstatsError, match=message):
        recipe.replay(new)


def test_an_argument_over_the_kept_rows():
    frame = build_model("y ~ gap", DATA).frame
    expected = DATA.dropna()["k"].tolist()
    for source in ("k", "~k", DATA["k"][::-1], DATA["k"].to_numpy(), expected):
        assert frame.evaluate(source, "cluster").values.tolist() == expected
    with pytest.raises(GamstatsError, match="cluster is missing in rows r0, r3"):
        build_model("y ~ x", DATA).frame.evaluate("gap", "cluster")


def test_extra_variables_drop_rows_but_make_no_columns():
    model = build_model("Surv(z, k > 4) ~ x", DATA, extra=["strata(gap)"])
    assert (model.design.n_rows, model.design.n_columns) == (16, 2)
    assert (model.response.kind, model.response.column_names) == ("survival", ("time", "status"))
    assert model.frame.variables["strata(gap)"].levels == ("gap=1", "gap=2")


def test_strata_keep_their_padding_on_new_rows():
    data = DATA.assign(site=["a", "long"] * 12)
    recipe = build_model("y ~ strata(k, site)", data).recipe
    new = recipe.evaluate("strata(k, site)", data[:1])
    assert new.levels[new.codes[0]] == "k=4, site=a   "


def test_rebuilding_keeps_the_rows_weights_offset_and_contrasts():
    options = {"weights": "z", "offset": np.arange(24.0), "contrasts": {"g": "contr.sum"}}
    model = build_model("y ~ gap + g", DATA, **options)
    rebuilt = rebuild_model(model, "y ~ g + x")
    assert rebuilt.recipe.column_names == ("(Intercept)", "g1", "x")
    assert rebuilt.frame.n_missing == 8
    np.testing.assert_array_equal(rebuilt.weights, model.weights)
    np.testing.assert_array_equal(rebuilt.offset, model.offset)
    assert list(rebuild_model(model, rows=np.array([1, 1, 0])).frame.index) == ["r2", "r2", "r1"]


def test_an_isolated_rebuild_learns_from_its_rows_alone():
    model, rows = build_model("y ~ 0 + scale(w)", DATA, env={"w": DATA["x"]}), np.arange(10)
    column = rebuild_model(model, rows=rows, isolated=True).design.to_array()
    np.testing.assert_allclose([column.mean(), column.std(ddof=1)], [0, 1], atol=1e-14)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ gpa", {}, "'gpa' is not a column.*Did you mean 'gap'"),
        ("y ~ sqr(x)", {}, "Did you mean 'sqrt'"),
        ("y ~ I(x.__class__)", {}, "not a column"),
        ("y ~ eval('1')", {}, "not a function that formulas know"),
        ("y ~ np.load('f')", {"env": {"np": np}}, "not a function that formulas know"),
        ("y ~ f(x)", {"env": {"f": lambda v: 1 / 0}}, "In f.x.: .*ZeroDivisionError"),
        ("y ~ log(g)", {}, "In log.g.: .*numeric, but is text"),
        ("y ~ ns(x, fd = 3)", {}, "no argument 'fd'"),
        ("y ~ I(g == c('a', 'b'))", {}, "%in%"),
        ("y ~ I(gap - mean(gap))", {}, "na.rm = TRUE"),
        ("y ~ I(x/var(x, z))", {}, "Covariances"),
        ("y ~ I(x/sd(x, z))", {}, "na.rm must be"),
        ("y ~ ave(x, g, FUN = range)", {}, "FUN must be one of"),
        ("y ~ s(x)", {}, r"gam\(\)"),
        ("y ~ s(x):g", {"smoothing": SmoothSettings()}, "by = g"),
        ("y ~ log(k - 4)", {}, r"log\(k - 4\) is infinite in rows r0, r1"),
        ("y ~ g", {"subset": "g == 'a'"}, "g has only one level"),
        ("y ~ x", {"subset": "x > 9"}, "none of the 24 rows"),
        ("y ~ x", {"subset": "~(x > 0)"}, "use !"),
        ("y ~ x", {"subset": "x > 0 and z > 2"}, "a & b"),
        ("y ~ d$x", {}, "write x"),
        ("y ~ x", {"subset": [0, 1] * 12}, "mask or positions"),
        ("y ~ gap", {"na_action": "na.fail"}, r"gap \(8\): rows r0, r3"),
        ("y ~ gap", {"subset": "g == 'a'"}, "No complete rows.*gap"),
        ("y ~ x", {"weights": "k - 5"}, "weights are negative in rows r0"),
        ("y ~ x", {"weights": [1, 2]}, "weights has 2 values"),
        ("y ~ x", {"weights": "g"}, "weights must be numeric"),
        ("y ~ g", {"contrasts": {"G": "contr.sum"}}, "Did you mean 'g'"),
        ("y ~ g", {"contrasts": {"g": "contr.sun"}}, "Did you mean 'contr.sum'"),
        ("y ~ g", {"contrasts": {"g": np.eye(2)}}, "has 2 rows.*3 levels"),
        ("y ~ poly(x, 1e9)", {}, "from 1 to 100"),
        ("y ~ poly(k, 4)", {}, "distinct values, 4"),
        ("y ~ bs(x, df = 1e9)", {}, "df must be"),
        ("y ~ I(1:1e12)", {}, "sequence"),
    ],
)
def test_refusals(formula, options, message):
    with pytest.raises(GamstatsError, match=message):
        build_model(formula, DATA, **options)
