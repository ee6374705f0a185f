"""The panel of a term that is not a smooth."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.specials import SpecialTerm
from gamstats.design.term_columns import TermColumns
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.fitting.fit import Fit
from gamstats.formula.syntax import names_in
from gamstats.matrix.blocks import Dense
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Curve, Rule
from gamstats.plots.layers.marks import Intervals, Rug
from gamstats.plots.layers.points import jittered
from gamstats.plots.panel import Axis, Layer, Panel
from gamstats.plots.terms.view import TermView, every_level

Term = TermColumns | SpecialTerm

_MOST_VERTICES = 300


def inputs_of(term: Term) -> tuple[str, ...]:
    return term.variables if isinstance(term, TermColumns) else term.inputs


def carrier(fit: Fit, label: str) -> tuple[str, Variable]:
    """What a variable is plotted against: for `log(x)` or `poly(x, 2)`, the column x."""
    variable, frame = fit.model.frame.variables[label], fit.model.frame
    names = [n for n in dict.fromkeys(names_in(fit.recipe.expressions[label])) if n in frame.data]
    if isinstance(variable, Numeric) and len(names) == 1:
        column = frame.kept(frame.snapshot().column(names[0]))
        if isinstance(column, Numeric) and np.isfinite(column.values).all():
            return names[0], column
    return label, variable


def has_axis(fit: Fit, term: Term) -> bool:
    """Whether the term is a function of one variable, and so can be drawn along it."""
    if len(inputs := inputs_of(term)) != 1:
        return False
    return _is_column(carrier(fit, inputs[0])[1])


def _is_column(variable: Variable) -> bool:
    return isinstance(variable, Factor) or variable.values.size == len(variable)


def term_panel(view: TermView, term: Term, transformed: bool = False) -> Panel:
    """Centred, but for a GAM's factors. `transformed` draws `log(x)` along log(x), not x."""
    fit = view.fit
    if not has_axis(fit, term):
        return _coefficients(view, term)
    (label,) = inputs_of(term)
    name, along = label, fit.model.frame.variables[label]
    if not (transformed and _is_column(along)):
        name, along = carrier(fit, label)
    # mgcv centres neither. A number far from zero, such as a year, would then be all band.
    centred = fit.recipe.intercept and not (fit.is_additive and isinstance(along, Factor))
    centre = fit.column_means[term.columns] * centred
    if isinstance(along, Factor):
        at: Variable = every_level(along.levels)
        x, axis = jittered(along.codes), Axis(name, levels=along.levels)
    else:
        x = along.values.reshape(-1)
        rows = spread_rows(x)
        at = fit.model.frame.variables[label].take(rows)
        axis = Axis(name, dates=along.kind == "date")
    estimates = view.estimates(Dense(term.block({label: at}).to_array() - centre), term.columns)
    layers: list[Layer] = [Rule("zero", view.zero)]
    if view.residuals is not None:
        effect = view.effect(term.columns) - centre @ fit.estimate.beta[term.columns]
        layers.append(view.partial_residuals(x, effect))
    if isinstance(along, Factor):
        places = np.arange(len(along.levels), dtype=float)
        layers.append(Intervals("estimate", along.levels, places, *estimates, color=MODEL))
    else:
        layers.append(Curve("estimate", x[rows], *estimates, color=MODEL))
        layers += [Rug("rug", x)] * view.rug
    return Panel(tuple(layers), axis, Axis(f"Partial for {term.label}"), name=term.label)


def spread_rows(x: FloatArray) -> IntArray:
    """Rows with distinct values in increasing order; of many, some from all over the range."""
    values, rows = np.unique(x, return_index=True)
    if len(values) <= _MOST_VERTICES:
        return rows
    evenly = np.searchsorted(values, np.linspace(values[0], values[-1], _MOST_VERTICES // 2))
    by_rank = np.linspace(0, len(values) - 1, _MOST_VERTICES // 2).astype(np.intp)
    return rows[np.union1d(evenly, by_rank)]


def _coefficients(view: TermView, term: Term) -> Panel:
    """A term of several variables, such as a lasso's, is shown by its coefficients."""
    names = term.column_names
    bare = replace(view, reach=view.reach * isinstance(term, TermColumns))
    estimates = bare.estimates(Dense(np.eye(len(names))), term.columns)
    marks = Intervals(
        "estimate", names, np.arange(len(names), dtype=float), *estimates, color=MODEL
    )
    axes = Axis("", levels=names), Axis("Coefficient")
    return Panel((Rule("zero", view.zero), marks), *axes, term.label)
