"""`C()`, which sets a factor's contrasts, in R's and in patsy's spelling."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from gamstats.design.contrasts import (
    contrast_coding,
    matrix_contrast,
    named_contrast,
    polynomial_coding,
)
from gamstats.design.functions.factors import apply_levels, learn_as_factor, learn_factor
from gamstats.design.functions.registry import State, register, register_each
from gamstats.design.values import is_text, number_vector, string, strings, vector, whole
from gamstats.design.variables import Contrast, Factor, Numeric, numbered
from gamstats.errors import GamstatsError
from gamstats.matrix.limits import check_fits


def as_contrast(value: object) -> Contrast:
    """Contrasts from a value in an expression: a choice already made, a name or a matrix."""
    if isinstance(value, Contrast):
        return value
    if is_text(value):
        return named_contrast(string(value, "The name of the contrasts"))
    if isinstance(value, Numeric):
        return replace(matrix_contrast(value.values), column_names=value.column_names)
    return matrix_contrast(value if isinstance(value, pd.DataFrame) else None)


def _apply_contrast(state: State, object: object) -> Factor:
    return replace(apply_levels(state, object), contrast=state["contrast"])


@register("C", apply=_apply_contrast, by_word=("contr", "contrast"), takes_text=True)
def _learn_contrast(
    object: object,
    contr: object = None,
    how_many: object = None,
    *,
    base: object = None,
    levels: object = None,
    contrast: object = None,
) -> State:
    state = learn_as_factor(object) if levels is None else learn_factor(object, levels)
    given = contrast if contr is None else contr
    default = Contrast("poly" if state["ordered"] and base is None else "treatment")
    choice = default if given is None else as_contrast(given)
    if base is not None:
        if choice.scheme != "treatment":
            raise GamstatsError("base applies only to treatment contrasts.")
        choice = replace(choice, position=whole(base, "base", 1) - 1, numbered=True)
    wanted = 0 if how_many is None else whole(how_many, "how.many", 1)
    return state | {"contrast": replace(choice, how_many=wanted)}


def _leaving_out(scheme: str, level: object) -> Contrast:
    """patsy takes a number to be a level if there is one such, and else a position from 0."""
    if level is None:
        return Contrast(scheme)
    name = string(level, "The level")
    is_position = isinstance(level, Numeric) and name.removeprefix("-").isdigit()
    return Contrast(scheme, name, int(name) if is_position else None)


@register("Treatment", takes_text=True)
def _patsy_treatment(reference: object = None) -> Contrast:
    return _leaving_out("treatment", reference)


@register("Sum", takes_text=True)
def _patsy_sum(omit: object = None) -> Contrast:
    return _leaving_out("sum", omit)


@register("Helmert")
def _patsy_helmert() -> Contrast:
    return Contrast("helmert")


@register("Diff")
def _patsy_diff() -> Contrast:
    return Contrast("sdif")


@register("Poly")
def _patsy_poly(scores: object = None) -> Contrast | Numeric:
    return Contrast("poly") if scores is None else _contr_poly(scores, scores)


def _level_names(n: object) -> tuple[str, ...]:
    if len(vector(n)) > 1:
        return tuple(strings(n))
    count = whole(n, "The number of levels", 2)
    check_fits(count**2, f"These contrasts are for {count:,} levels", "Give their name instead.")
    return numbered(count)


@register_each({f"contr.{name}": Contrast(name) for name in ("sum", "helmert", "SAS", "sdif")})
def _contrast_matrix(choice: Contrast, n: object) -> Numeric:
    """R's `contr.*(n)`, where `n` is a number of levels or their names."""
    levels = _level_names(n)
    if len(levels) < 2:
        raise GamstatsError("Contrasts need at least two levels.")
    coding = contrast_coding(Factor(np.empty(0, np.int32), levels), choice)
    return Numeric(coding.to_array(len(levels)), coding.names)


@register("contr.treatment")
def _contr_treatment(n: object, base: object = None) -> Numeric:
    position = None if base is None else whole(base, "base", 1) - 1
    return _contrast_matrix(Contrast("treatment", position=position), n)


@register("contr.poly")
def _contr_poly(n: object, scores: object = None) -> Numeric:
    if scores is None:
        return _contrast_matrix(Contrast("poly"), n)
    values = number_vector(scores, "scores")
    distinct = len(np.unique(values[np.isfinite(values)]))
    if not distinct == len(values) == len(_level_names(n)) or distinct < 2:
        raise GamstatsError("scores must be distinct numbers, one for each level.")
    coding = polynomial_coding(values)
    return Numeric(coding.to_array(len(values)), coding.names)
