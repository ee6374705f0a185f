"""Make the model frame of one partition, with what was learnt from all of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, IntArray
from gamstats.design.frame import OFFSET, WEIGHTS, ModelFrame
from gamstats.design.framing import refuse_negative_weights
from gamstats.design.functions.factors import refuse_unseen
from gamstats.design.learning import Learnt
from gamstats.design.model import ModelData
from gamstats.design.recipe import Recipe, summed_offset
from gamstats.design.replaying import Replayer
from gamstats.design.rows import (
    RowChoice,
    asks_for_missing,
    choose_rows,
    find_gaps,
    refuse_infinite,
)
from gamstats.design.smooth import SmoothSettings
from gamstats.design.table import Table
from gamstats.design.values import as_factor, number_vector
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError, warn
from gamstats.formula.syntax import Name, Node, names_in
from gamstats.matrix import Design

SUBSET = "subset"


@dataclass(frozen=True, eq=False)
class Reader:
    """`expressions` include weights and offset. The `unused` ones only drop their missing rows."""

    learnt: Learnt
    expressions: dict[str, Node]
    unused: dict[str, Node]
    subset: Node | None
    na_action: str

    def frame(
        self, data: pd.DataFrame, levels: Mapping[str, tuple[str, ...]] | None = None
    ) -> ModelFrame:
        """Unlike a table in memory, a partition may be left without rows."""
        if not len(data):
            return ModelFrame({}, None, 0, RowChoice(None, None), self.na_action, data, {}, {})
        table = Table(data)
        replayer = Replayer(table, self.learnt)
        with np.errstate(all="ignore"):
            variables = {
                label: replayer.variable(node, stretch=label in (WEIGHTS, OFFSET))
                for label, node in self.expressions.items()
            }
        gaps, infinite = find_gaps(variables)
        choice = self._choice(replayer, gaps)
        rows = choice.kept
        if rows is not None:
            variables = {label: variable.take(rows) for label, variable in variables.items()}
        for label in infinite:
            name = label.strip("()") if label in (WEIGHTS, OFFSET) else label
            refuse_infinite(name, variables[label], table, rows)
        for label, gap in gaps.items():
            self._warn_of_undefined(label, gap, choice.chosen, table)
        for label, known in (levels or {}).items():
            variables[label] = refuse_unseen(as_factor(variables[label]), known, label)
        n_rows = table.n_rows if rows is None else len(rows)
        frame = ModelFrame(variables, rows, n_rows, choice, self.na_action, data, {}, {})
        if WEIGHTS in variables:
            refuse_negative_weights(number_vector(variables[WEIGHTS], "weights"), frame)
        return frame

    def _choice(self, replayer: Replayer, gaps: dict[str, BoolArray]) -> RowChoice:
        table, condition, chosen = replayer.table, None, None
        gaps = gaps | {label: _missing(node, replayer) for label, node in self.unused.items()}
        if self.subset is not None:
            condition = _condition(replayer.variable(self.subset, SUBSET, stretch=True))
            gaps[SUBSET], chosen = condition.missing(), np.flatnonzero(condition.codes)
        incomplete = np.logical_or.reduce([np.zeros(table.n_rows, bool), *gaps.values()])
        incomplete = incomplete if chosen is None else incomplete[chosen]
        if not incomplete.any():
            return RowChoice(chosen, None)
        if self.na_action == "na.fail":
            choose_rows(table, gaps, condition, self.na_action)
        return RowChoice(chosen, ~incomplete)

    def _warn_of_undefined(
        self, label: str, gap: BoolArray, chosen: IntArray | None, table: Table
    ) -> None:
        node = self.expressions[label]
        if isinstance(node, Name) or asks_for_missing(node):
            return
        for name in names_in(node):
            gap = gap & ~table.column(name).missing() if name in table else gap
        if len(at := np.flatnonzero(gap) if chosen is None else chosen[gap[chosen]]):
            warn(
                f"{label} is undefined (NaN or NA) in {table.row_labels(at)}, though the data "
                "has values there. Such rows are dropped as missing."
            )


def _missing(node: Node, replayer: Replayer) -> BoolArray:
    if isinstance(node, Name) and node.name in replayer.table:
        return np.asarray(replayer.table.series(node.name).isna())
    return replayer.variable(node).missing()


def _condition(value: Variable) -> Factor:
    if isinstance(value, Factor) and value.kind == "logical":
        return value
    raise GamstatsError("With a Dask frame, subset must be a condition, such as \"g == 'a'\".")


def model_on(
    frame: ModelFrame,
    recipe: Recipe,
    smoothing: SmoothSettings | None = None,
    design: Design | None = None,
) -> ModelData:
    """The model on a frame that has rows, coded against the recipe's levels."""
    variables, label = frame.variables, recipe.response_label
    weights = variables.get(WEIGHTS)
    return ModelData(
        recipe,
        recipe.design(variables, frame.n_rows) if design is None else design,
        frame,
        None if label is None else variables[label],
        None if weights is None else np.ascontiguousarray(number_vector(weights)),
        summed_offset(variables, recipe.offsets),
        smoothing,
    )


def run_of(frame: ModelFrame, rows: slice) -> ModelFrame:
    """Enough of a frame, for a run of its kept rows, to make their columns and response."""
    variables = {label: variable.take(rows) for label, variable in frame.variables.items()}
    return replace(frame, variables=variables, n_rows=len(range(frame.n_rows)[rows]))
