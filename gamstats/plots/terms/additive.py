"""mgcv's `plot.gam`: a panel for each smooth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.smooth import Smooth
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.gam.selection import term_label
from gamstats.inference.randomness import checked_count
from gamstats.inference.reading.residuals import residual_values
from gamstats.plots.arguments import is_single, limits, number, positions, several
from gamstats.plots.canvas.figure import draw_chosen
from gamstats.plots.layers.lines import Curve, Rule
from gamstats.plots.layers.marks import Intervals
from gamstats.plots.layers.points import Points
from gamstats.plots.layers.surface import Surface
from gamstats.plots.panel import Axis, Layer, Limits, Panel
from gamstats.plots.terms.parametric import Term, has_axis, term_panel
from gamstats.plots.terms.smooth import smooth_panels
from gamstats.plots.terms.view import TermView


def plot_smooths(
    fit: Fit,
    *,
    select: Any = None,
    residuals: bool = False,
    rug: bool = True,
    se: bool | float = True,
    seWithMean: int = False,
    unconditional: bool = False,
    shift: float = 0,
    trans: Callable[[FloatArray], Any] | None = None,
    all_terms: bool = False,
    overlay: bool = False,
    scale: float = -1,
    too_far: float = 0.1,
    n: int = 100,
    n2: int = 40,
    n3: int = 3,
    xlim: Any = None,
    ylim: Any = None,
    shade: bool = True,
    pages: int = 1,
    ax: Any = None,
) -> Any:
    """The smooths of a GAM: see `gamstats.plot`."""
    if checked_count("pages", pages, 0) > 1:
        raise GamstatsError("All panels go in one figure, so pages must be 1. Use select=.")
    view = TermView(
        fit,
        reach=2.0 if se is True else number("se", se, 0),
        residuals=_weighted_residuals(fit) if residuals else None,
        rug=bool(rug),
        shift=number("shift", shift),
        trans=trans,
        with_mean=seWithMean,
        unconditional=unconditional,
        n=checked_count("n", n, 2),
        n2=checked_count("n2", n2, 2),
        n3=checked_count("n3", n3),
        too_far=number("too_far", too_far, 0),
        xlim=limits("xlim", xlim),
    )
    panels = _panels(view, _selected(fit, select, all_terms), overlay)
    if ylim is not None or number("scale", scale):
        panels = on_one_scale(panels, limits("ylim", ylim))
    panels = panels if shade else [_unshaded(panel) for panel in panels]
    return draw_chosen(panels, ax, select is not None and is_single(select))


def _unshaded(panel: Panel) -> Panel:
    layers = (replace(c, shaded=False) if isinstance(c, Curve) else c for c in panel.layers)
    return replace(panel, layers=tuple(layers))


def _weighted_residuals(fit: Fit) -> FloatArray:
    """mgcv's: working residuals, weighted to have one variance."""
    return np.asarray(residual_values(fit, "working") * np.sqrt(fit.working_weights))


def _selected(fit: Fit, select: Any, all_terms: bool) -> list[Term]:
    """Numbered as in mgcv: the smooths, then the parametric terms of one variable."""
    terms: list[Term] = [*fit.recipe.specials, *(t for t in fit.recipe.terms if has_axis(fit, t))]
    if not terms:
        raise GamstatsError("This model has no term to plot. For its residuals, give which=.")
    if select is None:
        return terms if all_terms else list(fit.recipe.specials) or terms
    chosen: list[Term] = []
    for choice in several(select) or [[]]:
        text = str(choice).replace(" ", "")
        levels = [t for t in fit.recipe.smooths if term_label(t).replace(" ", "") == text]
        chosen += levels or [
            terms[k] for k in positions("select", choice, [t.label for t in terms])
        ]
    return chosen


def _panels(view: TermView, terms: Sequence[Term], overlay: bool) -> list[Panel]:
    panels: list[Panel] = []
    places: dict[str, int] = {}
    for term in terms:
        if not isinstance(term, Smooth):
            panels.append(term_panel(view, term))
        elif overlay and term.by_level is not None and _is_one_curve(term):
            (panel,), label = smooth_panels(view, term), term_label(term)
            if places.setdefault(label, len(panels)) == len(panels):
                panels.append(Panel(panel.layers[:1], panel.x, Axis(label), legend_title=term.by))
            panels[places[label]] = _with_level(panels[places[label]], panel, term.by_level)
        else:
            panels += smooth_panels(view, term)
    return panels


def _is_one_curve(smooth: Smooth) -> bool:
    return len(smooth.variables) == len(smooth.continuous) == 1


def _with_level(shared: Panel, own: Panel, level: str) -> Panel:
    color = sum(isinstance(layer, Curve) for layer in shared.layers)
    added = [
        replace(layer, group=level, color=color, legend=level if isinstance(layer, Curve) else None)
        for layer in own.layers
        if not isinstance(layer, Rule)
    ]
    return replace(shared, layers=(*shared.layers, *added))


def on_one_scale(panels: Sequence[Panel], given: Limits) -> list[Panel]:
    """Give the panels of curves and levels the same vertical limits, so that effects compare."""
    alike = [p for p in panels if any(isinstance(layer, Curve | Intervals) for layer in p.layers)]
    alike = [p for p in alike if not any(isinstance(layer, Surface) for layer in p.layers)]
    if given == (None, None):
        heights = np.array([end for p in alike for layer in p.layers for end in _extent(layer)])
        if not len(heights) or not np.ptp(heights):
            return list(panels)
        margin = 0.06 * np.ptp(heights)
        given = (heights.min() - margin, heights.max() + margin)
    return [replace(p, y=replace(p.y, limits=given)) if p in alike else p for p in panels]


def _extent(layer: Layer) -> list[float]:
    if not isinstance(layer, Curve | Intervals | Points):
        return []
    columns = layer.columns()
    heights = np.concatenate([columns[name] for name in ("y", "lwr", "upr") if name in columns])
    heights = heights[np.isfinite(heights)]
    return [heights.min(), heights.max()] if len(heights) else []
