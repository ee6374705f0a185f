"""R's `as.` functions, and what can be done with text."""

from __future__ import annotations

import re
from collections.abc import Callable
from operator import methodcaller

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.factors import refuse_unseen
from gamstats.design.functions.operators import truth
from gamstats.design.functions.registry import State, register, register_each
from gamstats.design.text_numbers import parse_levels
from gamstats.design.values import (
    as_factor,
    dates_from_text,
    flag,
    is_text,
    logical,
    number_vector,
    per_level,
    string,
    text,
    vector,
    whole,
)
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError

_POSIX_CLASSES = {
    "digit": "0-9",
    "space": r"\s",
    "upper": "A-Z",
    "lower": "a-z",
    "alpha": "A-Za-z",
    "alnum": "A-Za-z0-9",
}
_TRUTH_WORDS = dict.fromkeys(("TRUE", "true", "True", "T"), 1.0) | dict.fromkeys(
    ("FALSE", "false", "False", "F"), 0.0
)


def _apply_numeric(state: State, x: object) -> Numeric:
    """A factor gives its level's number, and text the number that it spells."""
    if state["levels"] is not None:
        factor = refuse_unseen(as_factor(x), state["levels"], "The factor")
        return Numeric(per_level(factor, np.arange(1, len(factor.levels) + 1)))
    if isinstance(x, Factor) and is_text(x):
        return Numeric(per_level(x, parse_levels(x)))
    return Numeric(number_vector(x))


def _apply_integer(state: State, x: object) -> Numeric:
    return Numeric(np.trunc(_apply_numeric(state, x).values), integer=True)


@register("as.numeric", "as.double", "unclass", apply=_apply_numeric, takes_text=True)
@register("as.integer", apply=_apply_integer, takes_text=True)
def _learn_numbering(x: object) -> State:
    return {"levels": x.levels if isinstance(x, Factor) and x.kind == "factor" else None}


@register("as.vector", "as.matrix")
def _without_class(x: object) -> Variable:
    """A factor becomes its labels, so that `as.numeric(as.vector(f))` reads them as numbers."""
    return _relabelled(str, x) if is_text(x) else vector(x)


@register("as.logical")
def _as_logical(x: object) -> Factor:
    if isinstance(x, Factor) and is_text(x):
        values = per_level(x, np.array([_TRUTH_WORDS.get(level, np.nan) for level in x.levels]))
    else:
        values = truth(x)
    return logical(values == 1, np.isnan(values))


@register("as.Date", takes_text=True)
def _as_date(x: object) -> Numeric:
    if isinstance(x, Factor) and is_text(x):
        x = dates_from_text(x.without_unused_levels())
    return Numeric(np.floor(number_vector(x)), kind="date")


@register_each(
    {"as.character": str, "tolower": str.lower, "toupper": str.upper, "trimws": str.strip},
    takes_text=True,
)
def _relabelled(change: Callable[[str], str], x: object) -> Factor:
    factor = as_factor(x).without_unused_levels()
    return text(factor.codes, [change(level) for level in factor.levels])


@register("substr", takes_text=True)
def _substr(x: object, start: object, stop: object) -> Factor:
    first, last = whole(start, "start", 1), whole(stop, "stop")
    return _relabelled(lambda level: level[first - 1 : last], x)


@register("nchar", takes_text=True)
def _nchar(x: object) -> Numeric:
    factor = as_factor(x)
    return Numeric(per_level(factor, np.array([len(level) for level in factor.levels])))


def _tested(holds: Callable[[str], object], x: object) -> FloatArray:
    factor = as_factor(x)
    return per_level(factor, np.array([bool(holds(level)) for level in factor.levels]))


@register("startsWith", takes_text=True)
def _starts_with(x: object, prefix: object) -> Factor:
    values = _tested(methodcaller("startswith", string(prefix, "prefix")), x)
    return logical(values == 1, np.isnan(values))


@register("endsWith", takes_text=True)
def _ends_with(x: object, suffix: object) -> Factor:
    values = _tested(methodcaller("endswith", string(suffix, "suffix")), x)
    return logical(values == 1, np.isnan(values))


@register("grepl", per_row=("x",), takes_text=True)
def _grepl(
    pattern: object, x: object, ignore_case: object = None, *, fixed: object = None
) -> Factor:
    """As in R, a missing value does not match."""
    source = string(pattern, "pattern")
    if flag(fixed, "fixed"):
        source = re.escape(source)
    for name, members in _POSIX_CLASSES.items():
        source = source.replace(f"[:{name}:]", members)
    if "[[" in source or "[:" in source.replace(r"\[", ""):
        raise GamstatsError(f"The classes known in a pattern are {', '.join(_POSIX_CLASSES)}.")
    try:
        compiled = re.compile(source, re.IGNORECASE if flag(ignore_case, "ignore.case") else 0)
    except re.error as error:
        raise GamstatsError(f"The pattern is not a regular expression: {error}.") from None
    return logical(_tested(compiled.search, x) == 1)
