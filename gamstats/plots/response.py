"""The response plot: a model of any size, seen along its one predictor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, one_of
from gamstats.inference.randomness import Seed, checked_count
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import DATA, MODEL
from gamstats.plots.layers.lines import Curve, lowess_layer
from gamstats.plots.layers.points import MOST_POINTS, Points
from gamstats.plots.moments import Moments, moments_of
from gamstats.plots.panel import Axis, Layer, Panel
from gamstats.plots.prediction_band import prediction_band

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def response_plot(
    fit: Any,
    *,
    smooth: str | None = "auto",
    slices: int | None = None,
    f: float | None = None,
    iter: int | None = None,
    interval: str = "none",
    level: float = 0.95,
    seed: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the response against the estimated sufficient predictor, with the fitted mean.

    The model's mean is right if it follows the slice means or the lowess curve, which owe
    nothing to the link. A binomial response is shown as a proportion.

    Parameters
    ----------
    smooth : {"auto", "slices", "lowess", None}
        "auto" is slices for a binomial response or if `slices` is given, and otherwise lowess.
    slices : int, optional
        The number of slices, of about equally many rows. By default 1.5∛n, from 2 to 50.
    f, iter : float, int
        As for `lowess`. `f` is 2/3, but beyond 5,000 rows it shrinks as 1/√n. As in R's plots,
        `iter` is 3 for least squares and otherwise 0.
    interval : {"none", "prediction"}
        Add the layer "band", which should hold `level` of the points: see `predict`.
    level : float, default 0.95
    seed : int, optional
    ax : Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    Axes
        With the layers "points", "mean", and "slices" or "lowess" for `plot_data`.

    Examples
    --------
    >>> ax = response_plot(glm("low ~ lwt + smoke", dataset("birthwt"), "binomial"))
    >>> ax.get_xlabel()
    'Linear predictor (logit scale)'
    """
    banded = one_of("interval", interval, ("none", "prediction")) == "prediction"
    if level != 0.95 and not banded:
        raise GamstatsError("level= is that of the band. Add interval='prediction'.")
    if hasattr(type(fit), "response_plot") and not banded:
        if (smooth, slices, f, iter) != ("auto", None, None, None):
            raise GamstatsError("Censored times cannot be smoothed or sliced. Give only ax=.")
        drawn: Axes = fit.response_plot(ax=ax)
        return drawn
    moments = moments_of(fit, "response_plot")
    band = prediction_band(fit, moments, level, seed) if banded else None
    points = Points("points", moments.esp, moments.y, moments.rows)
    layers = band, points, _mean(moments), _smoother(moments, smooth, slices, f, iter)
    axes = Axis(moments.predictor), Axis(moments.response)
    return draw_panel(Panel(tuple(filter(None, layers)), *axes, "Response plot"), ax)


def _mean(moments: Moments) -> Layer:
    looks: dict[str, Any] = {"color": MODEL, "legend": "Fitted mean"}
    if moments.mean_at is None:
        return Points("mean", moments.esp, moments.mean, moments.rows, **looks)
    grid = np.unique(np.linspace(moments.esp.min(), moments.esp.max(), 200))
    return Curve("mean", grid, moments.mean_at(grid), **looks)


def _smoother(
    moments: Moments,
    smooth: str | None,
    slices: int | None,
    f: float | None,
    iterations: int | None,
) -> Layer | None:
    kind = smooth and one_of("smooth", smooth, ("auto", "slices", "lowess"))
    tuned = (f, iterations) != (None, None)
    if kind == "auto":
        sliced = slices is not None or (moments.trials is not None and not tuned)
        kind = "slices" if sliced else "lowess"
    if (slices is not None and kind != "slices") or (tuned and kind != "lowess"):
        raise GamstatsError(
            "slices= goes with smooth='slices', and f= and iter= with smooth='lowess'. "
            "Give the arguments of one smoother."
        )
    if kind == "lowess":
        iterations = moments.robustness if iterations is None else iterations
        # The span that suits few rows would round off a bend that many rows show clearly.
        f = 2 / 3 * min(np.sqrt(MOST_POINTS / len(moments.y)), 1) if f is None else f
        return lowess_layer(moments.esp, moments.y, iterations, f, legend="Lowess", dashes="--")
    if not kind:
        return None
    size = len(moments.y) if moments.trials is None else moments.trials.sum()
    usual = int(max(min(1.5 * np.cbrt(size), len(moments.y) / 2, 50), 2))
    steps = _slice_means(moments, usual if slices is None else checked_count("slices", slices))
    return Curve("slices", *steps, color=DATA, legend="Slice means", weight=1)


def slice_tops(ordered: FloatArray, slices: int) -> FloatArray:
    """The greatest value in each of so many slices, of about equal size. Ties stay in one."""
    slices = min(slices, len(ordered))
    return np.unique(ordered[np.arange(1, slices + 1) * len(ordered) // slices - 1])


def _slice_means(moments: Moments, slices: int) -> tuple[FloatArray, FloatArray]:
    """Both ends of each step."""
    ordered = np.sort(moments.esp)
    tops = slice_tops(ordered, slices)
    member = np.searchsorted(tops, moments.esp)
    means = np.bincount(member, moments.weights * moments.y) / np.bincount(member, moments.weights)
    between = (tops[:-1] + ordered[np.searchsorted(ordered, tops[:-1], side="right")]) / 2
    return np.r_[ordered[0], np.repeat(between, 2), ordered[-1]], np.repeat(means, 2)
