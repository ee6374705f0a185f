"""Differences between the levels of a factor, on the scale of the linear predictor.

Where the factor interacts, a level's mean is taken over the levels of the other factors with equal
weights, and at the means of numeric variables: an estimated marginal mean.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.term_columns import TermColumns
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError, listed, suggestion, warn
from gamstats.fitting.fit import Fit
from gamstats.formula.syntax import names_in
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.intervals.combinations import Estimates, combination_table
from gamstats.inference.intervals.multiples import FOR_PAIRS, Simultaneity


def pairwise_table(fit: Fit, factor: str, adjust: str, level: float, vcov: Any) -> Estimates:
    label = _factor_label(fit, factor)
    levels = fit.recipe.levels[label]
    terms = [term for term in fit.recipe.terms if label in term.variables]
    means = np.zeros((len(levels), fit.design.n_columns))
    for term in terms:
        means[:, term.columns] = _level_means(fit, term, label)
    wider = [term.label for term in terms if len(term.variables) > 1]
    if wider := wider + [term.label for term in fit.recipe.specials if label in term.inputs]:
        warn(
            f"{label} is also in {listed(wider)}, so its differences depend on other variables. "
            "These are averages, which may mislead."
        )
    first, second = np.array(list(itertools.combinations(range(len(levels)), 2))).T
    names = [f"{levels[j]} - {levels[i]}" for i, j in zip(first, second, strict=True)]
    rows = Combinations(means[second] - means[first], np.zeros(len(names)), names)
    link = fit.family.link.name
    title = f"Pairwise comparisons of {label}" + f", on the {link} scale" * (link != "identity")
    family = Simultaneity.of(adjust, len(names), len(levels) - 1, FOR_PAIRS)
    return combination_table(fit, rows, title, level, family, vcov)


def _factor_label(fit: Fit, name: str) -> str:
    """The parametric factor of this label, or the only one made from this column."""
    recipe = fit.recipe
    used = dict.fromkeys(label for term in recipe.terms for label in term.variables)
    factors = [label for label in used if label in recipe.levels]
    if name in factors:
        return name
    made = [label for label in factors if names_in(recipe.expressions[label]) == (name,)]
    if len(made) == 1:
        return made[0]
    known = f"Its factors are {listed(factors)}." if factors else "It has none."
    raise GamstatsError(
        f"{name!r} is not a factor among the model's parametric terms."
        f"{suggestion(str(name), factors)} {known}"
    )


def _level_means(fit: Fit, term: TermColumns, factor: str) -> FloatArray:
    """The term's columns, averaged over a full grid of its other factors at each level of one."""
    frame, levels = fit.model.frame.variables, fit.recipe.levels
    labels = [factor, *(label for label in term.variables if label in levels and label != factor)]
    codes = np.indices([len(levels[label]) for label in labels], np.int32).reshape(len(labels), -1)
    grid: dict[str, Variable] = {
        label: Factor(own, levels[label]) for label, own in zip(labels, codes, strict=True)
    }
    for label in term.variables:
        if isinstance(variable := frame[label], Numeric):
            centre = variable.values.mean(axis=0, keepdims=True)
            grid[label] = Numeric(np.repeat(centre, codes.shape[1], axis=0), variable.column_names)
    columns = term.block(grid).to_array()
    return np.asarray(columns.reshape(len(levels[factor]), -1, columns.shape[1]).mean(axis=1))
