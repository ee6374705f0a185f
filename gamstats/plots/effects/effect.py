"""The effect plot: the predicted response along one variable."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.inference.covariance import reference_df
from gamstats.inference.distributions import checked_level, critical_t
from gamstats.inference.randomness import checked_count
from gamstats.plots.arguments import require_fit
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import MOST_NAMED
from gamstats.plots.effects.scenario import Scenario, Sweep, value_text
from gamstats.plots.layers.lines import Curve
from gamstats.plots.layers.marks import Intervals, Rug
from gamstats.plots.panel import Axis, Layer, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def effect_plot(
    fit: Any,
    x: str,
    by: str | None = None,
    *,
    cond: Mapping[str, Any] | None = None,
    type: str = "response",
    level: float | None = 0.95,
    exclude: Any = None,
    rug: bool = True,
    n: int = 100,
    ax: Axes | None = None,
) -> Axes:
    """Plot the predicted mean along one column, with the other columns at typical values.

    A number is held at the observed value nearest its median, and a factor at its commonest
    level. The plot says where. Transformations, interactions and smooths all take part.

    Parameters
    ----------
    x : str
        A column of the data that the model uses.
    by : str, optional
        Another, for a curve at each of its levels, or at its 10th, 50th and 90th centiles.
    cond : dict, optional
        Values to hold columns at, in place of the typical ones.
    type : {"response", "link"}
    level : float or None
        Of the confidence band, which is found on the link's scale; None for no band.
    exclude : str or list of str, optional
        Terms to leave out, such as a random effect.
    rug : bool
        Mark where the data lie.
    n : int
        The number of points along a curve.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> fit = glm("cbind(numdead, numalive) ~ sex * ldose", dataset("budworm"), "binomial")
    >>> plot_data(effect_plot(fit, "ldose", by="sex"), "estimate").group.unique().tolist()
    ['F', 'M']
    """
    scenario = Scenario.of(require_fit(fit, "effect_plot"), cond, type, exclude)
    sweeps = [scenario.sweep(x, "x", checked_count("n", n, 2))]
    groups: list[str | None] = [None]
    if by is not None:
        if by == x:
            raise GamstatsError(f"x and by are both {x!r}. Give two different columns.")
        sweeps.append(scenario.sweep(by, "by", 3, few=True))
        groups = [value_text(value) for value in sweeps[1].values]
    reach = 0 if level is None else critical_t(checked_level(level), reference_df(fit))
    estimates, note = scenario.predict(sweeps, reach if len(groups) <= MOST_NAMED else 0)
    parts = [np.split(values, len(groups)) for values in estimates if values is not None]
    layers = [_layer(sweeps[0], [part[k] for part in parts], k, groups) for k in range(len(groups))]
    if rug and sweeps[0].axis.levels is None:
        layers.append(Rug("rug", sweeps[0].seen[np.isfinite(sweeps[0].seen)]))
    axes = sweeps[0].axis, Axis(scenario.label)
    return draw_panel(Panel(tuple(layers), *axes, note=note, legend_title=by, name=x), ax)


def _layer(along: Sweep, estimates: list[Any], k: int, groups: list[str | None]) -> Layer:
    named = len(groups) <= MOST_NAMED
    looks: Any = {"color": k, "group": groups[k], "legend": groups[k] if named else None}
    if along.axis.levels is None:
        looks |= {} if named else {"dashes": "-", "weight": 0.5}
        return Curve("estimate", along.places, *estimates, **looks)
    places = along.places + 0.6 * ((k + 0.5) / len(groups) - 0.5)
    return Intervals("estimate", along.axis.levels, places, *estimates, **looks)
