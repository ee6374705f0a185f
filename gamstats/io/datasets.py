"""The classic tables that ship with the package."""

from __future__ import annotations

import json
from pathlib import Path

import pandas as pd

from gamstats.errors import GamstatsError, suggestion

_PACKAGE = Path(__file__).resolve().parent.parent


def dataset(name: str) -> pd.DataFrame:
    """Load one of the classic tables, with R's factor levels.

    Parameters
    ----------
    name
        The table's name in any case, such as ``"mtcars"``, ``"budworm"`` or ``"mcycle"``.
        An unknown name is refused with the list of all of them.

    Returns
    -------
    DataFrame
        A new frame on each call, which the caller may change freely.

    Examples
    --------
    >>> list(dataset("warpbreaks")["tension"].cat.categories)
    ['L', 'M', 'H']
    """
    folder = _data_folder()
    known = sorted(path.stem for path in folder.glob("*.csv"))
    key = str(name).lower()
    if key not in known:
        raise GamstatsError(
            f"There is no data set {name!r}.{suggestion(key, known)} "
            f"Use one of {', '.join(known)}; read your own files with read_table()."
        )
    frame = pd.read_csv(folder / f"{key}.csv", keep_default_na=False, na_values=["NA"])
    factors = json.loads((folder / "factors.json").read_text(encoding="utf-8"))
    for column, factor in factors.get(key, {}).items():
        text = frame[column].map(str, na_action="ignore")
        frame[column] = pd.Categorical(text, factor["levels"], ordered=factor["ordered"])
    return frame


def _data_folder() -> Path:
    """A wheel holds a copy of the tables; a clone keeps them at its top level."""
    installed = _PACKAGE / "_data"
    return installed if installed.is_dir() else _PACKAGE.parent / "data"
