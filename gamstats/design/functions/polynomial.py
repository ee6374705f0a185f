"""`poly`: raw and orthogonal polynomials in one or more variables.

The orthogonal ones come from the three-term recurrence:
b[j] q[j+1] = (x - a[j]) q[j] - b[j-1] q[j-1], where each q has unit length over the data.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.registry import State, register
from gamstats.design.values import finite_values, flag, numbers, vector, whole
from gamstats.design.variables import Numeric, matrix_of
from gamstats.errors import GamstatsError
from gamstats.matrix.limits import check_fits

_HIGHEST_DEGREE = 100
_MOST_COLUMNS = 10_000


def _columns(arguments: tuple[object, ...]) -> list[FloatArray]:
    matrices = [np.column_stack([numbers(argument)]) for argument in arguments]
    if len({len(matrix) for matrix in matrices}) > 1:
        raise GamstatsError("The variables differ in length. Name the degree: degree = 2.")
    return [column for matrix in matrices for column in matrix.T]


def _apply_poly(state: State, *arguments: object) -> Numeric:
    degree, recurrences = state["degree"], state["recurrences"]
    columns = _columns(arguments[: state["n_arguments"]])
    if len(columns) != len(recurrences):
        raise GamstatsError(f"The model was fitted to {len(recurrences)} variable(s) here.")
    bases = [
        orthogonal_basis(x, degree, known) for x, known in zip(columns, recurrences, strict=True)
    ]
    if len(bases) == 1:
        return matrix_of(bases[0].T)
    powers = list(_powers(len(bases), degree))[1:]
    products = np.ones((len(powers), len(columns[0])))
    for product, combination in zip(products, powers, strict=True):
        for basis, power in zip(bases, combination, strict=True):
            if power:
                product *= basis[power - 1]
    return Numeric(products.T, tuple(".".join(map(str, combination)) for combination in powers))


@register("poly", "polym", apply=_apply_poly, wide=True)
def _learn_poly(
    x: object, *more: object, degree: object = None, raw: object = None, simple: object = None
) -> State:
    if len(more) == 1 and len(vector(more[0])) == 1 and degree is None:
        degree, more = more[0], ()
    highest = 1 if degree is None else whole(degree, "The degree", 1, _HIGHEST_DEGREE)
    columns = _columns((x, *more))
    width = math.comb(len(columns) + highest, highest) - 1
    if not 0 < width <= _MOST_COLUMNS or len(columns) > _HIGHEST_DEGREE:
        raise GamstatsError(f"There would be {width:,} columns. Use a lower degree.")
    check_fits(width * len(columns[0]), f"There would be {width:,} columns", "Use a lower degree.")
    as_powers = flag(raw, "raw")
    return {
        "degree": highest,
        "n_arguments": 1 + len(more),
        "recurrences": tuple(None if as_powers else _recurrence(c, highest) for c in columns),
    }


def _recurrence(x: FloatArray, degree: int) -> State:
    x = finite_values(x)
    # The first rows nearly always settle it, and spare a sort of them all.
    if len(np.unique(x[: 10 * degree])) <= degree and (distinct := len(np.unique(x))) <= degree:
        raise GamstatsError(
            f"The degree, {degree}, must be less than the number of distinct values, {distinct}."
        )
    centre, spread = float(x.mean()), float(np.ptp(x))
    x = (x - centre) / spread
    a, b = np.zeros(degree), np.zeros(degree)
    previous, current = np.zeros_like(x), np.full_like(x, len(x) ** -0.5)
    for j in range(degree):
        a[j] = (x * current) @ current
        following = (x - a[j]) * current - b[j - 1] * previous
        b[j] = np.linalg.norm(following)
        previous, current = current, following / b[j]
    return {"centre": centre, "spread": spread, "first": len(x) ** -0.5, "a": a, "b": b}


def orthogonal_basis(x: FloatArray, degree: int, recurrence: State | None) -> FloatArray:
    """(degree, n): the polynomials of degrees 1 and up."""
    if recurrence is None:
        return np.array([x**power for power in range(1, degree + 1)])
    x, a, b = (x - recurrence["centre"]) / recurrence["spread"], recurrence["a"], recurrence["b"]
    basis = np.empty((degree, len(x)))
    previous, current = 0.0, recurrence["first"]
    for j in range(degree):
        basis[j] = ((x - a[j]) * current - b[j - 1] * previous) / b[j]
        previous, current = current, basis[j]
    return basis


def _powers(n_variables: int, total: int) -> Iterator[tuple[int, ...]]:
    """Exponents that sum to at most `total`, the first varying fastest."""
    if n_variables == 0:
        yield ()
        return
    for last in range(total + 1):
        for rest in _powers(n_variables - 1, total - last):
            yield (*rest, last)
