"""Make the model frame: evaluate on every row, as R does, and then choose the rows."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.frame import WEIGHTS, ModelFrame
from gamstats.design.learning import Learner
from gamstats.design.rows import (
    RowChoice,
    asks_for_missing,
    choose_rows,
    find_gaps,
    read_na_action,
    refuse_infinite,
)
from gamstats.design.values import number_vector
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError, warn
from gamstats.formula.syntax import Name, Node


def make_frame(
    learner: Learner,
    expressions: Mapping[str, Node],
    arguments: Mapping[str, Variable],
    unused: Collection[str],
    subset: Factor | IntArray | None,
    na_action: object,
) -> ModelFrame:
    """`arguments` are weights and offset. The `unused` expressions only drop their missing rows."""
    table, action = learner.table, read_na_action(na_action)
    variables = {
        label: learner.variable(node) for label, node in expressions.items() if label not in unused
    }
    variables.update(arguments)
    gaps, infinite = find_gaps(variables)
    gaps.update((label, _missing(expressions[label], learner)) for label in unused)
    choice = choose_rows(table, gaps, subset, action)
    rows = choice.kept
    for label, variable in variables.items():
        variable = variable if rows is None else variable.take(rows)
        variables[label] = (
            variable.without_unused_levels() if isinstance(variable, Factor) else variable
        )
    for label in infinite:
        refuse_infinite(
            label.strip("()") if label in arguments else label, variables[label], table, rows
        )
    for label, gap in gaps.items():
        if label in expressions:
            _warn_of_undefined(label, expressions[label], gap, choice, learner)
    n_rows = table.n_rows if rows is None else len(rows)
    return ModelFrame(
        variables, rows, n_rows, choice, action, table.frame, table.matrices, learner.lent
    )


def _missing(node: Node, learner: Learner) -> BoolArray:
    """A subtracted column is often an identifier, which need not be converted."""
    table = learner.table
    if isinstance(node, Name) and node.name in table and node.name not in table.matrices:
        return np.asarray(table.series(node.name).isna())
    return learner.variable(node).missing()


def _warn_of_undefined(
    label: str, node: Node, gap: BoolArray, choice: RowChoice, learner: Learner
) -> None:
    """Rows lost to log(-1) or a value outside cut's breaks are not missing in the data."""
    if isinstance(node, Name) or asks_for_missing(node):
        return
    for name in learner.inputs([node]):
        gap = gap & ~(learner.numbers.get(name) or learner.columns[name]).missing()
    at = np.flatnonzero(gap) if choice.chosen is None else choice.chosen[gap[choice.chosen]]
    if len(at):
        warn(
            f"{label} is undefined (NaN or NA) in {learner.table.row_labels(at)}, though the data "
            f"has values there. {len(at):,} row(s) are dropped as missing."
        )


def checked_weights(frame: ModelFrame) -> FloatArray | None:
    if WEIGHTS not in frame.variables:
        return None
    weights = np.ascontiguousarray(number_vector(frame.variables[WEIGHTS], "weights"))
    refuse_negative_weights(weights, frame)
    if not weights.any():
        raise GamstatsError("weights are zero in all the rows used, so there is nothing to fit.")
    return weights


def refuse_negative_weights(weights: FloatArray, frame: ModelFrame) -> None:
    if weights.min(initial=0) < 0:
        where = frame.snapshot().row_labels(frame.positions[weights < 0])
        raise GamstatsError(f"weights are negative in {where}. They must be zero or more.")
