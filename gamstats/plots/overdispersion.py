"""The OD plot, which checks a model's variance."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import DATA, MODEL, THIRD
from gamstats.plots.layers.lines import Guide
from gamstats.plots.layers.points import Points
from gamstats.plots.moments import Moments, moments_of
from gamstats.plots.panel import Axis, Layer, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def od_plot(fit: Any, *, ax: Axes | None = None) -> Axes:
    """Plot squared residuals against the model's variance, to check for overdispersion.

    If the variance is right, the least squares line is near the identity line, and about 5% of
    the points lie above the line of slope 4. The plot states that share. Binomial data are shown
    as counts, and an estimated dispersion is part of the model's variance.

    Parameters
    ----------
    ax : Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    Axes
        With the layers "points", "identity", "slope 4" and "least squares" for `plot_data`.

    Examples
    --------
    >>> ax = od_plot(glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson"))
    >>> round(plot_data(ax).attrs["share_above"], 2)
    0.35
    """
    return draw_panel(_panel(moments_of(fit, "od_plot")), ax)


def _panel(moments: Moments) -> Panel:
    size = 1.0 if moments.trials is None else moments.trials
    variance, squares = size**2 * moments.variance, np.square(size * (moments.y - moments.mean))
    if not np.isfinite(variance).all():
        raise GamstatsError(
            "od_plot needs the model's variance, and this fit has no finite estimate of it. "
            "If it has no residual degrees of freedom, fit fewer terms."
        )
    span = np.array([0, 1.04 * (variance.max() or 1.0)])
    layers: list[Layer] = [
        Points("points", variance, squares, moments.rows),
        Guide.straight("identity", span, 0, 1, color=MODEL, dashes="-", legend="Identity"),
        Guide.straight("slope 4", span, 0, 4, color=THIRD, dashes=":", legend="Slope 4"),
    ]
    facts = {"share_above": float(np.average(squares > 4 * variance, weights=moments.cases))}
    if line := _least_squares(variance, squares, moments.cases):
        facts |= {"intercept": line[0], "slope": line[1]}
        layers.append(
            Guide.straight("least squares", variance, *line, color=DATA, legend="Least squares")
        )
    top = 1.05 * max(squares.max(), 1.2 * span[1])
    x = Axis("Model variance", limits=(-0.02 * span[1], span[1]))
    y = Axis(f"Squared residual of {moments.counted}", limits=(-0.03 * top, top))
    return Panel(tuple(layers), x, y, "OD plot", note=_note(moments, facts), facts=facts)


def _least_squares(
    x: FloatArray, y: FloatArray, cases: IntArray | None
) -> tuple[float, float] | None:
    """The intercept and slope, or None if x does not vary."""
    if np.ptp(x) <= 1e-10 * np.abs(x).max():
        return None
    mean = partial(np.average, weights=cases)
    centred = x - mean(x)
    slope = float(mean(centred * y) / mean(centred**2))
    return float(mean(y) - slope * mean(x)), slope


def _note(moments: Moments, facts: dict[str, float]) -> str:
    unit = "points" if moments.cases is None else "cases"
    share = f"{facts['share_above']:.1%} of {unit} lie above the slope-4 line"
    if moments.trials is not None and ((moments.y == 0) | (moments.y == 1)).all():
        return f"{share}, but binary data make this plot uninformative: use the response plot"
    return f"{share}; about 5% should"
