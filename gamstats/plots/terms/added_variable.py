"""Added-variable plots: the evidence for each coefficient, given all the others."""

from __future__ import annotations

from typing import Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.randomness import checked_count
from gamstats.plots.arguments import is_single, positions, require_fit, several
from gamstats.plots.canvas.figure import draw_chosen
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Guide
from gamstats.plots.layers.points import Labels, Points, largest
from gamstats.plots.moments import caption, weighted_rows
from gamstats.plots.panel import Axis, Panel


def avPlots(
    fit: Any, terms: Any = None, *, intercept: bool = False, id_n: int = 2, ax: Any = None
) -> Any:
    """Plot the response against each column of the model, both adjusted for the other columns.

    The line's slope is the column's coefficient, so the plot shows which rows decide it. For a
    GLM the response is the working response, and the adjustment has the working weights.

    Parameters
    ----------
    terms : str, int or list, optional
        Terms, by label or counted from 1, or names of coefficients. By default all but smooths.
    intercept : bool
        Add a panel for the intercept.
    id_n : int
        Label this many rows by the size of the residual, and as many by horizontal distance.
    ax : Axes, optional
        Where to draw, if there is one panel.

    Returns
    -------
    Figure or Axes
        An Axes if `ax` is given, or `terms` is one term of one column and not a list.

    Examples
    --------
    >>> avPlots(lm("mpg ~ wt + hp", dataset("mtcars")), "hp").get_xlabel()
    'hp | others'
    """
    fit, id_n = require_fit(fit, "avPlots"), checked_count("id_n", id_n, 0)
    columns = [0] * bool(intercept and fit.recipe.intercept) + _columns(fit, terms)
    panels = [_panel(fit, j, id_n) for j in columns if j in fit.estimate.kept]
    if not panels:
        raise GamstatsError(
            "avPlots needs a parametric term that is not aliased. For smooths use plot."
        )
    return draw_chosen(panels, ax, terms is not None and is_single(terms), caption(fit))


def _columns(fit: Fit, chosen: Any) -> list[int]:
    terms = fit.recipe.terms
    spans = {term.label: range(term.columns.start, term.columns.stop) for term in terms}
    if chosen is None:
        return [j for span in spans.values() for j in span]
    for j in [j for span in spans.values() for j in span]:
        spans.setdefault(fit.recipe.column_names[j], range(j, j + 1))
    ranges = list(spans.values())
    return [j for k in positions("terms", several(chosen), list(spans)) for j in ranges[k]]


def _panel(fit: Fit, column: int, id_n: int) -> Panel:
    """With V the inverse of XᵀWX, what the others leave of column j is XVⱼ/Vⱼⱼ."""
    kept, inverse = weighted_rows(fit), fit.given_parameters.estimate.cov_unscaled[column]
    x = fit.chunk.design.matvec(inverse / inverse[column])[kept]
    residuals, slope = fit.working_residuals[kept], float(fit.estimate.beta[column])
    points = Points("points", x, residuals + slope * x, fit.model.frame.index[kept])
    extreme = np.union1d(largest(np.abs(residuals), id_n), largest(np.abs(x - x.mean()), id_n))
    line = Guide.straight("line", x, 0, slope, color=MODEL, dashes="-")
    name = fit.recipe.column_names[column]
    response = fit.recipe.response_label if fit.family.least_squares else "Working response"
    axes = Axis(f"{name} | others"), Axis(f"{response} | others")
    layers = (points, line, Labels.of(points, extreme))
    return Panel(layers, *axes, note=f"Slope {slope:.4g}", name=name)
