"""`Surv` and `strata`, from R's survival package."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.factors import with_missing_level
from gamstats.design.functions.interaction import crossed, grouping
from gamstats.design.functions.registry import State, register
from gamstats.design.values import flag, is_text, number_vector, string
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError, listed
from gamstats.formula.deparse import deparse, number_text
from gamstats.formula.syntax import Call


@register("Surv", per_row=("time2", "event"))
def _surv(time: object, time2: object = None, event: object = None, type: object = None) -> Numeric:
    """Columns time and status, or start, stop and status; status is 1 for an event."""
    if type is not None and string(type, "type") not in ("right", "counting"):
        raise GamstatsError("Only right-censored times are supported.")
    if event is None:
        time2, event = None, time2
    columns = [number_vector(value, "The time") for value in (time, time2) if value is not None]
    if not columns:
        raise GamstatsError("The time is NULL.")
    columns.append(np.ones(len(columns[0])) if event is None else _status(event))
    if len({len(column) for column in columns}) > 1:
        raise GamstatsError("The times and the status differ in length.")
    if len(columns) == 3 and np.any(columns[0] >= columns[1]):
        raise GamstatsError("Each start time must come before its stop time.")
    names = ("time", "status") if len(columns) == 2 else ("start", "stop", "status")
    return Numeric(np.array(columns).T, names, "survival")


def _status(event: object) -> FloatArray:
    advice = "Code it 0/1, FALSE/TRUE or 1/2, or write a condition such as status == 2."
    if is_text(event):
        raise GamstatsError(f"The status is text or a factor. {advice}")
    status = number_vector(event, "The status")
    seen = set(np.unique(status[~np.isnan(status)]).tolist())
    if not (seen <= {0, 1} or seen <= {1, 2}):
        raise GamstatsError(f"The status has {listed(map(number_text, sorted(seen)))}. {advice}")
    return status - (2 in seen)


def _apply_strata(state: State, *parts: object) -> Factor:
    factors = []
    for part, prefix, width in zip(parts, state["prefixes"], state["widths"], strict=True):
        factor = _stratum(part, state["missing_level"])
        levels = tuple(prefix + level.ljust(width) for level in factor.levels)
        factors.append(replace(factor, levels=levels))
    return crossed(factors, state["separator"], last_fastest=True, drop=True)


@register("strata", apply=_apply_strata, takes_call=True, takes_text=True)
def _learn_strata(
    *parts: object,
    call: Call,
    na_group: object = None,
    shortlabel: object = None,
    sep: object = None,
) -> State:
    """Levels read "sex=1, site=b", or just "m, b" if every variable is a factor."""
    if not parts:
        raise GamstatsError("Name at least one variable.")
    settings = ("na.group", "na_group", "shortlabel", "sep")
    items = [(name, node) for name, node in call.items() if name not in settings]
    unnamed = not any(name for name, _ in items)
    short = flag(shortlabel, "shortlabel", unnamed and all(map(is_text, parts)))
    missing_level = flag(na_group, "na.group")
    # R pads the long labels of every variable but the first to one width.
    widths = [max(map(len, _stratum(p, missing_level).levels), default=0) for p in parts[1:]]
    return {
        "prefixes": tuple("" if short else f"{name or deparse(node)}=" for name, node in items),
        "widths": (0,) * len(parts) if short else (0, *widths),
        "missing_level": missing_level,
        "separator": ", " if sep is None else string(sep, "sep"),
    }


def _stratum(part: object, missing_level: bool) -> Factor:
    factor = grouping(part)
    return with_missing_level(factor) if missing_level and factor.missing().any() else factor
