"""Regression trees and boosting, whose plots can be set beside a GAM's."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.model import ModelData, build_model
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, one_of
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.family import Family
from gamstats.families.registry import FamilyLike, as_family
from gamstats.families.response import Response
from gamstats.fitting.estimate import Settings
from gamstats.fitting.fit import Call
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.inference.resampling.validation import fold_numbers
from gamstats.inference.trees.growth import boosted, on_link_scale, pruned_tree
from gamstats.inference.trees.nodes import Features, Nodes
from gamstats.matrix import Design
from gamstats.models.calls import call_again, fitter, record
from gamstats.models.preparation import read_response
from gamstats.models.saving import Saveable
from gamstats.plots.moments import Moments
from gamstats.plots.response import response_plot
from gamstats.solvers.rows import LocalRows
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, Report, TableReport

_ROW_ARGUMENTS = ("weights", "offset", "subset", "na_action", "env")


@dataclass(frozen=True, eq=False)
class TreeModel(Report, Saveable):
    """The predictor is `constant`, the offset, and the value of a leaf of each of `trees`."""

    call: Call
    model: ModelData
    family: Family
    response: Response
    constant: float
    trees: tuple[Nodes, ...]
    ordered: tuple[str, ...]

    @cached_property
    def _features(self) -> Features:
        return _features_of(self.model)

    def _predictor(self, x: FloatArray, offset: FloatArray | None) -> FloatArray:
        eta = np.full(len(x), self.constant) + (0.0 if offset is None else offset)
        return sum((tree.value[tree.leaves(x)] for tree in self.trees), eta)

    @cached_property
    def _eta(self) -> FloatArray:
        return self._predictor(self._features.values, self.model.offset)

    @property
    def formula(self) -> str:
        return str(self.model.recipe.formula)

    @property
    def fitted_values(self) -> pd.Series:
        return self.predict(type="response")

    @property
    def deviance(self) -> float:
        return self.family.working(self.response, self._eta).deviance

    @property
    def importance(self) -> pd.Series:
        """Each variable's percentage of the improvement that the splits make."""
        labels = self._features.labels
        gains = pd.Series(np.sum([tree.gains(len(labels)) for tree in self.trees], axis=0), labels)
        shares = 100 * gains.groupby(level=0, sort=False).sum() / (gains.sum() or 1.0)
        return shares.sort_values(ascending=False, kind="stable")

    def predict(self, newdata: Any = None, type: str = "link", *, offset: Any = None) -> pd.Series:
        """The predictor or, with ``type="response"``, the mean. A missing input gives NaN."""
        on_link = one_of("type", type, ("link", "response")) == "link"
        if newdata is None and offset is None:
            return self.model.frame.series(self._eta if on_link else self.family.mean(self._eta))
        recipe = self.model.recipe
        new = recipe.replay(
            self.model.input_columns() if newdata is None else newdata, offset=offset
        )
        x = Features.of(recipe, new.variables, self.ordered).values
        eta = self._predictor(x, new.offset)
        return new.series(eta if on_link else self.family.mean(eta))

    def residuals(self) -> pd.Series:
        """The response less its fitted mean."""
        return self.model.frame.series(self.response.y - self.family.mean(self._eta))

    def nobs(self) -> int:
        return self.response.n_observed

    def update(self, formula: str | None = None, **changes: Any) -> Self:
        updated: Self = call_again(
            self.call, self.model.recipe.formula, self.model.frame, formula, changes
        )
        return updated

    def summary(self) -> TableReport:
        """Each variable's `importance`."""
        return TableReport(self.to_frame(), (f"{self.call.function}({self.formula})", ""), digits=3)

    def plot(self, **options: Any) -> Any:
        """The response plot."""
        return response_plot(self, **options)

    def moments(self) -> Moments:
        family, kept = self.family, self.response.weights > 0
        response, eta = self.response.take(kept), self._eta[kept]
        mean, variance = family.mean(eta), family.variances(response, eta) / response.weights
        return Moments(
            f"{self.call.function}({self.formula})",
            str(self.model.recipe.response_label),
            "Fitted values" if family.least_squares else f"Predictor ({family.link.name} scale)",
            self.model.frame.index[kept],
            eta,
            response.y,
            mean,
            variance * (family.scale or np.mean((response.y - mean) ** 2 / variance)),
            response.weights,
            response.trials,
            family.mean,
            family.least_squares,
        )

    def to_frame(self) -> pd.DataFrame:
        return self.importance.to_frame("Importance")

    def describe(self) -> Iterator[Part]:
        yield from (f"{self.call.function}({self.formula}), {self.family.name} family", "")
        if self.call.function == "tree":
            yield from ("split, rows, mean; * marks a leaf", *self._lines(0, "root", 0))
        else:
            yield from (f"{len(self.trees)} trees", frame_table(self.to_frame().round(1)))
        yield from ("", f"Deviance: {format_number(self.deviance, 5)} on {self.nobs()} rows")

    def _lines(self, node: int, text: str, depth: int) -> Iterator[str]:
        (tree,), condition = self.trees, self._features.condition
        is_leaf, mean = tree.left[node] < 0, self.family.mean(tree.value[[node]])[0]
        mark = " *" if is_leaf else ""
        yield f"{'  ' * depth}{text}, {tree.size[node]}, {format_number(mean, 4)}{mark}"
        for child, left in () if is_leaf else ((tree.left[node], True), (tree.right[node], False)):
            yield from self._lines(
                child, condition(tree.column[node], tree.threshold[node], left), depth + 1
            )


def _features_of(model: ModelData) -> Features:
    return Features.of(model.recipe, model.frame.variables, _ordered(model))


def _ordered(model: ModelData) -> tuple[str, ...]:
    variables = model.frame.variables
    return tuple(k for k, each in variables.items() if isinstance(each, Factor) and each.ordered)


def _prepared(given: Mapping[str, Any]) -> tuple[ModelData, Family, Response, float]:
    """The rows, and the best constant predictor for them."""
    family = given["family"]
    options = {name: given[name] for name in _ROW_ARGUMENTS if name in given}
    model = build_model(given["formula"], given["data"], **options)
    if not isinstance(family, ExponentialFamily) or family.free_parameters:
        raise GamstatsError(f"Trees cannot take the {family.name} family. Use one of R's own.")
    for term in model.recipe.specials:
        raise GamstatsError(f"Trees find shapes themselves. Write {term.label} as its variables.")
    response = read_response(model, family)
    if not np.ptp(response.y[response.weights > 0]):
        raise GamstatsError(f"The response {model.recipe.response_label} is constant.")
    rows = LocalRows.of(Design.of_array(np.ones((len(response.y), 1))), response, model.offset)
    constant = estimate_unpenalized(rows, family, Settings("irls"), None, False).beta[0]
    return model, family, response, float(constant)


def _number(name: str, value: object, lowest: float, highest: float) -> float:
    if not (isinstance(value, Real) and lowest <= float(value) <= highest):
        raise GamstatsError(
            f"{name} must be a number from {lowest:g} to {highest:g}, not {value!r}."
        )
    return float(value)


@fitter
def tree(
    formula: str,
    data: Any = None,
    family: FamilyLike = "gaussian",
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    minbucket: int = 5,
    xval: int = 10,
    se_rule: float = 1,
    seed: Seed = None,
    env: Mapping[str, Any] | None = None,
) -> TreeModel:
    """Grow a regression tree by squared error, and prune it by cross-validation.

    Needs scikit-learn. A split on an unordered factor sets one level against the rest.

    Parameters
    ----------
    formula, data, family, weights, subset, na_action, env
        As for `glm`. The family reads the response, and its link gives the scale of plots.
    minbucket : int
        The fewest rows in a leaf.
    xval : int
        The number of folds.
    se_rule : float
        Take the simplest tree within this many standard errors of the least held-out error.
    seed : int, optional

    Returns
    -------
    fit
        For `predict`, `fitted`, `residuals`, and the response, residual and EE plots. It prints
        its splits, and has each variable's `importance`.

    Examples
    --------
    >>> tree("Ozone ~ Temp + Wind + Day", dataset("airquality"), seed=1).importance.index[0]
    'Temp'
    """
    family = as_family(family)
    given = locals()
    call, (model, family, response, _) = record(tree, given), _prepared(given)
    if model.offset is not None:
        raise GamstatsError("A single tree cannot take an offset. Use boost, or model the rate.")
    count = min(checked_count("xval", xval, 2), response.n_observed)
    folds = np.zeros(len(response.y), dtype=np.intp)
    folds[response.weights > 0] = fold_numbers(np.arange(response.n_observed), count, seed)
    limits = checked_count("minbucket", minbucket), _number("se_rule", se_rule, 0, math.inf)
    nodes = pruned_tree(_features_of(model).values, response, folds, *limits)
    return TreeModel(
        call, model, family, response, 0.0, (on_link_scale(nodes, family),), _ordered(model)
    )


@fitter
def boost(
    formula: str,
    data: Any = None,
    family: FamilyLike = "gaussian",
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    offset: Any = None,
    n_trees: int = 100,
    interaction_depth: int = 1,
    shrinkage: float = 0.1,
    bag_fraction: float = 0.5,
    n_minobsinnode: int = 5,
    seed: Seed = None,
    env: Mapping[str, Any] | None = None,
) -> TreeModel:
    """Fit a sum of small trees, each to what those before it left. Needs scikit-learn.

    Parameters
    ----------
    formula, data, family, weights, subset, na_action, offset, env
        As for `glm`.
    n_trees : int
    interaction_depth : int
        The splits in each tree. With one the model is additive, like a GAM.
    shrinkage : float
        The share of each tree that is added.
    bag_fraction : float
        The random share of the rows that each tree sees.
    n_minobsinnode : int
        The fewest rows in a leaf.
    seed : int, optional

    Returns
    -------
    fit
        As for `tree`.

    Examples
    --------
    >>> cycle = dataset("mcycle")
    >>> boosted, smooth = boost("accel ~ times", cycle, seed=1), gam("accel ~ s(times)", cycle)
    >>> plot_data(ee_plot(boosted, smooth)).attrs["correlation"] > 0.95
    True
    """
    family = as_family(family)
    given = locals()
    call, (model, family, response, constant) = record(boost, given), _prepared(given)
    trees = boosted(
        _features_of(model).values,
        family,
        response,
        np.full(len(response.y), constant) + (0.0 if model.offset is None else model.offset),
        generator(seed),
        n_trees=checked_count("n_trees", n_trees),
        shrinkage=_number("shrinkage", shrinkage, 1e-6, 1),
        bag_fraction=_number("bag_fraction", bag_fraction, 0.01, 1),
        max_leaf_nodes=checked_count("interaction_depth", interaction_depth) + 1,
        min_samples_leaf=checked_count("n_minobsinnode", n_minobsinnode),
    )
    return TreeModel(call, model, family, response, constant, trees, _ordered(model))
