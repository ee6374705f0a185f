"""Summaries of a column.

A summary is learnt once, from the data that the model is fitted to. So `I(x - mean(x))` means the
same in `predict`, where R would take the mean of the new rows.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.quantiles import other_quantiles, quantiles
from gamstats.design.functions.registry import register, register_each
from gamstats.design.functions.vectors import combine
from gamstats.design.values import (
    as_factor,
    constant,
    flag,
    is_date,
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


def _observed(x: object, na_rm: object) -> FloatArray:
    values = numbers(x).ravel()
    missing = np.isnan(values)
    if not flag(na_rm, "na.rm") and missing.any():
        raise GamstatsError("The data has missing values, so the result is NA. Add na.rm = TRUE.")
    if missing.all():
        raise GamstatsError("There are no values to summarise.")
    return values[~missing]


def _located(value: Any, like: object) -> Numeric:
    """A result on the scale of the data, so a date if they are dates."""
    kind = "date" if is_date(like) else "number"
    return Numeric(np.atleast_1d(value).astype(np.float64), kind=kind)


def _variance(values: FloatArray, ddof: int = 1) -> float:
    if len(values) <= ddof:
        raise GamstatsError(f"A variance needs more than {ddof} value(s).")
    return float(np.var(values, ddof=ddof))


_POOLED: dict[str, _Statistic] = {
    "sum": np.sum,
    "prod": np.prod,
    "min": np.min,
    "max": np.max,
    "range": lambda x: [x.min(), x.max()],
}
_SPREADS: dict[str, _Statistic] = {
    "sd": lambda x: np.sqrt(_variance(x)),
    "IQR": lambda x: np.subtract(*np.quantile(x, [0.75, 0.25])),
}
_AS_FOR_A_SERIES = {
    f"np.{name}": getattr(np, name)
    for name in ("mean", "median", "std", "var", "min", "max", "sum")
}


@register_each(_POOLED, summary=True)
def _pooled(statistic: _Statistic, x: object, *more: object, na_rm: object = None) -> Numeric:
    values = combine(x, *more) if more else x
    return _located(statistic(_observed(values, na_rm)), values)


@register_each(_SPREADS, summary=True)
def _spread(statistic: _Statistic, x: object, na_rm: object = None) -> Numeric:
    return constant(statistic(_observed(x, na_rm)))


@register_each(_AS_FOR_A_SERIES, summary=True)
def _as_for_a_series(statistic: _Statistic, x: object) -> Numeric:
    """patsy hands NumPy a pandas Series, whose summaries skip missing values."""
    return constant(statistic(_observed(x, constant(1))))


@register("var", summary=True)
def _var(x: object, y: object = None, na_rm: object = None) -> Numeric:
    if y is not None or np.column_stack([numbers(x)]).shape[1] > 1:
        raise GamstatsError("Covariances are not supported. Give one variable.")
    return _spread(_variance, x, na_rm)


@register("mad", summary=True)
def _mad(
    x: object, center: object = None, constant: object = None, na_rm: object = None
) -> Numeric:
    values = _observed(x, na_rm)
    middle = np.median(values) if center is None else scalar(center, "center")
    factor = 1.4826 if constant is None else scalar(constant, "constant")
    return _located(factor * np.median(np.abs(values - middle)), None)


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


@register("quantile", summary=True)
def _quantile(
    x: object, probs: object = None, na_rm: object = None, names: object = None, type: object = None
) -> Numeric:
    probabilities = np.linspace(0, 1, 5) if probs is None else number_vector(probs, "probs")
    if not np.all(np.abs(probabilities - 0.5) <= 0.5 + 1e-14):
        raise GamstatsError("probs must lie between 0 and 1.")
    kind = 7 if type is None else whole(type, "type", 1, 9)
    given = _observed(x, na_rm), probabilities.clip(0, 1)
    return _located(quantiles(*given) if kind == 7 else other_quantiles(*given, kind), x)


@register_each({"any": np.any, "all": np.all}, summary=True)
def _quantified(test: _Statistic, x: object, *more: object, na_rm: object = None) -> Factor:
    return logical([bool(_pooled(test, x, *more, na_rm=na_rm).values[0])])


@register("length", summary=True, takes_text=True)
def _length(x: object) -> Numeric:
    return constant(x.values.size if isinstance(x, Numeric) else len(vector(x)))


@register("NROW", summary=True, takes_text=True)
def _n_rows(x: object) -> Numeric:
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
