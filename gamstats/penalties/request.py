"""Penalties that are terms of a formula, such as `lasso(x + z)`, and the table of them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, listed
from gamstats.penalties.penalty import Penalty

TERM_PENALTIES: dict[str, type[TermPenalty]] = {}


@dataclass(frozen=True, eq=False)
class PenaltyRequest:
    """What the user asked of a penalty, and the columns that it is to act on.

    Attributes
    ----------
    label : the term, for messages.
    terms, assign : the terms inside the call, and the one that each column belongs to.
    levels : of the factor, for a penalty on levels. The last of them have the columns.
    options : the call's named arguments.
    """

    label: str
    column_names: tuple[str, ...]
    terms: tuple[str, ...]
    assign: IntArray
    levels: tuple[str, ...]
    options: Mapping[str, Any]

    def refusal(self, cause: str) -> GamstatsError:
        return GamstatsError(f"{self.label}: {cause}")

    def flag(self, name: str, default: bool) -> bool:
        value = self.options.get(name, default)
        if np.ndim(value) or value not in (True, False):
            raise self.refusal(f"{name} must be TRUE or FALSE.")
        return bool(value)

    def per_column(self, name: str, default: float) -> FloatArray:
        return per_column(
            self.options.get(name), self.column_names, default, f"{self.label}: {name}"
        )


def per_column(given: Any, names: tuple[str, ...], default: float, what: str) -> FloatArray:
    """A number for each name, from one for all, one each, or some by name."""
    if hasattr(given, "keys") and all(isinstance(key, str) for key in dict(given)):
        by_name = dict(given)
        if unknown := [key for key in by_name if key not in names]:
            raise GamstatsError(f"{what} names {listed(unknown)}; the columns are {listed(names)}.")
        given = [by_name.get(name, default) for name in names]
    try:
        values = np.array(default if given is None else given, dtype=np.float64)
        values = np.broadcast_to(values, len(names)).copy()
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if np.isnan(values).any():
        raise GamstatsError(
            f"{what} must be one number, or one for each of the {len(names)} columns "
            f"({listed(names)}), or numbers by name."
        )
    return values


@dataclass(frozen=True, eq=False)
class TermPenalty(Penalty):
    """A subclass in this package with a `function` is known to formulas by that name."""

    function: ClassVar[str]
    #: The named arguments that `learn` reads.
    options: ClassVar[tuple[str, ...]] = ()
    #: Whether the call holds one factor, whose levels are compared, instead of any terms.
    on_levels: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "function" in vars(cls):
            TERM_PENALTIES[cls.function] = cls

    @classmethod
    @abstractmethod
    def learn(cls, request: PenaltyRequest) -> Self:
        """Set the penalty up."""
