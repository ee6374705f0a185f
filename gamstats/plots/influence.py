"""The influence plot: outlyingness against leverage, sized by Cook's distance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.inference.diagnostics.deletion import Deletion
from gamstats.inference.randomness import checked_count
from gamstats.plots.arguments import require_fit
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Rule
from gamstats.plots.layers.points import Labels, Points, largest
from gamstats.plots.moments import weighted_rows
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def influencePlot(fit: Any, *, id_n: int = 2, ax: Axes | None = None) -> Axes:
    """Plot studentized residuals against leverage, with areas that grow with Cook's distance.

    Dotted lines mark residuals of −2, 0 and 2, and two and three times the mean leverage.

    Parameters
    ----------
    id_n : int
        Label this many rows by each of the three measures.
    ax : Axes, optional

    Returns
    -------
    Axes
        In `plot_data`, `size` is Cook's distance.

    Examples
    --------
    >>> plot_data(influencePlot(lm("mpg ~ wt", dataset("mtcars"))), "labels").row.tolist()
    [15, 16, 17, 19]
    """
    fit, id_n = require_fit(fit, "influencePlot"), checked_count("id_n", id_n, 0)
    deletion, kept = Deletion(fit), weighted_rows(fit)
    hat, residuals, cooks = deletion.hat[kept], deletion.studentized[kept], deletion.cooks[kept]
    points = Points("points", hat, residuals, fit.model.frame.index[kept], cooks, color=MODEL)
    drawn = np.isfinite(residuals) & np.isfinite(cooks)
    measures = (np.where(drawn, size, np.nan) for size in (hat, np.abs(residuals), cooks))
    noteworthy = np.unique(np.concatenate([largest(size, id_n) for size in measures]))
    rules = [Rule("residual marks", at) for at in (-2, 0, 2)]
    rules += [Rule("leverage marks", times * hat.mean(), "x") for times in (2, 3)]
    note = f"Area shows Cook's distance, at most {cooks[drawn].max(initial=0):.3g}"
    if lost := int((~drawn).sum()):
        note += f". Not shown: {lost} without a studentized residual"
    layers = (points, *rules, Labels.of(points, noteworthy))
    axes = Axis("Leverage"), Axis("Studentized residuals")
    return draw_panel(Panel(layers, *axes, "Influence plot", note=note), ax)
