"""How a factor's levels become columns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.variables import Contrast, Factor, numbered
from gamstats.errors import GamstatsError, listed, suggestion
from gamstats.matrix.limits import check_fits

_MOST_POLYNOMIAL_LEVELS = 95  # R's limit.


@dataclass(frozen=True, eq=False)
class Coding:
    """A factor's columns: the indicators of the levels `keep`, or else the rows of `matrix`."""

    names: tuple[str, ...]
    keep: IntArray | None = None
    matrix: FloatArray | None = None

    def to_array(self, n_levels: int) -> FloatArray:
        if self.matrix is not None:
            return self.matrix
        return np.asarray(np.arange(n_levels)[:, None] == self.keep, dtype=np.float64)


def dummy_coding(factor: Factor) -> Coding:
    return Coding(factor.levels, np.arange(len(factor.levels)))


def contrast_coding(factor: Factor, choice: Contrast | None = None) -> Coding:
    """The chosen contrasts, else the factor's own, else R's default for its kind."""
    choice = choice or factor.contrast or (_ORDERED if factor.ordered else _UNORDERED)
    coding = _SCHEMES[choice.scheme](factor.levels, choice)
    if choice.how_many is None:
        return coding
    return _resized(coding, len(factor.levels), choice.how_many or len(factor.levels) - 1)


def _scheme_named(name: str) -> str | None:
    """The scheme that R ("contr.sum", "sum") or patsy ("Sum") calls `name`."""
    bare = name.removeprefix("contr.").removeprefix("contr_").lower()
    scheme = {"sas": "SAS", "diff": "sdif"}.get(bare, bare)
    return scheme if scheme in _SCHEMES and scheme != "matrix" else None


def named_contrast(name: str) -> Contrast:
    scheme = _scheme_named(name)
    if scheme is None:
        known = [f"contr.{scheme}" for scheme in _SCHEMES if scheme != "matrix"]
        raise GamstatsError(
            f"The contrasts {name!r} are not known.{suggestion(name, known)} "
            f"Use one of {', '.join(known)}, or a matrix."
        )
    return Contrast(scheme)


def matrix_contrast(value: Any) -> Contrast:
    """Contrasts from an array, nested lists or a frame, with a row for each level."""
    try:
        matrix = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim not in (1, 2) or not matrix.size or not np.isfinite(matrix).all():
        raise GamstatsError(
            "Contrasts must be a name such as 'contr.sum', or a matrix of finite numbers."
        )
    rows, columns = (_names(getattr(value, axis, None)) for axis in ("index", "columns"))
    return Contrast("matrix", None, None, matrix.reshape(len(matrix), -1), rows, columns)


def _names(axis: object) -> tuple[str, ...]:
    if isinstance(axis, pd.Index) and not isinstance(axis, pd.RangeIndex):
        return tuple(map(str, axis))
    return ()


def _left_out(levels: tuple[str, ...], choice: Contrast, default: int) -> int:
    if choice.reference in levels:
        return levels.index(choice.reference)
    if choice.reference is None and choice.position is None:
        return default % len(levels)
    if choice.position is not None and -len(levels) <= choice.position < len(levels):
        return choice.position % len(levels)
    wanted = repr(choice.reference) if choice.reference else f"number {(choice.position or 0) + 1}"
    raise GamstatsError(f"There is no level {wanted} to be the base. Levels: {listed(levels)}.")


def _treatment(levels: tuple[str, ...], choice: Contrast) -> Coding:
    base = _left_out(levels, choice, -1 if choice.scheme == "SAS" else 0)
    names = numbered(len(levels)) if choice.numbered else levels
    keep = np.arange(len(levels) - 1)
    keep[base:] += 1
    return Coding(names[:base] + names[base + 1 :], keep)


def _from_formulaic(kind: str, n_levels: int) -> FloatArray:
    from formulaic.transforms import contrasts

    check_fits(n_levels**2, f"These contrasts are for {n_levels:,} levels", "Use contr.treatment.")
    return np.array(getattr(contrasts, kind)().get_coding_matrix(range(n_levels)), np.float64)


def _sum(levels: tuple[str, ...], choice: Contrast) -> Coding:
    matrix = _from_formulaic("SumContrasts", len(levels))
    moved = np.insert(matrix[:-1], _left_out(levels, choice, -1), matrix[-1], axis=0)
    return Coding(numbered(len(levels) - 1), matrix=moved)


def _helmert(levels: tuple[str, ...], choice: Contrast) -> Coding:
    matrix = _from_formulaic("HelmertContrasts", len(levels))
    return Coding(numbered(len(levels) - 1), matrix=matrix)


def _differences(levels: tuple[str, ...], choice: Contrast) -> Coding:
    names = tuple(f"{levels[code]}-{levels[code - 1]}" for code in range(1, len(levels)))
    return Coding(names, matrix=_from_formulaic("DiffContrasts", len(levels)))


def polynomial_coding(scores: FloatArray) -> Coding:
    """Orthonormal polynomials in `scores`, by Gram-Schmidt on x times the last one.

    The three-term recurrence loses orthogonality as the degree nears the number of points.
    """
    size = len(scores)
    if size > _MOST_POLYNOMIAL_LEVELS:
        raise GamstatsError(
            f"Polynomial contrasts, the default for an ordered factor, take at most "
            f"{_MOST_POLYNOMIAL_LEVELS} levels, not {size:,}. Choose others through contrasts=."
        )
    centred = scores - scores.mean()
    basis = np.full((size, size), size**-0.5)
    for degree in range(1, size):
        column = centred * basis[:, degree - 1]
        for _ in range(2):
            column -= basis[:, :degree] @ (column @ basis[:, :degree])
        basis[:, degree] = column / np.linalg.norm(column)
    if np.array_equal(centred, -centred[::-1]) and size % 2:
        basis[size // 2, 1::2] = 0.0  # Rounding error here could pass for a column of its own.
    names = (".L", ".Q", ".C", *(f"^{degree}" for degree in range(4, size)))
    return Coding(names[: size - 1], matrix=basis[:, 1:])


def _polynomial(levels: tuple[str, ...], choice: Contrast) -> Coding:
    return polynomial_coding(np.arange(len(levels), dtype=np.float64))


def _given(levels: tuple[str, ...], choice: Contrast) -> Coding:
    matrix = np.asarray(choice.matrix)
    if set(levels) <= set(choice.row_names):
        matrix = matrix[[choice.row_names.index(level) for level in levels]]
    if len(matrix) != len(levels):
        raise GamstatsError(
            f"The contrast matrix has {len(matrix)} rows, but needs one for each of the "
            f"{len(levels)} levels in use: {listed(levels)}."
        )
    return Coding(choice.column_names or numbered(matrix.shape[1]), matrix=matrix)


def _resized(coding: Coding, n_levels: int, n_columns: int) -> Coding:
    """Keep the first columns or, as R does, add ones orthogonal to those given."""
    have = len(coding.names)
    n_columns = min(n_columns, n_levels - 1)
    if n_columns <= have and coding.keep is not None:
        return Coding(coding.names[:n_columns], coding.keep[:n_columns])
    matrix = coding.to_array(n_levels)
    if n_columns <= have:
        return Coding(coding.names[:n_columns], matrix=matrix[:, :n_columns])
    spanned = np.column_stack([np.ones(n_levels), matrix])
    if np.linalg.matrix_rank(spanned) <= have:
        raise GamstatsError("The contrasts are singular: with the intercept, they are collinear.")
    rest = np.linalg.qr(spanned, mode="complete").Q[:, have + 1 : n_columns + 1]
    unnamed = coding.names == numbered(have)
    names = numbered(n_columns) if unnamed else coding.names + ("",) * (n_columns - have)
    return Coding(names, matrix=np.column_stack([matrix, rest]))


_SCHEMES: dict[str, Callable[[tuple[str, ...], Contrast], Coding]] = {
    "treatment": _treatment,
    "sum": _sum,
    "helmert": _helmert,
    "poly": _polynomial,
    "SAS": _treatment,
    "sdif": _differences,
    "matrix": _given,
}
_UNORDERED, _ORDERED = Contrast("treatment"), Contrast("poly")
