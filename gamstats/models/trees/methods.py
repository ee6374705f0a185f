"""What `tree` and `boost` return."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked
from gamstats.arrays import FloatArray
from gamstats.design.model import ModelData
from gamstats.design.variables import Factor
from gamstats.errors import one_of
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.fitting.fit import Call
from gamstats.inference.trees.nodes import Features, Nodes
from gamstats.models.members.common import Fitted
from gamstats.plots.moments import Moments
from gamstats.plots.response import response_plot
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, TableReport


@dataclass(frozen=True, eq=False)
class TreeModel(Fitted):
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
        return features_of(self.model)

    def _predictor(self, x: FloatArray, offset: FloatArray | None) -> FloatArray:
        eta = np.full(len(x), self.constant) + (0.0 if offset is None else offset)
        return sum((tree.value[tree.leaves(x)] for tree in self.trees), eta)

    @cached_property
    def _eta(self) -> FloatArray:
        return self._predictor(self._features.values, self.model.offset)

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

    def summary(self) -> TableReport:
        """Each variable's `importance`."""
        return TableReport(self.to_frame(), (f"{self.call.function}({self.formula})", ""), digits=3)

    def plot(self, **options: Any) -> Any:
        """The response plot."""
        return call_checked(response_plot, "plot of a tree", self, **options)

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


def features_of(model: ModelData) -> Features:
    return Features.of(model.recipe, model.frame.variables, ordered_factors(model))


def ordered_factors(model: ModelData) -> tuple[str, ...]:
    variables = model.frame.variables
    return tuple(k for k, each in variables.items() if isinstance(each, Factor) and each.ordered)
