"""R's standard tables, made from labelled numbers."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from gamstats.tables.numbers import (
    MACHINE_EPSILON,
    format_numbers,
    format_pvalues,
    round_to,
    significance_stars,
    zapsmall,
)
from gamstats.tables.table import Table

STARS_LEGEND = "Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1"


def vector_table(
    names: Iterable[object], values: Iterable[float], digits: int = 7, *, gap: int = 1
) -> Table:
    """R's ``print(named_vector, digits=, print.gap=)``."""
    cells = [[text] for text in format_numbers(values, digits)]
    return Table(None, _labels(names), cells, gap=gap)


def frame_table(frame: pd.DataFrame, digits: int = 7, *, na: str = "NA") -> Table:
    """R's ``print(frame, digits=)`` of a matrix or data frame: each column by itself."""
    cells = [_column_cells(column, digits, na) for _, column in frame.items()]
    return Table(_labels(frame.index), _labels(frame.columns), cells)


def coefficient_table(
    frame: pd.DataFrame,
    digits: int = 4,
    *,
    estimates: Collection[int] = (0, 1),
    statistics: Collection[int] = (2,),
    zapped: Collection[int] = (),
    has_p_value: bool = True,
    na: str = "NA",
    nan: str | None = None,
    eps: float = MACHINE_EPSILON,
    legend: bool = True,
) -> Table:
    """R's ``printCoefmat``, whose ``cs.ind``, ``tst.ind`` and ``zap.ind`` count from 0 here.

    The columns of `estimates` share their decimals, as do those of `statistics`; p-values come
    last. A missing cell reads `na`, or `nan` if that is given and its row has an estimate.
    """
    values: list[list[float]] = frame.to_numpy(dtype=float).T.tolist()
    numeric = values[:-1] if has_p_value else values
    statistic_digits = max(1, min(5, digits - 1))
    shown = [zapsmall(x, digits) if j in zapped else x for j, x in enumerate(numeric)]
    cells = [format_numbers(column, digits) for column in shown]
    decimals = _estimate_decimals([x for j in estimates for x in shown[j]], digits)
    _format_together(cells, shown, estimates, decimals, digits)
    _restore_rounded_away(cells, shown, digits)
    _format_together(cells, shown, statistics, statistic_digits, digits)
    if has_p_value:
        cells.append(format_pvalues(values[-1], statistic_digits, eps=eps))
    _mark_missing(cells, values, na, na if nan is None else nan)
    rows, columns = _labels(frame.index), _labels(frame.columns)
    if not (has_p_value and any(p < 0.1 for p in values[-1])):
        return Table(rows, columns, cells)
    return Table(rows, [*columns, ""], [*cells, _stars(values[-1])], STARS_LEGEND * legend)


def anova_table(frame: pd.DataFrame, digits: int = 5, *, legend: bool = True) -> Table:
    """R's print method for anova tables, which knows each column's role from its name."""
    names = _labels(frame.columns)
    statistics = [j for j, name in enumerate(names) if _is_statistic(name)]
    counts = [j for j, name in enumerate(names) if name.endswith("Df")]
    return coefficient_table(
        frame,
        digits,
        estimates=(),
        statistics=statistics,
        zapped=set(range(len(names))).difference(statistics, counts),
        has_p_value=names[-1].startswith(("P(", "Pr(")),
        na="",
        legend=legend,
    )


def _is_statistic(name: str) -> bool:
    return name in ("F", "Cp", "Chisq") or name[1:7] == " value"


def _labels(names: Iterable[object]) -> list[str]:
    return [str(name) for name in names]


def _column_cells(column: pd.Series, digits: int, na: str) -> list[str]:
    if column.dtype.kind == "f":
        return format_numbers(column.to_numpy(dtype=float, na_value=math.nan), digits, na=na)
    texts = column.astype(object).map(lambda x: str(x).upper() if isinstance(x, bool) else str(x))
    return [na if missing else text for text, missing in zip(texts, column.isna(), strict=True)]


def _estimate_decimals(values: Sequence[float], digits: int) -> int:
    """Decimals that leave the smallest estimate or standard error `digits` digits."""
    smallest = min((abs(x) for x in values if x != 0 and math.isfinite(x)), default=1.0)
    return max(1, digits - 1 - math.floor(math.log10(smallest)))


def _format_together(
    cells: list[list[str]],
    values: list[list[float]],
    columns: Collection[int],
    decimals: int,
    digits: int,
) -> None:
    rounded = [round_to(x, decimals) for j in columns for x in values[j]]
    texts = iter(format_numbers(rounded, digits))
    for j in columns:
        cells[j] = [next(texts) for _ in values[j]]


def _restore_rounded_away(cells: list[list[str]], values: list[list[float]], digits: int) -> None:
    """A number that is not zero must not read as zero."""
    lost = [
        (j, i)
        for j, column in enumerate(values)
        for i, x in enumerate(column)
        if math.isfinite(x) and x != 0 and float(cells[j][i]) == 0
    ]
    texts = format_numbers([values[j][i] for j, i in lost], max(1, digits - 1))
    for (j, i), text in zip(lost, texts, strict=True):
        cells[j][i] = text


def _mark_missing(cells: list[list[str]], values: list[list[float]], na: str, nan: str) -> None:
    for texts, column in zip(cells, values, strict=True):
        for i, x in enumerate(column):
            if math.isnan(x):
                texts[i] = na if math.isnan(values[0][i]) else nan


def _stars(p_values: Sequence[float]) -> list[str]:
    codes = [significance_stars(p) for p in p_values]
    width = max(map(len, codes))
    return [code.ljust(width) for code in codes]
