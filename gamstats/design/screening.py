"""Refuse a term made of identifiers from a look at the first rows of a large table.

Labelling and sorting a million levels takes seconds, which a refusal should not.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import pandas as pd

from gamstats.design.table import Table
from gamstats.design.term_columns import check_cells
from gamstats.formula.syntax import Name, Node, is_call, names_in
from gamstats.formula.terms import Term

_FIRST_ROWS = 40_000
_FEW_CELLS = 2_000


def screen_terms(terms: Iterable[Term], expressions: Mapping[str, Node], table: Table) -> None:
    """The complete rows among the first give a lower bound on each term's number of cells."""
    if table.n_rows <= _FIRST_ROWS:
        return
    for term in terms:
        names = [name for v in term.variables for name in _grouping(expressions[v], table)]
        if math.prod(_first(table, name).nunique() for name in names) > _FEW_CELLS:
            used = {name for node in expressions.values() for name in names_in(node)}
            first = {name: _first(table, name) for name in used if _is_column(name, table)}
            complete = pd.DataFrame(first).dropna()
            n_cells = len(complete[names].drop_duplicates())
            if len(term.variables) > 1:
                n_cells = max(n_cells, math.prod(complete[name].nunique() for name in set(names)))
            check_cells(term.label, len(term.variables), n_cells, 1, table.n_rows, "at least")


def _is_column(name: str, table: Table) -> bool:
    return name in table and name not in table.matrices


def _first(table: Table, name: str) -> pd.Series:
    return pd.Series(table.series(name).array[:_FIRST_ROWS])


def _grouping(node: Node, table: Table) -> list[str]:
    """The columns whose every distinct value is sure to be a level of this variable."""
    if is_call(node, "factor", "as.factor", "C", "interaction") and not node.names:
        parts = node.arguments if node.function == "interaction" or len(node.arguments) == 1 else ()
        names = [p.name for p in parts if isinstance(p, Name) and _is_column(p.name, table)]
        return [name for name in dict.fromkeys(names) if _is_hashable(table.series(name))]
    if not (isinstance(node, Name) and _is_column(node.name, table)):
        return []
    column = table.series(node.name)
    if column.dtype.kind not in "OU":
        return []
    start = column.iloc[:100].dropna().astype(object)
    is_text = pd.api.types.infer_dtype(start) == "string" and _is_hashable(column)
    return [node.name] if is_text and pd.to_numeric(start, errors="coerce").isna().all() else []


def _is_hashable(column: pd.Series) -> bool:
    if column.dtype != object:
        return not isinstance(column.dtype, pd.ArrowDtype) or column.dtype.kind != "O"
    return pd.api.types.infer_dtype(column.iloc[:_FIRST_ROWS]) in ("string", "integer")
