"""Coefficients with their intervals, for one model or several."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gamstats.design.recipe import INTERCEPT
from gamstats.errors import GamstatsError, listed, suggestion
from gamstats.fitting.fit import Fit
from gamstats.inference.intervals.coefficients import coefficient_intervals
from gamstats.plots.arguments import several
from gamstats.plots.canvas.figure import draw_panel, new_figure
from gamstats.plots.layers.lines import Rule
from gamstats.plots.layers.marks import Intervals
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def coef_plot(
    *fits: Any,
    parm: Any = None,
    level: float = 0.95,
    method: str = "wald",
    vcov: Any = None,
    exponentiate: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot coefficients with their confidence intervals.

    Parameters
    ----------
    *fits
        One fit, several, or a dict of them by name. The result of `bootstrap`, `data_split` or
        `resistant` serves too, with the intervals that `confint` gives it.
    parm : str or list of str, optional
        The coefficients; by default all but the intercept, those of smooths and the aliased.
    level, method, vcov
        As for `confint`, but Wald intervals by default.
    exponentiate : bool
        Show odds or rate ratios, on a log axis.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> fit = glm("low ~ smoke + ht", dataset("birthwt"), "binomial")
    >>> plot_data(coef_plot(fit, exponentiate=True), "estimate").x.round(2).tolist()
    [2.04, 3.42]
    """
    models = _by_name(fits)
    names = _shown(models, parm)
    layers = []
    for k, (model, fit) in enumerate(models.items()):
        table = _intervals(fit, names, level, method, vcov)
        with np.errstate(over="ignore"):
            estimates, lower, upper = (np.exp(table) if exponentiate else table).to_numpy().T
        places = pd.Index(names).get_indexer(table.index) + 0.7 * ((k + 0.5) / len(models) - 0.5)
        group = model if len(models) > 1 else None
        looks: Any = {"horizontal": True, "color": k, "group": group, "legend": group}
        layers.append(
            Intervals("estimate", tuple(table.index), places, estimates, lower, upper, **looks)
        )
    what = "exp(Estimate)" if exponentiate else "Estimate"
    x = Axis(f"{what}, with {100 * level:g}% interval", log=exponentiate)
    panel = Panel(
        (Rule("zero", float(exponentiate), "x", kept_in_view=True), *layers),
        x,
        Axis("", levels=tuple(names)),
        note=_note(models),
        name="Coefficients",
    )
    height = float(np.clip(0.2 + len(names) * (0.04 + 0.015 * len(models)), 0.45, 6))
    return draw_panel(panel, new_figure(1, height).add_subplot() if ax is None else ax)


def _note(models: Mapping[str, Any]) -> str:
    reasons = {fit.selection for fit in models.values() if isinstance(fit, Fit) and fit.selection}
    return f"No intervals where {' or '.join(sorted(reasons))}" if reasons else ""


def _by_name(fits: tuple[Any, ...]) -> dict[str, Any]:
    if len(fits) == 1 and isinstance(fits[0], Mapping):
        models = {str(name): fit for name, fit in fits[0].items()}
    else:
        models = {f"Model {k}": fit for k, fit in enumerate(fits, 1)}
    if not models or not all(hasattr(type(fit), "confint") for fit in models.values()):
        raise GamstatsError(
            "coef_plot takes fits that have confidence intervals, as in coef_plot(a, b). "
            "Give other arguments by name."
        )
    return models


def _shown(models: Mapping[str, Any], parm: Any) -> list[str]:
    known = dict.fromkeys(name for fit in models.values() for name in fit.coef().dropna().index)
    if parm is None:
        fits = [fit for fit in models.values() if isinstance(fit, Fit)]
        hidden = {name for fit in fits for s in fit.recipe.smooths for name in s.column_names}
        parametric = [name for name in known if name not in hidden]
        names = [name for name in parametric if name != INTERCEPT] or parametric
    else:
        names = list(dict.fromkeys(several(parm)))
    for name in names:
        if name not in known:
            raise GamstatsError(
                f"parm names {name!r}, which is not an estimated coefficient."
                f"{suggestion(str(name), known)} Choose among {listed(known, 12)}."
            )
    if not names:
        raise GamstatsError("There is no parametric coefficient to plot. For smooths use plot.")
    return names


def _intervals(fit: Any, names: list[str], level: float, method: str, vcov: Any) -> pd.DataFrame:
    estimates = fit.coef().reindex(names).dropna()
    own = list(estimates.index)
    if isinstance(fit, Fit) and fit.selection is not None:
        ends = pd.DataFrame(np.nan, own, ["lwr", "upr"])
    elif isinstance(fit, Fit):
        ends = coefficient_intervals(fit, own, level, method, vcov)
    elif vcov is None and method == "wald":
        ends = fit.confint(own, level)
    else:
        raise GamstatsError("method= and vcov= are for fits by lm, glm and gam. Leave them out.")
    return pd.concat([estimates, ends], axis=1)
