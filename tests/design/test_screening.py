"""Terms that are too large are refused; "at least" shows that the first rows settled it."""

import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsError
from gamstats.design.model import build_model
from gamstats.design.smooth import SmoothSettings
from gamstats.matrix import limits

ROWS = np.arange(50_000)
DATA = pd.DataFrame(
    {
        "i": ROWS,
        "x": np.sin(ROWS),
        "a": [f"u{row}" for row in ROWS],
        "code": [f"{row:06}" for row in ROWS],
        "c": pd.Categorical(ROWS),
        "few": ROWS % 300,
        "rare": np.where(ROWS % 1000 < 1, 1.0, np.nan),
    }
)


@pytest.fixture(autouse=True)
def small_machine(monkeypatch):
    monkeypatch.setattr(limits, "memory_bytes", lambda: 2**28)


def test_an_interaction_of_identifiers_is_refused_in_a_small_table():
    with pytest.raises(GamstatsError, match=r"a:factor\(i\) has up to .* identifier"):
        build_model("~ a:factor(i)", DATA[:500])


@pytest.mark.parametrize("subset", [None, "x > 0", ROWS[-500:]])
@pytest.mark.parametrize("term", ["a:factor(i)", "code:c", "poly(x, 60):ns(i, 60)"])
def test_large_interactions_are_refused_from_the_first_rows(term, subset):
    with pytest.raises(GamstatsError, match="has at least"):
        build_model(f"~ {term}", DATA, subset=subset)


@pytest.mark.parametrize("term", ["paste(a, i)", "s(x, by = a)", "lasso(c)"])
def test_identifiers_inside_calls_are_refused_from_the_first_rows(term):
    with pytest.raises(GamstatsError, match="has at least"):
        build_model(f"~ {term}", DATA, smoothing=SmoothSettings())


def test_a_subset_by_identifier_is_tried_on_the_first_rows():
    with pytest.raises(GamstatsError, match="at least 1,599,920,001 columns"):  # 39,999 squared.
        build_model("~ a:code", DATA, subset="a != 'u1'")


def test_bases_that_fit_one_at_a_time_are_refused_together():
    with pytest.raises(GamstatsError, match="bases have 600 columns"):
        build_model("~ bs(x, 200) + bs(i, 200) + ns(x, 200)", DATA)


@pytest.mark.parametrize(
    ("formula", "subset", "n_columns"),
    [
        ("~ 0 + interaction(few, few):x", None, 300),
        ("~ 0 + c", "i < 20", 20),
        ("~ 0 + a", "a %in% c('u1', 'u49999')", 2),
        ("~ 0 + c:rare", None, 50),
        ("~ 0 + poly(x, 20):poly(i, 20):rare", None, 400),
    ],
)
def test_only_the_levels_and_rows_in_use_count(formula, subset, n_columns):
    assert build_model(formula, DATA, subset=subset).design.n_columns == n_columns


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("s(x, k = 1e9, bs = 'cr')", "1,000,000,000 coefficients"),
        ("s(x, k = 1000)", "1,000 columns of 30,000 rows"),
        ("s(x, i, xt = list(max.knots = 5000))", "5,000 knots"),
        ("s(factor(few), factor(i %% 299), bs = 're')", "89,700 coefficients"),
        ("s(x, factor(few), bs = 'fs', k = 20, xt = 'cr')", "6,000 coefficients"),
        ("s(x, by = factor(few), k = 21, bs = 'cr')", "model to 6,001 coefficients"),
        ("te(x, factor(few), bs = c('cr', 're'), k = 20)", "6,000 coefficients"),
    ],
)
def test_smooths_that_cannot_fit_in_memory_are_refused(term, message):
    with pytest.raises(GamstatsError, match=message):
        build_model(f"~ {term}", DATA[:30_000], smoothing=SmoothSettings())
