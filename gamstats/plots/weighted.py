"""Weighted fit response and residual plots, which turn a GLM into a linear model.

With link g, Z is the response moved off the edge of its range, and W the information at g(Z).
For counts g is log, W is Z, and Z is 0.5 where the count is zero.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.fitting.fit import Fit
from gamstats.inference.randomness import checked_count
from gamstats.plots.arguments import require_fit
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Guide, Rule
from gamstats.plots.layers.points import Labels, Points
from gamstats.plots.moments import weighted_rows
from gamstats.plots.panel import Axis, Layer, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def weighted_response_plot(fit: Any, *, id_n: int = 0, ax: Axes | None = None) -> Axes:
    """Plot √W g(Z) against √W η: for counts, √Z log Z against √Z η, with zeros taken as 0.5.

    If the model is right the points follow the identity line. It works best for large counts.
    For other families g is the link, and W the working weight at the observed response.

    Parameters
    ----------
    id_n : int
        How many of the points farthest from the line to label.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> weighted_response_plot(glm("stations ~ mag", dataset("quakes"), "poisson")).get_title()
    'Weighted fit response plot'
    """
    return draw_panel(_panel(require_fit(fit, "weighted_response_plot"), id_n, False), ax)


def weighted_residual_plot(fit: Any, *, id_n: int = 3, ax: Axes | None = None) -> Axes:
    """Plot the distances from the identity line of `weighted_response_plot`.

    Large ones mark rows that the model fits badly. Small counts widen the band, whatever the fit.
    `id_n`, `ax` and the result are as for that plot.

    Examples
    --------
    >>> weighted_residual_plot(glm("stations ~ mag", dataset("quakes"), "poisson")).get_title()
    'Weighted residual plot'
    """
    return draw_panel(_panel(require_fit(fit, "weighted_residual_plot"), id_n, True), ax)


def _panel(fit: Fit, id_n: int, as_residuals: bool) -> Panel:
    kept, name = weighted_rows(fit), fit.recipe.response_label
    response = fit.response.take(kept)
    linked = _linked(fit.family, response)
    roots = np.sqrt(fit.family.information(response, linked))
    x, y = roots * fit.eta[kept], roots * linked
    points = Points("points", x, y - x if as_residuals else y, fit.model.frame.index[kept])
    labels = Labels.of_largest(points, np.abs(y - x), checked_count("id_n", id_n, 0))
    line: Layer = Guide.straight("identity", x, 0, 1, color=MODEL, dashes="-")
    title, up = "Weighted fit response plot", f"√W · {fit.family.link.name}({name})"
    if as_residuals:
        line, title, up = Rule("zero"), "Weighted residual plot", f"Weighted residuals of {name}"
    return Panel((points, line, labels), Axis("Weighted fit, √W · predictor"), Axis(up), title)


def _linked(family: Family, response: Response) -> FloatArray:
    """g(Z): the η whose mean is Z. Where the link cannot give it, the family's start does."""
    y = response.y
    if response.trials is not None:
        z = np.clip(y, half := 0.5 / (response.trials + 1), 1 - half)
    else:
        z = np.where(y == family.mean_range[0], y[y > 0].min(initial=1) / 2, y)
    lowest, highest = family.eta_range
    with np.errstate(all="ignore"):
        eta = family.link.linkfun(z)
        inverted = (lowest < eta) & (eta < highest) & np.isclose(family.mean(eta), z, 1e-6, 0)
    return eta if inverted.all() else np.where(inverted, eta, family.start(response))
