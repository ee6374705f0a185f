"""`scale`, patsy's `center` and `standardize`, and `rank`: a column on a scale learnt from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.registry import State, register
from gamstats.design.values import finite_values, flag, logical, number_vector, numbers, whole
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError


def _apply_scale(state: State, x: object) -> Numeric:
    values = numbers(x)
    if np.column_stack([values]).shape[1] != len(state["center"]):
        raise GamstatsError(f"The argument must have {len(state['center'])} column(s).")
    names = x.column_names if isinstance(x, Numeric) else ()
    return Numeric((values - state["center"]) / state["scale"], names)


def _per_column(
    choice: object, what: str, columns: list[FloatArray], learn: Callable[[FloatArray], Any]
) -> Any:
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


def _apply_rank(state: State, x: object) -> Numeric:
    values = number_vector(x)
    below, up_to = (np.searchsorted(state["sorted"], values, side) for side in ("left", "right"))
    return Numeric(np.where(np.isnan(values), np.nan, (below + up_to + 1) / 2))


@register("rank", apply=_apply_rank)
def _learn_rank(x: object) -> State:
    values = number_vector(x)
    return {"sorted": np.sort(values[~np.isnan(values)])}
