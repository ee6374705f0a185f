"""Residuals of any type against the fit, or against a variable."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.transformed_residuals import constant_information_scale
from gamstats.inference.randomness import Seed, checked_count
from gamstats.inference.reading.residuals import residual_type, residual_values
from gamstats.plots.arguments import require_fit
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.layers.lines import Rule, lowess_layer
from gamstats.plots.layers.points import Labels, Points, jittered
from gamstats.plots.moments import Moments, moments_of, weighted_rows
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def residual_plot(
    fit: Any,
    type: str | None = None,
    *,
    against: Any = "predictor",
    id_n: int = 3,
    seed: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot residuals against the estimated sufficient predictor, with a lowess curve.

    If the model is right they form a level band around zero.

    Parameters
    ----------
    type : str, optional
        A type of `residuals`. "quantile" gives randomised quantile residuals, which are normal
        even for binary data and small counts. By default "response" for an additive error model
        and otherwise "deviance".
    against : str or array_like
        "predictor", "mean", "information" (the mean on the constant-information scale, such as
        2√μ for counts), or any column or expression of the data, in the model or not.
    id_n : int
        How many of the largest residuals to label.
    seed : int, optional
        For quantile residuals.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson")
    >>> residual_plot(fit, "quantile", against="information", seed=1).get_ylabel()
    'Quantile residuals'
    """
    fit = require_fit(fit, "residual_plot") if isinstance(fit, Fit) else fit
    moments = moments_of(fit, "residual_plot")
    residuals: FloatArray
    if type is None and seed is None and (moments.additive or not isinstance(fit, Fit)):
        residuals, name = moments.y - moments.mean, f"Residuals of {moments.response}"
    else:
        typed = require_fit(fit, "residual_plot with a type")
        kind = residual_type(type or "deviance")
        residuals = residual_values(typed, kind, seed)[weighted_rows(typed)]
        name = type_name(typed, kind)
    x, axis = _horizontal(fit, moments, against)
    panel = residual_panel(moments, x, residuals, axis, name, checked_count("id_n", id_n, 0))
    return draw_panel(panel, ax)


def type_name(fit: Fit, kind: str) -> str:
    if kind == "deviance" and fit.family.least_squares:
        return "Residuals" if (fit.response.weights == 1).all() else "Weighted residuals"
    return f"{kind.replace('.', ' ').capitalize().replace('pearson', 'Pearson')} residuals"


def residual_panel(
    moments: Moments, x: FloatArray, residuals: FloatArray, axis: Axis, name: str, id_n: int
) -> Panel:
    points = Points("points", x, residuals, moments.rows)
    smooth = () if axis.levels else (lowess_layer(x, residuals, moments.robustness),)
    layers = (points, Rule("zero"), *smooth, Labels.of_largest(points, np.abs(residuals), id_n))
    return Panel(layers, axis, Axis(name), "Residual plot")


def _horizontal(model: Any, moments: Moments, against: Any) -> tuple[FloatArray, Axis]:
    name = against if isinstance(against, str) else str(getattr(against, "name", None) or "against")
    if name == "predictor":
        return moments.esp, Axis(moments.predictor)
    if name == "mean":
        return moments.mean, Axis("Fitted mean")
    fit = require_fit(model, f"residual_plot against {name}")
    if name == "information":
        scale = constant_information_scale(fit)[weighted_rows(fit)]
        return scale, Axis("Fitted mean (constant-information scale)")
    variable = fit.model.frame.evaluate(against, "against")
    if isinstance(variable, Factor):
        x = jittered(variable.codes)
        return x[weighted_rows(fit)], Axis(name, levels=variable.levels)
    if variable.values.size != len(variable):
        raise GamstatsError(f"against={name!r} has several columns. Give one.")
    x = variable.values.reshape(-1)
    return x[weighted_rows(fit)], Axis(name, dates=variable.kind == "date")
