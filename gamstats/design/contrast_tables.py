"""R's `contr.*` functions: contrast matrices to look at, edit, or pass in `contrasts=`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import pandas as pd

from gamstats.design.columns import from_python
from gamstats.design.functions import FUNCTIONS
from gamstats.design.values import strings

Levels: TypeAlias = int | Sequence[object]


def contr_treatment(n: Levels, base: int = 1) -> pd.DataFrame:
    """Contrasts of each level with a base level, the default for an unordered factor.

    Parameters
    ----------
    n : the number of levels, or their names.
    base : the position of the base level, counted from 1.

    Examples
    --------
    >>> contr_treatment(["L", "M", "H"], base=2)
         L    H
    L  1.0  0.0
    M  0.0  0.0
    H  0.0  1.0
    """
    return _table("contr.treatment", n, base=base)


def contr_SAS(n: Levels) -> pd.DataFrame:
    """Contrasts of each level with the last.

    Parameters
    ----------
    n : the number of levels, or their names.

    Examples
    --------
    >>> list(contr_SAS(["L", "M", "H"]).columns)
    ['L', 'M']
    """
    return _table("contr.SAS", n)


def contr_sum(n: Levels) -> pd.DataFrame:
    """Contrasts under which the levels' effects sum to zero.

    Parameters
    ----------
    n : the number of levels, or their names.

    Examples
    --------
    >>> contr_sum(3).to_numpy().tolist()
    [[1.0, 0.0], [0.0, 1.0], [-1.0, -1.0]]
    """
    return _table("contr.sum", n)


def contr_helmert(n: Levels) -> pd.DataFrame:
    """Contrasts of each level with the mean of those before it.

    Parameters
    ----------
    n : the number of levels, or their names.

    Examples
    --------
    >>> contr_helmert(3).to_numpy().tolist()
    [[-1.0, -1.0], [1.0, -1.0], [0.0, 2.0]]
    """
    return _table("contr.helmert", n)


def contr_poly(n: Levels, scores: Sequence[float] | None = None) -> pd.DataFrame:
    """Orthonormal polynomial contrasts, the default for an ordered factor.

    Parameters
    ----------
    n : the number of levels, or their names.
    scores : the levels' positions, if they are not equally spaced.

    Examples
    --------
    >>> contr_poly(3).round(3).to_dict("list")
    {'.L': [-0.707, 0.0, 0.707], '.Q': [0.408, -0.816, 0.408]}
    """
    return _table("contr.poly", n, scores=scores)


def _table(function: str, n: Levels, **settings: object) -> pd.DataFrame:
    levels = from_python(n, "n")
    given = {name: from_python(v, name) for name, v in settings.items() if v is not None}
    matrix = FUNCTIONS[function].compute(levels, **given)
    # Rows without names are matched to a factor's levels by position.
    index = strings(levels) if len(levels) > 1 else pd.RangeIndex(1, len(matrix) + 1)
    return pd.DataFrame(matrix.values, index, list(matrix.column_names))
