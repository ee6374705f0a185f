"""glmnet's tables of a path and of its cross-validation."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gamstats.fitting.paths.path import Path
from gamstats.fitting.paths.validation import Validation
from gamstats.tables.numbers import format_numbers, round_to, signif, zapsmall
from gamstats.tables.table import Table


def path_frame(path: Path) -> pd.DataFrame:
    relaxed = {} if path.relaxed is None else {"%Dev R": 100 * path.relaxed.explained}
    columns = {"Df": path.df, "%Dev": 100 * path.explained, **relaxed, "Lambda": path.strengths}
    return pd.DataFrame(columns, pd.RangeIndex(1, len(path.strengths) + 1))


def path_table(path: Path) -> Table:
    frame = path_frame(path)
    columns = [
        [signif(x, 4) if name == "Lambda" else round_to(x, 2) + 0.0 for x in column]
        for name, column in frame.items()
    ]
    cells = [format_numbers(zapsmall(column, 5), 5) for column in columns]
    return Table([str(row) for row in frame.index], list(frame.columns), cells)


def validation_frame(validation: Validation, path: Path) -> pd.DataFrame:
    """A row for each λ and, for a relaxed path, each γ."""
    count = len(validation.gammas)
    means, errors = validation.means.ravel(), validation.errors.ravel()
    gammas = {} if path.relaxed is None else {"gamma": np.repeat(validation.gammas, len(path.df))}
    bands = {"cvm": means, "cvsd": errors, "cvup": means + errors, "cvlo": means - errors}
    strengths, sizes = np.tile(path.strengths, count), np.tile(path.df, count)
    return pd.DataFrame({**gammas, "lambda": strengths, **bands, "nzero": sizes})


def choices_table(validation: Validation, path: Path) -> Table:
    """As in R, indexes count from one."""
    rows, columns = map(list, zip(*validation.choices(), strict=True))
    parts = [
        ("Gamma", validation.gammas[rows]),
        ("Index", np.add(rows, 1)),
        ("Lambda", path.strengths[columns]),
        ("Index", np.add(columns, 1)),
        ("Measure", validation.means[rows, columns]),
        ("SE", validation.errors[rows, columns]),
        ("Nonzero", path.df[columns]),
    ][0 if path.relaxed else 2 :]
    cells = [format_numbers(zapsmall(values, 4), 4) for _, values in parts]
    return Table(["min", "1se"], [name for name, _ in parts], cells)
