"""The fit to the same table in memory, which is checked against R elsewhere, is the reference."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsError, GamstatsWarning, lm
from gamstats.partitions import witnesses
from gamstats.partitions.column import Column
from gamstats.partitions.parts import Box, Parts


def assert_same_coefficients(formula, frame, table, **options):
    ours, expected = (lm(formula, data, **options) for data in (frame, table))
    pd.testing.assert_series_equal(ours.coefficients, expected.coefficients, rtol=1e-8)
    assert ours.df_residual == expected.df_residual


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ g * f + z + factor(k)",
        "y ~ . - count - amount",
        "y ~ poly(x, 3) + scale(z) + poly(u, w, degree = 2)",
        "y ~ ns(x, df = 4) + bs(z, df = 5) + ns(u, 3)",
        "y ~ I((x - mean(x)) / sd(x)) + I(z > median(z, na.rm = TRUE)) + I(u / length(u))",
        "y ~ cut(x, 3) + cut(u, quantile(u), include.lowest = TRUE) + standardize(z)",
        "y ~ relevel(factor(g), 'd') + as.numeric(factor(k)) + C(f, contr.sum)",
        "y ~ interaction(f, k > 0) + ifelse(x > 8, 'far', 'near') + scale(log(x - min(x) + 1))",
    ],
)
def test_terms_are_learnt_from_sums(formula, frame, table, nothing_gathered):
    assert_same_coefficients(formula, frame, table)


def test_subset_weights_and_offset(frame, table, nothing_gathered):
    options = {"subset": "g != 'b' & x > mean(x)", "weights": "w / max(w)", "offset": "2 * u"}
    assert_same_coefficients("y ~ g + poly(z > 0, 1) + ns(x, 2)", frame, table, **options)


def test_other_summaries_gather_their_columns(frame, table):
    terms = "rank(x) + ave(u, g, FUN = max) + I(u / mad(x)) + I(w - quantile(w, 0.1, type = 1))"
    assert_same_coefficients(f"y ~ {terms}", frame, table)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ rank(x)", {}, "needs all its values in one place"),
        ("y ~ cumsum(x)", {}, "depends on other rows"),
        ("y ~ duplicated(g)", {}, "depends on other rows"),
        ("y ~ I(k %in% w)", {}, "depends on other rows"),
        ("y ~ own(x)", {"env": {"own": lambda x: x - x.mean()}}, "depends on the other rows"),
        ("y ~ v", {"env": {"v": np.ones(900)}}, "Make it a column"),
        ("y ~ x", {"weights": np.ones(900)}, "weights must be a column's name"),
        ("y ~ x", {"subset": "k"}, "subset must be a condition"),
        ("y ~ x", {"subset": "x < 0"}, "leaves none of the 900 rows"),
        ("y ~ x", {"weights": "9 - x"}, "In partition 7: weights are negative in rows"),
        ("y ~ z", {"na_action": "na.fail"}, r"In partition 2: .*missing in z .1.: row 16\."),
        ("y ~ cuont", {}, "Did you mean 'count'"),
        ("y ~ I(z - mean(z))", {}, "na.rm = TRUE"),
    ],
)
def test_refusals(formula, options, message, frame, nothing_gathered):
    with pytest.raises(GamstatsError, match=message):
        lm(formula, frame, **options)


def test_levels_on_the_client_are_bounded(frame, monkeypatch):
    monkeypatch.setattr(witnesses, "MOST_LEVELS", 500)
    with pytest.raises(GamstatsError, match="x has over 500 levels"):
        lm("y ~ factor(x)", frame)


def test_categories_that_each_partition_found_for_itself(frame, table):
    assert_same_coefficients(
        "y ~ g", frame.astype({"g": "category"}), table.astype({"g": "category"})
    )


def test_numbers_as_text_are_judged_on_the_whole_column(table, split):
    texts = table.assign(t=np.where(table.x < 2, "1", table.x.round(2).astype(str)))
    with pytest.warns(GamstatsWarning, match="read as numeric") as said:
        assert_same_coefficients("y ~ t", split(texts), texts)
    assert len(said) == 2


def test_a_warning_from_the_partitions_is_given_once(frame):
    with pytest.warns(GamstatsWarning, match=r"log\(z\) is undefined") as said:
        lm("y ~ log(z)", frame)
    assert len(said) == 1


def test_order_statistics_with_ties():
    values = np.random.default_rng(1).normal(size=5000).round(2)
    pieces = [*np.array_split(np.sort(values[:3000]), 40), values[:0], values[3000:]]
    column = Column.of(Parts(None, [Box(piece) for piece in pieces]))
    ranks = np.array([0, 1, 77, 2500, 4998, 4999])
    assert np.array_equal(column.ranked(ranks), np.sort(values)[ranks])
    distinct = column.distinct()
    assert np.array_equal(distinct.ranked(np.arange(distinct.count)), np.unique(values))


def test_update_remembers_env(frame, table):
    env = {"inner": [2.0, 4.0], "least": 1}
    fits = [lm("y ~ ns(x, knots = inner)", d, subset="x > least", env=env) for d in (frame, table)]
    pd.testing.assert_series_equal(*(fit.update(". ~ . + u").coefficients for fit in fits))


def test_a_frame_that_changes_between_passes_is_refused(table):
    lengths = iter(range(900, 0, -1))
    shrinking = dd.from_map(lambda _: table.iloc[: next(lengths)], [0], meta=table.iloc[:0])
    with pytest.raises(GamstatsError, match="different rows when it was read again"):
        lm("y ~ x", shrinking)
