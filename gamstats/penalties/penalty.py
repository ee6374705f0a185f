"""The contract of a penalty: a convex function g of v = Dβ, at strength one.

A row of v is *pinned* where g has a corner, such as a lasso's zero or a bound that binds. Among
the v with the same rows pinned, g is smooth.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from gamstats.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Penalty(ABC):
    """`matrix` is D, over the columns of one term, and `labels` names its rows."""

    matrix: FloatArray
    labels: tuple[str, ...]

    #: Whether a strength λ multiplies g. A constraint has none.
    has_strength: ClassVar[bool] = True
    #: Whether tests of the model's other terms stay as good as they are beside a plain smooth.
    spares_tests: ClassVar[bool] = False

    @abstractmethod
    def value(self, v: FloatArray) -> float:
        """g(v), for a v that meets any constraint."""

    @abstractmethod
    def prox(self, target: FloatArray, step: FloatArray) -> FloatArray:
        """The v that minimises g(v) + Σ (v − target)² / (2 step). Pinned rows are exact."""

    @abstractmethod
    def pinned(self, v: FloatArray) -> BoolArray:
        """The rows of v that are at a corner."""

    @abstractmethod
    def weights(self, v: FloatArray) -> FloatArray:
        """The w for which g's gradient is wv, and zero in the pinned rows."""

    @abstractmethod
    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        """What the penalty did, for a summary: headings, each with its items."""

    def bend(self, v: FloatArray, step: FloatArray) -> FloatArray | None:
        """The Hessian C of g in the rows not pinned, softened to (C⁻¹ + diag(step))⁻¹.

        It is a matrix, or a diagonal as a vector, or None for zero.
        """
        return None

    @abstractmethod
    def ceiling(self, dual: FloatArray, stiffness: FloatArray) -> float:
        """A strength beyond which the fit no longer changes.

        `dual` is the force that holds v at zero, and `stiffness` the loss's curvature in each row.
        """

    def shared(self, values: FloatArray) -> FloatArray:
        """Positive values made equal over rows that must take one `step`."""
        return values

    @property
    def wants_covariance(self) -> bool:
        """Whether `standardized` would change anything."""
        return False

    def standardized(self, covariance: FloatArray) -> Self:
        """The penalty in units of the columns' spread, given their covariance."""
        return self

    def transformed(self, transform: FloatArray) -> Self:
        """The penalty on γ, where β = `transform` γ."""
        return replace(self, matrix=self.matrix @ transform)

    def labelled(self, rows: BoolArray) -> list[str]:
        return [self.labels[row] for row in np.flatnonzero(rows)]


@dataclass(frozen=True)
class Tuning:
    """A penalty's `strength` or, if that is None, how to choose it: by "BIC" or "CV"."""

    strength: float | None = None
    criterion: str = "BIC"
    nfolds: int = 10
    seed: int = 1


@dataclass(frozen=True, eq=False)
class Regularizer:
    """A penalty at its place in a model: on the `columns` of the term `label`."""

    label: str
    columns: slice
    penalty: Penalty
    tuning: Tuning


#: What a constraint has in place of a strength.
CONSTRAINT = Tuning(1.0)
