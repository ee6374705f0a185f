"""Evaluate expressions on new rows, with what was learnt from the old."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.design.evaluation import Evaluator
from gamstats.design.functions import Function, State
from gamstats.design.functions.factors import unseen_levels
from gamstats.design.functions.registry import Arguments
from gamstats.design.learning import Learnt
from gamstats.design.table import Table
from gamstats.design.text_numbers import parse_levels, read_as_numbers
from gamstats.design.values import (
    as_factor,
    dates_from_text,
    is_text,
    logical,
    numbers,
    per_level,
    spelt_as_in,
    text,
)
from gamstats.design.variables import LOGICAL_LEVELS, Factor, Numeric, Variable
from gamstats.errors import GamstatsError, suggestion
from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import Call, Name, Node, Sum, error_at

_KINDS = {"number": "numeric", "date": "dates", "factor": "a factor"}
_INITIALS = {"T": "TRUE", "F": "FALSE"}


class Replayer(Evaluator):
    """Learns nothing, so each row's value does not depend on which other rows come with it."""

    def __init__(self, table: Table, learnt: Learnt) -> None:
        super().__init__(table, learnt.functions)
        self.learnt = learnt

    def name(self, node: Name, as_text: bool) -> object:
        name = node.name
        if name not in self.learnt.columns:
            if deparse(node) in self.learnt.constants:
                return self.learnt.constants[deparse(node)]
            raise error_at(
                node,
                f"The model took rows from {name!r} in env, so it cannot be applied to new data. "
                "Put the variable in the data, and refit with its plain name.",
            )
        if name not in self.table:
            raise GamstatsError(
                f"newdata has no column {name!r}, which the model uses."
                f"{suggestion(name, self.table.names)}"
            )
        column = self.table.column(name)
        if name in self.learnt.numeric_text and not as_text:
            if isinstance(column, Factor) and is_text(column):
                return read_as_numbers(column.without_unused_levels(), name, announce=False)
            return column
        return _conformed(column, self.learnt.columns[name], name)

    def call(self, node: Call) -> object:
        if self.learnt.constants and (label := deparse(node)) in self.learnt.constants:
            return self.learnt.constants[label]
        return self.computed(node)

    def fitted_state(
        self, node: Call, function: Function, arguments: Arguments, data: list[object]
    ) -> State:
        return self.learnt.states[deparse(node)]

    def setting(self, node: Node, as_text: bool) -> object:
        label = deparse(node)
        return self.learnt.settings[label] if label in self.learnt.settings else self.value(node)

    def is_column(self, node: Node, value: object) -> bool:
        if isinstance(node, Name):
            return node.name in self.learnt.columns
        if not isinstance(node, Call | Sum) or deparse(node) in self.learnt.constants:
            return False
        return any(self.is_column(argument, None) for argument in node.arguments)


def _conformed(column: Variable, fitted: Variable, name: str) -> Variable:
    """A new column as the kind that the model was fitted to, where that loses nothing."""
    if isinstance(fitted, Numeric):
        converted: Variable | None = _as_numeric(column, fitted)
    elif fitted.kind == "logical":
        converted = _as_logical(column)
    else:
        factor = as_factor(spelt_as_in(fitted.levels, column), f"The column {name!r}")
        if fitted.kind == "text":
            return factor if factor.kind == "text" else text(factor.codes, factor.levels)
        levels = (*fitted.levels, *unseen_levels(factor, fitted.levels))
        return Factor(factor.with_levels(levels).codes, levels, fitted.ordered)
    if converted is None:
        was, now = (_described(variable) for variable in (fitted, column))
        raise GamstatsError(
            f"The column {name!r} was {was} when the model was fitted, but in newdata it is "
            f"{now}. Convert it."
        )
    return converted


def _described(variable: Variable) -> str:
    if isinstance(variable, Numeric) and variable.values.ndim == 2:
        return f"a matrix of {variable.values.shape[1]} columns"
    return _KINDS.get(variable.kind, variable.kind)


def _as_numeric(column: Variable, fitted: Numeric) -> Numeric | None:
    if isinstance(column, Factor) and is_text(column):
        column = column.without_unused_levels()
        if fitted.kind == "date":
            return dates_from_text(column)
        parsed = parse_levels(column)
        if np.isnan(parsed).any():
            return None
        column = Numeric(per_level(column, parsed))
    values = numbers(column)
    if values.shape[1:] != fitted.values.shape[1:]:
        return None
    if column.kind == "date" and fitted.kind != "date":
        return None
    return replace(fitted, values=values)


def _as_logical(column: Variable) -> Factor | None:
    if isinstance(column, Factor):
        words = (level.upper() for level in column.levels)
        spelt = Factor(column.codes, tuple(_INITIALS.get(word, word) for word in words))
        if unseen_levels(spelt, LOGICAL_LEVELS):
            return None
        return Factor(spelt.with_levels(LOGICAL_LEVELS).codes, LOGICAL_LEVELS, kind="logical")
    values, missing = column.values, column.missing()
    if values.ndim > 1 or not np.all(missing | (values == 0) | (values == 1)):
        return None
    return logical(values == 1, missing)
