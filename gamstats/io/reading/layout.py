"""Find the header and the body among the first rows of a file or sheet."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gamstats.errors import GamstatsError, listed, warn
from gamstats.io.reading.options import WHITESPACE, ReadOptions

SAMPLE_ROWS = 200
_VALUE = re.compile(
    r"[-+−(]?[$€£]?[.,]?\d[\d.,'/: \xa0-]*([eE][-+]?\d+)?[%)]?|NA|NaN|TRUE|FALSE|n/a|N/A|[.?]"
)

Row = Sequence[str]


@dataclass(frozen=True)
class Layout:
    """Where a table lies in a list of rows."""

    names: tuple[str, ...] | None  # None without a header; "" for a column that has no name
    first_row: int  # of the body
    width: int
    regularity: float  # the share of the body's rows that have `width` cells


def find_layout(rows: Sequence[Row], sep: str | None, options: ReadOptions) -> Layout:
    """Pass over titles, notes and empty rows to the header. `sep` is None for a sheet."""
    filled = [i for i, row in enumerate(rows) if any(row)]
    if not filled:
        raise GamstatsError("It holds no table" + (" below skip=." if options.skip else "."))
    # The later rows are the likeliest to be data.
    late = [rows[i] for i in filled[len(filled) // 2 :]]
    width = max(Counter(map(len, late)).items(), key=lambda item: item[::-1])[0]
    told = options.skip is not None
    start = filled[0] if told else _first_table_row(rows, filled, late, width, sep)
    body = [rows[i] for i in filled if i > start]
    has_header = _is_header(rows[start], body) if options.header is None else options.header
    names = _names(rows[start], body, width) if has_header else None
    width = max(width, len(names or ()))
    regularity = sum(len(row) == width for row in body) / len(body) if body else 1.0
    return Layout(names, start + has_header, width, regularity)


def column_names(layout: Layout, options: ReadOptions) -> list[str]:
    """One name for each column, all different but for the empty ones."""
    if layout.names is None:
        if options.header is None:
            warn(
                "The first row looks like data, so the columns are named V1, V2, ... "
                "Say header=True if it holds their names, or header=False if not."
            )
        return [f"V{j + 1}" for j in range(layout.width)]
    names: list[str] = []
    taken = set(layout.names)
    for name in layout.names:
        unique, copy = name, 0
        while name and (unique in names or (copy and unique in taken)):
            copy += 1
            unique = f"{name}.{copy}"
        names.append(unique)
    if renamed := [name for name in names if name not in taken]:
        warn(f"The header repeats some names; the later columns are named {listed(renamed)}.")
    return names + [""] * (layout.width - len(names))


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, date or logical value, as a name would not."""
    return _VALUE.fullmatch(cell) is not None


def _first_table_row(
    rows: Sequence[Row], filled: list[int], late: list[Row], width: int, sep: str | None
) -> int:
    regular = [row for row in late if len(row) == width]
    used = {j for row in regular for j, cell in enumerate(row) if cell}
    numeric = {j for j, cell in enumerate(regular[-1]) if is_value(cell)}
    numeric = numeric or {j for row in regular for j, cell in enumerate(row) if is_value(cell)}
    wide = [i for i in filled if _spans_table(rows[i], width, used)] or filled
    first_data = next((i for i in wide if _has_values_in(rows[i], numeric)), None)
    if first_data is None:
        is_title = sep != WHITESPACE and len(wide) > 2 and len(rows[wide[0]]) == 1 < width
        return wide[is_title]
    above = [i for i in wide if i < first_data]
    if not above:
        return _sparse_header(rows, filled, first_data, width)
    headers = [i for i in above if not any(map(is_value, rows[i]))] or above[:1]
    # A title can have as many words, or commas, as the table has columns.
    while len(headers) > 1 and (
        (sep == WHITESPACE and width > 1)
        or headers[1] > headers[0] + 1
        or len(rows[headers[0]]) < len(rows[headers[1]])
    ):
        del headers[0]
    return headers[0]


def _has_values_in(row: Row, columns: set[int]) -> bool:
    return 2 * sum(j < len(row) and is_value(row[j]) for j in columns) > len(columns)


def _spans_table(row: Row, width: int, used: set[int]) -> bool:
    """Whether a row is as wide as the table, perhaps but for a column of row names."""
    if row[0] == "#" or row[0].startswith("# "):
        return False
    if len(row) == width - 1:
        return sum(map(bool, row)) >= len(used) - 1
    unnamed = {j for j in used if j >= len(row) or not row[j]}
    return unnamed <= {min(used)} or 2 * len(unnamed) < len(used)


def _sparse_header(rows: Sequence[Row], filled: list[int], first_data: int, width: int) -> int:
    """A header with gaps, or one behind a comment mark; else the first row of data."""
    above = [i for i in filled if i < first_data and len(_uncommented(rows[i])) == width]
    if not above:
        return first_data
    sparse = above[0] if any(map(is_value, rows[above[-1]])) else above[-1]
    is_title = sum(map(bool, rows[sparse])) == 1 and _is_header(rows[first_data], [])
    return first_data if is_title else sparse


def _is_header(row: Row, body: Sequence[Row]) -> bool:
    """Names may be numbers, such as years, if there is also a word that no later row repeats."""
    if not any(map(is_value, row)):
        return True
    words = [(j, cell) for j, cell in enumerate(row) if cell and not is_value(cell)]
    if not words:
        return not row[0] and all(row[1:])
    return any(all(cell not in later[j : j + 1] for later in body) for j, cell in words)


def _names(header: Row, body: Sequence[Row], width: int) -> tuple[str, ...]:
    names = tuple(" ".join(name.split()) for name in _uncommented(header, width))
    ends_in_data = any(len(row) == width and row[-1] for row in body)
    return ("", *names) if len(names) == width - 1 and ends_in_data else names


def _uncommented(row: Row, width: int | None = None) -> Row:
    if row[0] == "#" and len(row) != width:
        return row[1:]
    return [row[0].removeprefix("# "), *row[1:]]
