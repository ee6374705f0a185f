"""The recipe: how a model's columns are made, frozen so that it replays on new data."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.frame import OFFSET, padded
from gamstats.design.functions.factors import refuse_unseen
from gamstats.design.learning import Learner, Learnt
from gamstats.design.replaying import Replayer
from gamstats.design.rows import asks_for_missing, find_gaps, per_row, refuse_infinite
from gamstats.design.smooth import Smooth
from gamstats.design.specials import SpecialTerm
from gamstats.design.table import Table, as_table
from gamstats.design.term_columns import TermColumns
from gamstats.design.values import as_factor, number_vector, numbers
from gamstats.design.variables import Contrast, Numeric, Variable
from gamstats.errors import GamstatsError, warn
from gamstats.formula.formula import Formula
from gamstats.formula.syntax import Name, Node, names_in
from gamstats.matrix.blocks import Banded, Block, Dense
from gamstats.matrix.design import Design
from gamstats.penalties.penalty import Regularizer

INTERCEPT = "(Intercept)"
_CHUNK_ROWS = 32_768


@dataclass(frozen=True, eq=False)
class NewRows:
    """A recipe's columns for new data.

    `design`, `offset` and `variables` hold only the rows without missing values. `complete` marks
    those among all the rows of `index`, and is None if every row is.
    """

    recipe: Recipe
    without: tuple[str, ...]
    n_rows: int
    offset: FloatArray | None
    complete: BoolArray | None
    index: pd.Index[Any]
    variables: dict[str, Variable]

    @cached_property
    def design(self) -> Design:
        return self.recipe.design(self.variables, self.n_rows, self.without)

    def chunks(self) -> Iterator[Design]:
        """The design a run of rows at a time, so that dense bases never fill the memory."""
        if self.n_rows <= _CHUNK_ROWS:
            yield self.design
            return
        for first in range(0, self.n_rows, _CHUNK_ROWS):
            rows = slice(first, min(first + _CHUNK_ROWS, self.n_rows))
            variables = {label: variable.take(rows) for label, variable in self.variables.items()}
            yield self.recipe.design(variables, rows.stop - first, self.without)

    def series(self, values: Any, name: str | None = None) -> pd.Series[Any]:
        """A result for each complete row, with NaN for the others."""
        return pd.Series(padded(values, self.complete), index=self.index, name=name)

    def table(self, values: Any, columns: Iterable[str]) -> pd.DataFrame:
        """As `series`, for several results a row."""
        return pd.DataFrame(padded(values, self.complete), index=self.index, columns=list(columns))


@dataclass(frozen=True, eq=False)
class Recipe:
    """Holds no rows of the data.

    Attributes
    ----------
    formula : with its dot expanded.
    terms : the parametric terms in R's order, without the intercept.
    specials : the smooths and other special terms, whose columns follow.
    expressions : the tree of each variable of the model frame that has one, by label.
    levels : the levels in use of each factor of the model frame.
    offsets : the labels of the variables that sum to the offset.
    inputs : the data's columns that new data must have, for the terms and offsets.
    contrasts : what `contrasts=` asked for, by label.
    """

    formula: Formula
    response_label: str | None
    intercept: bool
    terms: tuple[TermColumns, ...]
    specials: tuple[SpecialTerm, ...]
    expressions: dict[str, Node]
    levels: dict[str, tuple[str, ...]]
    offsets: tuple[str, ...]
    inputs: tuple[str, ...]
    contrasts: dict[str, Contrast]
    learnt: Learnt

    @property
    def _every_term(self) -> tuple[TermColumns | SpecialTerm, ...]:
        return (*self.terms, *self.specials)

    @cached_property
    def smooths(self) -> tuple[Smooth, ...]:
        return tuple(term for term in self.specials if isinstance(term, Smooth))

    @cached_property
    def regularizers(self) -> tuple[Regularizer, ...]:
        return tuple(each for term in self.specials for each in term.regularizers)

    @cached_property
    def column_names(self) -> tuple[str, ...]:
        names = [name for term in self._every_term for name in term.column_names]
        return (INTERCEPT, *names) if self.intercept else tuple(names)

    @property
    def n_parametric(self) -> int:
        """How many columns come before those of the `specials`."""
        return int(self.specials[0].columns.start) if self.specials else len(self.column_names)

    @cached_property
    def assign(self) -> IntArray:
        """Each column's term, counted from 1 over `terms`, then `specials`; 0 is the intercept."""
        assign = np.zeros(len(self.column_names), dtype=np.intp)
        for number, term in enumerate(self._every_term, 1):
            assign[term.columns] = number
        return assign

    def replay(self, newdata: Any, *, offset: Any = None, without: Collection[str] = ()) -> NewRows:
        """The model's columns for new rows.

        `offset` stands in for an `offset=` argument, and is needed if that was an array. The
        terms labelled in `without` get columns of zeros, and their variables are not read.
        """
        table = as_table(newdata, "newdata")
        terms = [term for term in self.terms if term.label not in without]
        specials = [term for term in self.specials if term.label not in without]
        closed = [label for term in terms for label in term.variables]
        closed += [v for term in specials for v in term.inputs if v not in term.open_inputs]
        labels = [*closed, *(label for term in specials for label in term.open_inputs)]
        replayer = Replayer(table, self.learnt)
        variables = {
            label: self._replayed(label, replayer, label in closed)
            for label in dict.fromkeys(labels)
        }
        variables |= self._offset_variables(replayer, offset)
        gaps, infinite = find_gaps(variables)
        for label, gap in gaps.items():
            if label in self.expressions:
                _warn_of_undefined(label, self.expressions[label], gap, table)
        variables, complete = _complete_rows(variables, gaps, infinite, table)
        n_rows = table.n_rows if complete is None else int(complete.sum())
        total = summed_offset(variables, (*self.formula.terms.offsets, OFFSET))
        return NewRows(self, tuple(without), n_rows, total, complete, table.frame.index, variables)

    def design(
        self, variables: Mapping[str, Variable], n_rows: int, without: Collection[str] = ()
    ) -> Design:
        """The columns for complete rows, with zeros for the terms in `without`."""
        blocks = parametric_blocks(self.intercept, (), variables, n_rows)
        for term in self._every_term:
            skipped = term.label in without or not n_rows
            blocks.append(_zeros(n_rows, term.columns) if skipped else term.block(variables))
        return Design(tuple(blocks), n_rows)

    def evaluate(self, label: str, newdata: Any) -> Variable:
        """One variable of the model frame, such as the response, on every row of new data."""
        return self._replayed(label, Replayer(as_table(newdata, "newdata"), self.learnt), True)

    def _replayed(self, label: str, replayer: Replayer, closed: bool) -> Variable:
        variable = replayer.variable(self.expressions[label], stretch=label == OFFSET)
        if label not in self.levels:
            numeric = isinstance(variable, Numeric)
            return variable if numeric else Numeric(numbers(variable, label))
        factor = as_factor(variable, label)
        return refuse_unseen(factor, self.levels[label], label) if closed else factor

    def _offset_variables(self, replayer: Replayer, given: Any) -> dict[str, Variable]:
        labels = [label for label in self.offsets if label != OFFSET or given is None]
        if OFFSET in labels and OFFSET not in self.expressions:
            raise GamstatsError(
                "The model's offset was given as an array, so it is not known for new rows. "
                "Refit with an expression, such as offset='log(exposure)'."
            )
        variables = {label: self._replayed(label, replayer, True) for label in labels}
        if given is not None:
            variables[OFFSET] = per_row(given, "offset", Learner(replayer.table, {}))[1]
        return variables


def parametric_blocks(
    intercept: bool, terms: Iterable[TermColumns], variables: Mapping[str, Variable], n_rows: int
) -> list[Block]:
    blocks: list[Block] = [Dense(np.ones((n_rows, 1)))] if intercept else []
    return blocks + [term.block(variables) for term in terms]


def summed_offset(variables: Mapping[str, Variable], labels: Iterable[str]) -> FloatArray | None:
    parts = [number_vector(variables[label], label) for label in labels if label in variables]
    return np.ascontiguousarray(sum(parts[1:], parts[0])) if parts else None


def _warn_of_undefined(label: str, node: Node, gap: BoolArray, table: Table) -> None:
    if isinstance(node, Name) or asks_for_missing(node):
        return
    for name in names_in(node):
        gap = gap & ~table.column(name).missing() if name in table else gap
    if gap.any():
        where = table.row_labels(np.flatnonzero(gap))
        warn(f"{label} is undefined (NaN or NA) in {where} of newdata, so the result there is NaN.")


def _complete_rows(
    variables: dict[str, Variable], gaps: dict[str, BoolArray], infinite: list[str], table: Table
) -> tuple[dict[str, Variable], BoolArray | None]:
    complete, rows = None, None
    if gaps:
        complete = ~np.logical_or.reduce(list(gaps.values()))
        rows = np.flatnonzero(complete)
        variables = {label: variable.take(rows) for label, variable in variables.items()}
    for label in infinite:
        refuse_infinite(f"In newdata, {label}", variables[label], table, rows)
    return variables, complete


def _zeros(n_rows: int, columns: slice) -> Block:
    width = columns.stop - columns.start
    return Banded(np.zeros(n_rows, dtype=np.int32), None, width + 1, keep=np.arange(1, width + 1))
