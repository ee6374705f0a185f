"""Summaries of a column, and the functions that centre and scale by them.

A summary is learnt once, from the data that the model is fitted to. So `I(x - mean(x))` means the
same in `predict`, where R would take the mean of the new rows.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.registry import State, register
from gamstats.design.functions.vectors import combine
from gamstats.design.values import (
    as_factor,
    constant,
    flag,
    logical,
    number_vector,
    numbers,
    scalar,
    text,
    vector,
    whole,
)
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError

_Statistic = Callable[[FloatArray], Any]

# By type of quantile, (a, b) such that the quantile p lies at row n p + a + b p.
_PLOTTING_POSITIONS = {
    3: (-1 / 2, 0.0),
    5: (1 / 2, 0.0),
    6: (0.0, 1.0),
    8: (1 / 3, 1 / 3),
    9: (3 / 8, 1 / 4),
}


def _observed(x: object, na_rm: object) -> FloatArray:
    values = numbers(x).ravel()
    missing = np.isnan(values)
    if missing.any() and not flag(na_rm, "na.rm"):
        raise GamstatsError("The data has missing values, so the result is NA. Add na.rm = TRUE.")
    if missing.all():
        raise GamstatsError("There are no values to summarise.")
    return values[~missing]


def _located(value: Any, like: object) -> Numeric:
    """A result on the scale of the data, so a date if they are dates."""
    is_date = isinstance(like, Numeric) and like.kind == "date"
    return Numeric(np.atleast_1d(value).astype(np.float64), kind="date" if is_date else "number")


def _variance(values: FloatArray, ddof: int = 1) -> float:
    if len(values) <= ddof:
        raise GamstatsError(f"A variance needs more than {ddof} value(s).")
    return float(np.var(values, ddof=ddof))


def _pooled(statistic: _Statistic, x: object, *more: object, na_rm: object = None) -> Numeric:
    values = combine(x, *more) if more else x
    return _located(statistic(_observed(values, na_rm)), values)


def _spread(statistic: _Statistic, x: object, na_rm: object = None) -> Numeric:
    return constant(statistic(_observed(x, na_rm)))


def _as_for_a_series(statistic: _Statistic, x: object) -> Numeric:
    """patsy hands NumPy a pandas Series, whose summaries skip missing values."""
    return _located(statistic(_observed(x, constant(1))), None)


_POOLED: dict[str, _Statistic] = {
    "sum": np.sum,
    "prod": np.prod,
    "min": np.min,
    "max": np.max,
    "range": lambda x: [x.min(), x.max()],
}
_SPREADS: dict[str, _Statistic] = {
    "var": _variance,
    "sd": lambda x: np.sqrt(_variance(x)),
    "IQR": lambda x: np.subtract(*np.quantile(x, [0.75, 0.25])),
    "mad": lambda x: 1.4826 * np.median(np.abs(x - np.median(x))),
}
for _name, _statistic in _POOLED.items():
    register(_name, summary=True)(partial(_pooled, _statistic))
for _name, _statistic in _SPREADS.items():
    register(_name, summary=True)(partial(_spread, _statistic))
for _name in ("mean", "median", "std", "var", "min", "max", "sum"):
    register(f"np.{_name}", summary=True)(partial(_as_for_a_series, getattr(np, _name)))


@register("mean", summary=True)
def _mean(x: object, trim: object = None, na_rm: object = None) -> Numeric:
    values = _observed(x, na_rm)
    if trim is not None:
        share = min(max(scalar(trim, "trim"), 0.0), 0.5)
        cut = min(int(len(values) * share), (len(values) - 1) // 2)
        values = np.sort(values)[cut : len(values) - cut]
    return _located(values.mean(), x)


@register("median", summary=True)
def _median(x: object, na_rm: object = None) -> Numeric:
    return _located(np.median(_observed(x, na_rm)), x)


@register("weighted.mean", summary=True)
def _weighted_mean(x: object, w: object, na_rm: object = None) -> Numeric:
    values, weights = number_vector(x), number_vector(w, "w")
    if len(values) != len(weights):
        raise GamstatsError("x and w must have the same length.")
    weights = weights[~np.isnan(values)]
    return _located(_observed(x, na_rm) @ weights / weights.sum(), x)


def quantiles(values: FloatArray, probabilities: FloatArray) -> FloatArray:
    """R's default quantiles, rounded as R rounds them: a value on a break decides its interval."""
    ordered = np.sort(values)
    at = 1 + (len(values) - 1) * probabilities
    below, above = (ordered[step(at).astype(np.intp) - 1] for step in (np.floor, np.ceil))
    share = at - np.floor(at)
    return np.where(below == above, below, (1 - share) * below + share * above)


def _other_quantiles(values: FloatArray, probabilities: FloatArray, kind: int) -> FloatArray:
    """Hyndman and Fan's (1996) definitions. A position within rounding of a row is that row's."""
    ordered, size = np.sort(values), len(values)
    shift, tilt = _PLOTTING_POSITIONS.get(kind, (0.0, 0.0))
    at = size * probabilities + shift + tilt * probabilities
    at = np.where(np.abs(at - np.rint(at)) < 1e-15 * size, np.rint(at), at)
    row, share = np.floor(at).astype(np.intp), at % 1
    if kind <= 3:
        on_row = row % 2 if kind == 3 else (kind - 1) / 2
        share = np.where(share > 0, 1.0, on_row)
    below, above = (ordered[np.clip(row + step, 0, size - 1)] for step in (-1, 0))
    return np.where(below == above, below, (1 - share) * below + share * above)


@register("quantile", summary=True)
def _quantile(
    x: object, probs: object = None, na_rm: object = None, names: object = None, type: object = None
) -> Numeric:
    probabilities = np.linspace(0, 1, 5) if probs is None else number_vector(probs, "probs")
    if not np.all(np.abs(probabilities - 0.5) <= 0.5 + 1e-14):
        raise GamstatsError("probs must lie between 0 and 1.")
    kind = 7 if type is None else whole(type, "type", 1, 9)
    given = _observed(x, na_rm), probabilities.clip(0, 1)
    return _located(quantiles(*given) if kind == 7 else _other_quantiles(*given, kind), x)


@register("any", summary=True)
def _any(x: object, na_rm: object = None) -> Factor:
    return logical([bool(_observed(x, na_rm).any())])


@register("all", summary=True)
def _all(x: object, na_rm: object = None) -> Factor:
    return logical([bool(_observed(x, na_rm).all())])


@register("length", "NROW", summary=True, takes_text=True)
def _length(x: object) -> Numeric:
    return constant(len(vector(x)))


@register("levels", summary=True, takes_text=True)
def _levels(x: object) -> Factor:
    levels = as_factor(x).levels
    return text(np.arange(len(levels)), levels)


@register("nlevels", summary=True, takes_text=True)
def _nlevels(x: object) -> Numeric:
    return constant(len(as_factor(x).levels))


@register("unique", summary=True, takes_text=True)
def _unique(x: object) -> Variable:
    return vector(x).take(np.sort(np.unique(as_factor(x).codes, return_index=True)[1]))


@register("sort", summary=True)
def _sort(x: object, decreasing: object = None) -> Variable:
    codes = as_factor(x).codes
    order = np.argsort(codes, kind="stable")[np.count_nonzero(codes < 0) :]
    return vector(x).take(order[::-1] if flag(decreasing, "decreasing") else order)


def _apply_rank(state: State, x: object) -> Numeric:
    values = number_vector(x)
    below, up_to = (np.searchsorted(state["sorted"], values, side) for side in ("left", "right"))
    return Numeric(np.where(np.isnan(values), np.nan, (below + up_to + 1) / 2))


@register("rank", apply=_apply_rank)
def _learn_rank(x: object) -> State:
    return {"sorted": np.sort(_observed(x, constant(1)))}


def finite_values(values: FloatArray) -> FloatArray:
    """The values that are not missing, for a function that learns from them."""
    observed = values[~np.isnan(values)]
    if np.isinf(observed).any():
        raise GamstatsError(
            f"The argument is infinite in {np.isinf(observed).sum():,} row(s). Remove them from "
            "the data: as in R, this function sees the rows that subset leaves out."
        )
    if not len(observed):
        raise GamstatsError("Every value of the argument is missing.")
    return observed


def _apply_scale(state: State, x: object) -> Numeric:
    values = numbers(x)
    if np.column_stack([values]).shape[1] != len(state["center"]):
        raise GamstatsError(f"The argument must have {len(state['center'])} column(s).")
    names = x.column_names if isinstance(x, Numeric) else ()
    return Numeric((values - state["center"]) / state["scale"], names)


def _per_column(choice: object, what: str, columns: list[FloatArray], learn: _Statistic) -> Any:
    """TRUE learns a value for each column, FALSE gives None, and numbers are taken as given."""
    if choice is None or isinstance(choice, Factor):
        return np.array([learn(column) for column in columns]) if flag(choice, what, True) else None
    given = number_vector(choice, what)
    if len(given) != len(columns):
        raise GamstatsError(f"{what} must be TRUE, FALSE, or one number for each column.")
    return given


@register("scale", apply=_apply_scale)
def _learn_scale(x: object, center: object = None, scale: object = None) -> State:
    columns = [finite_values(column) for column in np.column_stack([numbers(x)]).T]
    centres = _per_column(center, "center", columns, _mean_of)
    centres = np.zeros(len(columns)) if centres is None else centres
    centred = [column - centre for column, centre in zip(columns, centres, strict=True)]
    scales = _per_column(scale, "scale", centred, lambda v: np.sqrt(v @ v / max(len(v) - 1, 1)))
    if scales is not None and np.any(scales == 0):
        raise GamstatsError("The argument is constant, so it cannot be scaled. Drop the term.")
    return {"center": centres, "scale": np.ones(len(columns)) if scales is None else scales}


def _mean_of(values: FloatArray) -> float:
    """Corrected by a second pass, so that a constant column centres to exactly zero."""
    first = values.mean()
    return float(first + (values - first).mean())


@register("center", apply=_apply_scale)
def _learn_center(x: object) -> State:
    return _learn_scale(x, None, logical([False]))


@register("standardize", apply=_apply_scale)
def _learn_standardize(
    x: object, center: object = None, rescale: object = None, ddof: object = None
) -> State:
    """patsy's: the spread is about the mean even if that is not subtracted, and divides by n."""
    state = _learn_scale(x, None, logical([flag(rescale, "rescale", True)]))
    if flag(rescale, "rescale", True):
        counts = np.sum(~np.isnan(np.column_stack([numbers(x)])), axis=0)
        lost = 0 if ddof is None else whole(ddof, "ddof", 0, int(counts.min()) - 1)
        state["scale"] = state["scale"] * np.sqrt((counts - 1) / (counts - lost))
    state["center"] = state["center"] * flag(center, "center", True)
    return state
