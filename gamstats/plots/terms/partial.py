"""R's `termplot`, and component-plus-residual plots."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from gamstats.design.smooth import Smooth
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.plots.arguments import is_single, limits, positions, require_fit
from gamstats.plots.canvas.figure import draw_chosen
from gamstats.plots.layers.lines import lowess_layer
from gamstats.plots.layers.points import Points
from gamstats.plots.moments import caption
from gamstats.plots.panel import Axis, Panel
from gamstats.plots.terms.additive import on_one_scale
from gamstats.plots.terms.parametric import Term, has_axis, term_panel
from gamstats.plots.terms.smooth import smooth_panels
from gamstats.plots.terms.view import TermView


def termplot(
    fit: Any,
    terms: Any = None,
    *,
    se: bool = False,
    partial_resid: bool = False,
    rug: bool = False,
    smooth: bool = False,
    transform_x: bool = False,
    ylim: Any = "common",
    ax: Any = None,
) -> Any:
    """Plot each term's share of the linear predictor against its variable.

    Parameters
    ----------
    terms : str, int or list, optional
        By label, or counted from 1. By default every term but the interactions, which can be
        shown only as coefficients: `effect_plot` suits them better.
    se : bool
        Add a band of two standard errors.
    partial_resid, smooth : bool
        Add the partial residuals, and a lowess curve through them.
    rug : bool
        Mark where the data lie.
    transform_x : bool
        Draw ``log(x)`` against log(x), where it is straight, and not against x.
    ylim : "common", "free" or pair of float
    ax : Axes, optional
        Where to draw, if there is one panel.

    Returns
    -------
    Figure or Axes
        An Axes if `ax` is given, or `terms` is one term and not a list.

    Examples
    --------
    >>> termplot(lm("mpg ~ log(wt) + hp", dataset("mtcars")), "log(wt)", se=True).get_xlabel()
    'wt'
    """
    fit = require_fit(fit, "termplot")
    if smooth and not partial_resid:
        raise GamstatsError("smooth=True smooths the partial residuals. Add partial_resid=True.")
    residuals = fit.working_residuals if partial_resid else None
    view = TermView(fit, reach=2.0 * bool(se), residuals=residuals, rug=bool(rug))
    panels = _panels(view, terms, transform_x)
    panels = [_smoothed(fit, panel) for panel in panels] if smooth else panels
    if not (isinstance(ylim, str) and ylim == "free"):
        common = isinstance(ylim, str) and ylim == "common"
        panels = on_one_scale(panels, limits("ylim", None if common else ylim))
    return draw_chosen(panels, ax, terms is not None and is_single(terms))


def crPlots(fit: Any, terms: Any = None, *, ax: Any = None) -> Any:
    """Component-plus-residual plots: partial residuals against each term's variable.

    Where the lowess curve leaves the fitted one, the variable needs a transformation or a smooth.

    Parameters
    ----------
    terms, ax
        As for `termplot`.

    Returns
    -------
    Figure or Axes

    Examples
    --------
    >>> crPlots(lm("mpg ~ log(wt) + hp", dataset("mtcars")), "log(wt)").get_xlabel()
    'log(wt)'
    """
    fit = require_fit(fit, "crPlots")
    view = TermView(fit, reach=0, residuals=fit.working_residuals, rug=False)
    y = Axis("Component + residual")
    panels = [_smoothed(fit, panel) for panel in _panels(view, terms, True)]
    panels = [replace(panel, y=y) if _residuals_in(panel) else panel for panel in panels]
    return draw_chosen(panels, ax, terms is not None and is_single(terms), caption(fit))


def _panels(view: TermView, chosen: Any, transformed: bool) -> list[Panel]:
    recipe = view.fit.recipe
    every: list[Term] = [*recipe.terms, *recipe.specials]
    if chosen is None:
        terms = [t for t in every if t not in recipe.terms or has_axis(view.fit, t)] or every
    else:
        terms = [every[k] for k in positions("terms", chosen, [term.label for term in every])]
    if not terms:
        raise GamstatsError("This model has no terms to plot. For its residuals, use plot.")
    panels = []
    for term in terms:
        if isinstance(term, Smooth):
            panels += smooth_panels(view, term)
        else:
            panels.append(term_panel(view, term, transformed))
    return panels


def _residuals_in(panel: Panel) -> list[Points]:
    return [p for p in panel.layers if isinstance(p, Points) and p.name == "residuals"]


def _smoothed(fit: Fit, panel: Panel) -> Panel:
    if panel.x.levels is not None:
        return panel
    iterations = 3 if fit.family.least_squares else 0
    curves = [lowess_layer(p.x, p.y, iterations, dashes="--") for p in _residuals_in(panel)]
    return replace(panel, layers=(*panel.layers, *curves))
