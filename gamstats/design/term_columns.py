"""The columns of the parametric terms: laid out once, then filled for any rows."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.contrasts import Coding, contrast_coding, dummy_coding
from gamstats.design.variables import Contrast, Factor, Numeric, Variable
from gamstats.errors import GamstatsError
from gamstats.formula.terms import Term
from gamstats.matrix.blocks import Banded, Block, Dense
from gamstats.matrix.limits import check_fits

# An interaction may have more cells than the data has rows, as in R, but only up to here.
MOST_SPARSE_CELLS = 2_000


@dataclass(frozen=True, eq=False)
class TermColumns:
    """One term's place in the design. `codings` has None for each numeric variable."""

    label: str
    variables: tuple[str, ...]
    columns: slice
    column_names: tuple[str, ...]
    codings: tuple[Coding | None, ...]

    @property
    def spans_constant(self) -> bool:
        """Whether, in a model without an intercept, it stands in for one: it has only factors."""
        return all(coding is not None for coding in self.codings)

    def block(self, variables: Mapping[str, Variable]) -> Block:
        """The term's columns, with the first variable varying fastest."""
        parts = [variables[label] for label in self.variables]
        first, coding = parts[0], self.codings[0]
        if len(parts) > 1:
            return _interaction(parts, self.codings)
        if isinstance(first, Numeric):
            return Dense(first.values)
        assert coding is not None
        return Banded(first.codes, None, len(first.levels), coding.matrix, coding.keep)


def lay_out_terms(
    terms: Iterable[Term],
    variables: Mapping[str, Variable],
    first_column: int,
    intercept: bool,
    contrasts: Mapping[str, Contrast],
) -> tuple[TermColumns, ...]:
    """Choose each term's codings and columns. Only the variables' levels and widths are read."""
    laid_out = []
    constant_spanned = intercept
    for term in terms:
        parts = [variables[label] for label in term.variables]
        if len(parts) > 1 or isinstance(parts[0], Factor):
            _check_size(term.label, parts)
        codings: list[Coding | None] = []
        for label, part, contrasted in zip(term.variables, parts, term.contrasted, strict=True):
            if isinstance(part, Factor):
                # Without an intercept, R gives the first factor it meets a column for every level.
                reduced = contrasted and constant_spanned
                codings.append(_coding(label, part, reduced, contrasts.get(label)))
                constant_spanned = True
            else:
                codings.append(None)
        names = tuple(_column_names(term.variables, parts, codings))
        columns = slice(first_column, first_column := first_column + len(names))
        laid_out.append(TermColumns(term.label, term.variables, columns, names, tuple(codings)))
    return tuple(laid_out)


def _coding(label: str, factor: Factor, reduced: bool, choice: Contrast | None) -> Coding:
    if len(factor.levels) < 2:
        raise GamstatsError(
            f"{label} has only one level, {factor.levels[0]!r}, in the rows used, and a factor "
            "needs at least two. Drop the term, or check subset and the missing values."
        )
    try:
        return contrast_coding(factor, choice) if reduced else dummy_coding(factor)
    except GamstatsError as error:
        raise GamstatsError(f"In the contrasts for {label}: {error}") from None


def _column_names(
    labels: tuple[str, ...], parts: list[Variable], codings: list[Coding | None]
) -> Iterator[str]:
    choices = []
    for label, part, coding in zip(labels, parts, codings, strict=True):
        if coding is not None:
            choices.append([label + name for name in coding.names])
        elif isinstance(part, Numeric) and _width(part) > 1:
            choices.append([label + name for name in part.column_names])
        else:
            choices.append([label])
    return (":".join(reversed(names)) for names in itertools.product(*reversed(choices)))


def _width(part: Variable) -> int:
    if isinstance(part, Factor):
        return len(part.levels)
    return 1 if part.values.ndim == 1 else int(part.values.shape[1])


def _check_size(label: str, parts: list[Variable]) -> None:
    n_rows, n_cells = len(parts[0]), math.prod(map(_width, parts))
    n_dense = math.prod(_width(part) for part in parts if isinstance(part, Numeric))
    check_cells(label, len(parts), n_cells, n_dense, n_rows)


def check_cells(
    label: str, order: int, n_cells: int, n_dense: int, n_rows: int, bound: str = "up to"
) -> None:
    """Refuse a term of `order` variables and `n_cells` raw columns, `n_dense` of them a row."""
    what = f"The term {label} has {bound} {n_cells:,} columns"
    remedy = "Is one of its variables an identifier, or a number stored as text?"
    if order > 1 and n_cells > max(n_rows, MOST_SPARSE_CELLS) and n_cells > n_dense:
        raise GamstatsError(f"{what}, too many for {n_rows:,} rows. {remedy}")
    check_fits(max(n_cells**2, n_rows * n_dense), what, remedy)


def _interaction(parts: list[Variable], codings: tuple[Coding | None, ...]) -> Block:
    """Each row holds its numeric products in the run that belongs to its cell of the factors."""
    matrices = [p.values.reshape(len(p), _width(p)) for p in parts if isinstance(p, Numeric)]
    products = reduce(_row_products, matrices) if matrices else None
    if products is not None and len(matrices) == len(parts):
        return Dense(products)
    start = np.zeros(len(parts[0]), dtype=np.int32)
    run, size = 1, 1 if products is None else products.shape[1]
    offsets = []  # For each variable, what each of its levels or columns adds to the raw column.
    for part in parts:
        if isinstance(part, Factor):
            start += part.codes * size
            offsets.append(np.arange(_width(part)) * size)
            size *= _width(part)
        else:
            offsets.append(np.arange(_width(part)) * run)
            run *= _width(part)
    pairs = list(zip(offsets, codings, strict=True))
    if all(coding is None or coding.matrix is None for coding in codings):
        kept = [offset if coding is None else offset[coding.keep] for offset, coding in pairs]
        return Banded(start, products, size, keep=_all_sums(kept))
    factors = [np.eye(len(o)) if coding is None else coding.to_array(len(o)) for o, coding in pairs]
    transform = reduce(np.kron, reversed(factors))[np.argsort(_all_sums(offsets))]
    return Banded(start, products, size, transform)


def _row_products(fast: FloatArray, slow: FloatArray) -> FloatArray:
    with np.errstate(over="ignore"):
        products = slow.T[:, None, :] * fast.T[None, :, :]
    if np.isinf(products).any():
        raise GamstatsError("A product in an interaction is infinite. Rescale its variables.")
    return products.reshape(slow.shape[1] * fast.shape[1], len(fast)).T


def _all_sums(offsets: Iterable[IntArray]) -> IntArray:
    return reduce(lambda fast, slow: np.add.outer(slow, fast).ravel(), offsets)
