"""How each function that learns from numbers does so over partitions.

The function has already run on rows that include the argument's ends and a missing value, if it
has one. That has checked the arguments, and left a `draft` of the result to be corrected.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions import Function, State
from gamstats.design.functions.polynomial import orthogonal_basis
from gamstats.design.values import flag, number_vector, scalar, vector
from gamstats.design.variables import Factor, Numeric
from gamstats.partitions.column import Column

#: Functions whose result depends only on which values occur, and on where each first does.
OF_LEVELS = frozenset(
    {"factor", "ordered", "as.factor", "as.ordered", "droplevels", "addNA", "relevel", "C"}
    | {"levels", "nlevels", "unique"}
)
#: Those for which the least and the greatest number are enough.
OF_ENDS = frozenset({"min", "max", "range", "np.min", "np.max", "any", "all", "cut"})
#: Those that learn the levels of a factor, and nothing from numbers or text.
OF_FACTORS = frozenset({"as.numeric", "as.double", "as.integer"})


@dataclass(frozen=True, eq=False)
class Lesson:
    """One call: its values on the few rows, and the `columns` of its data on all of them."""

    function: Function
    data: list[object]
    settings: Mapping[str, object]
    draft: Any
    columns: list[Column]
    n_rows: int


def _summary(statistic: Callable[[Column], Any], lesson: Lesson) -> Numeric | None:
    if len(lesson.columns) > 1 or lesson.settings.get("trim") is not None:
        return None
    draft: Numeric = lesson.draft
    return replace(draft, values=np.atleast_1d(statistic(lesson.columns[0])).astype(np.float64))


def _median(column: Column) -> FloatArray:
    return column.quantiles(np.array([0.5]))


def _quantile(lesson: Lesson) -> Numeric | None:
    if (kind := lesson.settings.get("type")) is not None and scalar(kind, "type") != 7:
        return None
    given = lesson.settings.get("probs")
    chances = np.linspace(0, 1, 5) if given is None else number_vector(given).clip(0, 1)
    return _summary(lambda column: column.quantiles(chances), lesson)


def _length(lesson: Lesson) -> Numeric:
    return Numeric(lesson.draft.values / len(vector(lesson.data[0])) * lesson.n_rows)


def _scale(lesson: Lesson) -> State:
    def is_learnt(name: str) -> bool:
        choice = lesson.settings.get(name)
        return choice is None or (isinstance(choice, Factor) and flag(choice, name))

    state, columns = dict(lesson.draft), lesson.columns
    if is_learnt("center"):
        state["center"] = np.array([column.mean for column in columns])
    if is_learnt("scale"):
        pairs = zip(columns, state["center"], strict=True)
        state["scale"] = np.sqrt([c.powers(2, mid) / max(c.count - 1, 1) for c, mid in pairs])
    return state


def _center(lesson: Lesson) -> State:
    return {**lesson.draft, "center": np.array([column.mean for column in lesson.columns])}


def _standardize(lesson: Lesson) -> State:
    settings = lesson.settings
    state = _center(lesson) if flag(settings.get("center"), "center", True) else dict(lesson.draft)
    if flag(settings.get("rescale"), "rescale", True):
        lost = int(scalar(settings["ddof"], "ddof")) if settings.get("ddof") is not None else 0
        state["scale"] = np.sqrt([column.variance(lost) for column in lesson.columns])
    return state


def _spline(lesson: Lesson) -> State:
    state: State = lesson.draft
    if lesson.settings.get("knots") is not None or not len(state["inner"]):
        return state
    chances = np.linspace(0, 1, len(state["inner"]) + 2)[1:-1]
    knots = Numeric(lesson.columns[0].between(*state["ends"]).quantiles(chances))
    return dict(lesson.function.compute(*lesson.data, **{**lesson.settings, "knots": knots}))


def _poly(lesson: Lesson) -> State:
    pairs = zip(lesson.columns, lesson.draft["recurrences"], strict=True)
    return {**lesson.draft, "recurrences": tuple(d and _recurrence(c, d) for c, d in pairs)}


def _recurrence(column: Column, draft: State) -> State:
    """Stieltjes's procedure, with a pass for each of the coefficients a and b."""
    degree = len(draft["a"])
    a, b = np.zeros(degree), np.ones(degree)
    state = {**draft, "centre": column.mean, "first": column.count**-0.5}
    for j in range(degree):
        a[j] = column.total(_moment, state | {"a": a.copy(), "b": b.copy()}, j, 1)
        b[j] = math.sqrt(column.total(_moment, state | {"a": a.copy(), "b": b.copy()}, j + 1, 0))
    return state | {"a": a, "b": b}


def _moment(x: FloatArray, state: State, degree: int, power: int) -> float:
    """Σ uᵖ q(u)², for the polynomial q of this degree in the standardised value u."""
    q = orthogonal_basis(x, degree, state)[-1] if degree else state["first"]
    return float((((x - state["centre"]) / state["spread"]) ** power * q * q).sum())


_SUMMARIES: dict[str, Callable[[Column], Any]] = {
    "mean np.mean": lambda column: column.mean,
    "sum np.sum": lambda column: column.powers(1),
    "var": Column.variance,
    "sd": lambda column: math.sqrt(column.variance()),
    "np.var": lambda column: column.variance(0),
    "np.std": lambda column: math.sqrt(column.variance(0)),
    "median np.median": _median,
    "IQR": lambda column: np.diff(column.quantiles(np.array([0.25, 0.75]))),
}
#: By function, what gives the exact result, or None for arguments that it cannot deal with.
CORRECTIONS: dict[str, Callable[[Lesson], Any]] = {
    **{name: partial(_summary, s) for names, s in _SUMMARIES.items() for name in names.split()},
    "quantile": _quantile,
    "length": _length,
    "NROW": _length,
    "scale": _scale,
    "center": _center,
    "standardize": _standardize,
    "ns": _spline,
    "bs": _spline,
    "poly": _poly,
    "polym": _poly,
}
