"""The panels of one smooth, chosen by what its covariates are."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, FloatArray
from gamstats.design.smooth import Smooth
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.grid import points_for
from gamstats.inference.gam.selection import term_label
from gamstats.plots.canvas.style import MODEL, MOST_NAMED
from gamstats.plots.layers.lines import Curve, Estimates, Rule
from gamstats.plots.layers.marks import Intervals, Rug
from gamstats.plots.layers.points import MOST_POINTS, Labels, Points
from gamstats.plots.layers.surface import Surface, far_from
from gamstats.plots.panel import Axis, Layer, Panel
from gamstats.plots.quantiles import normal_points, quartile_line
from gamstats.plots.terms.view import TermView, spanning

_MOST_UNSORTED = 30


def smooth_panels(view: TermView, smooth: Smooth) -> list[Panel]:
    if smooth.basis.variance_component:
        return [_random_effects(view, smooth)]
    if not smooth.continuous:
        return [_regions(view, smooth)]
    if len(smooth.continuous) > 1:
        return _surfaces(view, smooth)
    return [_curve(view, smooth) if len(smooth.variables) == 1 else _curves(view, smooth)]


def edf_label(view: TermView, smooth: Smooth) -> str:
    """mgcv's label, such as "s(x,3.42):z". The level of a factor `by` is left to the title."""
    assert isinstance(view.fit, AdditiveFit)
    edf = view.fit.estimate.edf[smooth.columns].sum()
    by = "" if smooth.by is None else f":{smooth.by}"
    call = term_label(smooth).removesuffix(by).removesuffix(")")
    return f"{call},{round(edf, 2) + 0:g}){by if smooth.by_level is None else ''}"


def _estimates(view: TermView, smooth: Smooth, points: dict[str, Variable]) -> Estimates:
    return view.estimates(smooth.curve(points), smooth.columns, smooth.transform is not None)


def _level_rows(view: TermView, smooth: Smooth) -> BoolArray:
    """The rows that the smooth acts on."""
    if smooth.by is None:
        return np.ones(view.fit.design.n_rows, dtype=bool)
    return np.asarray(smooth.multiplier(view.fit.model.frame.variables[smooth.by]) != 0)


def _title(smooth: Smooth) -> str:
    return "" if smooth.by_level is None else f"{smooth.by} = {smooth.by_level}"


def _curve(view: TermView, smooth: Smooth) -> Panel:
    (name,), rows = smooth.variables, _level_rows(view, smooth)
    x = view.values(name)
    grid = spanning(x, view.n, view.xlim)
    layers: list[Layer] = [Rule("zero", view.zero)]
    # Under a numeric `by` the curve is a coefficient, and residuals are not on its scale.
    if view.residuals is not None and (smooth.by is None or smooth.by_level is not None):
        layers.append(view.partial_residuals(x, view.effect(smooth.columns), rows))
    estimates = _estimates(view, smooth, {name: Numeric(grid)})
    layers.append(Curve("estimate", grid, *estimates, color=MODEL))
    if view.rug:
        layers.append(Rug("rug", x[rows]))
    axes = view.axis(name, view.xlim), Axis(edf_label(view, smooth))
    return Panel(tuple(layers), *axes, _title(smooth), name=smooth.label)


def _combinations(
    view: TermView, smooth: Smooth, names: list[str]
) -> Iterator[tuple[list[str], dict[str, Variable]]]:
    """Values to hold these covariates at: each level, or a few quantiles. Their texts come too."""
    choices: list[list[tuple[str, Variable]]] = []
    for name in names:
        if (levels := smooth.basis.levels_of(smooth.variables.index(name))) is not None:
            choices.append(
                [(level, Factor(np.array([k]), levels)) for k, level in enumerate(levels)]
            )
        else:
            values = np.unique(np.quantile(view.values(name), (np.arange(view.n3) + 0.5) / view.n3))
            choices.append([(f"{value:.4g}", Numeric(np.array([value]))) for value in values])
    for held in itertools.product(*choices):
        yield [text for text, _ in held], {n: v for n, (_, v) in zip(names, held, strict=True)}


def _repeated(held: dict[str, Variable], n: int) -> dict[str, Variable]:
    return {name: value.take(np.zeros(n, dtype=np.intp)) for name, value in held.items()}


def _curves(view: TermView, smooth: Smooth) -> Panel:
    """A curve for each level of the smooth's factors, without bands, which would hide them."""
    (name,) = smooth.continuous
    factors = [other for other in smooth.variables if other != name]
    grid, bare = spanning(view.values(name), view.n, view.xlim), replace(view, reach=0)
    cells = list(_combinations(view, smooth, factors))
    layers: list[Layer] = [Rule("zero", view.zero)]
    for k, (texts, held) in enumerate(cells):
        y = _estimates(bare, smooth, {name: Numeric(grid), **_repeated(held, len(grid))})[0]
        curve = Curve("estimate", grid, y, group=":".join(texts), color=k, weight=1)
        named = len(cells) <= MOST_NAMED
        layers.append(
            replace(curve, legend=curve.group) if named else replace(curve, dashes="-", weight=0.5)
        )
    if view.rug:
        layers.append(Rug("rug", view.values(name)))
    axes = view.axis(name, view.xlim), Axis(edf_label(view, smooth))
    title = ":".join(factors)
    return Panel(tuple(layers), *axes, _title(smooth), legend_title=title, name=smooth.label)


def _surfaces(view: TermView, smooth: Smooth) -> list[Panel]:
    """Maps over the first two covariates, with any others held, on one scale of colours."""
    across, up = smooth.continuous[:2]
    others = [name for name in smooth.variables if name not in (across, up)]
    x, y = spanning(view.values(across), view.n2, view.xlim), spanning(view.values(up), view.n2)
    grid = {
        name: Numeric(at.ravel()) for name, at in zip((across, up), np.meshgrid(x, y), strict=True)
    }
    rows = _level_rows(view, smooth)
    seen = Points("rug", view.values(across)[rows], view.values(up)[rows], rug=True)
    far = far_from(x, y, seen.x, seen.y, view.too_far)
    maps = {}
    for texts, held in _combinations(view, smooth, others):
        estimates = _estimates(view, smooth, {**grid, **_repeated(held, len(far))})
        note = ", ".join(f"{name} = {text}" for name, text in zip(others, texts, strict=True))
        maps[note] = [None if e is None else np.where(far, np.nan, e) for e in estimates]
    span = _span(np.concatenate([z for z, _, _ in maps.values()]))
    axes, panels = (view.axis(across, view.xlim), view.axis(up)), []
    for note, (z, lower, upper) in maps.items():
        assert z is not None
        surface = Surface(
            "estimate", x, y, z, lower, upper, "", view.zero, span, group=note or None
        )
        layers = (surface, seen) if view.rug and len(seen.x) <= MOST_POINTS else (surface,)
        where = ", ".join(filter(None, (_title(smooth), note)))
        panels.append(Panel(layers, *axes, edf_label(view, smooth), note=where, name=smooth.label))
    return panels


def _span(values: FloatArray) -> tuple[float, float] | None:
    known = values[np.isfinite(values)]
    return (float(known.min()), float(known.max())) if len(known) else None


def _cell_names(smooth: Smooth) -> list[str]:
    """The combinations of the smooth's factors, with the first varying fastest."""
    levels = [smooth.basis.levels_of(j) for j in range(len(smooth.variables))]
    cells = itertools.product(*(names for names in reversed(levels) if names is not None))
    return [":".join(reversed(cell)) or smooth.label for cell in cells]


def _random_effects(view: TermView, smooth: Smooth) -> Panel:
    effects = view.shown(view.fit.estimate.beta[smooth.columns])
    names = pd.Index(_cell_names(smooth))
    points = normal_points(effects, names if smooth.keep is None else names[smooth.keep])
    labels = Labels.of_largest(points, np.abs(effects - view.zero), 3)
    axes = Axis("Gaussian quantiles"), Axis("Effects")
    layers = (points, *quartile_line(points), labels)
    return Panel(layers, *axes, edf_label(view, smooth), note=_title(smooth), name=smooth.label)


def _regions(view: TermView, smooth: Smooth) -> Panel:
    """Too many regions to name are put in order of their estimates."""
    assert isinstance(view.fit, AdditiveFit)
    names, label = _cell_names(smooth), ":".join(smooth.variables)
    y, lower, upper = _estimates(view, smooth, points_for(view.fit, smooth, None, None))
    order = np.arange(len(names))
    if len(names) > _MOST_UNSORTED:
        order, label = np.argsort(y, kind="stable"), f"{label}, in order of estimate"
    levels, places = tuple(names[k] for k in order), np.arange(len(names), dtype=float)
    lower, upper = (None if end is None else end[order] for end in (lower, upper))
    marks = Intervals("estimate", levels, places, y[order], lower, upper, color=MODEL)
    axes = Axis(label, levels=levels), Axis(edf_label(view, smooth))
    return Panel((Rule("zero", view.zero), marks), *axes, _title(smooth), name=smooth.label)
