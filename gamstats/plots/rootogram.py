"""Rootograms (Tukey 1977; Kleiber and Zeileis 2016): how often each count is seen and expected."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, one_of
from gamstats.families.response import fractional
from gamstats.inference.randomness import checked_count
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Curve, Rule
from gamstats.plots.layers.marks import Bars
from gamstats.plots.layers.points import cell_numbers
from gamstats.plots.moments import Moments, moments_of
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 60
_MOST_EXACT_ROWS = 10_000


def rootogram(
    fit: Any, style: str = "hanging", *, max: int | None = None, ax: Axes | None = None
) -> Axes:
    """Compare how often each count occurs with how often the model expects it, on a root scale.

    A bar that hangs below zero is a count that the model expects too seldom: at 0, excess zeros;
    at both ends, overdispersion. Beyond 60 different counts, each bar holds several.

    Parameters
    ----------
    style : {"hanging", "standing", "suspended"}
        Hang the observed bars from the expected curve, stand them on zero, or show the gaps.
    max : int, optional
        The largest count to show; by default the largest seen.
    ax : Axes, optional

    Returns
    -------
    Axes
        With the layers "observed" and "expected", whose `y` are roots of frequencies.

    Examples
    --------
    >>> ax = rootogram(glm("art ~ fem + ment", dataset("biochemists"), "poisson"))
    >>> round(plot_data(ax, "observed").y[0] ** 2)
    275
    """
    style = one_of("style", style, ("hanging", "standing", "suspended"))
    moments = moments_of(fit, "rootogram")
    edges, observed, expected = _frequencies(moments, max)
    middles, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    seen, hoped = np.sqrt(observed), np.sqrt(expected)
    ends = {
        "hanging": (hoped - seen, hoped),
        "standing": (0 * seen, seen),
        "suspended": (0 * seen, hoped - seen),
    }[style]
    name = "Expected − observed" if style == "suspended" else "Observed"
    layers = (
        Bars("observed", middles, *ends, 0.85 * width, legend=name),
        Curve("expected", middles, hoped, color=MODEL, legend="Expected", marked=True),
        Rule("zero"),
    )
    note = f"Each bar holds {width:.0f} counts" if width > 1 else ""
    axes = Axis(moments.counted, whole=True), Axis("√Frequency")
    return draw_panel(Panel(layers, *axes, "Rootogram", note=note), ax)


def _frequencies(moments: Moments, most: int | None) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The bars' edges, and the frequencies seen and expected between them."""
    trials = 1.0 if moments.trials is None else moments.trials
    counts, repeats = moments.y * trials, moments.weights / trials
    if moments.chances is None or fractional(counts).any() or counts.min() < 0:
        raise _not_counts(moments)
    lowest = float(np.rint(counts.min()))
    rows, shares = _representatives(moments, repeats)
    below, through = moments.chances(lowest, rows)
    if np.array_equal(below, through):
        raise _not_counts(moments)
    top = np.rint(counts.max()) if most is None else checked_count("max", most, int(lowest))
    first = 0.0 if below.any() else lowest
    width = math.ceil((top - first + 1) / _MOST_BARS)
    edges = (
        np.arange(first, top + width + 1, width)[: math.ceil((top - first + 1) / width) + 1] - 0.5
    )
    cumulative = [shares @ moments.chances(edge - 0.5, rows)[1] for edge in edges[1:]]
    expected = np.maximum(np.diff(cumulative, prepend=0), 0)
    return edges, np.histogram(counts, edges, weights=repeats)[0], expected


def _representatives(moments: Moments, repeats: FloatArray) -> tuple[IntArray, FloatArray]:
    """Rows to find chances for, and how many each stands for: of many, the middle one of each
    narrow slice of the expected counts."""
    n = len(repeats)
    if n <= _MOST_EXACT_ROWS:
        return np.arange(n), repeats
    trials = np.ones(n) if moments.trials is None else moments.trials
    means = moments.mean * trials
    order = np.argsort(means) if moments.trials is None else np.lexsort((means, trials))
    slices = _MOST_EXACT_ROWS // 2
    changes = np.diff(cell_numbers(means[order], slices), prepend=-1) != 0
    changes |= np.diff(trials[order], prepend=-1) != 0
    changes[:: n // slices] = True
    starts = np.flatnonzero(changes)
    return order[(starts + np.r_[starts[1:], n]) // 2], np.add.reduceat(repeats[order], starts)


def _not_counts(moments: Moments) -> GamstatsError:
    return GamstatsError(
        f"A rootogram needs a model of counts, and {moments.counted} is not modelled as one. "
        "Use qq_plot to check a continuous distribution."
    )
