"""`ave` and `reorder`, which learn a summary of each group."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.functions.factors import apply_levels, refuse_unseen
from gamstats.design.functions.interaction import crossed, grouping
from gamstats.design.functions.registry import State, register
from gamstats.design.values import number_vector, per_level, string
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError

# R's name for each summary, and pandas'.
_SUMMARIES = {name: name for name in ("mean", "median", "sum", "min", "max", "var")}
_SUMMARIES |= {"sd": "std", "length": "size"}


def _by_level(values: FloatArray, groups: Factor, function: object) -> FloatArray:
    """Each level's summary; NaN for a level without rows or, as in R, with a missing value."""
    name = "mean" if function is None else string(function, "FUN")
    if name not in _SUMMARIES:
        raise GamstatsError(f"FUN must be one of {', '.join(_SUMMARIES)}.")
    if len(groups) != len(values):
        raise GamstatsError("The variable and its groups must have the same length.")
    found = pd.Series(values).groupby(groups.codes).agg(_SUMMARIES[name])
    summaries = found.reindex(range(len(groups.levels))).to_numpy(np.float64)
    incomplete = groups.take(np.flatnonzero(np.isnan(values))).counts() > 0
    return summaries if name == "length" else np.where(incomplete, np.nan, summaries)


def _groups(by: tuple[object, ...]) -> Factor:
    if not by:
        raise GamstatsError("Give one or more groupings after the variable.")
    return crossed([grouping(value) for value in by], ", ", last_fastest=True, drop=True)


def _apply_ave(state: State, x: object, *by: object) -> Numeric:
    groups = refuse_unseen(_groups(by), state["levels"], "The grouping")
    return Numeric(per_level(groups, state["summaries"]))


@register("ave", apply=_apply_ave, by_word=("FUN",), takes_text=True)
def _learn_ave(x: object, *by: object, FUN: object = None) -> State:
    groups = _groups(by)
    return {"levels": groups.levels, "summaries": _by_level(number_vector(x), groups, FUN)}


@register("reorder", apply=apply_levels, by_word=("FUN",), takes_text=True)
def _learn_reorder(x: object, X: object, FUN: object = None) -> State:
    factor = grouping(x)
    order = np.argsort(_by_level(number_vector(X), factor, FUN), kind="stable")
    return {"levels": tuple(factor.levels[code] for code in order), "ordered": factor.ordered}
