"""Checks of the arguments that many plots share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

from gamstats.errors import GamstatsError, listed, suggestion, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.fit_kinds import any_fit
from gamstats.plots.panel import Limits


def require_fit(fit: object, plot: str) -> Fit:
    """The fit on rows that can be drawn."""
    shown, note = any_fit(fit, plot).sampled()
    if note:
        warn(f"{note} Counts and summaries in {plot} are of the sample.")
    return shown


def number(argument: str, value: Any, least: float = -math.inf) -> float:
    if not (isinstance(value, Real) and math.isfinite(value) and float(value) >= least):
        bound = f", {least:g} or more" if math.isfinite(least) else ""
        raise GamstatsError(f"{argument} must be a number{bound}, not {value!r}.")
    return float(value)


def limits(argument: str, value: Any) -> Limits:
    if value is None:
        return None, None
    ends = several(value)
    if len(ends) != 2 or ends[0] == ends[1]:
        raise GamstatsError(f"{argument} must be two different numbers, not {value!r}.")
    return number(argument, ends[0]), number(argument, ends[1])


def is_single(value: object) -> bool:
    return isinstance(value, str) or not isinstance(value, Iterable)


def several(value: Any) -> list[Any]:
    return [value] if is_single(value) else list(value)


def positions(argument: str, chosen: Any, names: Sequence[str]) -> list[int]:
    """Where the chosen are among `names`: all for None, else by name or counted from 1 as in R."""
    if chosen is None:
        return list(range(len(names)))
    found = [_position(argument, choice, names) for choice in several(chosen)]
    if not found:
        raise GamstatsError(f"{argument} is empty. Choose among {listed(names, 12)}.")
    return found


def _position(argument: str, choice: object, names: Sequence[str]) -> int:
    if isinstance(choice, Integral) and 1 <= int(choice) <= len(names):
        return int(choice) - 1
    unspaced = [name.replace(" ", "") for name in names]
    if isinstance(choice, str) and (choice in names or choice.replace(" ", "") in unspaced):
        return names.index(choice) if choice in names else unspaced.index(choice.replace(" ", ""))
    raise GamstatsError(
        f"{argument}={choice!r} is not known.{suggestion(str(choice), names)} Give a number from "
        f"1 to {len(names)}, or one of {listed(map(repr, names), 12)}."
    )
