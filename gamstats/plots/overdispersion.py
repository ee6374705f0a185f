"""The OD plot, which checks a model's variance."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.inference.survival.event_counts import EventCounts
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import DATA, MODEL, THIRD
from gamstats.plots.layers.lines import Guide
from gamstats.plots.layers.points import Points
from gamstats.plots.moments import Moments, moments_of
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def od_plot(fit: Any, *, ax: Axes | None = None) -> Axes:
    """Plot squared residuals against the model's variance, to check for overdispersion.

    If the variance is right, the least squares line is near the identity line, and about 5% of
    the points lie above the line of slope 4. The plot states that share. Binomial data are shown
    as counts, and an estimated dispersion is part of the model's variance.

    For a survival fit a point is the count of events in a row or, if the fit has any, a cluster,
    and its mean and variance are the cumulative hazard. Judge only the "ratio" line, whose slope is
    the sum of squares over the sum of variances. It shows a frailty that clusters share, but seldom
    one of single rows.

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
    if isinstance(fit, SurvivalFit):
        return draw_panel(_survival_panel(fit), ax)
    return draw_panel(_panel(moments_of(fit, "od_plot")), ax)


def _panel(moments: Moments) -> Panel:
    size = 1.0 if moments.trials is None else moments.trials
    variance, squares = size**2 * moments.variance, np.square(size * (moments.y - moments.mean))
    if not np.isfinite(variance).all():
        raise GamstatsError(
            "od_plot needs the model's variance, and this fit has no finite estimate of it. "
            "If it has no residual degrees of freedom, fit fewer terms."
        )
    facts = {"share_above": float(np.average(squares > 4 * variance, weights=moments.cases))}
    trend = []
    if line := _least_squares(variance, squares, moments.cases):
        facts |= {"intercept": line[0], "slope": line[1]}
        trend.append(
            Guide.straight("least squares", variance, *line, color=DATA, legend="Least squares")
        )
    labels = "Model variance", f"Squared residual of {moments.counted}"
    points = Points("points", variance, squares, moments.rows)
    return _laid_out(points, trend, labels, _note(moments, facts), facts)


def _survival_panel(fit: SurvivalFit) -> Panel:
    """The variance depends on the row's own time, so a right model bends the least squares line."""
    counts, unit = EventCounts.of(fit), "row" if fit.cluster is None else "cluster"
    variance, squares, ratio = counts.expected, counts.squares, counts.ratio
    share = float(np.average(squares > 4 * variance, weights=counts.weights))
    over = np.array([0, variance.max()])
    trend = Guide.straight("ratio", over, 0, ratio, color=DATA, legend="Ratio of sums")
    note = f"Ratio {ratio:.2f}; about 1 is right, and the 5% rule does not hold"
    if np.max(counts.observed) <= 1:
        note += ". Single events can hide a frailty"
    points = Points("points", variance, squares, fit.model.frame.index[counts.rows])
    labels = f"Model variance: cumulative hazard of the {unit}", "Squared martingale residual"
    return _laid_out(points, [trend], labels, note, {"share_above": share, "ratio": ratio})


def _laid_out(
    points: Points, trend: list[Guide], labels: tuple[str, str], note: str, facts: dict[str, float]
) -> Panel:
    span = np.array([0, 1.04 * (points.x.max() or 1.0)])
    layers = (
        points,
        Guide.straight("identity", span, 0, 1, color=MODEL, dashes="-", legend="Identity"),
        Guide.straight("slope 4", span, 0, 4, color=THIRD, dashes=":", legend="Slope 4"),
        *trend,
    )
    top = 1.05 * max(points.y.max(), 1.2 * span[1])
    x = Axis(labels[0], limits=(-0.02 * span[1], span[1]))
    y = Axis(labels[1], limits=(-0.03 * top, top))
    return Panel(layers, x, y, "OD plot", note=note, facts=facts)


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
    if moments.ordinal:
        return f"{share}; with few categories, far fewer than 5% can be right"
    return f"{share}; about 5% should"
