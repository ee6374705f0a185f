"""Which rows a model uses: `subset`, missing values and `na_action`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, IntArray
from gamstats.design.columns import from_python
from gamstats.design.functions.indexing import positions
from gamstats.design.learning import Learner
from gamstats.design.table import Table, aligned
from gamstats.design.values import is_text, number_vector, stretched
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError, listed, one_of
from gamstats.formula.parser import parse
from gamstats.formula.syntax import Call, Keyword, Name, Node, is_call, walk

NA_ACTIONS = ("na.omit", "na.exclude", "na.fail")


@dataclass(frozen=True, eq=False)
class RowChoice:
    """`chosen`: the positions that `subset` picks. `complete`: which of those lack no value.

    Either is None where it would be all of them.
    """

    chosen: IntArray | None
    complete: BoolArray | None

    @property
    def kept(self) -> IntArray | None:
        if self.complete is None:
            return self.chosen
        return np.flatnonzero(self.complete) if self.chosen is None else self.chosen[self.complete]


def read_na_action(na_action: object) -> str:
    """R's name for the action, given as "na.omit", "na_omit" or "omit"."""
    if isinstance(na_action, str):
        na_action = "na." + na_action.removeprefix("na.").removeprefix("na_")
    return one_of("na_action", "na.omit" if na_action is None else na_action, NA_ACTIONS)


def read_expression(source: str) -> Node:
    """Parse an argument such as `weights`, given as `"n"` or as the one-sided formula `"~n"`."""
    node = parse(source)
    return node.arguments[0] if is_call(node, "~") and len(node.arguments) == 1 else node


def per_row(source: Any, what: str, learner: Learner) -> tuple[Node | None, Variable]:
    """An argument with a value for each row of the table, and its expression if it has one."""
    table = learner.table
    if isinstance(source, str):
        try:
            node = Name(source) if source in table else read_expression(source)
            return node, learner.variable(node, what, stretch=True)
        except GamstatsError as error:
            raise GamstatsError(f"In {what}: {error}") from error.__cause__
    value = from_python(aligned(source, table.frame.index, what), what)
    if len(value) != table.n_rows and not np.isscalar(source):
        raise GamstatsError(
            f"{what} has {len(value):,} values, but the data has {table.n_rows:,} rows. "
            "Give one for each row, before any are dropped."
        )
    return None, stretched(value, table.n_rows)


def read_subset(subset: Any, learner: Learner) -> Factor | IntArray:
    """A condition for each row, or positions counted from 0.

    In an R expression numbers count from 1. In an array they count from 0, as in Python.
    """
    table = learner.table
    if isinstance(subset, RowChoice):
        return np.asarray(subset.kept)
    if callable(subset):
        raise GamstatsError('subset cannot be a function. Give a condition such as "x > 0".')
    if isinstance(subset, slice):
        return np.arange(table.n_rows)[subset]
    if isinstance(subset, pd.Index) and subset.dtype.kind != "b":
        return _labelled_rows(subset, table)
    try:
        if isinstance(subset, str):
            # A leading ~ is not skipped here as it is for weights: in pandas it means "not".
            value = learner.vector(Name(subset) if subset in table else parse(subset))
        else:
            is_mask = isinstance(subset, pd.Series) and subset.dtype.kind in "bO"
            value = from_python(
                aligned(subset, table.frame.index, "it") if is_mask else subset, "It"
            )
        return _picked(value, table.n_rows, from_one=isinstance(subset, str))
    except GamstatsError as error:
        raise GamstatsError(f"In subset: {error}") from error.__cause__


def _picked(value: Variable, n_rows: int, from_one: bool) -> Factor | IntArray:
    if is_text(value):
        raise GamstatsError("Give a condition such as g == 'a', not text or a factor.")
    if isinstance(value, Factor):
        if len(value) not in (1, n_rows):
            raise GamstatsError(f"There are {len(value):,} values for the data's {n_rows:,} rows.")
        codes = np.broadcast_to(value.codes, n_rows)
        return Factor(codes, value.levels, kind="logical")
    if from_one:
        return positions(value, n_rows)
    picks = number_vector(value, "It")
    if len(picks) == n_rows > 2 and np.all((picks == 0) | (picks == 1)):
        raise GamstatsError("Zeros and ones could be a mask or positions. Use .astype(bool).")
    if not np.all((picks >= 0) & (picks < n_rows) & (picks == np.floor(picks))):
        raise GamstatsError(f"Positions must be whole numbers from 0 to {n_rows - 1:,}.")
    return picks.astype(np.intp)


def _labelled_rows(labels: pd.Index[Any], table: Table) -> IntArray:
    found = table.frame.index.get_indexer_for(labels)  # type: ignore[no-untyped-call,unused-ignore]
    if np.any(found < 0):
        unknown = labels.difference(table.frame.index)
        raise GamstatsError(f"subset has labels that the data's index lacks: {listed(unknown)}.")
    return np.asarray(found)


def choose_rows(
    table: Table, gaps: Mapping[str, BoolArray], subset: Factor | IntArray | None, na_action: str
) -> RowChoice:
    """Apply `subset`, then `na_action`. `gaps` marks the missing rows of each variable with any."""
    if isinstance(subset, Factor):
        # As in R, a row whose condition is NA counts as dropped for a missing value.
        gaps = {**gaps, "subset": subset.missing()}
        subset = np.flatnonzero(subset.codes)
    if subset is not None:
        if not len(subset):
            raise GamstatsError(f"subset leaves none of the {table.n_rows:,} rows. Check it.")
        gaps = {label: gap[subset] for label, gap in gaps.items()}
    gaps = {label: gap for label, gap in gaps.items() if gap.any()}
    if not gaps:
        return RowChoice(subset, None)
    incomplete = np.logical_or.reduce(list(gaps.values()))
    if na_action == "na.fail" or incomplete.all():
        counts = sorted(((gap.sum(), label) for label, gap in gaps.items()), reverse=True)
        found = listed(f"{label} ({count:,})" for count, label in counts)
        if na_action != "na.fail":
            raise GamstatsError(f"No complete rows are left. Values are missing in {found}.")
        rows = table.row_labels(
            np.flatnonzero(incomplete) if subset is None else subset[incomplete]
        )
        raise GamstatsError(
            f"Values are missing in {found}: {rows}. Fill them in, or use na_action='na.omit'."
        )
    return RowChoice(subset, ~incomplete)


def find_gaps(variables: Mapping[str, Variable]) -> tuple[dict[str, BoolArray], list[str]]:
    """The missing rows of each variable that has any, and the labels of those with infinities."""
    gaps, infinite = {}, []
    for label, variable in variables.items():
        if isinstance(variable, Factor):
            if len(variable) and variable.codes.min() < 0:
                gaps[label] = variable.missing()
        elif np.count_nonzero(np.isfinite(variable.values)) < variable.values.size:
            if (missing := variable.missing()).any():
                gaps[label] = missing
            if np.isinf(variable.values).any():
                infinite.append(label)
    return gaps, infinite


def asks_for_missing(expression: Node) -> bool:
    """Whether an expression may give NA on purpose where its columns have values."""
    return any(
        (isinstance(node, Keyword) and node.word.startswith("NA"))
        or (isinstance(node, Call) and ("exclude" in node.names or node.function in ("$", "[[")))
        for node in walk(expression)
    )


def refuse_infinite(label: str, variable: Variable, table: Table, rows: IntArray | None) -> None:
    """Refuse if `variable`, whose rows are these `rows` of the table, has an infinite value."""
    if isinstance(variable, Numeric):
        at = np.flatnonzero(np.column_stack([np.isinf(variable.values)]).any(axis=1))
        if len(at):
            where = table.row_labels(at if rows is None else rows[at])
            cause = " The logarithm of zero is one cause." if "log" in label else ""
            raise GamstatsError(
                f"{label} is infinite in {where}.{cause} Change the term, or leave those rows out."
            )
