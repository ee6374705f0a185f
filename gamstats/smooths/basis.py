"""The contract that every basis keeps, and the table of bases."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, listed
from gamstats.matrix.blocks import Block
from gamstats.matrix.limits import check_fits
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.smooths.population import Population

BASES: dict[str, type[Basis]] = {}
# Float64 ends at 308 digits, and sums over the rows need some of them.
_MOST_DIGITS = 280


@dataclass(frozen=True, eq=False)
class Covariate:
    """One argument of a smooth: numbers, or for a factor the codes of its `levels`."""

    name: str
    values: FloatArray | IntArray
    levels: tuple[str, ...] | None = None

    @property
    def numbers(self) -> FloatArray:
        return np.asarray(self.values, dtype=np.float64)

    def codes(self, levels: tuple[str, ...]) -> IntArray:
        """The position of each value among `levels`, or -1."""
        if self.levels is None:
            raise GamstatsError(
                f"{self.name} was a factor when the model was fitted, but is numeric here. "
                f"Give its levels: {listed(levels)}."
            )
        codes = np.asarray(self.values, dtype=np.int32)
        if self.levels == levels:
            return codes
        position = {level: code for code, level in enumerate(levels)}
        return np.array([*(position.get(level, -1) for level in self.levels), -1], np.int32)[codes]


@dataclass(frozen=True, eq=False)
class BasisRequest:
    """What the user asked of a basis, with the covariates to learn it from.

    Attributes
    ----------
    label : the term, for messages.
    k, m, xt : the arguments of `s`; None, or None within `m`, leaves the choice to the basis.
    knots : the `knots` argument of `gam`, by covariate.
    bins : the most distinct values that a dense basis is evaluated at; 0 for mgcv's default, and
        None for no binning.
    population : all the rows, if `covariates` are only some of them.
    """

    label: str
    covariates: tuple[Covariate, ...]
    k: int | None = None
    m: tuple[int | None, ...] = ()
    xt: Any = None
    knots: Mapping[str, Any] = field(default_factory=dict)
    bins: int | None = None
    population: Population | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(covariate.name for covariate in self.covariates)

    def require_all_rows(self, what: str, remedy: str) -> None:
        """Refuse what cannot be learnt from sums over a population."""
        if self.population is not None:
            raise self.refusal(too_many_rows(what, self.population, remedy))

    def require_room(self, size: int, remedy: str = "Lower k.") -> None:
        """Refuse a basis of `size` functions, before it is built, if no fit could hold it."""
        check_fits(size**2, f"{self.label} has {size:,} coefficients", remedy)

    def require_moderate_sizes(self, power: int) -> None:
        """Refuse covariates of which this power would leave the range of float64."""
        for covariate in self.covariates:
            size = max(covariate.values.max(), -covariate.values.min())
            if size and abs(math.log10(size)) * power >= _MOST_DIGITS:
                raise self.refusal(f"{covariate.name} is of size {size:.0e}. Rescale it.")

    def refusal(self, cause: str) -> GamstatsError:
        return GamstatsError(f"{self.label}: {cause}")

    def order(self, position: int, default: int) -> int:
        """An element of `m`."""
        given = self.m[position] if position < len(self.m) else None
        return default if given is None else given

    def extras(self, *known: str) -> Mapping[str, Any]:
        """`xt` as a mapping, of which the basis understands the `known` keys."""
        if self.xt is None:
            return {}
        if not isinstance(self.xt, Mapping) or not set(self.xt) <= set(known):
            raise self.refusal(f"xt must be a list with elements among {', '.join(known)}.")
        return self.xt

    def knots_of(self, covariate: Covariate) -> FloatArray | None:
        if covariate.name not in self.knots:
            return None
        try:
            knots = np.array(self.knots[covariate.name], dtype=np.float64, ndmin=1)
        except (TypeError, ValueError):
            knots = np.array([np.nan])
        if knots.ndim != 1 or not np.isfinite(knots).all():
            raise self.refusal(f"the knots of {covariate.name} must be a list of finite numbers.")
        return knots

    def require_distinct(self, k: int, distinct: int, least: int, spare: int = 0) -> None:
        """Refuse a k that exceeds the number of distinct values by more than `spare`."""
        largest = distinct + spare
        if k <= largest:
            return
        names = ", ".join(self.names)
        many = len(self.covariates) > 1
        count = f"{'have' if many else 'has'} only {distinct} distinct"
        count += (" combination" if many else " value") + ("" if distinct == 1 else "s")
        remedy = (
            f"Use k={largest} or less."
            if largest >= least
            else f"The basis needs k={least} or more: use a linear term or a factor instead."
        )
        raise self.refusal(f"{names} {count}, too few for a basis of dimension k={k}. {remedy}")


def too_many_rows(what: str, population: Population, remedy: str) -> str:
    return (
        f"{what} needs all its values in one place, and at most {population.most_points:,} are "
        f"gathered from a Dask frame. {remedy}"
    )


@dataclass(frozen=True, eq=False)
class Columns(ABC):
    """Functions of some covariates, with penalties on their coefficients.

    Attributes
    ----------
    penalties : unscaled, with their ranks.
    null_space_dimension : the number of directions that no penalty touches.
    """

    penalties: tuple[SmoothPenalty, ...]
    null_space_dimension: int

    #: Random effects need no constraints, and are zero at a level that the fit has not seen.
    random: ClassVar[bool] = False
    #: Whether the tests of other terms count it as part of the data's variance, as mgcv's do.
    variance_component: ClassVar[bool] = False
    #: Whether distances between rows mean something without rescaling the covariates.
    isotropic: ClassVar[bool] = True

    @abstractmethod
    def block(self, covariates: Sequence[Covariate]) -> Block:
        """The functions at these values, one row each."""

    @property
    def needs_centring(self) -> bool:
        return not self.random

    def levels_of(self, position: int) -> tuple[str, ...] | None:
        """The values that a covariate can take, or None if it is continuous."""
        return None

    def controls(self, order: int, low: float, high: float) -> FloatArray | None:
        """Rows C such that Cβ ≥ 0 keeps derivative `order` from being negative in a range.

        None if the functions have no such rows.
        """
        return None

    def jumps(self) -> tuple[FloatArray, FloatArray]:
        """Rows that give the sizes of the jumps, and their places. Most bases have none."""
        return np.empty((0, 0)), np.empty(0)


@dataclass(frozen=True, eq=False)
class Basis(Columns):
    """Columns that can be learnt from data.

    A subclass in this package with a `code` is known to `s(..., bs=code)`. It knows nothing of
    centring, `by` variables or tensor products.
    """

    code: ClassVar[str]
    #: Whether the basis takes several covariates, and whether factors may be among them.
    multivariate: ClassVar[bool] = False
    takes_factors: ClassVar[bool] = False
    #: Whether it reads `xt`.
    takes_extras: ClassVar[bool] = False
    #: Whether its block is n × k, so that binning the covariates pays.
    dense: ClassVar[bool] = False
    #: Whether its coefficients are values of the function, as a tensor product wants them.
    by_values: ClassVar[bool] = False
    #: Whether a penalty on the sizes of its jumps takes the place of a quadratic one.
    has_jumps: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "code" in vars(cls):
            BASES[cls.code] = cls

    @classmethod
    @abstractmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        """Set the basis up. Its block at the request's covariates comes too, to save work."""
