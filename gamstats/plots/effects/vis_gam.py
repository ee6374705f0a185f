"""mgcv's `vis.gam`: predictions over two variables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from gamstats.errors import GamstatsError, one_of
from gamstats.inference.randomness import checked_count
from gamstats.plots.arguments import limits, number, require_fit, several
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.perspective import draw_perspective
from gamstats.plots.effects.scenario import Scenario, Sweep
from gamstats.plots.layers.surface import Surface, far_from
from gamstats.plots.panel import Panel


def vis_gam(
    fit: Any,
    view: Any = None,
    cond: Mapping[str, Any] | None = None,
    *,
    n_grid: int = 30,
    too_far: float = 0,
    se: float = -1,
    type: str = "link",
    plot_type: str = "persp",
    zlim: Any = None,
    theta: float = 30,
    phi: float = 25,
    ax: Any = None,
) -> Any:
    """Plot a model's predictions over two columns, with the others at typical values.

    Parameters
    ----------
    view : pair of str, optional
        The columns; by default the first two that the model uses, numbers before factors.
    cond : dict, optional
        Values to hold other columns at: see `effect_plot`.
    n_grid : int
        Points along each side.
    too_far : float
        Leave the surface blank this far from the data, as a share of the axes; 0 for nowhere.
    se : float
        If positive, add meshes this many standard errors above and below a perspective plot.
    type : {"link", "response"}
    plot_type : {"persp", "contour"}
    zlim : pair of float, optional
    theta, phi : float
        The direction and the height of the eye, in degrees.
    ax : Axes, optional
        For a perspective plot, one made with ``projection="3d"``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> fit = gam("Volume ~ s(Girth) + Height", dataset("trees"))
    >>> vis_gam(fit, ["Girth", "Height"], plot_type="contour").get_xlabel()
    'Girth'
    """
    scenario = Scenario.of(require_fit(fit, "vis_gam"), cond, type)
    flat = one_of("plot_type", plot_type, ("persp", "contour")) == "contour"
    if (reach := max(number("se", se), 0)) and flat:
        raise GamstatsError("se= draws meshes in perspective. Use plot_type='persp' with it.")
    x, y = _sweeps(scenario, view, checked_count("n_grid", n_grid, 2))
    estimates, note = scenario.predict([x, y], reach)
    far = far_from(x.places, y.places, x.seen, y.seen, number("too_far", too_far, 0))
    z, lower, upper = (None if e is None else np.where(far, np.nan, e) for e in estimates)
    span: Any = None if zlim is None else limits("zlim", zlim)
    assert z is not None
    surface = Surface("estimate", x.places, y.places, z, lower, upper, scenario.label, span=span)
    panel = Panel((surface,), x.axis, y.axis, note=note, name=scenario.label)
    if flat:
        return draw_panel(panel, ax)
    return draw_perspective(panel, surface, number("theta", theta), number("phi", phi), ax)


def _sweeps(scenario: Scenario, view: Any, n: int) -> list[Sweep]:
    if view is None:
        free = [name for name in scenario.fit.recipe.inputs if name not in scenario.cond]
        sweeps = [scenario.sweep(name, "view", n) for name in free]
        sweeps = sorted(sweeps, key=lambda sweep: sweep.axis.levels is not None)[:2]
    else:
        sweeps = [scenario.sweep(name, "view", n) for name in several(view)]
    if len({sweep.name for sweep in sweeps if np.ptp(sweep.places)}) != 2 or len(sweeps) != 2:
        raise GamstatsError(
            "vis_gam needs two columns that vary, as in view=['x', 'z']. For one use effect_plot."
        )
    return sweeps
