"""R's arithmetic, comparisons and three-valued logic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.collation import collated
from gamstats.design.functions.registry import register, register_each
from gamstats.design.values import (
    as_factor,
    common_length,
    dates_from_text,
    is_date,
    is_text,
    logical,
    number_vector,
    numbers,
    per_level,
    spelt_as_in,
    vector,
)
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError, listed

Operation = Callable[[Any, Any], Any]


def _floor_divide(x: FloatArray, y: FloatArray) -> FloatArray:
    return np.where(np.isfinite(x) & (y != 0), np.floor_divide(x, y), x / y)


def _power(x: FloatArray, y: FloatArray) -> FloatArray:
    # NumPy's shortcuts for squares and roots need a scalar exponent.
    return np.asarray(x ** (y.item() if y.shape == (1,) else y))


_ARITHMETIC: dict[str, Operation] = {
    "*": np.multiply,
    "/": np.divide,
    "^ np.power": _power,
    "%% np.mod": np.mod,
    "%/%": _floor_divide,
    "atan2 np.arctan2": np.arctan2,
}


@register_each(_ARITHMETIC, per_row=("y",))
def arithmetic(operation: Operation, x: object, y: object) -> Numeric:
    """Combine two vectors or matrices; a vector acts on each column of a matrix."""
    left, right = numbers(x, "The left operand"), numbers(y, "The right operand")
    common_length(left, right)
    if left.ndim == right.ndim == 1:
        return Numeric(operation(left, right))
    left, right = (side if side.ndim == 2 else side[:, None] for side in (left, right))
    if len({left.shape[1], right.shape[1]} - {1}) > 1:
        raise GamstatsError("The two matrices have different numbers of columns.")
    values = operation(left, right)
    named = [v.column_names for v in (x, y) if isinstance(v, Numeric) and v.values.ndim == 2]
    return Numeric(values, next(names for names in named if len(names) == values.shape[1]))


@register_each({"+": np.add, "-": np.subtract}, per_row=("y",))
def _signed(operation: Operation, x: object, y: object = None) -> Numeric:
    if y is None:
        return arithmetic(operation, Numeric(np.zeros(1)), x)
    result = arithmetic(operation, x, y)
    shifted_date = is_date(x) != is_date(y) and result.values.ndim == 1
    return Numeric(result.values, kind="date") if shifted_date else result


def _comparable(x: Variable, y: Variable, ordering: bool) -> tuple[FloatArray, FloatArray]:
    """Numbers that compare as the two values do."""
    if is_date(x) or is_date(y):
        x, y = (dates_from_text(v) if isinstance(v, Factor) and is_text(v) else v for v in (x, y))
    if not (is_text(x) or is_text(y)):
        return number_vector(x), number_vector(y)
    left, right = _labels(x, y), _labels(y, x)
    levels = _order_of(x, y) if ordering else tuple({*left.levels, *right.levels})
    ranks = np.arange(len(levels))
    return per_level(left.with_levels(levels), ranks), per_level(right.with_levels(levels), ranks)


def _labels(value: Variable, beside: Variable) -> Factor:
    return as_factor(spelt_as_in(beside.levels, value) if isinstance(beside, Factor) else value)


def _order_of(x: Variable, y: Variable) -> tuple[str, ...]:
    for factor, other in ((x, y), (y, x)):
        if isinstance(factor, Factor) and factor.kind == "factor":
            if not factor.ordered:
                raise GamstatsError("An unordered factor has no < or >. Use ==, %in% or ordered().")
            if unknown := set(_labels(other, factor).levels) - set(factor.levels):
                raise GamstatsError(
                    f"{listed(sorted(unknown))} is not among the levels {listed(factor.levels)}."
                )
            return factor.levels
    if not (is_text(x) and is_text(y)):
        raise GamstatsError("Text cannot be ranked against a number. Convert it with as.numeric().")
    return collated({*as_factor(x).levels, *as_factor(y).levels})


@register_each({"==": np.equal, "!=": np.not_equal}, per_row=("y",), takes_text=True)
@register_each(
    {"<": np.less, ">": np.greater, "<=": np.less_equal, ">=": np.greater_equal}, per_row=("y",)
)
def _compare(operation: Operation, x: object, y: object) -> Factor:
    ordering = operation not in (np.equal, np.not_equal)
    left, right = _comparable(vector(x), vector(y), ordering)
    common_length(left, right)
    return logical(operation(left, right), np.isnan(left) | np.isnan(right))


@register("%in%", "is.element", "np.isin", takes_text=True)
def _is_in(x: object, table: object) -> Factor:
    values, members = _comparable(vector(x), vector(table), ordering=False)
    return logical(np.isin(values, members) | (np.isnan(values) & np.isnan(members).any()))


def truth(value: object) -> FloatArray:
    """1 for TRUE, 0 for FALSE and NaN for NA."""
    return np.abs(np.sign(number_vector(value, "A condition")))


@register_each({"& np.logical_and": False, "| np.logical_or": True}, per_row=("y",))
def _decided_by(decisive: bool, x: object, y: object) -> Factor:
    """TRUE decides an "or" and FALSE an "and", even beside NA."""
    left, right = truth(x), truth(y)
    common_length(left, right)
    decided = (left == decisive) | (right == decisive)
    return logical(decided == decisive, ~decided & np.isnan(left + right))


@register("&&", "||")
def _scalar_logic(x: object, y: object) -> None:
    raise GamstatsError("&& and || take single values. For columns use & and |.")


@register("!", "np.logical_not")
def _not(x: object) -> Factor:
    values = truth(x)
    return logical(values == 0, np.isnan(values))


@register("xor", per_row=("y",))
def _xor(x: object, y: object) -> Factor:
    return _compare(np.not_equal, Numeric(truth(x)), Numeric(truth(y)))


@register("(", "I", "offset", "drop")
def _identity(x: object) -> object:
    return x
