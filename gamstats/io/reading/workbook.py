"""The cells of one sheet of an xlsx workbook."""

from __future__ import annotations

import io
import warnings

import pandas as pd

from gamstats.errors import GamstatsError, listed, suggestion, warn
from gamstats.extras import import_extra
from gamstats.io.reading.columns import Cells
from gamstats.io.reading.decoding import normalized
from gamstats.io.reading.layout import SAMPLE_ROWS, column_names, find_layout
from gamstats.io.reading.options import ReadOptions


def read_sheet(content: bytes, options: ReadOptions) -> Cells:
    """The table on the chosen sheet, or on the first that holds one."""
    sheet = _choose(_sheets(content), options.sheet).iloc[options.skip or 0 :].fillna("")
    rows = [[_text(cell) for cell in row] for row in sheet.to_numpy()[:SAMPLE_ROWS]]
    layout = find_layout(rows, None, options)
    columns = [_column(sheet[label].iloc[layout.first_row :], options) for label in sheet]
    return Cells(columns, column_names(layout, options), usual_dec=".", floats_dec=None)


def _sheets(content: bytes) -> dict[str, pd.DataFrame]:
    import_extra("openpyxl", "files", "Reading an xlsx file")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl passes over
            sheets: dict[str, pd.DataFrame] = pd.read_excel(
                io.BytesIO(content),
                sheet_name=None,
                header=None,
                dtype=object,
                na_filter=False,
                engine="openpyxl",
            )
    except Exception as error:  # Damage surfaces as almost any error of zip, XML or openpyxl.
        raise GamstatsError(
            f"It is a zip archive, but not a whole xlsx workbook ({error}). "
            "Unpack it, or save it again as xlsx or CSV."
        ) from None
    return sheets


def _choose(sheets: dict[str, pd.DataFrame], wanted: str | int | None) -> pd.DataFrame:
    names = list(sheets)
    if wanted is None:
        # A sheet of notes has one column.
        filled = [name for name in names if not sheets[name].empty] or names
        filled = [name for name in filled if sheets[name].shape[1] > 1] or filled
        if len(filled) > 1:
            warn(f"Read the first of the sheets {listed(map(repr, filled))}. Choose with sheet=.")
        return sheets[filled[0]]
    if wanted in names:
        return sheets[str(wanted)]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return sheets[names[int(wanted) - 1]]
    raise GamstatsError(
        f"It has no sheet {wanted!r}.{suggestion(str(wanted), names)} "
        f"Give one of {listed(map(repr, names))}, or a position counted from 1."
    )


def _text(cell: object) -> str:
    return normalized(str(cell)).strip()


def _column(cells: pd.Series, options: ReadOptions) -> pd.Series:
    """Decimals that the sheet stores as numbers stay numbers, whatever the decimal mark."""
    cells = cells.reset_index(drop=True).astype(object)
    text = cells.map(_text).astype(object)
    present = cells[~text.isin(["", *options.na_strings])]
    kinds = set(map(type, present))
    if float in kinds and kinds <= {int, float}:
        return present.astype(float).reindex(cells.index)
    return text
