"""The parts of normal quantile plots."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Guide
from gamstats.plots.layers.points import Points


def normal_scores(n: int) -> FloatArray:
    """R's `qnorm(ppoints(n))`."""
    offset = 3 / 8 if n <= 10 else 1 / 2
    return np.asarray(special.ndtri((np.arange(1, n + 1) - offset) / (n + 1 - 2 * offset)))


def normal_points(values: FloatArray, rows: pd.Index[Any]) -> Points:
    """The values, in their own order, against the normal scores of their ranks."""
    known = np.flatnonzero(np.isfinite(values))
    scores = np.full(len(values), np.nan)
    scores[known[np.argsort(values[known], kind="stable")]] = normal_scores(len(known))
    return Points("points", scores, values, rows)


def quartile_line(points: Points) -> tuple[Guide, ...]:
    """R's `qqline`, through the first and third quartiles; nothing if there are no points."""
    known = np.isfinite(points.y)
    if not known.any():
        return ()
    lower, upper = np.quantile(points.y[known], [0.25, 0.75])
    slope = (upper - lower) / (2 * special.ndtri(0.75))
    return (Guide.straight("line", points.x, (lower + upper) / 2, slope, color=MODEL, dashes="-"),)
