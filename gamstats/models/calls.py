"""Records how a fit was asked for, so that `update` can ask again."""

from __future__ import annotations

import copy
import functools
import inspect
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked, is_default, spelt_out
from gamstats.design.frame import ModelFrame
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.fitting.fit import Call
from gamstats.formula.formula import Formula

_Fitter = TypeVar("_Fitter", bound=Callable[..., Any])

_FITTERS: dict[str, Callable[..., Any]] = {}
# R's switches for what a fit stores. Every fit here can give all of these.
_STORAGE_SWITCHES = ("model", "x", "y", "qr")
_ROW_OPTIONS = ("weights", "offset", "subset", "na_action", "contrasts")


def fitter(function: _Fitter) -> _Fitter:
    """Let a function of (formula, data, ...) take R's forms of call, and `update` call it again."""
    names = _parameter_names(function)
    known, takes_family = frozenset(names), names[1:3] == ["data", "family"]

    @functools.wraps(function)
    def fit(*args: Any, **options: Any) -> Any:
        if takes_family and len(args) > 1 and _is_family(args[1]) and "family" not in options:
            # R's order is (formula, family, data).
            args, options = (args[0], *args[2:]), {"family": args[1], **options}
        if not options.keys() <= known:
            options = _own_options(options, names, function.__name__)
        return call_checked(function, function.__name__, *args, **options)

    _FITTERS[function.__name__] = fit
    return cast("_Fitter", fit)


@functools.cache
def _parameter_names(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)


def _is_family(value: object) -> bool:
    return isinstance(value, str | Family) or inspect.isfunction(value)


def _own_options(options: dict[str, Any], names: list[str], function: str) -> dict[str, Any]:
    """Spell out abbreviations, and unpack R's ``control=list(...)``."""
    own = {
        name: value
        for name, value in options.items()
        if name in names or not (name in _STORAGE_SWITCHES and isinstance(value, bool))
    }
    if "control" not in names and isinstance(own.get("control"), Mapping):
        control = own.pop("control")
        for name in own.keys() & control.keys():
            raise GamstatsError(f"{name} is given both in control and by itself. Give it once.")
        own |= control
    return spelt_out(own, names, function)


def _fitter_named(name: str) -> Callable[..., Any]:
    """A loaded fit can be updated before anything has imported the function that made it."""
    if name not in _FITTERS:
        getattr(sys.modules["gamstats"], name)
    return _FITTERS[name]


def record(function: Callable[..., Any], given: Mapping[str, Any]) -> Call:
    """Copy the arguments in `given`, a fitter's `locals()`, that are not at their defaults.

    The formula, the data and `env` are left out, because the model holds its own copies.
    """
    defaults = getattr(function, "__wrapped__", function).__kwdefaults__ or {}
    arguments = {
        name: _own_copy(value)
        for name, value in given.items()
        if name == "family"
        or (name in defaults and name != "env" and not is_default(value, defaults[name]))
    }
    return Call(function.__name__, arguments)


def row_options(call: Call, env: Mapping[str, Any] | None) -> dict[str, Any]:
    """The arguments of a fitting function that are for `build_model`."""
    given = {name: call.arguments[name] for name in _ROW_OPTIONS if name in call.arguments}
    return {**given, "env": env}


def _own_copy(value: Any) -> Any:
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame):
        return value.copy()
    return copy.deepcopy(value) if isinstance(value, list | dict) else value


def call_again(
    call: Call, formula: Formula, frame: ModelFrame, change: str | None, changes: Mapping[str, Any]
) -> Any:
    """R's `update`. The data are the fit's own copy unless `changes` names others."""
    function = _fitter_named(call.function)
    changes = _own_options(dict(changes), _parameter_names(function), call.function)
    arguments = {**call.arguments, **changes}
    if "data" not in arguments:
        arguments["data"] = frame.snapshot()
    if env := {**frame.env, **(changes.get("env") or {})}:
        arguments["env"] = env
    return function(formula if change is None else formula.update(change), **arguments)
