"""`cut`: numbers into intervals, with R's labels."""

from __future__ import annotations

import itertools

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.registry import State, register
from gamstats.design.values import (
    date_labels,
    finite_values,
    flag,
    is_date,
    is_text,
    number_vector,
    strings,
    whole,
)
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError

_MOST_INTERVALS = 10_000
_MOST_DIGITS = 12


def _apply_cut(state: State, x: object) -> Factor | Numeric:
    values, breaks, labels = number_vector(x), state["breaks"], state["labels"]
    codes = np.searchsorted(breaks, values, "left" if state["right"] else "right") - 1
    if state["include_lowest"]:
        end, code = (breaks[0], 0) if state["right"] else (breaks[-1], len(breaks) - 2)
        codes[values == end] = code
    codes[codes >= len(breaks) - 1] = -1
    if labels is None:
        return Numeric(np.where(codes < 0, np.nan, codes + 1.0))
    factor = Factor(codes.astype(np.int32), labels, state["ordered"])
    return factor.with_levels(tuple(dict.fromkeys(labels)))


@register("cut", apply=_apply_cut)
def _learn_cut(
    x: object,
    breaks: object,
    labels: object = None,
    include_lowest: object = None,
    right: object = None,
    dig_lab: object = None,
    ordered_result: object = None,
) -> State:
    """An interval of dates is closed on the left by default, and is named by its start."""
    if is_date(x) and is_text(breaks):
        raise GamstatsError("Give breaks as dates, as in as.Date(c('2020-01-01', '2021-01-01')).")
    points = _break_points(number_vector(x), breaks)
    closed_right = flag(right, "right", not is_date(x))
    closed_end = flag(include_lowest, "include.lowest")
    names: tuple[str, ...] | None = None
    if labels is None and is_date(x):
        names = tuple(date_labels(points[:-1]))
    elif labels is None:
        digits = 3 if dig_lab is None else whole(dig_lab, "dig.lab", 1, 22)
        names = _interval_labels(points, digits, closed_right, closed_end)
    elif (given := strings(labels, "labels")) != ["FALSE"]:
        if len(given) != len(points) - 1:
            raise GamstatsError(f"There are {len(given)} labels for {len(points) - 1} intervals.")
        names = tuple(given)
    return {
        "breaks": points,
        "labels": names,
        "right": closed_right,
        "include_lowest": closed_end,
        "ordered": flag(ordered_result, "ordered_result"),
    }


def _break_points(values: FloatArray, breaks: object) -> FloatArray:
    points = np.sort(number_vector(breaks, "breaks"))
    if len(points) == 1:
        count = whole(breaks, "The number of intervals", 2, _MOST_INTERVALS)
        observed = finite_values(values)
        low, high = observed.min(), observed.max()
        margin = (high - low or abs(low) or 1.0) / 1000
        points = np.linspace(
            *((low, high) if high > low else (low - margin, high + margin)), count + 1
        )
        points[[0, -1]] = low - margin, high + margin
    if not 2 <= len(points) <= _MOST_INTERVALS + 1 or not np.all(np.diff(points) > 0):
        raise GamstatsError(
            f"breaks must be from 2 to {_MOST_INTERVALS + 1:,} distinct numbers. If they are "
            "quantiles of data with ties, wrap them in unique()."
        )
    return points


def _interval_labels(points: FloatArray, digits: int, right: bool, closed: bool) -> tuple[str, ...]:
    # R pads Inf to the width of -Inf when both are there.
    infinity = " Inf" if points[0] == -np.inf else "Inf"
    for shown in range(digits, max(digits, _MOST_DIGITS) + 1):
        ends = [
            infinity if p == np.inf else f"{p + 0.0:.{shown}g}".replace("i", "I") for p in points
        ]
        if len(set(ends)) == len(ends):
            break
    else:
        return tuple(f"Range_{number}" for number in range(1, len(points)))
    labels = [f"({a},{b}]" if right else f"[{a},{b})" for a, b in itertools.pairwise(ends)]
    if closed and right:
        labels[0] = "[" + labels[0][1:]
    elif closed:
        labels[-1] = labels[-1][:-1] + "]"
    return tuple(labels)


@register("findInterval")
def _find_interval(x: object, vec: object) -> Numeric:
    values, points = number_vector(x), number_vector(vec, "vec")
    if not np.all(np.diff(points) >= 0):
        raise GamstatsError("vec must be in increasing order.")
    return Numeric(np.where(np.isnan(values), np.nan, np.searchsorted(points, values, "right")))
