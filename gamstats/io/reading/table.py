"""`read_table`: one reader for the files that analysts are sent."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.extras import import_extra
from gamstats.io.files import read_bytes
from gamstats.io.reading.decoding import decode, decompress
from gamstats.io.reading.delimited import read_cells
from gamstats.io.reading.options import ReadOptions
from gamstats.io.reading.tidying import to_frame
from gamstats.io.reading.workbook import read_sheet

_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (xls), or one with a password",
    rb"RD[AX][23]\n|X\n\0\0\0": "one of R's own data files",
    rb"%PDF": "a PDF document",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
    rb"(?i)\s*<(!doctype|html|\?xml|table)": "a web page or XML",
}


def read_table(
    path: str | os.PathLike[str] | IO[Any],
    *,
    sep: str | None = None,
    dec: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    na_strings: str | Sequence[str] = "NA",
    colClasses: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, whitespace, xlsx or Parquet table, finding its conventions from its content.

    A file that can be read in two ways is refused with the option that settles it.

    Parameters
    ----------
    path
        A local file, perhaps compressed by gzip, bzip2 or xz, or an open one.
    sep
        The separator; ``""`` is any run of blanks, as in R.
    dec
        The decimal mark, ``"."`` or ``","``. The other one may group thousands.
    header
        Whether the table's first row holds the columns' names.
    skip
        The number of lines above the table. By default titles and notes are recognised.
    na_strings
        What means "missing", besides an empty cell.
    colClasses
        For some columns by name: ``"numeric"``, ``"character"``, ``"factor"`` or ``"Date"``.
    dayfirst
        Whether 03/04/2021 is the third of April.
    encoding
        By default UTF-8, UTF-16, UTF-32 or Windows-1252, as the bytes show.
    sheet
        A workbook's sheet, by name or by position from 1. By default the first with a table.

    Returns
    -------
    DataFrame
        With R's row names, if the file has them, as its index.

    Examples
    --------
    >>> import io
    >>> read_table(io.StringIO("Trial 4\\n\\nid;dose;pain\\n007;1,5;None\\n012;2,25;Mild\\n"))
        id  dose  pain
    0  007  1.50  None
    1  012  2.25  Mild
    """
    missing = _spellings(na_strings)
    options = ReadOptions(
        sep, dec, header, skip, missing, colClasses or {}, dayfirst, encoding, sheet
    )
    if hasattr(path, "read"):
        content, name = path.read(), getattr(path, "name", "the table")
    else:
        content, name = read_bytes(path), Path(path).name
    try:
        if isinstance(content, str):
            return _read_text(content.encode(), replace(options, encoding="utf-8"))
        return _read(decompress(content), options)
    except GamstatsError as error:
        raise type(error)(f"Cannot read {name}. {error}") from None


def _spellings(given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    return tuple(map(str, given if pd.api.types.is_list_like(given) else [given]))


def _read(content: bytes, options: ReadOptions) -> pd.DataFrame:
    if content.startswith(b"PAR1\x15"):
        if options != ReadOptions():
            raise GamstatsError("A Parquet file states its own layout and types: give no options.")
        return _read_parquet(content)
    if content.startswith(b"PK\x03\x04"):
        if options.sep is not None or options.encoding is not None:
            raise GamstatsError("sep= and encoding= do not apply to a workbook: leave them out.")
        return to_frame(read_sheet(content, options), options)
    for start, kind in _OTHER_FORMATS.items():
        if re.match(start, content):
            raise GamstatsError(f"It is {kind}. Save the table as CSV, xlsx or Parquet.")
    return _read_text(content, options)


def _read_text(content: bytes, options: ReadOptions) -> pd.DataFrame:
    if options.sheet is not None:
        raise GamstatsError("It is text, which has no sheets: leave out sheet=.")
    return to_frame(read_cells(decode(content, options.encoding), options), options)


def _read_parquet(content: bytes) -> pd.DataFrame:
    arrow = import_extra("pyarrow", "files", "Reading a Parquet file")
    try:
        return pd.read_parquet(io.BytesIO(content))
    except (arrow.ArrowException, OSError) as error:
        raise GamstatsError(
            f"It is a Parquet file, but cut short or damaged ({error}). Copy it again."
        ) from None
