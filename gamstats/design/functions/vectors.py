"""Functions that put vectors and matrices together."""

from __future__ import annotations

import numpy as np

from gamstats.design.functions.interaction import crossed
from gamstats.design.functions.registry import register
from gamstats.design.values import (
    as_factor,
    common_length,
    flag,
    is_text,
    logical,
    number_vector,
    numbers,
    scalar,
    text,
    vector,
    whole,
)
from gamstats.design.variables import Factor, Numeric, Variable, matrix_of
from gamstats.errors import GamstatsError
from gamstats.formula.syntax import Call, Name
from gamstats.matrix.limits import check_fits

_LONGEST_SEQUENCE = 10**8


@register("c", "np.array", by_position=True)
def combine(*parts: object) -> Variable:
    """Text wins over numbers, and numbers over logicals. Factors alone stay a factor."""
    values = [vector(part) for part in parts if part is not None]
    if any(map(is_text, values)):
        return _combined_labels(values)
    joined = np.concatenate([np.empty(0), *(numbers(value).ravel("F") for value in values)])
    kinds = {value.kind for value in values}
    if kinds == {"logical"}:
        return logical(joined == 1, np.isnan(joined))
    return Numeric(joined, kind="date" if kinds - {"logical"} == {"date"} else "number")


def _combined_labels(values: list[Variable]) -> Factor:
    factors = [as_factor(value) for value in values]
    starts = np.cumsum([0, *(len(factor.levels) for factor in factors)])
    codes = [np.where(f.codes < 0, -1, f.codes + starts[i]) for i, f in enumerate(factors)]
    labels = [level for factor in factors for level in factor.levels]
    joined = text(np.concatenate(codes), labels)
    if any(value.kind != "factor" for value in values):
        return joined
    levels = tuple(dict.fromkeys(labels))
    ordered = all(factor.ordered and factor.levels == levels for factor in factors)
    return Factor(joined.with_levels(levels).codes, levels, ordered)


def _check_length(length: float) -> int:
    if not 0 <= length <= _LONGEST_SEQUENCE:
        raise GamstatsError(f"A sequence must have from 0 to {_LONGEST_SEQUENCE:,} elements.")
    check_fits(int(length), f"The sequence has {int(length):,} elements", "Shorten it.")
    return int(length)


def _steps(first: float, last: float, step: float) -> Numeric:
    if step == 0 or (last - first) * step < 0:
        raise GamstatsError("by must be a step that leads from the first value to the last.")
    return Numeric(first + step * np.arange(_check_length((last - first) / step + 1 + 1e-10)))


@register(":", per_row=("to",), takes_text=True)
def _colon(from_: object, to: object) -> Variable:
    if isinstance(from_, Factor) and isinstance(to, Factor) and is_text(from_) and is_text(to):
        return crossed([from_, to], ":", last_fastest=True, drop=False)
    first, last = scalar(from_, "The start of a:b"), scalar(to, "The end of a:b")
    return _steps(first, last, 1.0 if last >= first else -1.0)


@register("seq")
def _seq(from_: object, to: object = None, by: object = None, length_out: object = None) -> Numeric:
    first = scalar(from_, "from")
    if length_out is not None:
        length = _check_length(np.ceil(scalar(length_out, "length.out")))
        if to is not None and by is not None:
            raise GamstatsError("Give only two of to, by and length.out.")
        if to is not None:
            return Numeric(np.linspace(first, scalar(to, "to"), length))
        return Numeric(first + (1.0 if by is None else scalar(by, "by")) * np.arange(length))
    first, last = (1.0, first) if to is None else (first, scalar(to, "to"))
    return _steps(first, last, (1.0 if last >= first else -1.0) if by is None else scalar(by, "by"))


@register("seq_along", by_position=True, takes_text=True)
def _seq_along(x: object) -> Numeric:
    return Numeric(np.arange(1.0, len(vector(x)) + 1))


@register("seq_len")
def _seq_len(x: object) -> Numeric:
    return Numeric(np.arange(1.0, _check_length(whole(x, "The length")) + 1))


@register("rep", by_position=True)
def _rep(
    x: object, times: object = None, length_out: object = None, each: object = None
) -> Variable:
    value = vector(x)
    repeats = 1 if each is None else whole(each, "each")
    _check_length(len(value) * repeats)
    picks = np.repeat(np.arange(len(value)), repeats)
    if length_out is not None and len(picks):
        return value.take(np.resize(picks, _check_length(whole(length_out, "length.out"))))
    counts = np.ones(1) if times is None else number_vector(times, "times")
    if len(counts) not in (1, len(picks)) or not np.all(counts >= 0):
        raise GamstatsError("times must be one count, or a count for each element.")
    if len(counts) == 1:
        return value.take(np.resize(picks, _check_length(len(picks) * np.floor(counts[0]))))
    _check_length(counts.sum())
    return value.take(np.repeat(picks, counts.astype(np.intp)))


@register("rev", by_position=True)
def _rev(x: object) -> Variable:
    return vector(x).take(slice(None, None, -1))


@register("cumsum", "np.cumsum", by_position=True)
def _cumsum(x: object) -> Numeric:
    return Numeric(np.cumsum(number_vector(x)))


@register("sort", by_position=True)
def _sort(x: object, decreasing: object = None) -> Variable:
    codes = as_factor(x).codes
    order = np.argsort(codes, kind="stable")[np.count_nonzero(codes < 0) :]
    return vector(x).take(order[::-1] if flag(decreasing, "decreasing") else order)


@register("diff", by_position=True)
def _diff(x: object) -> Numeric:
    return Numeric(np.diff(number_vector(x)))


@register("cbind", takes_call=True)
def _cbind(*parts: object, call: Call) -> Numeric:
    """Columns are named by their argument's name, or by the variable if it is a bare one."""
    matrices = [numbers(part, "Each argument") for part in parts]
    if not matrices:
        raise GamstatsError("There is nothing to bind.")
    length = common_length(*matrices)
    names: list[str] = []
    for (name, node), part in zip(call.items(), parts, strict=True):
        if isinstance(part, Numeric) and part.values.ndim == 2:
            names += part.column_names
        else:
            names.append(name or (node.name if isinstance(node, Name) else ""))
    rows = [np.broadcast_to(matrix, (length, *matrix.shape[1:])).T for matrix in matrices]
    return matrix_of(np.vstack(rows).T, tuple(names) if any(names) else ())


@register("rbind", by_position=True)
def _rbind(*parts: object) -> Numeric:
    rows = [np.atleast_2d(numbers(part, "Each argument")) for part in parts]
    if len({row.shape[1] for row in rows}) != 1:
        raise GamstatsError("The rows must all have the same length.")
    return matrix_of(np.vstack(rows))


@register("matrix", by_position=True)
def _matrix(
    data: object, nrow: object = None, ncol: object = None, byrow: object = None
) -> Numeric:
    values = numbers(data).ravel("F")
    n_columns = None if ncol is None else whole(ncol, "ncol", 1)
    n_rows = len(values) // (n_columns or 1) if nrow is None else whole(nrow, "nrow", 1)
    n_columns = n_columns or len(values) // max(n_rows, 1)
    if n_rows * n_columns != len(values) or not len(values):
        raise GamstatsError(f"{len(values)} values do not fill {n_rows} by {n_columns} cells.")
    return matrix_of(
        values.reshape((n_rows, n_columns), order="C" if flag(byrow, "byrow") else "F")
    )
