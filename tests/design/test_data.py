"""Every kind of column and table gives the design that plain float64 and text give."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from gamstats import GamstatsError, GamstatsWarning
from gamstats.design.model import build_model


def matrix(formula, data, **options):
    return build_model(formula, data, **options).design.to_array()


@pytest.mark.parametrize(
    "dtype",
    [
        "int8",
        "uint8",
        "float16",
        "Int8",
        "Float32",
        "int8[pyarrow]",
        "object",
        "Sparse[int]",
        ">f8",
    ],
)
def test_numbers_are_computed_in_float64(dtype):
    x = (
        np.array([20, 100, 120], dtype)
        if dtype == ">f8"
        else pd.Series([20, 100, 120], dtype=dtype)
    )
    assert matrix("~ 0 + I(-x * x)", {"x": x}).ravel().tolist() == [-400, -10000, -14400]


@pytest.mark.parametrize(
    "dtype",
    [
        *("object", "str", "string[python]", "string[pyarrow]", "category"),
        pd.ArrowDtype(pa.string()),
        pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string())),
    ],
    ids=str,
)
@pytest.mark.parametrize("repeats", [1, 200])
def test_text(dtype, repeats):
    values = pd.Series(["a", None, "c", "b"] * repeats, dtype=object)
    column = values.astype(dtype).where(values.notna()) if dtype == "str" else values.astype(dtype)
    model = build_model("~ g", pd.DataFrame({"g": column}))
    levels = model.recipe.levels["g"]
    assert [levels[code] for code in model.frame.variables["g"].codes[:3]] == ["a", "c", "b"]
    assert (levels[0], model.frame.n_missing) == ("a", repeats)


@pytest.mark.parametrize("dtype", ["object", "boolean", "bool[pyarrow]"])
def test_logicals_with_missing_values(dtype):
    model = build_model("~ b", {"b": pd.Series([True, None, False], dtype=dtype)})
    assert model.recipe.column_names == ("(Intercept)", "bTRUE")
    assert model.design.to_array()[:, 1].tolist() == [1, 0]


DAYS = pd.Series(pd.to_datetime(["1970-01-03", None, "2021-03-01"]))
DATES = [datetime.date(1970, 1, 3), None, datetime.date(2021, 3, 1)]


@pytest.mark.parametrize(
    "column",
    [
        DAYS,
        DAYS.astype("datetime64[s]"),
        DAYS.dt.tz_localize("UTC"),
        DAYS.dt.to_period("D"),
        DAYS - pd.Timestamp(0),
        pd.Series(DATES),
        pd.Series(DATES, dtype="date32[pyarrow]"),
        pd.Series([Decimal(2), None, Decimal(18687)]),
    ],
    ids=lambda column: str(column.dtype),
)
def test_dates_count_days(column):
    assert matrix("~ 0 + t", {"t": column}).ravel().tolist() == [2, 18687]


def test_dates_in_expressions():
    data = {"t": DAYS}
    assert matrix("~ 0 + I(t - min(t, na.rm = TRUE))", data).ravel().tolist() == [0, 18685]
    assert build_model("~ t", data, subset="t > '2000-01-01'").frame.rows.tolist() == [2]
    assert build_model("~ factor(t)", data).recipe.column_names[1] == "factor(t)2021-03-01"


COLUMNS = {"x": [1, None, 3, 4], "g": ["b", "a", "B", "a"], "l": [True, False, False, None]}


@pytest.mark.parametrize(
    "make",
    [
        dict,
        pl.DataFrame,
        lambda columns: pl.DataFrame(columns).cast({"g": pl.Categorical}),
        lambda columns: {name: pl.Series(values) for name, values in columns.items()},
        lambda columns: {name: pa.array(values) for name, values in columns.items()},
        pa.table,
        pa.record_batch,
        lambda columns: pa.table(columns).to_reader(),
        lambda columns: pd.DataFrame(columns).to_dict("records"),
        lambda columns: pd.DataFrame(columns).convert_dtypes(dtype_backend="pyarrow"),
    ],
)
def test_tables(make):
    model = build_model("~ x + g + l", make(COLUMNS))
    assert model.recipe.column_names == ("(Intercept)", "x", "gB", "lTRUE")
    assert model.design.to_array().tolist() == [[1, 1, 0, 1], [1, 3, 1, 0]]


def test_declared_levels_keep_their_order():
    data = pl.DataFrame({"g": pl.Series(["a", "z"], dtype=pl.Enum(["z", "unused", "a"]))})
    assert build_model("~ g", data).recipe.column_names == ("(Intercept)", "ga")


def test_a_matrix_in_a_dict_is_one_variable():
    model = build_model("y ~ X", {"y": [1, 2, 3], "X": np.arange(6).reshape(3, 2)})
    assert model.recipe.column_names == ("(Intercept)", "X1", "X2")
    assert model.recipe.replay({"X": np.array([[7, 8]])}).design.to_array().tolist() == [[1, 7, 8]]


def test_masked_cells_of_a_matrix_are_missing():
    masked = np.ma.masked_equal(np.arange(6).reshape(3, 2), 3)
    assert matrix("~ 0 + X", {"X": masked}).tolist() == [[0, 1], [4, 5]]


def test_later_changes_to_the_callers_data_do_not_reach_the_model():
    x, z = np.arange(3.0), np.arange(3.0)
    frame = pd.DataFrame({"x": x})
    models = [build_model("~ 0 + x + z", data, env={"z": z}) for data in (frame, {"x": x})]
    frame.loc[0, "x"] = x[0] = z[0] = 99.0
    assert all(model.design.to_array()[0].tolist() == [0, 0] for model in models)


def test_a_numeric_column_is_not_copied_and_a_factor_is_not_expanded():
    data = pd.DataFrame({"x": np.arange(5000.0), "g": [f"g{i}" for i in range(5000)]})
    model = build_model("~ x + g", data)
    _, numeric, factor = model.design.blocks
    assert np.shares_memory(numeric.values, model.frame.data["x"].to_numpy())
    assert (factor.transform, factor.n_columns) == (None, 4999)


def test_integers_are_labelled_in_full_and_doubles_as_r_prints_them():
    model = build_model("~ factor(i) + factor(x)", {"i": [1, 100000], "x": [1.0, 100000.0]})
    assert model.recipe.column_names[1:] == ("factor(i)100000", "factor(x)1e+05")
    assert model.recipe.replay({"i": [1e5], "x": [100000]}).design.to_array().tolist() == [[1] * 3]


@pytest.mark.parametrize("stray", ["n/a", "<0.1"])
@pytest.mark.parametrize("formula", ["~ x", "~ log(x)"])
def test_numbers_that_arrive_as_text(formula, stray):
    data = pd.DataFrame({"x": [f"{value / 4}" for value in range(1, 40)] + [stray]})
    with pytest.warns(GamstatsWarning, match=f"'x'.*'{stray}'"):
        model = build_model(formula, data)
    assert (model.design.n_columns, model.frame.n_missing) == (2, 1)
    for new in ("0.25", 0.25):
        assert np.all(
            model.recipe.replay({"x": [new]}).design.to_array() == model.design.to_array()[0]
        )


def test_doubtful_text_stays_a_factor_with_a_warning():
    for column in (
        [str(i % 30) for i in range(90)],
        [f"{i},5" for i in range(30)],
        [f"{i}.5" for i in range(29)] + ["<LOD"] * 20,
    ):
        with pytest.warns(GamstatsWarning, match="'x'.*factor with 30 levels"):
            assert build_model("~ x", {"x": column}).design.n_columns == 30


@pytest.mark.parametrize(
    ("formula", "column"),
    [
        ("~ x", ["1", "2", "3+"] * 5),
        ("~ x", [f"{i:03}" for i in range(30)]),
        ("~ factor(x)", [*map(str, range(30)), "n/a"]),
    ],
)
def test_codes_and_identifiers_are_factors_without_remark(formula, column):
    assert build_model(formula, {"x": column}).design.n_columns == len(set(column))


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        ("~ x", pd.DataFrame([[1, 2]], columns=["x", "x"]), "several columns named 'x'"),
        ("~ x", {"x": [1j, 2j]}, "'x' holds values of type complex"),
        ("~ x", {"x": [[1], [2, 3]]}, "'x' holds lists"),
        ("~ x", {"x": [1, 2], "z": [1, 2, 3]}, "x has 2, z has 3"),
        ("~ x", {"x": []}, "no rows"),
        ("~ x", "table.csv", "read_table"),
        ("~ x", pl.LazyFrame({"x": [1]}), "collect"),
        ("~ x", None, "data is missing"),
        ("~ t", pd.DataFrame({"t": [1], "x": [1]}).set_index("t"), "reset_index"),
        ("~ factor(x)", {"x": [2**60, 2**60 + 1]}, "cannot be told apart"),
    ],
)
def test_refusals(formula, data, message):
    with pytest.raises(GamstatsError, match=message):
        build_model(formula, data)
