"""The scatter plot matrix."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.model import build_model
from gamstats.design.table import as_table
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.plots.arguments import require_fit
from gamstats.plots.canvas.triangle import draw_triangle
from gamstats.plots.layers.lines import lowess_layer
from gamstats.plots.layers.marks import Bars, histogram
from gamstats.plots.layers.points import Points, jittered
from gamstats.plots.panel import Axis, Layer, Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_VARIABLES = 12

#: A variable's axis, and its rows' positions on it.
_Column = tuple[Axis, FloatArray]


def pairs(x: Any, data: Any = None, *, smooth: bool = False) -> Figure:
    """Plot each pair of variables, with each variable's histogram on the diagonal.

    Parameters
    ----------
    x : DataFrame, str or fit
        A table; a formula such as ``"~ mpg + log(wt) + hp"``; or a fit, for its model frame.
    data : DataFrame, optional
        For a formula.
    smooth : bool
        Add a lowess curve to each pair of numeric variables.

    Returns
    -------
    Figure

    Examples
    --------
    >>> len(pairs("~ mpg + log(wt) + hp", dataset("mtcars")).axes)
    6
    """
    variables, index = _variables(x, data)
    columns = [column for name, v in variables.items() for column in _columns(name, v)]
    if not 2 <= len(columns) <= _MOST_VARIABLES:
        raise GamstatsError(
            f"pairs can show 2 to {_MOST_VARIABLES} variables, and here there are {len(columns)}. "
            "Choose them with a formula, as in pairs('~ a + b + c', data)."
        )
    rows = [
        [*(_pair(across, up, index, smooth) for across in columns[:k]), _margin(up)]
        for k, up in enumerate(columns)
    ]
    return draw_triangle(rows)


def _variables(x: Any, data: Any) -> tuple[Mapping[str, Variable], pd.Index[Any]]:
    if isinstance(x, str):
        model = build_model(x, data)
    elif data is not None:
        raise GamstatsError("pairs takes data only after a formula, as in pairs('~ a + b', data).")
    elif isinstance(x, Fit):
        model = require_fit(x, "pairs").model
    else:
        table = as_table(x, "x")
        return {name: table.column(name) for name in table.names}, table.frame.index
    # The response goes last, which puts it on the vertical axis of the bottom row.
    variables, response = dict(model.frame.variables), model.recipe.response_label
    if response in variables:
        variables[response] = variables.pop(response)
    return variables, model.frame.index


def _columns(name: str, variable: Variable) -> Iterator[_Column]:
    if isinstance(variable, Factor):
        limits = (-0.5, len(variable.levels) - 0.5)
        codes = np.where(variable.codes < 0, np.nan, variable.codes)
        yield Axis(name, levels=variable.levels, limits=limits), codes
        return
    for j, values in enumerate(variable.values.reshape(len(variable), -1).T):
        known = values[np.isfinite(values)]
        if not len(known):
            raise GamstatsError(f"{name} has no finite values. Leave it out.")
        margin = 0.07 * (np.ptp(known) or 1.0)
        several = len(variable.column_names) > 1
        label = f"{name}{variable.column_names[j] or j + 1}" if several else name
        limits = (known.min() - margin, known.max() + margin)
        yield Axis(label, dates=variable.kind == "date", limits=limits), values


def _pair(across: _Column, up: _Column, index: pd.Index[Any], smooth: bool) -> Panel:
    (x_axis, x), (y_axis, y) = across, up
    x = jittered(x) if x_axis.levels else x
    y = jittered(y, 2) if y_axis.levels else y
    layers: list[Layer] = [Points("points", x, y, index, cells=50)]
    if smooth and not (x_axis.levels or y_axis.levels):
        layers.append(lowess_layer(x, y, 3))
    return Panel(tuple(layers), x_axis, y_axis, name=f"{y_axis.label} ~ {x_axis.label}")


def _margin(column: _Column) -> Panel:
    axis, values = column
    if axis.levels is None:
        bars = histogram(values)
    else:
        codes = values[~np.isnan(values)].astype(np.intp)
        counts = 1.0 * np.bincount(codes, minlength=len(axis.levels))
        bars = Bars("histogram", np.arange(len(counts), dtype=float), 0 * counts, counts)
    return Panel((bars,), axis, Axis(""), name=axis.label)
