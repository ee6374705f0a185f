"""Records how a fit was asked for, so that `update` can ask again."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from gamstats.design.frame import ModelFrame
from gamstats.errors import GamstatsError, suggestion
from gamstats.fitting.fit import Call
from gamstats.formula.formula import Formula

_Fitter = TypeVar("_Fitter", bound=Callable[..., Any])

_FITTERS: dict[str, Callable[..., Any]] = {}


def fitter(function: _Fitter) -> _Fitter:
    """Mark a function of (formula, data, ...) as one that `update` may call again."""
    _FITTERS[function.__name__] = function
    return function


def record(function: Callable[..., Any], given: Mapping[str, Any]) -> Call:
    """Copy the arguments in `given`, a fitter's `locals()`, that are not at their defaults.

    The formula, the data and `env` are left out, because the model holds its own copies.
    """
    defaults = function.__kwdefaults__ or {}
    arguments = {
        name: _own_copy(value)
        for name, value in given.items()
        if name == "family" or (name in defaults and name != "env" and value is not defaults[name])
    }
    return Call(function.__name__, arguments)


def _own_copy(value: Any) -> Any:
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame):
        return value.copy()
    return copy.deepcopy(value) if isinstance(value, list | dict) else value


def call_again(
    call: Call, formula: Formula, frame: ModelFrame, change: str | None, changes: Mapping[str, Any]
) -> Any:
    """R's `update`. The data are the fit's own copy unless `changes` names others."""
    function = _FITTERS[call.function]
    code = function.__code__
    known = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    for name in changes.keys() - known:
        raise GamstatsError(f"{call.function} has no argument {name!r}.{suggestion(name, known)}")
    arguments = {**call.arguments, **changes}
    if "data" not in arguments:
        arguments["data"] = frame.snapshot()
    if env := {**frame.env, **(changes.get("env") or {})}:
        arguments["env"] = env
    return function(formula if change is None else formula.update(change), **arguments)
