"""Evaluate expressions on the data that a model is fitted to, and note what is learnt from it."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.design.columns import from_python, to_python
from gamstats.design.environment import BUILT_IN, lent_value
from gamstats.design.evaluation import Evaluator, run
from gamstats.design.functions import Function, State
from gamstats.design.functions.registry import Arguments
from gamstats.design.table import Table
from gamstats.design.text_numbers import is_really_numeric, read_as_numbers
from gamstats.design.values import word
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import listed, suggestion
from gamstats.formula.deparse import deparse, quote_name
from gamstats.formula.syntax import Call, Name, Node, Sum, Text, error_at, names_in


@dataclass(frozen=True, eq=False)
class Learnt:
    """All that evaluating the same expressions on other rows needs. Keys are deparsed text.

    Attributes
    ----------
    columns : each column that was read, as a variable of no rows: its kind and a factor's levels.
    numeric_text : the text columns that were read as numbers.
    states : the state of each call such as `poly(x, 2)`.
    constants : the value of each name or call that does not run over the rows, such as `mean(x)`.
    settings : the same, for arguments such as the right side of `%in%`.
    functions : the user's own. These alone are not plain data.
    """

    columns: dict[str, Variable]
    numeric_text: tuple[str, ...]
    states: dict[str, State]
    constants: dict[str, Variable | None]
    settings: dict[str, Variable | None]
    functions: dict[str, Callable[..., Any]]


class Learner(Evaluator):
    """Looks names up in the table, then in `env`. `lent` keeps a copy of what `env` gave."""

    def __init__(self, table: Table, env: Mapping[str, Any]) -> None:
        super().__init__(table, env)
        self.env = env
        self.lent: dict[str, Any] = {}
        self.columns: dict[str, Variable] = {}
        self.numbers: dict[str, Numeric | None] = {}
        self.states: dict[str, State] = {}
        self.constants: dict[str, Variable | None] = {}
        self.settings: dict[str, Variable | None] = {}

    def learnt(self) -> Learnt:
        return Learnt(
            {name: _without_rows(column) for name, column in self.columns.items()},
            tuple(name for name, numbers in self.numbers.items() if numbers is not None),
            self.states,
            self.constants,
            self.settings,
            {name: value for name, value in self.lent.items() if callable(value)},
        )

    def name(self, node: Name, as_text: bool) -> object:
        name = node.name
        value = self.table.column(name) if name in self.table else self._outside_table(node)
        if isinstance(value, pd.DataFrame) and not as_text:
            value = from_python(value, f"env[{name!r}]")
        lent_rows = name in self.lent and self._has_rows(value) and self.table.n_rows > 1
        if not (name in self.table or lent_rows):
            if value is None or isinstance(value, Numeric | Factor):
                self.constants[deparse(node)] = value
            return value
        assert isinstance(value, Numeric | Factor)
        self.columns[name] = value
        if as_text or isinstance(value, Numeric) or value.kind != "text":
            return value
        if name not in self.numbers:
            numeric = is_really_numeric(value, name)
            self.numbers[name] = read_as_numbers(value, name, announce=True) if numeric else None
        return self.numbers[name] or value

    def _has_rows(self, value: object) -> bool:
        return isinstance(value, Numeric | Factor) and len(value) == self.table.n_rows

    def _outside_table(self, node: Name) -> object:
        name = node.name
        if name in self.env and not callable(self.env[name]):
            value = lent_value(self.env[name], name, self.table)
            self.lent.setdefault(name, value)
            return value
        if name in BUILT_IN:
            return BUILT_IN[name]
        raise error_at(node, self._not_found(name))

    def _not_found(self, name: str) -> str:
        if name == ".":
            return "'.' stands for the other columns only as a term, not inside a function."
        if name in self.env:
            return f"{name!r} is a function. Call it, as in {name}(x)."
        missing = f"{name!r} is not a column of the data."
        if name in self.table.frame.index.names:
            return f"{missing} It is in the index: pass data.reset_index()."
        if near := suggestion(name, [*self.table.names, *map(str, self.env)]):
            return missing + near
        columns = listed(self.table.names, 12) or "none"
        return f"{missing} Its columns are {columns}. Other values come in through env={{...}}."

    def call(self, node: Call) -> object:
        match node:
            case Call("$", (Name(frame), Text(column))) if frame not in self.env:
                raise error_at(
                    node,
                    f"{frame!r} is not in env. For the data's column, write {quote_name(column)}.",
                )
        function = self.function(node)
        if not isinstance(function, Function):
            self.lent[node.function] = function
        value = self.computed(node)
        summary = isinstance(function, Function) and function.summary
        fixed = summary or not self._has_rows(value)
        if fixed and isinstance(value, Numeric | Factor) and names_in(node):
            self.constants[deparse(node)] = value
        return value

    def fitted_state(
        self, node: Call, function: Function, arguments: Arguments, data: list[object]
    ) -> State:
        label = deparse(node)
        if label not in self.states:
            settings = {
                name: self._word(arg) if name in function.by_word else self.value(arg)
                for name, arg in arguments.settings.items()
            }
            self.states[label] = run(node, function.invoke, node, data, settings)
        return self.states[label]

    def _word(self, node: Node) -> object:
        if isinstance(node, Name) and node.name not in self.env and node.name not in BUILT_IN:
            return word(node.name)
        return self.value(node, as_text=True)

    def setting(self, node: Node, as_text: bool) -> object:
        value = self.value(node, as_text)
        if names_in(node) and (value is None or isinstance(value, Numeric | Factor)):
            self.settings[deparse(node)] = value
        return value

    def is_column(self, node: Node, value: object) -> bool:
        return self._has_rows(value)

    def constant(self, node: Node) -> object:
        """A setting of a special term, as a Python value. A name in `env` comes back untouched."""
        if isinstance(node, Name) and node.name in self.env:
            self.lent[node.name] = copy.deepcopy(self.env[node.name])
            return to_python(self.lent[node.name])
        with np.errstate(all="ignore"):
            return to_python(self.value(node))

    def inputs(self, nodes: Iterable[Node]) -> tuple[str, ...]:
        """The columns that new data needs for these expressions, which have been evaluated."""
        return tuple(dict.fromkeys(name for node in nodes for name in self._inputs(node)))

    def _inputs(self, node: Node) -> Iterator[str]:
        if isinstance(node, Name) and node.name in self.columns:
            yield node.name
        if isinstance(node, Sum):
            yield from self.inputs(node.arguments)
        if isinstance(node, Call) and not (self.constants and deparse(node) in self.constants):
            function = self.function(node)
            if not isinstance(function, Function):
                yield from self.inputs(node.arguments)
                return
            data, settings = function.match(node)
            yield from self.inputs(
                [*data, *(settings[n] for n in function.per_row if n in settings)]
            )


def _without_rows(column: Variable) -> Variable:
    if isinstance(column, Numeric):
        return column.take(np.arange(0))
    levels = () if column.kind == "text" else column.levels
    return Factor(np.empty(0, dtype=np.int32), levels, column.ordered, column.kind)
