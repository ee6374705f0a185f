"""Split text into cells: find the separator, then let pandas do the bulk."""

from __future__ import annotations

import csv
import io
import itertools
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from gamstats.errors import GamstatsError, listed, warn
from gamstats.io.reading.columns import Cells
from gamstats.io.reading.layout import SAMPLE_ROWS, Layout, column_names, find_layout, is_value
from gamstats.io.reading.options import WHITESPACE, ReadOptions

_SEPARATORS = ("\t", ";", "|", ",")  # The rarest within a cell come first, and win a tie.
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"|([^ \t\n]+)')
_CLEAR_DECIMAL = re.compile(r"-?(?:0[.,]\d+|\d+[.,](?:\d{1,2}|\d{4,}))")
_SAMPLE_CHARACTERS = 2_000_000


@dataclass(frozen=True)
class _Split:
    """The start of the text as one separator would split it."""

    sep: str
    rows: list[list[str]]
    body_line: int  # lines above the body
    layout: Layout

    @property
    def score(self) -> float:
        return self.layout.regularity + (self.layout.names is not None)

    @property
    def body(self) -> list[list[str]]:
        return [row for row in self.rows[self.layout.first_row :] if any(row)]


def read_cells(text: str, options: ReadOptions) -> Cells:
    """The table in `text`, with its cells still as text unless they are plainly decimals."""
    # Emptying the lines to be left out keeps the line numbers of messages true.
    *skipped, text = text.split("\n", options.skip or 0)
    text = "\n" * len(skipped) + (text if len(skipped) == (options.skip or 0) else "")
    if text.startswith("```"):  # pasted from Markdown
        text = re.sub(r"(?m)^```\w*$", "", text)
    sep = options.sep
    if hint := re.match(r'"?sep=([^"\w])"?[,;]*(?=\n)', text):
        text, sep = text[hint.end() :], hint[1] if sep is None else sep
    split = _best_split(text, options) if sep is None else _split(text, sep, options)
    body = "".join(text.split("\n", split.body_line)[split.body_line :])
    if "#" in body:
        body = _without_comments(body, split)
    columns = _read_body(body, split, options)
    names = column_names(split.layout, options)
    has_floats = any(column.dtype.kind == "f" for column in columns)
    floats_dec = _decimal_columns(split, options)[0] if has_floats else None
    return Cells(columns, names, None if split.sep == ";" else ".", floats_dec)


def _records(text: str, sep: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's last line number and trimmed cells."""
    lines = (line.group() for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    if sep == WHITESPACE:
        for number, line in enumerate(lines, 1):
            yield number, [(quoted or bare).strip() for quoted, bare in _WORD.findall(line)]
        return
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=sep != " ")
    try:
        for row in reader:
            yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error:  # A cell beyond the module's limit, which pandas can still read.
        return


def _split(text: str, sep: str, options: ReadOptions) -> _Split:
    records = _records(text[:_SAMPLE_CHARACTERS], sep)
    started = itertools.dropwhile(lambda record: not any(record[1]), records)
    sample = list(itertools.islice(started, SAMPLE_ROWS))
    rows = [row for _, row in sample]
    if sep == "," and options.skip is None and _starts_with_prose(text, rows):
        rows[0] = []
    layout = find_layout(rows, sep, options)
    body_line = sample[layout.first_row - 1][0] if layout.first_row else 0
    return _Split(sep, rows, body_line, layout)


def _starts_with_prose(text: str, rows: list[list[str]]) -> bool:
    """Whether the first line's commas are a title's: only there does a blank follow them."""
    if len(rows) < 3 or any(map(is_value, rows[1])) or not any(map(is_value, rows[-1])):
        return False
    first, second, *_ = text[:_SAMPLE_CHARACTERS].lstrip().split("\n", 2)
    return first.count(", ") == first.count(",") > 0 and ", " not in second and all(rows[1])


def _best_split(text: str, options: ReadOptions) -> _Split:
    start = text[:_SAMPLE_CHARACTERS]
    present = [sep for sep in _SEPARATORS if sep in start]
    if "," in present and _commas_are_within_numbers(start):
        present.remove(",")
    splits = [_split(text, sep, options) for sep in present]
    best = max(filter(_is_table, splits), key=lambda split: split.score, default=None)
    blanks = _split(text, WHITESPACE, options)
    # Blanks occur within cells too, so they must do clearly better than a real separator.
    if _is_table(blanks) and (best is None or blanks.score > best.score + 0.4):
        return blanks
    return best or _split(text, "\x1f", options)


def _commas_are_within_numbers(text: str) -> bool:
    first_line = text.lstrip().partition("\n")[0]
    return "," not in first_line and not re.search(r"\D,|,\D", text)


def _is_table(split: _Split) -> bool:
    """Tell several columns from one column of values such as New York."""
    names, body = split.layout.names, split.body
    if split.layout.width < 2:
        return False
    if names is None or len(names) != 2 or names[0] or len(split.rows[0]) == 2:
        return split.sep != WHITESPACE or split.layout.regularity >= 0.5
    return split.sep != WHITESPACE or all(len(row) == 2 and is_value(row[1]) for row in body)


def _without_comments(body: str, split: _Split) -> str:
    """Empty the lines that start with # and, unlike a row whose first cell does, are not rows."""

    def kept(line: re.Match[str]) -> str:
        cells = next(_records(line.group(), split.sep))[1]
        is_row = len(cells) == split.layout.width and cells[0] != "#"
        return line.group() if is_row or line.group().count('"') % 2 else ""

    return re.sub(r"(?m)^#.*", kept, body)


def _read_body(body: str, split: _Split, options: ReadOptions) -> list[pd.Series]:
    width = split.layout.width
    try:
        frame = _parse(body, split, options, width)
    except (pd.errors.ParserError, pd.errors.ParserWarning):
        widest = _check_rows(body, split)
        try:
            frame = _parse(body, split, options, widest)
        except (pd.errors.ParserError, pd.errors.ParserWarning):
            raise _unclosed_quote(body, split) from None
    else:
        last = frame[width - 1]
        if (last.isna() | (last == "")).any():
            _check_rows(body, split)
    return [frame[j] for j in range(width)]


def _parse(body: str, split: _Split, options: ReadOptions, width: int) -> pd.DataFrame:
    dec, decimals = _decimal_columns(split, options)
    by_blanks = split.sep == WHITESPACE
    with warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        return pd.read_csv(
            io.BytesIO(body.encode()),
            sep=r"\s+" if by_blanks else split.sep,
            decimal=dec,
            names=range(width),
            index_col=False,
            dtype={j: object for j in range(width) if j not in decimals},
            keep_default_na=False,
            na_values={j: ["", *options.na_strings] for j in decimals},
            skipinitialspace=split.sep != " ",
            escapechar="\\" if by_blanks and '\\"' in body else None,
            low_memory=False,
        )


def _decimal_columns(split: _Split, options: ReadOptions) -> tuple[str, set[int]]:
    """A decimal mark, and the columns that pandas may parse with it, many times faster than we."""
    clear = [
        (j, cell)
        for row in split.body
        for j, cell in enumerate(row)
        if _CLEAR_DECIMAL.fullmatch(cell)
    ]
    dec = options.dec or ("," if clear and "," in clear[0][1] else ".")
    if options.classes or dec == split.sep:
        return ".", set()
    return dec, {j for j, cell in clear if dec in cell}


def _check_rows(body: str, split: _Split) -> int:
    """Refuse rows whose cells cannot be placed, warn of short ones, and give the greatest width."""
    width = widest = split.layout.width
    short: list[int] = []
    for number, row in _records(body, split.sep):
        line, widest = number + split.body_line, max(widest, len(row))
        if any(row[width:]) or (split.sep == WHITESPACE and 0 < len(row) < width):
            raise GamstatsError(
                f"Line {line} has {len(row)} cells ({listed(map(repr, row))}), but the table has "
                f"{width} columns. Quote any cell that holds the separator and write NA for a "
                "missing one; or, if the table was misjudged, give sep= or skip=."
            )
        is_note = not any(row[1:]) and re.search("[ :]", "".join(row))
        if len(row) < width and any(row) and not is_note:
            short.append(line)
    if short:
        warn(
            f"Some lines ({listed(short)}) have fewer than {width} cells; their last columns are "
            "read as missing. Check that no cell was left out and that the file is whole."
        )
    return widest


def _unclosed_quote(body: str, split: _Split) -> GamstatsError:
    odd = (number for number, line in enumerate(body.split("\n"), 1) if line.count('"') % 2)
    return GamstatsError(
        f"A quote opens near line {next(odd, 1) + split.body_line} and never closes. "
        'Close it, or write "" for a quote within a quoted cell.'
    )
