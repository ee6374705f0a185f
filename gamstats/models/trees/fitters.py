"""`tree` and `boost`: thin layers over scikit-learn."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from gamstats.design.model import ModelData, build_model
from gamstats.errors import GamstatsError
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.family import Family
from gamstats.families.registry import FamilyLike, as_family
from gamstats.families.response import Response
from gamstats.fitting.estimate import Settings
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.inference.resampling.validation import fold_numbers
from gamstats.inference.trees.growth import boosted, on_link_scale, pruned_tree
from gamstats.matrix import Design
from gamstats.models.calls import fitter, record, row_options
from gamstats.models.preparation import read_response
from gamstats.models.trees.methods import TreeModel, features_of, ordered_factors
from gamstats.solvers.rows import LocalRows


def _prepared(model: ModelData, family: Family) -> tuple[Response, float]:
    """The response, and the best constant predictor for it."""
    if not isinstance(family, ExponentialFamily) or family.free_parameters:
        raise GamstatsError(f"Trees cannot take the {family.name} family. Use one of R's own.")
    for term in model.recipe.specials:
        raise GamstatsError(f"Trees find shapes themselves. Write {term.label} as its variables.")
    response = read_response(model, family)
    if not np.ptp(response.y[response.weights > 0]):
        raise GamstatsError(f"The response {model.recipe.response_label} is constant.")
    rows = LocalRows.of(Design.of_array(np.ones((len(response.y), 1))), response, model.offset)
    constant = estimate_unpenalized(rows, family, Settings("irls"), None, False).beta[0]
    return response, float(constant)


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
    call = record(tree, locals())
    model = build_model(formula, data, **row_options(call, env))
    response, _ = _prepared(model, family)
    if model.offset is not None:
        raise GamstatsError("A single tree cannot take an offset. Use boost, or model the rate.")
    count = min(checked_count("xval", xval, 2), response.n_observed)
    folds = np.zeros(len(response.y), dtype=np.intp)
    folds[response.weights > 0] = fold_numbers(np.arange(response.n_observed), count, seed)
    limits = checked_count("minbucket", minbucket), _number("se_rule", se_rule, 0, math.inf)
    nodes = pruned_tree(features_of(model).values, response, folds, *limits)
    return TreeModel(
        call, model, family, response, 0.0, (on_link_scale(nodes, family),), ordered_factors(model)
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
    call = record(boost, locals())
    model = build_model(formula, data, **row_options(call, env))
    response, constant = _prepared(model, family)
    trees = boosted(
        features_of(model).values,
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
    return TreeModel(call, model, family, response, constant, trees, ordered_factors(model))
