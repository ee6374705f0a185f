"""The four panels of mgcv's `gam.check`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gamstats.inference.randomness import Seed, generator
from gamstats.inference.reading.residuals import residual_type
from gamstats.plots.arguments import require_fit
from gamstats.plots.canvas.figure import draw_panels
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.envelope import qq_panel
from gamstats.plots.layers.lines import Guide
from gamstats.plots.layers.marks import histogram
from gamstats.plots.layers.points import Points
from gamstats.plots.moments import caption, fit_moments
from gamstats.plots.panel import Axis, Panel
from gamstats.plots.residuals import residual_panel, type_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_plot(fit: Any, type: str = "deviance", *, seed: Seed = None) -> Figure:
    """The four panels of `gam_check`, for a fit of any kind.

    They are `qq_plot`, residuals against the predictor, their histogram, and the response
    against its fitted mean.

    Parameters
    ----------
    type : str
        A type of `residuals`.
    seed : int, optional
        For the envelope, and for quantile residuals.

    Returns
    -------
    Figure

    Examples
    --------
    >>> len(check_plot(gam("accel ~ s(times)", dataset("mcycle")), seed=1).axes)
    4
    """
    fit, kind = require_fit(fit, "check_plot"), residual_type(type)
    moments, name = fit_moments(fit), type_name(fit, kind)
    quantiles = qq_panel(fit, kind, None, 0.95, None, 0, generator(seed))
    residuals = quantiles.layers[0].columns()["y"]
    by_predictor = residual_panel(moments, moments.esp, residuals, Axis(moments.predictor), name, 0)
    identity = Guide.straight("identity", moments.mean, 0, 1, color=MODEL, dashes="-")
    layers = (Points("points", moments.mean, moments.y, moments.rows), identity)
    panels = [
        quantiles,
        replace(by_predictor, title="Residuals vs Predictor"),
        Panel((histogram(residuals),), Axis(name), Axis("Frequency"), "Histogram of residuals"),
        Panel(layers, Axis("Fitted mean"), Axis(moments.response), "Response vs Fitted"),
    ]
    return draw_panels(panels, caption(fit))
