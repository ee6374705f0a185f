"""What a workload is, and how its data reach a contender's process."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

#: Contenders are compared on this many leading values of their answers.
ANSWER_LENGTH = 1000


@dataclass(frozen=True)
class Python:
    """`fit(module, frame)` is timed; `answer(result, frame)` is compared with gamstats' answer.

    `agrees` is False for a peer that fits a different model, whose distance is only shown.
    """

    module: str
    fit: Callable
    answer: Callable
    agrees: bool = True


@dataclass(frozen=True)
class R:
    """The same in R: `fit` is timed and sets `m` from the frame `d`."""

    fit: str
    answer: str = "fitted(m)"
    setup: str = "library(mgcv)"
    agrees: bool = True


@dataclass(frozen=True)
class Workload:
    """The first contender is gamstats.

    `targets` gives the least speed-up over each peer, and `ceilings` the most time that another
    contender may take, as a multiple of ours. Answers must agree within `tolerance`
    of their range. A workload with ten times the rows of another names it in `tenfold_of`, is
    compared with it, and runs only when it is named itself.
    """

    name: str
    title: str
    data: Callable[[np.random.Generator], dict]
    contenders: dict[str, Python | R]
    targets: dict[str, float] = field(default_factory=dict)
    peak_mb: float | None = None
    tolerance: float = 2e-3
    tenfold_of: str | None = None
    ceilings: dict[str, float] = field(default_factory=dict)
    most_seconds: float | None = None


def ours(function, formula, **options):
    """A gamstats contender, timed up to a fit with its covariance."""

    def fit(gamstats, frame):
        result = getattr(gamstats, function)(formula, frame, **options)
        return result, result.covariance

    return Python("gamstats", fit, lambda result, frame: result[0].mu)


def head(frame):
    return frame.iloc[:ANSWER_LENGTH]


def write_data(columns, folder):
    """Raw arrays, which R and NumPy both read without a spike in memory."""
    levels = {}
    for name, values in columns.items():
        is_factor = isinstance(values, pd.Categorical)
        levels[name] = list(values.categories) if is_factor else []
        raw = values.codes.astype("<i4") if is_factor else np.asarray(values, "<f8")
        raw.tofile(folder / f"{name}.bin")
    (folder / "columns.json").write_text(json.dumps(levels))
    lines = ("\t".join([name, *each]) for name, each in levels.items())
    (folder / "columns.tsv").write_text("\n".join(lines) + "\n")


def read_data(folder):
    columns = {}
    for name, levels in json.loads((folder / "columns.json").read_text()).items():
        raw = np.fromfile(folder / f"{name}.bin", "<i4" if levels else "<f8")
        columns[name] = pd.Categorical.from_codes(raw, levels) if levels else raw
    return pd.DataFrame(columns, copy=False)


def random_factor(rng, n, n_levels):
    levels = [f"g{level:04d}" for level in range(n_levels)]
    return pd.Categorical.from_codes(rng.integers(0, n_levels, n), levels)


def gu_wahba(rng, n):
    """Four uniform covariates, and the sum of Gu and Wahba's test functions, the last being 0."""
    x0, x1, x2, x3 = rng.uniform(size=(4, n))
    wiggle = 0.2 * x2**11 * (10 * (1 - x2)) ** 6 + 10 * (10 * x2) ** 3 * (1 - x2) ** 10
    signal = 2 * np.sin(np.pi * x0) + np.exp(2 * x1) + wiggle
    return {"x0": x0, "x1": x1, "x2": x2, "x3": x3}, signal


def four_smooths(basis, k):
    return "y ~ " + " + ".join(f"s(x{j}, bs='{basis}', k={k})" for j in range(4))
