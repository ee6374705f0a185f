"""Reads the extra parameters that users give to families, and writes them as R does."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from gamstats.errors import GamstatsError


def number_between(argument: str, value: Any, lowest: float, highest: float = math.inf) -> float:
    """`value`, provided that it is one number strictly inside the range."""
    number = np.ravel(value)[0] if np.size(value) == 1 else None
    if isinstance(number, Real) and lowest < float(number) < highest:
        return float(number)
    where = f"between {lowest:g} and {highest:g}" if highest < math.inf else f"above {lowest:g}"
    where = f" {where}" if lowest > -math.inf else ""
    raise GamstatsError(f"{argument} must be one finite number{where}, not {value!r}.")


def given_theta(theta: Any, family: str, count: int | None = 1) -> tuple[list[float] | None, bool]:
    """mgcv's convention for `theta`: the values, and whether they are to be estimated.

    Positive values are fixed. If any is negative, their sizes are where the search starts. None
    or zero leaves that to the family.
    """
    if theta is None:
        return None, True
    try:
        values = np.array(theta, dtype=np.float64).reshape(-1)
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if not np.isfinite(values).all() or count not in (None, len(values)):
        amount = {None: "finite numbers", 1: "one finite number"}.get(count, f"{count} numbers")
        raise GamstatsError(
            f"theta must be {amount} for the {family} family, not {theta!r}. Leave it out to have "
            "it estimated."
        )
    return (np.abs(values).tolist(), bool((values < 0).any())) if values.all() else (None, True)


def rounded(value: float, digits: int) -> str:
    """A parameter as R writes it into a family's name, but never a false zero."""
    return f"{round(value, digits):.15g}" if round(value, digits) or not value else f"{value:.2g}"


def r_call(function: str, **given: str | float | Sequence[float] | None) -> str:
    """The text of a call with those arguments that are not None. A string is taken as code."""
    arguments = (f"{name} = {_code(value)}" for name, value in given.items() if value is not None)
    return f"{function}({', '.join(arguments)})"


def _code(value: str | float | Sequence[float]) -> str:
    if isinstance(value, str):
        return value
    numbers = ", ".join(f"{each:.7g}" for each in np.ravel(value))
    return numbers if np.ndim(value) == 0 else f"c({numbers})"
