"""What `env=` lends to a formula: constants, arrays and the user's own functions."""

from __future__ import annotations

import math
import string
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gamstats.design.columns import from_python, to_array, to_python
from gamstats.design.table import Table, aligned
from gamstats.design.values import NA, constant, logical, text, vector
from gamstats.design.variables import Variable
from gamstats.errors import GamstatsError

_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)
_TRUE, _FALSE = logical([True]), logical([False])
BUILT_IN: dict[str, Variable | None] = {
    **dict.fromkeys(("T", "TRUE", "True"), _TRUE),
    **dict.fromkeys(("F", "FALSE", "False"), _FALSE),
    **dict.fromkeys(("NULL", "None")),
    **dict.fromkeys(("NA", "NA_character_"), NA),
    **dict.fromkeys(("NaN", "NA_real_", "NA_integer_", "np.nan"), constant(np.nan)),
    **dict.fromkeys(("Inf", "np.inf"), constant(np.inf)),
    **dict.fromkeys(("pi", "np.pi"), constant(np.pi)),
    "np.e": constant(math.e),
    "letters": text(np.arange(26), string.ascii_lowercase),
    "LETTERS": text(np.arange(26), string.ascii_uppercase),
    "month.name": text(np.arange(12), _MONTHS),
    "month.abb": text(np.arange(12), [month[:3] for month in _MONTHS]),
}


def checked_env(env: object) -> Mapping[str, Any]:
    if env is None:
        return {}
    if not isinstance(env, Mapping):
        raise GamstatsError(
            f"env must be a dict of names, such as {{'k': 5}}, not a {type(env).__name__}."
        )
    return env


def lent_value(value: Any, name: str, table: Table) -> object:
    """A private copy of an entry of `env`. Frames and dicts stay as they are, for `$`."""
    what = f"env[{name!r}]"
    if isinstance(value, pd.Series | pd.DataFrame) and len(value) == table.n_rows:
        value = aligned(value, table.frame.index, what)
    if isinstance(value, pd.DataFrame):
        return value.copy()
    if isinstance(value, Mapping):
        return dict(value)
    return None if value is None else from_python(value, what)


def call_user_function(
    function: Callable[..., Any], arguments: list[tuple[str | None, object, bool]]
) -> Variable:
    """Call with each (name, value, whether it is a column).

    A column arrives as a fresh array, even if one row long, and a constant as a Python scalar.
    """
    converted = [
        (name, to_array(vector(value)) if is_column else to_python(value))
        for name, value, is_column in arguments
    ]
    positional = [value for name, value in converted if name is None]
    named = {name.replace(".", "_"): value for name, value in converted if name is not None}
    try:
        result = function(*positional, **named)
    except Exception as error:
        raise GamstatsError(f"Your function raised {type(error).__name__}: {error}") from error
    if result is None:
        raise GamstatsError("Your function returned None. It must return a value for each row.")
    return from_python(result, "Your function's result")
