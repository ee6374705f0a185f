"""Refuse terms that are too large from a look at the first rows of a large table.

Sorting a million levels or computing hundreds of columns takes seconds, which a refusal should not.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.design.functions import FUNCTIONS
from gamstats.design.learning import Learner
from gamstats.design.rows import read_subset
from gamstats.design.table import Table
from gamstats.design.term_columns import MOST_SPARSE_CELLS, check_cells
from gamstats.design.text_numbers import looks_like_a_quantity
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError, collected_warnings
from gamstats.formula.parser import parse
from gamstats.formula.syntax import Call, Name, Node, is_call, names_in, walk
from gamstats.formula.terms import Term
from gamstats.matrix.limits import check_fits

_FIRST_ROWS = 40_000
_TRIAL_ROWS = 1_000
_FEW_PRODUCTS = 100
_FACTOR_MAKERS = ("factor", "as.factor", "ordered", "as.ordered", "C")
_CONDITIONS = ("==", "!=", "<", ">", "<=", ">=", "%in%", "&", "|", "!", "(", "-", "c", "is.na")
_CROSSERS = ("interaction", "paste", "paste0")


def screened_subset(
    terms: Sequence[Term], expressions: Mapping[str, Node], learner: Learner, subset: Any
) -> Factor | IntArray | None:
    """Read `subset`, and refuse any term that its first complete rows show to be too large."""
    table = learner.table
    if table.n_rows <= _FIRST_ROWS:
        return None if subset is None else read_subset(subset, learner)
    widths = {label: _trial_width(node, learner) for label, node in expressions.items()}
    total = sum(width for width in widths.values() if width > 1)
    what = f"The formula's bases have {total:,} columns of {table.n_rows:,} rows"
    check_fits(total * table.n_rows // 2, what, "Use fewer, or smaller ones.")
    if (early := _early_rows(subset, learner)) is not None:
        _screen(terms, expressions, table, early, dict.fromkeys(widths, 1), table.n_rows)
    picked = None if subset is None else read_subset(subset, learner)
    chosen = np.flatnonzero(picked.codes == 1) if isinstance(picked, Factor) else picked
    _screen(terms, expressions, table, chosen, widths)
    return picked


def _screen(
    terms: Sequence[Term],
    expressions: Mapping[str, Node],
    table: Table,
    chosen: IntArray | None,
    widths: Mapping[str, int],
    most_rows: int | None = None,
) -> None:
    """`most_rows` bounds the model's rows, if `chosen` are only the first of them."""
    first = slice(_FIRST_ROWS) if chosen is None else chosen[:_FIRST_ROWS]
    for term in terms:
        groups = [_grouping(expressions[label], table) for label in term.variables]
        n_dense = math.prod(widths[label] for label in term.variables)
        if n_dense > _FEW_PRODUCTS or _count_cells(groups, table, first) > MOST_SPARSE_CELLS:
            rows = _complete_rows(expressions.values(), table, chosen)
            n_cells = _count_cells(groups, table, rows[:_FIRST_ROWS]) * n_dense
            n_rows = most_rows or len(rows)
            check_cells(term.label, len(groups), n_cells, n_dense, n_rows, "at least")


def _early_rows(subset: Any, learner: Learner) -> IntArray | None:
    """The first rows that a plain condition on a factor picks. On all, it would sort the levels."""
    table = learner.table
    with suppress(GamstatsError), collected_warnings():
        parts = list(walk(parse(subset))) if isinstance(subset, str) else []
        plain = all(is_call(part, *_CONDITIONS) for part in parts if isinstance(part, Call))
        if plain and any(isinstance(part, Name) and _grouping(part, table) for part in parts):
            trial = Learner(Table(table.frame.iloc[:_FIRST_ROWS]), learner.env)
            picked = read_subset(subset, trial)
            return np.flatnonzero(picked.codes == 1) if isinstance(picked, Factor) else None
    return None


def _trial_width(node: Node, learner: Learner) -> int:
    """The columns that a basis has on the first rows; 1 for anything else."""
    called = [part.function.rpartition("::")[2] for part in walk(node) if isinstance(part, Call)]
    is_ours = all(name in FUNCTIONS and name not in learner.env for name in called)
    if not (is_ours and any(FUNCTIONS[name].wide for name in called)):
        return 1
    trial = Learner(Table(learner.table.frame.iloc[:_TRIAL_ROWS]), learner.env)
    try:
        with collected_warnings():
            value = trial.vector(node)
    except GamstatsError:
        return 1  # The whole table may not have the fault, and will be refused for it if it does.
    return math.prod(value.values.shape[1:]) if isinstance(value, Numeric) else 1


def _count_cells(groups: list[list[str]], table: Table, rows: IntArray | slice) -> int:
    """The product of the numbers of levels that each group of columns has on these rows."""
    frames = (pd.DataFrame({n: table.series(n).array[rows] for n in names}) for names in groups)
    return math.prod(len(frame.drop_duplicates()) or 1 for frame in frames)


def _complete_rows(nodes: Iterable[Node], table: Table, chosen: IntArray | None) -> IntArray:
    complete = np.ones(table.n_rows, dtype=bool)
    for name in {name for node in nodes for name in names_in(node)}:
        if _is_column(name, table):
            complete &= table.series(name).notna().to_numpy()
    return np.flatnonzero(complete) if chosen is None else chosen[complete[chosen]]


def _is_column(name: str, table: Table) -> bool:
    return name in table and name not in table.matrices


def _grouping(node: Node, table: Table) -> list[str]:
    """The columns whose every distinct value is sure to be a level of this variable."""
    if isinstance(node, Name):
        is_factor = _is_column(node.name, table) and _is_factor(table.series(node.name))
        return [node.name] if is_factor else []
    if not is_call(node, *_CROSSERS, *_FACTOR_MAKERS) or node.names:
        return []
    parts = node.arguments if node.function in _CROSSERS or len(node.arguments) == 1 else ()
    names = [p.name for p in parts if isinstance(p, Name) and _is_column(p.name, table)]
    return [name for name in dict.fromkeys(names) if _is_hashable(table.series(name))]


def _is_factor(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    if column.dtype.kind not in "OU":
        return False
    start = column.iloc[:_TRIAL_ROWS].dropna().astype(object)
    is_text = pd.api.types.infer_dtype(start) == "string" and _is_hashable(column)
    return is_text and not looks_like_a_quantity(start.tolist())


def _is_hashable(column: pd.Series) -> bool:
    if column.dtype != object:
        return not isinstance(column.dtype, pd.ArrowDtype) or column.dtype.kind != "O"
    return pd.api.types.infer_dtype(column.iloc[:_FIRST_ROWS]) in ("string", "integer")
