"""lmtest's tests, which take a formula and its data in place of a fit."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from gamstats.arguments import call_checked
from gamstats.errors import GamstatsError
from gamstats.inference.diagnostics import breusch_pagan, serial
from gamstats.models.regression.lm import lm

_Result = TypeVar("_Result")


def or_formula(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """Let a function of a fit take a formula and ``data=``, which it fits by least squares."""
    name, uses_data = function.__name__, "data" in inspect.signature(function).parameters

    @functools.wraps(function)
    def either_way(fit: Any, *args: Any, **options: Any) -> _Result:
        if isinstance(fit, str):
            if "data" not in options:
                raise GamstatsError(f"{name} of a formula needs data=. Give that, or a fit.")
            fit = lm(fit, options.pop("data"))
        elif "data" in options and not uses_data:
            raise GamstatsError(f"{name} of a fit uses the fit's own data. Leave out data=.")
        found: _Result = call_checked(function, name, fit, *args, **options)
        return found

    return either_way


bptest = or_formula(breusch_pagan.bptest)
dwtest = or_formula(serial.dwtest)
