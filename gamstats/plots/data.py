"""The table behind a plot."""

from __future__ import annotations

from typing import Any

import pandas as pd

from gamstats.errors import GamstatsError, one_of
from gamstats.plots.canvas.figure import SHOWN

_COLUMNS = ("panel", "layer", "group", "row", "level", "x", "y", "z", "lwr", "upr", "size")


def plot_data(drawn: Any, layer: str | None = None) -> pd.DataFrame:
    """The numbers behind any plot of this package, as one tidy table.

    Parameters
    ----------
    drawn : Axes or Figure
        What a plot returned, or one Axes of its figure.
    layer : str, optional
        Keep only this layer, such as "points" or "lowess".

    Returns
    -------
    DataFrame
        A row for each point, or vertex of a line, with its `panel`, `layer`, `x` and `y`. Where
        they apply there are also `row` (the data's index), `group`, `level` (the name of a
        position on an axis), `z`, `lwr`, `upr` and `size`. Every row of the data is there, even
        if the picture was thinned. ``attrs`` holds the statistics that the plot states.

    Examples
    --------
    >>> ax = od_plot(glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson"))
    >>> plot_data(ax).layer.unique().tolist()
    ['points', 'identity', 'slope 4', 'least squares']
    >>> plot_data(ax, "points").shape
    (54, 5)
    """
    axes = getattr(drawn, "axes", None)
    known = [ax for ax in (axes if isinstance(axes, list) else [axes]) if ax is not None]
    panels = [panel for ax in known for panel in SHOWN.get(ax, ())]
    if not panels:
        raise GamstatsError(
            f"This {type(drawn).__name__} holds no plot made by gamstats. "
            "Pass what a plot returned, as in plot_data(response_plot(fit))."
        )
    parts = [(panel, part) for panel in panels for part in panel.layers]
    if layer is not None:
        layer = one_of("layer", layer, dict.fromkeys(part.name for _, part in parts))
        parts = [(panel, part) for panel, part in parts if part.name == layer]
    tables = [
        part.table().assign(panel=panel.name or panel.title or panel.y.label)
        for panel, part in parts
    ]
    if not all("row" in table for table in tables):
        # Padding with NaN would turn an index of integers into floats.
        tables = [table.astype({"row": object}) if "row" in table else table for table in tables]
    table = pd.concat([t for t in tables if len(t)] or tables, ignore_index=True)
    table = table[[name for name in _COLUMNS if name in table]]
    table.attrs = {name: value for panel in panels for name, value in panel.facts.items()}
    return table
