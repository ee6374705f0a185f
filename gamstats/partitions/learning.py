"""Learn over all partitions what a formula's expressions need, from the innermost call out."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.functions import Function, State
from gamstats.design.learning import Learner, Learnt
from gamstats.design.replaying import Replayer
from gamstats.design.table import Table
from gamstats.design.text_numbers import parse_levels
from gamstats.design.values import as_factor, numbers, per_level
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import Call, Name, Node, Sum, error_at, is_call, names_in
from gamstats.partitions.census import Census
from gamstats.partitions.column import Column, sorted_values
from gamstats.partitions.parts import Partitions
from gamstats.partitions.statistics import CORRECTIONS, OF_ENDS, OF_FACTORS, OF_LEVELS, Lesson
from gamstats.partitions.witnesses import Witnesses, numbered

#: The most rows whose values are gathered, for what cannot be learnt from sums.
MOST_GATHERED = 1_000_000


class Knowledge:
    """What has been learnt so far from all the rows."""

    def __init__(self, partitions: Partitions, census: Census, env: Mapping[str, Any]) -> None:
        self.partitions, self.census, self.env = partitions, census, env
        self.states: dict[str, State] = {}
        self.summaries: dict[str, Variable] = {}
        self.numeric_text: dict[str, bool] = {}
        self.lent: dict[str, Any] = {}

    def learner(self, *rows: pd.DataFrame) -> Learner:
        """An evaluator on these rows, by default the first, that knows what all the rows gave."""
        return _InformedLearner(self.census.table(*rows or [self.census.head]), self)

    def learnt(self, nodes: Iterable[Node]) -> Learnt:
        """What a `Replayer` needs for expressions that have been studied."""
        learner = self.learner()
        for node in nodes:
            learner.vector(node)
        return learner.learnt()

    def study(self, node: Node) -> bool:
        """Learn what an expression needs, and return whether it has a value for each row."""
        if isinstance(node, Name):
            return self._is_column(node)
        if not isinstance(node, Call | Sum) or deparse(node) in self.summaries:
            return False
        varying = [argument for argument in node.arguments if self.study(argument)]
        if not varying or isinstance(node, Sum):
            return bool(varying)
        function = self.learner().function(node)
        if not isinstance(function, Function):
            self._check_own_function(node)
        elif function.summary:
            self.summaries[deparse(node)] = self._result(node, function, varying)
            return False
        elif function.apply is None:
            _check_by_row(node, function, varying)
        elif deparse(node) not in self.states:
            self.states[deparse(node)] = self._result(node, function, varying)
        return True

    def _is_column(self, node: Name) -> bool:
        if node.name in map(str, self.census.head.columns):
            return True
        lent = self.env.get(node.name, ())
        if pd.api.types.is_list_like(lent) and len(lent) == self.census.n_rows:
            raise error_at(
                node,
                f"env[{node.name!r}] has a value for each row, which cannot be matched with the "
                "partitions of a Dask frame. Make it a column of the frame.",
            )
        return False

    def _result(self, node: Call, function: Function, varying: Sequence[Node]) -> Any:
        name = _plain_name(node)
        data = [argument for argument in function.match(node).data if argument in varying]
        if (
            name in OF_FACTORS
            and getattr(self.learner().value(data[0], True), "kind", "") != "factor"
        ):
            return _outcome(self.learner(), node, function)
        if name in {*OF_LEVELS, *OF_ENDS, *OF_FACTORS, *CORRECTIONS} and data == list(varying):
            learnt = self._learnt_of(data, function.takes_text)
            arguments = (learnt, data, function.takes_text, name in OF_LEVELS)
            seen = self.partitions.map(_witnesses, *arguments).reduce(operator.add)
            learner = self.learner(self.census.head, seen.rows)
            result = _outcome(learner, node, function)
            if name in CORRECTIONS:
                result = CORRECTIONS[name](self._lesson(learner, learnt, node, data, result))
            if result is not None:
                return result
        return _outcome(self.learner(*self._gathered(node)), node, function)

    def _learnt_of(self, nodes: Iterable[Node], as_text: bool) -> Learnt:
        learner = self.learner()
        for node in nodes:
            learner.value(node, as_text)
        return learner.learnt()

    def _lesson(
        self, learner: Learner, learnt: Learnt, node: Call, data: Sequence[Node], draft: Any
    ) -> Lesson:
        function = learner.function(node)
        assert isinstance(function, Function)
        arguments = function.match(node)
        columns: list[Column] = []
        for argument in () if function.takes_text else data:
            width = np.column_stack([numbers(learner.value(argument))]).shape[1]
            parts = (self.partitions.map(_column, learnt, argument, j) for j in range(width))
            columns += map(Column, parts)
        values = [learner.value(argument, function.takes_text) for argument in arguments.data]
        settings = {name: learner.value(each) for name, each in arguments.settings.items()}
        return Lesson(function, values, settings, draft, columns, self.census.n_rows)

    def _gathered(self, node: Call) -> list[pd.DataFrame]:
        if self.census.n_rows > MOST_GATHERED:
            raise error_at(
                node,
                f"{deparse(node)} needs all its values in one place, and the Dask frame has over "
                f"{MOST_GATHERED:,} rows. Compute it with Dask, and use the result as a column "
                "or through env=.",
            )
        return self.partitions.map(_named_columns, set(names_in(node))).values()

    def _check_own_function(self, node: Call) -> None:
        """It will see one partition at a time, which must make no difference."""
        learnt, head = self.learnt([node]), self.census.table(self.census.head).frame
        whole = Replayer(Table(head), learnt).variable(node)
        for rows in filter(len, np.array_split(np.arange(len(head)), 3)):
            part = Replayer(Table(head.take(rows)), learnt).variable(node)
            if not _agree(part, whole.take(rows)):
                raise error_at(
                    node,
                    f"{node.function}() gives a row a value that depends on the other rows, so "
                    "it cannot run on one partition at a time. Compute it as a column with Dask.",
                )


class _InformedLearner(Learner):
    def __init__(self, table: Table, knowledge: Knowledge) -> None:
        super().__init__(table, knowledge.env)
        self._knowledge, self.lent = knowledge, knowledge.lent
        self.states.update(knowledge.states)

    def name(self, node: Name, as_text: bool) -> object:
        name, known = node.name, self._knowledge
        if name in known.census.texts and name in self.table and not as_text:
            if name not in known.numeric_text:
                known.numeric_text[name] = known.census.is_numeric_text(name)
            column = as_factor(self.table.column(name))
            is_numeric = known.numeric_text[name]
            parsed = Numeric(per_level(column, parse_levels(column))) if is_numeric else None
            self.numbers[name] = parsed
        return super().name(node, as_text)

    def call(self, node: Call) -> object:
        label = deparse(node)
        if label not in self._knowledge.summaries:
            return super().call(node)
        self.constants[label] = self._knowledge.summaries[label]
        return self.constants[label]


def _plain_name(node: Call) -> str:
    return node.function.rpartition("::")[2].replace("numpy.", "np.")


def _check_by_row(node: Call, function: Function, varying: Sequence[Node]) -> None:
    settings = function.match(node).settings
    takes_whole = any(settings[name] in varying for name in settings.keys() - function.per_row)
    picks_rows = is_call(node, "[") and len(node.arguments) > 1 and deparse(node.arguments[1])
    if function.by_position or takes_whole or (picks_rows and node.arguments[0] in varying):
        raise error_at(
            node,
            f"{deparse(node)} gives a row a value that depends on other rows, which one partition "
            "of a Dask frame cannot see. Compute it as a column with Dask.",
        )


def _outcome(learner: Learner, node: Call, function: Function) -> Any:
    """A summary's value, or the state that the function learns."""
    if function.summary:
        return learner.vector(node)
    arguments = function.match(node)
    data = [learner.value(argument, function.takes_text) for argument in arguments.data]
    return learner.fitted_state(node, function, arguments, data)


def _agree(first: Variable, second: Variable) -> bool:
    if isinstance(first, Factor) and isinstance(second, Factor):
        return np.array_equal(first.with_levels(second.levels).codes, second.codes)
    if isinstance(first, Numeric) and isinstance(second, Numeric):
        alike = first.values.shape == second.values.shape
        return alike and np.allclose(first.values, second.values, 1e-12, 0, equal_nan=True)
    return False


def _witnesses(
    frame: pd.DataFrame,
    number: int,
    learnt: Learnt,
    nodes: Sequence[Node],
    as_text: bool,
    in_full: bool,
) -> Witnesses:
    replayer = Replayer(Table(frame), learnt)
    values: dict[str, Any] = {deparse(n): replayer.value(n, as_text) for n in nodes if len(frame)}
    return Witnesses.of(numbered(frame, number), values, in_full)


def _column(frame: pd.DataFrame, number: int, learnt: Learnt, node: Node, j: int) -> FloatArray:
    if not len(frame):
        return np.empty(0)
    values = numbers(Replayer(Table(frame), learnt).variable(node))
    return sorted_values(values.reshape(len(frame), -1)[:, j])


def _named_columns(frame: pd.DataFrame, number: int, names: set[str]) -> pd.DataFrame:
    return numbered(frame[[name for name in frame.columns if str(name) in names]], number)
