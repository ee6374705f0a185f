"""Plots for censored times."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, described
from gamstats.fitting.survival.accelerated import AcceleratedFit
from gamstats.fitting.survival.cox import CoxFit
from gamstats.inference.randomness import checked_count
from gamstats.inference.survival.baseline import Baseline
from gamstats.inference.survival.curves import Curves
from gamstats.inference.survival.steps import kaplan_meier
from gamstats.plots.canvas import style
from gamstats.plots.canvas.figure import draw_panel, draw_panels
from gamstats.plots.canvas.style import DATA, MODEL
from gamstats.plots.layers.lines import Curve
from gamstats.plots.layers.points import MOST_POINTS, Points
from gamstats.plots.panel import Axis, Layer, Panel
from gamstats.plots.response import slice_tops
from gamstats.tables.numbers import format_number

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STEPS = 1000
_MOST_CURVES = 24
_MOST_TICKS = 300
# A slice's fitted curve is the mean of those of this many of its rows, evenly spread.
_MOST_ROWS = 1000
_SURVIVAL = Axis("Survival probability", limits=(-0.02, 1.02))


@dataclass(frozen=True, eq=False)
class Crosses(Points):
    """Censored rows: a plus sign, as survival times are written."""

    marker: str = "+"

    def draw(self, ax: Axes) -> Artist:
        if len(self.x) > MOST_POINTS:
            return super().draw(ax)
        area = 0.9 * style.setting("lines.markersize") ** 2
        color = style.color(self.color)
        return ax.scatter(self.x, self.y, area, color=color, marker=self.marker, linewidths=1)


def censored_response_plot(fit: Any, *, ax: Axes | None = None) -> Axes:
    """Plot log time against the linear predictor, with censored rows marked by a plus.

    A censored row's true time lies above its mark. For `survreg` the line is the fitted median,
    and the events should scatter evenly about it; for `coxph` times should fall as the predictor
    rises. `response_plot` of a survival fit is this plot.

    Parameters
    ----------
    ax : Axes, optional

    Returns
    -------
    Axes
        With the layers "events", "censored" and, for `survreg`, "median" for `plot_data`.

    Examples
    --------
    >>> fit = survreg("Surv(time, status) ~ age + sex", dataset("lung"))
    >>> censored_response_plot(fit).get_ylabel()
    'log(time)'
    """
    fit = _survival_fit(fit, "censored_response_plot")
    times, index = fit.times, fit.model.frame.index
    parametric = isinstance(fit, AcceleratedFit)
    logged = fit.distribution.logged if parametric else times.time.min() > 0
    y = np.log(times.time) if logged else times.time
    events, censored = times.events, ~times.status & (times.weights > 0)
    layers: list[Layer] = [
        Points("events", fit.eta[events], y[events], index[events], legend="Event")
    ]
    if censored.any():
        marks = fit.eta[censored], y[censored], index[censored]
        layers.append(Crosses("censored", *marks, legend="Censored", color=DATA))
    if parametric and not fit.strata_levels:
        ends = np.array([fit.eta.min(), fit.eta.max()])
        median = ends + fit.scales[0] * fit.distribution.law.quantile(np.array(0.5))
        layers.append(Curve("median", ends, median, legend="Fitted median", color=MODEL))
    name = _time_name(fit)
    axes = Axis(_predictor_name(fit)), Axis(f"log({name})" if logged else name)
    return draw_panel(Panel(tuple(layers), *axes, "Censored response plot"), ax)


def slice_survival_plot(fit: Any, slices: int = 4) -> Figure:
    """Compare fitted survival curves with Kaplan-Meier curves, within slices of the predictor.

    The rows are cut into `slices` groups of about equal size. A group's fitted curve is the mean of
    its rows' curves, so it should stay within the pointwise 95% band of its Kaplan-Meier curve.

    Parameters
    ----------
    slices : int
        There are fewer if the predictor has few values, since ties stay together.

    Returns
    -------
    Figure
        With a panel for each slice, and the layers "kaplan-meier" and "fitted" for `plot_data`.

    Examples
    --------
    >>> fit = coxph("Surv(time, status) ~ age + sex + ph.ecog", dataset("lung"))
    >>> len(slice_survival_plot(fit).axes)
    4
    """
    fit = _survival_fit(fit, "slice_survival_plot")
    rows = np.flatnonzero(fit.times.weights > 0)
    rows = rows[np.argsort(fit.eta[rows], kind="stable")]
    ordered = fit.eta[rows]
    tops = slice_tops(ordered, checked_count("slices", slices))
    groups = np.split(rows, np.searchsorted(ordered, tops[:-1], side="right"))
    baseline = Baseline(fit) if isinstance(fit, CoxFit) else None
    panels = [_slice_panel(fit, baseline, group) for group in groups]
    return draw_panels(panels, f"{fit.call.function}({fit.written})")


def _slice_panel(fit: CoxFit | AcceleratedFit, baseline: Baseline | None, rows: IntArray) -> Panel:
    times = replace(fit.times.take(rows), strata=None)
    curves = Curves("", kaplan_meier(times, bool((times.weights % 1).any())), (), 0.95, "log")
    seen = _staircase(
        "kaplan-meier", curves, 0, True, color=DATA, legend="Kaplan-Meier", dashes="-"
    )
    grid = np.linspace(seen.x[0], seen.x[-1], 200)
    some = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_ROWS)).astype(np.intp)]
    fitted = _survival_at(fit, baseline, some, grid)
    mean = np.average(fitted, axis=0, weights=fit.times.weights[some])
    layers = seen, Curve("fitted", grid, mean, color=MODEL, legend="Fitted", dashes="--")
    low, high = (format_number(round(fit.eta[row], 6), 3) for row in rows[[0, -1]])
    title = f"Predictor {low}" if low == high else f"Predictor {low} to {high}"
    note = f"{len(rows):,} rows, {times.events.sum():,} events"
    limits = min(0.0, fit.times.time.min()), 1.02 * fit.times.time.max()
    return Panel(layers, Axis(_time_name(fit), limits=limits), _SURVIVAL, title, note=note)


def _survival_at(
    fit: CoxFit | AcceleratedFit, baseline: Baseline | None, rows: IntArray, grid: FloatArray
) -> FloatArray:
    """Each row's fitted curve, (rows, grid)."""
    codes = fit.times.codes[rows]
    if isinstance(fit, AcceleratedFit):
        errors = fit.distribution.from_time(grid) - fit.eta[rows, None]
        return fit.distribution.law.survival(np.maximum(errors / fit.scales[codes, None], -700))
    assert baseline is not None
    strata, places = np.unique(codes, return_inverse=True)
    slots = baseline.sets.slots_at(np.repeat(strata, len(grid)), np.tile(grid, len(strata)))
    hazards = baseline.cumulative[slots].reshape(len(strata), -1)[places]
    return np.exp(-hazards * fit.hazard.risk[rows, None])


def plot_curves(
    curves: Curves, *, conf_int: bool | None = None, mark_time: bool = False, ax: Axes | None = None
) -> Axes:
    """As in R, only a single curve has its band unless `conf_int` says otherwise."""
    every = list(curves.each())
    if len(every) > _MOST_CURVES:
        raise GamstatsError(
            f"{len(every)} curves are too many to read. Plot at most {_MOST_CURVES}."
        )
    banded = (len(every) == 1 if conf_int is None else conf_int) and curves.conf_type != "none"
    layers: list[Layer] = []
    for k, (label, steps, column) in enumerate(every):
        looks: dict[str, Any] = {"color": k, "group": label or None}
        layers.append(_staircase("survival", curves, k, banded, legend=label or None, **looks))
        marked = np.flatnonzero(steps.n_censor)
        if mark_time and len(marked):
            marked = marked[:: -(-len(marked) // _MOST_TICKS)]
            layers.append(
                Crosses("censored", steps.time[marked], steps.surv[marked, column], **looks)
            )
    return draw_panel(Panel(tuple(layers), Axis("Time"), _SURVIVAL), ax)


def _staircase(name: str, curves: Curves, number: int, banded: bool, **looks: Any) -> Curve:
    _, steps, column = list(curves.each())[number]
    drops = np.flatnonzero(steps.n_event)
    drops = np.append(drops[:: max(1, -(-len(drops) // _MOST_STEPS))], len(steps.time) - 1)
    x = np.r_[min(0.0, steps.time[0]), np.repeat(steps.time[drops], 2)]
    heights = [
        np.repeat(np.append(1.0, curves.component(steps, each)[drops, column]), 2)[:-1]
        for each in (("surv", "lower", "upper") if banded else ("surv",))
    ]
    return Curve(name, x, *heights, **looks)  # type: ignore[arg-type]


def _survival_fit(fit: object, plot: str) -> CoxFit | AcceleratedFit:
    if not isinstance(fit, CoxFit | AcceleratedFit):
        raise GamstatsError(f"{plot} needs a fit by coxph or survreg, not {described(fit)}.")
    return fit


def _time_name(fit: CoxFit | AcceleratedFit) -> str:
    arguments = getattr(fit.written.response, "arguments", ())
    place = int(fit.times.entry is not None)
    return str(getattr(arguments[place], "name", "time")) if len(arguments) > place else "time"


def _predictor_name(fit: CoxFit | AcceleratedFit) -> str:
    kind = "Additive" if fit.has_smooths else "Linear"
    return f"{kind} predictor" + " (log hazard ratio)" * isinstance(fit, CoxFit)
