"""The numbers that a solver leaves behind, and the settings that it was given."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.matrix.cholesky import Factorization
from gamstats.solvers.problem import Control, History
from gamstats.solvers.separation import Separation


@dataclass(frozen=True)
class Settings:
    """How to solve. `solver` is "qr", "irls" or "admm"; `tol` decides which columns are aliased."""

    solver: str
    epsilon: float = 1e-8
    maxit: int = 200
    tol: float = 1e-11
    firth: bool = False

    def __post_init__(self) -> None:
        for name, value in (("epsilon", self.epsilon), ("tol", self.tol)):
            if not (isinstance(value, Real) and 0 < value < 1):
                raise GamstatsError(f"{name} must be a number between 0 and 1, not {value!r}.")
        if not (isinstance(self.maxit, Real) and 1 <= self.maxit < math.inf):
            raise GamstatsError(f"maxit must be a number of at least 1, not {self.maxit!r}.")

    @property
    def control(self) -> Control:
        return Control(self.epsilon, int(self.maxit))


@dataclass(frozen=True, eq=False)
class Estimate:
    """Coefficients and what is known of them.

    Attributes
    ----------
    coefficients : one for each column, NaN where it is aliased.
    n_observed : the number of rows that carry weight.
    factor : of XᵀWX on the columns that are not aliased. For all but very wide designs it is a
        `Cholesky`, whose `upper` is R's `qr.R` up to the signs of its rows.
    weighted_at : the coefficients at which W was taken, or None for the family's start. For IRLS
        they are, as in R, those of the iteration before the last.
    limits : remarks on limits that were met, such as a family's parameter at the edge of its range.
    rows_at_edge : the number of rows whose fitted mean is at the edge of the family's range.
    """

    coefficients: FloatArray
    deviance: float
    n_observed: int
    factor: Factorization
    weighted_at: FloatArray | None
    solver: str
    iterations: int
    converged: bool
    history: History | None = None
    separation: Separation | None = None
    rows_at_edge: int = 0
    limits: tuple[str, ...] = ()

    @cached_property
    def kept(self) -> IntArray:
        """The columns that are not aliased."""
        return np.flatnonzero(~np.isnan(self.coefficients))

    @cached_property
    def beta(self) -> FloatArray:
        """The coefficients with zero for the aliased, ready to multiply the design."""
        return np.where(np.isnan(self.coefficients), 0.0, self.coefficients)

    @property
    def rank(self) -> int:
        return len(self.kept)

    @property
    def model_df(self) -> float:
        """The degrees of freedom that the coefficients use."""
        return self.rank

    @property
    def df_residual(self) -> float:
        return self.n_observed - self.model_df

    @cached_property
    def cov_unscaled(self) -> FloatArray:
        """The covariance at dispersion one, (p, p), with zeros for the aliased columns."""
        return self.to_columns(self.to_columns(self.factor.inverse()).T)

    def to_columns(self, values: FloatArray) -> FloatArray:
        """From the coordinates of `factor` to the design's columns, along the first axis."""
        return spread(values, self.kept, len(self.coefficients))


def spread(values: FloatArray, kept: IntArray, size: int, fill: float = 0.0) -> FloatArray:
    """The values of the kept columns among all `size`, along the first axis."""
    if len(kept) == size:
        return values
    whole = np.full((size, *values.shape[1:]), fill)
    whole[kept] = values
    return whole
