"""Mathematical functions that act on each row alone."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.design.functions.operators import arithmetic, truth
from gamstats.design.functions.registry import register, register_each
from gamstats.design.functions.vectors import combine
from gamstats.design.values import (
    NA,
    common_length,
    flag,
    logical,
    number_vector,
    numbers,
    vector,
    whole,
)
from gamstats.design.variables import Factor, Numeric, Variable

_UNARY: dict[str, Callable[[Any], Any]] = {
    "abs np.abs np.absolute": np.abs,
    "sign np.sign": np.sign,
    "sqrt np.sqrt": np.sqrt,
    "np.cbrt": np.cbrt,
    "np.square": np.square,
    "np.reciprocal": np.reciprocal,
    "exp np.exp": np.exp,
    "np.exp2": np.exp2,
    "expm1 np.expm1": np.expm1,
    "np.log": np.log,
    "log2 np.log2": np.log2,
    "log10 np.log10": np.log10,
    "log1p np.log1p": np.log1p,
    "floor np.floor": np.floor,
    "ceiling np.ceil": np.ceil,
    "trunc np.trunc": np.trunc,
    "sin np.sin": np.sin,
    "cos np.cos": np.cos,
    "tan np.tan": np.tan,
    "sinpi": lambda x: special.sindg(180 * x),
    "cospi": lambda x: special.cosdg(180 * x),
    "asin np.arcsin": np.arcsin,
    "acos np.arccos": np.arccos,
    "atan np.arctan": np.arctan,
    "sinh np.sinh": np.sinh,
    "cosh np.cosh": np.cosh,
    "tanh np.tanh": np.tanh,
    "asinh np.arcsinh": np.arcsinh,
    "acosh np.arccosh": np.arccosh,
    "atanh np.arctanh": np.arctanh,
    "gamma": special.gamma,
    "lgamma": special.gammaln,
    "digamma": special.digamma,
    "trigamma": lambda x: special.polygamma(1, x),
    "factorial": lambda x: special.gamma(x + 1),
    "lfactorial": lambda x: special.gammaln(x + 1),
    "plogis": special.expit,
    "qlogis": special.logit,
    "pnorm": special.ndtr,
    "qnorm": special.ndtri,
    "dnorm": lambda x: np.exp(-0.5 * x * x) / np.sqrt(2 * np.pi),
}


@register_each(_UNARY)
def _unary(operation: Callable[[Any], Any], x: object) -> Numeric:
    return Numeric(operation(numbers(x)), x.column_names if isinstance(x, Numeric) else ())


@register("choose", per_row=("k",))
def _choose(n: object, k: object) -> Numeric:
    return arithmetic(_binomial, n, k)


def _binomial(n: FloatArray, k: FloatArray) -> FloatArray:
    """As in R, k is rounded, and n may be negative."""
    k = np.rint(k)
    value = np.where(n < 0, (-1) ** k * special.binom(k - n - 1, k), special.binom(n, k))
    return np.where(k < 0, 0 * n, value)


@register("beta", per_row=("b",))
def _beta(a: object, b: object) -> Numeric:
    return arithmetic(special.beta, a, b)


@register("log", "logb", per_row=("base",))
def _log(x: object, base: object = None) -> Numeric:
    if base is None:
        return _unary(np.log, x)
    exact = {(2.0,): np.log2, (10.0,): np.log10}.get(tuple(number_vector(base, "base")[:2]))
    if exact is not None:
        return _unary(exact, x)
    return arithmetic(np.divide, _unary(np.log, x), _unary(np.log, base))


def _rounded(x: FloatArray, digits: int) -> FloatArray:
    """The nearer of the two candidates as doubles, so 0.15 gives 0.1; the even one in a tie."""
    if digits == 0:
        return np.rint(x)
    scale = 10.0**digits
    below = np.floor(x * scale)
    down, up = below / scale, np.ceil(x * scale) / scale
    take_down = (x - down < up - x) | ((x - down == up - x) & (below % 2 == 0))
    return np.where(np.abs(x * scale) < 1e15, np.where(take_down, down, up), x)


@register("round", "np.round")
def _round(x: object, digits: object = None) -> Numeric:
    places = 0 if digits is None else whole(digits, "digits", -300, 300)
    return _unary(partial(_rounded, digits=places), x)


@register("signif")
def _signif(x: object, digits: object = None) -> Numeric:
    kept = 6 if digits is None else whole(digits, "digits", 1, 22)

    def significant(values: FloatArray) -> FloatArray:
        places = kept - 1 - np.floor(np.log10(np.abs(values)))
        up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
        return np.where(np.abs(places) < 300, np.rint(values * up / down) / up * down, values)

    return _unary(significant, x)


@register("pmin", "np.minimum")
def _pmin(x: object, *more: object, na_rm: object = None) -> Numeric:
    operation = np.fmin if flag(na_rm, "na.rm") else np.minimum
    return reduce(partial(arithmetic, operation), more, _unary(np.asarray, x))


@register("pmax", "np.maximum")
def _pmax(x: object, *more: object, na_rm: object = None) -> Numeric:
    operation = np.fmax if flag(na_rm, "na.rm") else np.maximum
    return reduce(partial(arithmetic, operation), more, _unary(np.asarray, x))


@register("np.clip", per_row=("a_min", "a_max"))
def _clip(a: object, a_min: object, a_max: object) -> Numeric:
    raised = _pmax(a) if a_min is None else _pmax(a, a_min)
    return raised if a_max is None else _pmin(raised, a_max)


@register("is.na", "is.nan", "np.isnan")
def _is_na(x: object) -> Factor:
    return logical(vector(x).missing())


@register("complete.cases")
def _complete_cases(x: object, *more: object) -> Factor:
    values = [vector(value) for value in (x, *more)]
    common_length(*values)
    return logical(~reduce(np.logical_or, (value.missing() for value in values)))


@register("is.finite", "np.isfinite")
def _is_finite(x: object) -> Factor:
    return logical(np.isfinite(number_vector(x)))


@register("is.infinite", "np.isinf")
def _is_infinite(x: object) -> Factor:
    return logical(np.isinf(number_vector(x)))


@register("ifelse", "np.where", per_row=("yes", "no"))
def _ifelse(test: object, yes: object, no: object) -> Variable:
    """A factor among the choices gives its labels, where R would give its codes."""
    condition, first, second = truth(test), vector(yes, "yes"), vector(no, "no")
    length = common_length(condition, first, second)
    both = combine(first, second, NA)
    rows = np.arange(length)
    picks = np.where(condition == 1, rows % len(first), len(first) + rows % len(second))
    chosen = both.take(np.where(np.isnan(condition), -1, picks))
    return chosen.without_unused_levels() if isinstance(chosen, Factor) else chosen


@register("rowSums")
def _row_sums(x: object, na_rm: object = None) -> Numeric:
    values = np.column_stack([numbers(x)])
    return Numeric((np.nansum if flag(na_rm, "na.rm") else np.sum)(values, axis=1))


@register("rowMeans")
def _row_means(x: object, na_rm: object = None) -> Numeric:
    counts = np.sum(~np.isnan(np.column_stack([numbers(x)])), axis=1)
    return Numeric(_row_sums(x, na_rm).values / counts)
