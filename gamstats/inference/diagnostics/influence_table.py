"""All the deletion diagnostics in one table, with R's marks for the influential rows."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.deletion import Deletion
from gamstats.inference.diagnostics.influence import by_row, by_row_and_column, kept_names
from gamstats.inference.fit_kinds import regular_fit
from gamstats.inference.reading.heading import call_text
from gamstats.tables.abbreviation import abbreviate
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_numbers, round_to
from gamstats.tables.report import Part, Report
from gamstats.tables.table import Table

_MOST_PRINTED_ROWS = 1000


@dataclass(frozen=True, eq=False)
class InfluenceMeasures(Report):
    """`infmat` has the measures, and `is_inf` says which of them pass R's limits."""

    infmat: pd.DataFrame
    is_inf: pd.DataFrame
    call: str

    def to_frame(self) -> pd.DataFrame:
        return self.infmat.assign(inf=self.is_inf.any(axis=1).to_numpy())

    def describe(self) -> Iterable[Part]:
        shown = self.to_frame().iloc[:_MOST_PRINTED_ROWS].copy()
        shown["inf"] = np.where(shown["inf"], "*", " ")
        # R prints a data frame here, whose names have dots for punctuation.
        named = shown.rename(columns=lambda name: re.sub(r"\W", ".", name))
        # Leverage one leaves a measure undefined (NaN), and an excluded row leaves it missing (NA).
        undefined, missing = (frame_table(named, 3, na=text) for text in ("NaN", "NA"))
        used = shown["hat"].to_numpy() > 0
        pairs = zip(undefined.cells, missing.cells, strict=True)
        table = replace(undefined, cells=[np.where(used, a, b).tolist() for a, b in pairs])
        return ["Influence measures of", f"\t {self.call} :", "", table, *_cut(len(self.infmat))]

    def summary(self) -> InfluentialRows:
        """Only the rows with a mark."""
        marked = self.is_inf.any(axis=1).to_numpy() & self.infmat["cov.r"].notna().to_numpy()
        return InfluentialRows(self.infmat.loc[marked], self.is_inf.loc[marked], self.call)


@dataclass(frozen=True, eq=False)
class InfluentialRows(InfluenceMeasures):
    def to_frame(self) -> pd.DataFrame:
        return self.infmat.copy()

    def describe(self) -> Iterable[Part]:
        heading = ["Potentially influential observations of", f"\t {self.call} :"]
        if self.infmat.empty:
            return [*heading, "NONE"]
        shown, marks = (frame.iloc[:_MOST_PRINTED_ROWS] for frame in (self.infmat, self.is_inf))
        rounded = [round_to(x, 2) for x in shown.to_numpy().T.ravel().tolist()]
        texts = iter(format_numbers(rounded))
        cells = [[next(texts) + "_*" * mark for mark in row] for row in marks.to_numpy().T.tolist()]
        table = Table(list(map(str, shown.index)), list(shown.columns), cells, left_aligned=True)
        return [*heading, "", table, *_cut(len(self.infmat))]


def influence_measures(fit: Fit) -> InfluenceMeasures:
    """`dfbetas`, `dffits`, `covratio`, `cooks_distance` and `hatvalues` side by side.

    With n rows and k coefficients, a row is marked if any |dfbetas| > 1, |dffits| >
    3√(k/(n − k)), |1 − covratio| > 3k/(n − k), Cook's distance passes the median of F(k, n − k),
    or its leverage passes 3k/n.

    Returns
    -------
    Report
        With `infmat` and `is_inf`. Its `summary` keeps the marked rows.

    Examples
    --------
    >>> table = influence_measures(lm("Volume ~ Girth", dataset("trees"))).to_frame()
    >>> table.index[table["inf"]].tolist()
    [30]
    """
    deletion = Deletion(regular_fit(fit, "influence_measures"))
    names = ["1_" if name == "(Intercept)" else name for name in kept_names(fit)]
    table = by_row_and_column(fit, deletion.dfbetas(), [f"dfb.{x}" for x in abbreviate(names)])
    table["dffit"] = by_row(fit, deletion.dffits).to_numpy()
    table["cov.r"] = by_row(fit, deletion.covratio, 1.0).to_numpy()
    table["cook.d"] = by_row(fit, deletion.cooks).to_numpy()
    table["hat"] = by_row(fit, deletion.hat, 0.0).to_numpy()
    marks = _marks(table, fit.estimate.model_df, int(np.count_nonzero(deletion.hat)))
    return InfluenceMeasures(table, marks, " ".join(call_text(fit).split()))


def _marks(table: pd.DataFrame, k: float, n: float) -> pd.DataFrame:
    share = k / (n - k) if n > k else math.nan
    others = [3 * math.sqrt(share), 3 * share, special.fdtri(k, n - k, 0.5), 3 * k / max(n, 1)]
    sizes = table.abs()
    sizes["cov.r"] = (1 - table["cov.r"]).abs().to_numpy()
    return sizes > np.array([1.0] * (table.shape[1] - 4) + others)


def _cut(n_rows: int) -> list[str]:
    left = n_rows - _MOST_PRINTED_ROWS
    return [f" [ {left:,} more rows: see to_frame() ]"] if left > 0 else []
