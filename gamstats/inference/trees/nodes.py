"""A grown tree as arrays, so that it predicts and is saved without scikit-learn."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.recipe import Recipe
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError
from gamstats.extras import import_extra


@dataclass(frozen=True, eq=False)
class Features:
    """Numbers as they are, an ordered factor as its codes, and an indicator for any other level.

    A column has the variable's label in `labels`, and in `levels` what it indicates or counts.
    """

    values: FloatArray
    labels: list[str]
    levels: list[str | tuple[str, ...] | None]

    @classmethod
    def of(
        cls, recipe: Recipe, variables: Mapping[str, Variable], ordered: tuple[str, ...]
    ) -> Features:
        """`ordered` labels the factors that were ordered in the training rows."""
        columns: list[tuple[Any, str, Any]] = []
        for label in dict.fromkeys(label for term in recipe.terms for label in term.variables):
            variable = variables[label]
            if not isinstance(variable, Factor):
                matrix = variable.values if variable.values.ndim > 1 else variable.values[:, None]
                columns += [(column, label, None) for column in matrix.T]
            elif label in ordered:
                columns.append((variable.codes, label, variable.levels))
            else:
                columns += [(variable.codes == k, label, v) for k, v in enumerate(variable.levels)]
        if not columns:
            raise GamstatsError(f"The formula {recipe.formula} has no variable to split on.")
        values, labels, levels = zip(*columns, strict=True)
        return cls(np.column_stack(values).astype(np.float64), list(labels), list(levels))

    def condition(self, column: int, threshold: float, left: bool) -> str:
        label, level = self.labels[column], self.levels[column]
        if isinstance(level, str):
            return f"{label} {'!=' if left else '=='} {level}"
        limit = f"{threshold:.6g}" if level is None else level[int(threshold)]
        return f"{label} {'<=' if left else '>'} {limit}"


@dataclass(frozen=True, eq=False)
class Nodes:
    """A row goes `left` if its `column` is at most `threshold`. A leaf's `left` is −1.

    Children come after their parents. `value` is the weighted mean of a node's rows, and `risk`
    their weighted sum of squares about it.
    """

    left: IntArray
    right: IntArray
    column: IntArray
    threshold: FloatArray
    value: FloatArray
    weight: FloatArray
    size: IntArray
    risk: FloatArray

    def leaves(self, x: FloatArray) -> IntArray:
        at, rows = np.zeros(len(x), dtype=np.intp), np.arange(len(x))
        while len(rows := rows[self.left[at[rows]] >= 0]):
            node = at[rows]
            goes_left = x[rows, self.column[node]] <= self.threshold[node]
            at[rows] = np.where(goes_left, self.left[node], self.right[node])
        return at

    def pruned(self, price: float) -> Nodes:
        """The subtree with the least risk plus `price` for each leaf."""
        cost, left = self.risk + price, self.left.copy()
        for node in np.flatnonzero(left >= 0)[::-1]:
            split = cost[left[node]] + cost[self.right[node]]
            left[node], cost[node] = (left[node], split) if split < cost[node] else (-1, cost[node])
        return replace(self, left=left)

    def splits(self) -> IntArray:
        """The nodes that can be reached, and are split."""
        reached: BoolArray = np.arange(len(self.left)) == 0
        for node in np.flatnonzero(self.left >= 0):
            reached[[self.left[node], self.right[node]]] = reached[node]
        return np.flatnonzero(reached & (self.left >= 0))

    def gains(self, n_columns: int) -> FloatArray:
        """The risk that the splits on each column remove."""
        nodes = self.splits()
        gains = self.risk[nodes] - self.risk[self.left[nodes]] - self.risk[self.right[nodes]]
        return np.bincount(self.column[nodes], gains, n_columns).astype(np.float64)


class Grower:
    """Grows on ranks, because scikit-learn's single precision would merge close values."""

    def __init__(self, x: FloatArray) -> None:
        self._module = import_extra("sklearn.tree", "sklearn", "Growing trees")
        self._values, ranks = zip(*(np.unique(c, return_inverse=True) for c in x.T), strict=True)
        self._ranks = np.column_stack(ranks).astype(np.float32)

    def grow(self, rows: IntArray, y: FloatArray, weights: FloatArray, **options: Any) -> Nodes:
        y, weights = y[rows], weights[rows]
        centre, unit = y.mean(), y.std() or 1.0
        learner = self._module.DecisionTreeRegressor(random_state=0, **options)
        tree = learner.fit(self._ranks[rows], (y - centre) / unit, weights).tree_
        thresholds = np.zeros(tree.node_count)
        for node in np.flatnonzero(tree.children_left >= 0):
            values, rank = self._values[tree.feature[node]], int(tree.threshold[node])
            middle = (values[rank] + values[rank + 1]) / 2
            thresholds[node] = middle if middle < values[rank + 1] else values[rank]
        weight = tree.weighted_n_node_samples.copy()
        return Nodes(
            np.array(tree.children_left, np.intp),
            np.array(tree.children_right, np.intp),
            np.array(tree.feature, np.intp),
            thresholds,
            tree.value[:, 0, 0] * unit + centre,
            weight,
            np.array(tree.n_node_samples, np.intp),
            np.maximum(tree.impurity, 0) * weight * unit**2,
        )
