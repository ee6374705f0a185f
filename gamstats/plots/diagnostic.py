"""The six diagnostic plots of R's `plot.lm`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.inference.diagnostics.deletion import Deletion
from gamstats.inference.randomness import checked_count
from gamstats.plots.arguments import is_single, number, positions, several
from gamstats.plots.canvas.figure import draw_chosen
from gamstats.plots.layers.lines import Guide, Rule, lowess_layer
from gamstats.plots.layers.marks import Spikes
from gamstats.plots.layers.points import Labels, Points
from gamstats.plots.moments import caption, predictor_name, weighted_rows
from gamstats.plots.panel import Axis, Layer, Panel
from gamstats.plots.quantiles import normal_points, quartile_line

_GUIDE_DASHES = ("--", "-.", ":")


def plot_diagnostics(
    fit: Fit,
    which: Any,
    *,
    id_n: int | None = 3,
    labels_id: Any = None,
    add_smooth: bool = True,
    qqline: bool = True,
    cook_levels: Any = (0.5, 1.0),
    ax: Any = None,
) -> Any:
    """R's diagnostic plots: see `gamstats.plot`."""
    chosen = [
        _PANELS[name] for name in np.take(list(_PANELS), positions("which", which, [*_PANELS]))
    ]
    levels = tuple(number("cook_levels", level, 0) for level in several(cook_levels))
    id_n = checked_count("id_n", 0 if id_n is None else id_n, 0)
    view = _View(fit, _row_names(fit, labels_id), id_n, add_smooth, qqline, levels)
    return draw_chosen([panel(view) for panel in chosen], ax, is_single(which), caption(fit))


def _row_names(fit: Fit, labels_id: Any) -> pd.Index[Any]:
    frame = fit.model.frame
    if labels_id is None:
        return frame.index
    if isinstance(labels_id, str):
        frame.evaluate(labels_id, "labels_id")  # Refuses an unknown column, with a suggestion.
        return pd.Index(frame.columns([labels_id])[labels_id])
    names = pd.Index(several(labels_id))
    if len(names) not in (frame.n_rows, len(frame.data)):
        raise GamstatsError(
            f"labels_id has {len(names)} labels for {frame.n_rows} rows. "
            "Give one for each row, or the name of a column."
        )
    return names if len(names) == frame.n_rows else names[frame.positions]


@dataclass(frozen=True, eq=False)
class _View:
    """What the panels share, on the rows that carry weight."""

    fit: Fit
    names: pd.Index[Any]
    id_n: int
    add_smooth: bool
    qqline: bool
    cook_levels: tuple[float, ...]

    @cached_property
    def deletion(self) -> Deletion:
        return Deletion(self.fit)

    def shown(self, values: Any) -> Any:
        return values[weighted_rows(self.fit)]

    @cached_property
    def standardized(self) -> FloatArray:
        return np.asarray(self.shown(self.deletion.standardized_pearson))

    @cached_property
    def cooks(self) -> FloatArray:
        return np.asarray(self.shown(self.deletion.cooks))

    @cached_property
    def leverage(self) -> FloatArray:
        """NaN where it is one: such a row has no standardised residual."""
        hat = self.shown(self.deletion.hat)
        return np.where(hat < 1, hat, np.nan)

    @property
    def linear(self) -> bool:
        return isinstance(self.fit, LinearFit)

    @property
    def standardized_name(self) -> str:
        return "Standardized residuals" if self.linear else "Std. Pearson residuals"

    @property
    def omitted(self) -> str:
        if not np.isfinite(self.standardized).any():
            return "The fit is exact, so residuals cannot be standardized"
        count = int(np.isnan(self.leverage).sum())
        return f"Not shown: {count} row{'s' * (count > 1)} of leverage one" if count else ""

    def scatter(self, x: FloatArray, y: FloatArray, extremity: FloatArray) -> tuple[Layer, ...]:
        points = Points("points", x, y, self.shown(self.names))
        smooth = (lowess_layer(x, y, 3 if self.linear else 0),) if self.add_smooth else ()
        return points, *smooth, Labels.of_largest(points, extremity, self.id_n)


def _residuals(view: _View) -> Panel:
    fit = view.fit
    residuals = view.shown(fit.working_residuals if view.linear else fit.pearson_residuals)
    layers = (*view.scatter(view.shown(fit.eta), residuals, np.abs(residuals)), Rule("zero"))
    y = Axis("Residuals" if view.linear else "Pearson residuals")
    return Panel(layers, Axis(predictor_name(fit)), y, "Residuals vs Fitted")


def _normal(view: _View) -> Panel:
    points = normal_points(view.standardized, view.shown(view.names))
    line = quartile_line(points) if view.qqline else ()
    layers = (points, *line, Labels.of_largest(points, np.abs(points.y), view.id_n))
    axes = Axis("Theoretical quantiles"), Axis(view.standardized_name)
    return Panel(layers, *axes, "Normal Q-Q", note=view.omitted)


def _spread(view: _View) -> Panel:
    roots = np.sqrt(np.abs(view.standardized))
    layers = view.scatter(view.shown(view.fit.eta), roots, roots)
    axes = Axis(predictor_name(view.fit)), Axis(f"√|{view.standardized_name}|", limits=(0, None))
    return Panel(layers, *axes, "Scale-Location", note=view.omitted)


def _cooks(view: _View) -> Panel:
    places, rows = view.shown(np.arange(1.0, len(view.names) + 1)), view.shown(view.names)
    labels = Labels.of_largest(Points("", places, view.cooks, rows), view.cooks, view.id_n)
    axes = Axis("Observation number", whole=True), Axis("Cook's distance", limits=(0, None))
    layers = (Spikes("points", places, view.cooks, rows), labels)
    return Panel(layers, *axes, "Cook's distance", note=view.omitted)


def _leverage(view: _View) -> Panel:
    hat = view.leverage[np.isfinite(view.leverage)]
    if len(hat) and np.ptp(hat) < 1e-9 * hat.max() and (cells := _cells(view)):
        return cells
    layers = (*view.scatter(view.leverage, view.standardized, view.cooks), Rule("zero"))
    contours = _cook_contours(view) if np.isfinite(view.standardized).any() else []
    axes, origin = (Axis("Leverage"), Axis(view.standardized_name)), Rule("zero", 0, "x", True)
    return Panel((*layers, origin, *contours), *axes, "Residuals vs Leverage", note=view.omitted)


def _cook_contours(view: _View) -> list[Guide]:
    """Those that come within the range of the points."""
    top = min(1.05 * float(np.nanmax(view.leverage)), 0.999)
    if top <= 0:
        return []
    hat, reach = np.linspace(top / 100, top, 100), np.nanmax(np.abs(view.standardized))
    contours = []
    for k, level in enumerate(view.cook_levels):
        size = np.sqrt(level * view.fit.estimate.model_df * (1 - hat) / hat)
        if size[-1] < reach:
            legend, dashes = f"Cook's D = {level:g}", _GUIDE_DASHES[k % 3]
            x, y = np.r_[hat, np.nan, hat], np.r_[size, np.nan, -size]
            contours.append(Guide("contours", x, y, dashes, group=f"{level:g}", legend=legend))
    return contours


def _cells(view: _View) -> Panel | None:
    """Where leverage is constant, the combinations of the factors stand in for it."""
    variables = view.fit.model.frame.variables
    labels = dict.fromkeys(label for term in view.fit.recipe.terms for label in term.variables)
    factors = {label: f for label in labels if isinstance(f := variables[label], Factor)}
    if not factors:
        return None
    cell = np.zeros(len(view.standardized), dtype=np.intp)
    for factor in factors.values():
        combined = cell * len(factor.levels) + view.shown(factor.codes)
        _, first, cell = np.unique(combined, return_index=True, return_inverse=True)
    names = [np.take(f.levels, view.shown(f.codes)[first]) for f in factors.values()]
    x = Axis(":".join(factors), levels=tuple(map(":".join, zip(*names, strict=True))))
    scatter = replace(view, add_smooth=False).scatter(1.0 * cell, view.standardized, view.cooks)
    layers, y = (*scatter, Rule("zero")), Axis(view.standardized_name)
    return Panel(layers, x, y, "Residuals vs Factor Levels", note="Leverage is constant")


def _cooks_by_leverage(view: _View) -> Panel:
    odds = view.leverage / (1 - view.leverage)
    layers = view.scatter(odds, view.cooks, view.cooks)
    if np.isfinite(view.cooks).any():
        span, df = np.array([0, 1.05 * np.nanmax(odds)]), view.fit.estimate.model_df
        for size, dashes in enumerate(_GUIDE_DASHES, 1):
            looks = {"dashes": dashes, "group": str(size), "legend": f"|r| = {size}"}
            layers += (Guide.straight("contours", span, 0, size**2 / df, **looks),)
    x = Axis("Leverage / (1 − leverage)", limits=(0, None))
    y = Axis("Cook's distance", limits=(0, None))
    return Panel(layers, x, y, "Cook's distance vs Leverage", note=view.omitted)


_PANELS: dict[str, Callable[[_View], Panel]] = {
    "residuals": _residuals,
    "qq": _normal,
    "scale": _spread,
    "cooks": _cooks,
    "leverage": _leverage,
    "cooks_leverage": _cooks_by_leverage,
}
