"""Functions that make factors and set the order of their levels."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.design.functions.interaction import grouping
from gamstats.design.functions.registry import State, register
from gamstats.design.values import (
    as_factor,
    flag,
    string,
    strings,
    whole,
)
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError, listed, suggestion

_MISSING_LEVEL = "NA"


def unseen_levels(factor: Factor, known: tuple[str, ...]) -> list[str]:
    """The levels that some row has and that are not among `known`."""
    new = set(factor.levels).difference(known)
    return [level for level in factor.without_unused_levels().levels if level in new] if new else []


def refuse_unseen(factor: Factor, known: tuple[str, ...], label: str) -> Factor:
    """The factor coded against the levels that the model knows."""
    recoded = factor.with_levels(known)
    if recoded is not factor and np.any(lost := (recoded.codes < 0) & (factor.codes >= 0)):
        new = [factor.levels[code] for code in np.unique(factor.codes[lost])]
        raise GamstatsError(
            f"{label} has the new level{'s' * (len(new) > 1)} {listed(map(repr, new))}, which the "
            f"model was not fitted to.{suggestion(new[0], known[:1000])} "
            f"Its levels are {listed(known, 10)}."
        )
    return recoded


def with_missing_level(factor: Factor) -> Factor:
    """The factor with its missing values as a last level."""
    codes = np.where(factor.codes < 0, len(factor.levels), factor.codes).astype(np.int32)
    return Factor(codes, (*factor.levels, _MISSING_LEVEL))


def apply_levels(state: State, x: object) -> Factor:
    """Code against the levels learnt. New ones go last, for the term that meets them to refuse."""
    factor, levels = grouping(x), state["levels"]
    if state.get("missing_level"):
        factor = with_missing_level(factor)
    if state.get("labels") and not state.get("closed"):
        factor = refuse_unseen(factor, levels + state["excluded"], "The factor")
    new = [] if state.get("closed") else unseen_levels(factor, levels + state.get("excluded", ()))
    coded = factor.with_levels((*levels, *new))
    labels = state.get("labels") or coded.levels
    return Factor(coded.codes, labels, state["ordered"]).with_levels(tuple(dict.fromkeys(labels)))


@register("factor", apply=apply_levels, takes_text=True)
def learn_factor(
    x: object,
    levels: object = None,
    labels: object = None,
    exclude: object = (),
    ordered: object = None,
) -> State:
    factor = grouping(x)
    if levels is None:
        found = replace(factor, kind="factor").without_unused_levels().levels
        found += (_MISSING_LEVEL,) if exclude is None and factor.missing().any() else ()
    else:
        named = as_factor(_spelt_like(x, levels), "levels")
        found = _given_levels(factor, with_missing_level(named) if exclude is None else named)
    # The default excludes only NA; NULL excludes nothing, so that NA becomes a level.
    given = exclude is not None and not isinstance(exclude, tuple)
    excluded = tuple(strings(_spelt_like(x, exclude), "exclude")) if given else ()
    kept = tuple(level for level in dict.fromkeys(found) if level not in excluded)
    return {
        "levels": kept,
        "labels": None if labels is None else _labels(strings(labels, "labels"), len(kept)),
        "excluded": excluded,
        "closed": levels is not None,
        "missing_level": exclude is None and _MISSING_LEVEL in kept,
        "ordered": flag(ordered, "ordered", factor.ordered),
    }


def _spelt_like(x: object, values: object) -> object:
    """Numbers are matched by their labels, which for integers are never in scientific notation."""
    if isinstance(x, Numeric) and isinstance(values, Numeric):
        return replace(values, integer=x.integer)
    return values


def _given_levels(factor: Factor, levels: object) -> tuple[str, ...]:
    given = tuple(strings(levels, "levels"))
    if len(set(given)) < len(given):
        raise GamstatsError("levels has a value twice.")
    if set(given).isdisjoint(factor.levels):
        raise GamstatsError(f"None of levels occurs among the values {listed(factor.levels)}.")
    return given


def _labels(given: list[str], n_levels: int) -> tuple[str, ...]:
    if len(given) == n_levels:
        return tuple(given)
    if len(given) != 1:
        raise GamstatsError(f"There are {len(given)} labels for {n_levels} levels.")
    return tuple(f"{given[0]}{number + 1}" for number in range(n_levels))


@register("ordered", "as.ordered", apply=apply_levels, takes_text=True)
def _learn_ordered(x: object, levels: object = None, labels: object = None) -> State:
    return learn_factor(x, levels, labels) | {"ordered": True}


@register("as.factor", apply=apply_levels, takes_text=True)
def learn_as_factor(x: object) -> State:
    if isinstance(x, Factor) and x.kind == "factor":
        return {"levels": x.levels, "ordered": x.ordered}
    return learn_factor(x)


@register("droplevels", apply=apply_levels, takes_text=True)
def _learn_droplevels(x: object) -> State:
    return learn_factor(x)


@register("addNA", apply=apply_levels, takes_text=True)
def _learn_add_na(x: object) -> State:
    return learn_factor(x, exclude=None)


@register("relevel", apply=apply_levels, takes_text=True)
def _learn_relevel(x: object, ref: object) -> State:
    """As in R, a number as `ref` is a level's position, not its label."""
    state = learn_as_factor(x)
    levels = state["levels"]
    if state["ordered"]:
        raise GamstatsError(
            "An ordered factor has no reference level. Use factor(ordered = FALSE)."
        )
    if isinstance(ref, Factor):
        first = string(ref, "ref")
    else:
        first = levels[whole(ref, "ref, a position unless it is in quotes,", 1, len(levels)) - 1]
    if first not in levels:
        raise GamstatsError(
            f"{first!r} is not a level.{suggestion(first, levels)} The levels are {listed(levels)}."
        )
    return state | {"levels": (first, *(level for level in levels if level != first))}
