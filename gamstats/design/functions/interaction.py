"""Factors made by crossing others."""

from __future__ import annotations

import numpy as np

from gamstats.design.functions.registry import register
from gamstats.design.values import (
    as_factor,
    check_distinguishable,
    common_length,
    flag,
    stretched,
    string,
    text,
    word,
)
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError

_MOST_COMBINATIONS = 200_000


def crossed(factors: list[Factor], separator: str, last_fastest: bool, drop: bool) -> Factor:
    """One level for each combination of the factors' levels, or for each that occurs."""
    length = common_length(*factors)
    codes = np.zeros(length, dtype=np.int64)
    labels: list[tuple[str, ...]] = [()]
    missing = np.zeros(length, dtype=bool)
    for factor in factors if last_fastest else reversed(factors):
        size = len(factor.levels)
        missing |= stretched(factor, length).missing()
        codes = codes * size + factor.codes
        cells = np.arange(0)
        if drop:
            cells, codes[~missing] = np.unique(codes[~missing], return_inverse=True)
        elif len(labels) * size > _MOST_COMBINATIONS:
            raise GamstatsError(
                f"There are {len(labels) * size:,} combinations of levels, which is too many. "
                "Is one of the variables an identifier? interaction(..., drop = TRUE) may help."
            )
        chosen = cells.tolist() if drop else range(len(labels) * size)
        labels = [(*labels[cell // size], factor.levels[cell % size]) for cell in chosen]
    levels = tuple(separator.join(parts if last_fastest else parts[::-1]) for parts in labels)
    if len(set(levels)) < len(levels):
        raise GamstatsError(f"Joined by {separator!r}, different levels read alike. Change sep.")
    return Factor(np.where(missing, -1, codes).astype(np.int32), levels)


def grouping(value: object) -> Factor:
    """R's `as.factor`, for a value whose distinct elements must stay distinct."""
    check_distinguishable(value)
    return as_factor(value)


@register("interaction", takes_text=True)
def _interaction(
    x: object, *more: object, drop: object = None, sep: object = None, lex_order: object = None
) -> Factor:
    separator = "." if sep is None else string(sep, "sep")
    factors = [grouping(value) for value in (x, *more)]
    return crossed(factors, separator, flag(lex_order, "lex.order"), flag(drop, "drop"))


@register("paste", takes_text=True)
def _paste(x: object, *more: object, sep: object = None) -> Factor:
    """A missing value stays missing, where R would write "NA"."""
    factors = [grouping(value) for value in (x, *more)]
    joined = crossed(factors, "\0", last_fastest=True, drop=True)
    separator = " " if sep is None else string(sep, "sep")
    return text(joined.codes, [level.replace("\0", separator) for level in joined.levels])


@register("paste0", takes_text=True)
def _paste0(x: object, *more: object) -> Factor:
    return _paste(x, *more, sep=word(""))
