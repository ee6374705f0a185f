"""The EE plot, which sets two models' predictors against each other."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.inference.randomness import checked_count
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Guide
from gamstats.plots.layers.points import Labels, Points
from gamstats.plots.moments import Moments, moments_of
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def ee_plot(a: Any, b: Any, *, id_n: int = 0, ax: Axes | None = None) -> Axes:
    """Plot two models' estimated sufficient predictors against each other.

    A submodel loses little, or a GLM does as well as a GAM, if the points follow the identity
    line with a correlation of 0.95 or more. The plot states the correlation.

    Parameters
    ----------
    a, b : fits
        To the same rows. `a` goes on the horizontal axis.
    id_n : int
        How many of the rows on which the two differ most to label.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> full = lm("mpg ~ wt + hp + qsec", dataset("mtcars"))
    >>> round(plot_data(ee_plot(full.update(". ~ wt + hp"), full)).attrs["correlation"], 3)
    0.995
    """
    first, second = moments_of(a, "ee_plot"), moments_of(b, "ee_plot")
    return draw_panel(_panel(first, second, checked_count("id_n", id_n, 0)), ax)


def _panel(a: Moments, b: Moments, id_n: int) -> Panel:
    if not a.rows.equals(b.rows):
        raise GamstatsError(
            f"ee_plot needs fits to the same rows, and these differ ({len(a.rows)} and "
            f"{len(b.rows)} rows). Drop the rows with missing values before fitting either."
        )
    points = Points("points", a.esp, b.esp, a.rows)
    ends = np.array([min(a.esp.min(), b.esp.min()), max(a.esp.max(), b.esp.max())])
    identity = Guide.straight("identity", ends, 0, 1, color=MODEL, dashes="-")
    layers = (points, identity, Labels.of_largest(points, np.abs(a.esp - b.esp), id_n))
    varying = all(np.ptp(m.esp) > 1e-10 * np.abs(m.esp).max() for m in (a, b))
    correlation = float(np.corrcoef(a.esp, b.esp)[0, 1]) if varying else np.nan
    note = f"Correlation {correlation:.4f}" if varying else "No correlation: one is constant"
    margin = 0.05 * (np.ptp(ends) or 1.0)
    limits = (ends[0] - margin, ends[1] + margin)
    x, y = (Axis(f"{m.predictor} of {m.model}", limits=limits) for m in (a, b))
    return Panel(layers, x, y, "EE plot", note=note, facts={"correlation": correlation})
