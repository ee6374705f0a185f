"""Feed the formula machinery nonsense, and report anything but a GamstatsError or its warning.

python scripts/fuzz_formulas.py [COUNT] [SEED]
"""

import random
import sys
import time
import traceback
import warnings

import numpy as np
import pandas as pd

from gamstats import GamstatsError, GamstatsWarning
from gamstats.design.functions import FUNCTIONS
from gamstats.design.model import build_model
from gamstats.formula.deparse import source_text
from gamstats.formula.parser import parse

OPERATORS = ["+", "-", "*", "/", ":", "^", "%in%", "%%", "%/%", "==", "<", "&", "|"]
VALUES = [
    *("x", "z", "f", "t", "l", "o", "day", "gappy", "M") * 3,
    *("0", "1", "2", "3", "2", "3", "-1", "0.5", "1e9", "1e308", "TRUE", "FALSE", "NA", "NULL"),
    *("Inf", "'a'", "''", "c()", "c(1, 2)", "c('a', 'b')", "1:3", "d", "d$x", "k", "sum", "."),
]
SCRAPS = [
    *OPERATORS,
    *VALUES,
    *"()()[],,=~!$`'\"\\%#{}@;\n\0é中",
    "[[",
    "::",
    "0x",
    "1e",
    "L",
    "Q(",
]
NAMES = sorted(name for name in FUNCTIONS if name[0].isalpha())
PARAMETERS = [
    "df",
    "degree",
    "knots",
    "levels",
    "labels",
    "raw",
    "na.rm",
    "base",
    "drop",
    "x",
    "FUN",
]
DATA = pd.DataFrame(
    {
        "y": np.arange(8.0),
        "x": [-2, -1, 0, 0, 1, 2.5, 3, 7],
        "z": [1, 2, 3, 1, 2, 3, 1, 2],
        "f": pd.Categorical(list("abcabcab")),
        "t": ["a", "b", None, "a", "b", "a", "b", "c"],
        "l": [True, False] * 4,
        "o": pd.Categorical(list("pqpqrrpq"), ordered=True),
        "day": pd.date_range("2021-03-01", periods=8),
        "gappy": [1, np.nan, 2, np.inf, 3, 4, 5, 6],
    }
)
ENV = {"k": 3, "d": DATA[["x", "z"]], "M": np.arange(16.0).reshape(8, 2) ** 2}


def expression(rng, depth):
    kind = rng.random()
    if depth == 0 or kind < 0.3:
        return rng.choice(VALUES)
    parts = [expression(rng, depth - 1) for _ in range(3)]
    if kind < 0.5:
        return f"({parts[0]} {rng.choice(OPERATORS)} {parts[1]})"
    if kind < 0.55:
        return rng.choice(["{}[{}]", "{}[, {}]", "{}[[{}]]", "!{}", "-{}"]).format(*parts)
    named = [f"{rng.choice(PARAMETERS)} = {p}" if rng.random() < 0.1 else p for p in parts]
    return f"{rng.choice(NAMES)}({', '.join(named[: rng.choice([0, 1, 1, 1, 2, 2, 3])])})"


def formula(rng):
    if rng.random() < 0.3:
        return "y ~ " * (rng.random() < 0.8) + "".join(rng.choices(SCRAPS, k=rng.randint(0, 7)))
    depth = rng.choice([1, 1, 2, 3])
    return rng.choice(["y ~ {}", "y ~ I({})", "{} ~ x", "y ~ f:{}"]).format(expression(rng, depth))


def exercise(text, rng):
    tree = parse(text)
    assert parse(source_text(tree)) == tree
    argument = rng.choice([None] * 6 + ["weights", "offset", "subset"])
    more = {} if argument is None else {argument: expression(rng, 1)}
    model = build_model(text, DATA, env=ENV, **more)
    assert np.isfinite(model.design.to_array()).all()
    assert model.design.n_columns == len(model.recipe.column_names)
    for rows in ([], [2], [7, 0, 1]):
        model.recipe.replay(DATA.iloc[rows]).design.to_array()


def main(count=100_000, seed=1):
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", GamstatsWarning)
    rng, faults, built = random.Random(seed), set(), 0
    for _ in range(count):
        text, start = formula(rng), time.process_time()
        try:
            exercise(text, rng)
            built += 1
        except GamstatsError:
            pass
        except Exception as error:
            ours = [
                f for f in traceback.extract_tb(error.__traceback__) if "site-" not in f.filename
            ]
            if (place := f"{ours[-1].filename}:{ours[-1].lineno}") not in faults:
                faults.add(place)
                print(f"{text!r}\n    {place} {type(error).__name__}: {str(error)[:150]}")
        if time.process_time() - start > 1:
            print(f"{text!r} took over a second")
    print(f"{count:,} formulas, {built:,} of them valid: {len(faults)} fault(s).")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
