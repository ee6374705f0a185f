"""Confidence ellipses around the estimate of two coefficients."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gamstats.plots.layers.lines import Curve
from gamstats.plots.layers.points import Points
from gamstats.plots.panel import Axis, Panel


def ellipse_panel(curves: Mapping[float, pd.DataFrame]) -> Panel:
    """`curves` has the points of each level's ellipse."""
    first = next(iter(curves.values()))
    ellipses = [
        Curve(
            "ellipse", *points.to_numpy().T, legend=f"{100 * level:g}%", group=str(level), color=k
        )
        for k, (level, points) in enumerate(curves.items())
    ]
    centre = Points("estimate", *np.array(first.attrs["centre"])[:, None])
    x, y = (Axis(f"Coefficient of {name}") for name in first.columns)
    return Panel((*ellipses, centre), x, y, "Joint confidence region")
