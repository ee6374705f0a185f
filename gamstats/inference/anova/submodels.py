"""Fits on subsets of a design's columns. Only arrays pass through here, and nothing warns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate, spread
from gamstats.fitting.fit import Fit
from gamstats.matrix.cholesky import Cholesky, cholesky
from gamstats.matrix.design import Design
from gamstats.solvers.rank import independent_columns, triangle
from gamstats.solvers.rows import Chunk


@dataclass(frozen=True, eq=False)
class Submodel:
    """The fit on `columns` (increasing). A least squares fit needs no `estimate`, and has none."""

    columns: IntArray
    rank: int
    deviance: float
    estimate: Estimate | None = None

    @property
    def converged(self) -> bool:
        return self.estimate is None or self.estimate.converged

    @classmethod
    def of(cls, columns: IntArray, estimate: Estimate) -> Submodel:
        return cls(columns, estimate.rank, estimate.deviance, estimate)

    @classmethod
    def whole(cls, fit: Fit) -> Submodel:
        return cls.of(np.arange(fit.design.n_columns), fit.estimate)


def as_fit(fit: Fit, design: Design, model: Submodel) -> Fit:
    """Enough of a fit for the submodel's per-row numbers; the recipe is still that of `fit`."""
    assert model.estimate is not None
    return fit.of_submodel(design.select(model.columns), model.estimate)


class Submodels(Protocol):
    def on(self, columns: IntArray, near: Submodel | None = None) -> Submodel:
        """Fit these columns. A neighbour with more of them, or fewer, makes that quicker."""

    def coefficients(self, model: Submodel) -> FloatArray:
        """A value for each column of the design: zero for those left out or aliased."""


def submodels_of(
    fit: Fit, design: Design | None = None, response: Response | None = None
) -> Submodels:
    """The quickest way to fit parts of `design` to `response`, by default the fit's own."""
    whole = fit.design if design is None else design
    if not fit.family.least_squares or whole.diagonal is not None:
        return Refits(fit, whole, response)
    own = design is None and response is None
    estimate = fit.estimate if own else fit.refit(design=design, response=response)
    factor, p = estimate.factor, whole.n_columns
    if estimate.rank == p and isinstance(factor, Cholesky):
        upper: FloatArray = np.zeros((p + 1, p + 1))
        upper[:p, :p], upper[:p, p] = factor.upper, factor.upper @ estimate.beta
        upper[p, p] = np.sqrt(estimate.deviance)
    else:
        upper = triangle(fit.rows_with(whole, response), _weighted_response)
    return Projections(upper, fit.settings.tol)


@dataclass(frozen=True, eq=False)
class Refits:
    """Submodels by the fit's own solver. Without `warm` each starts where R would."""

    fit: Fit
    design: Design
    response: Response | None = None
    warm: bool = True

    def on(self, columns: IntArray, near: Submodel | None = None) -> Submodel:
        start = self._start(columns, near) if self.warm and near is not None else None
        design = self.design.select(columns)
        return Submodel.of(
            columns, self.fit.refit(design=design, response=self.response, start=start)
        )

    def coefficients(self, model: Submodel) -> FloatArray:
        assert model.estimate is not None
        return spread(model.estimate.beta, model.columns, self.design.n_columns)

    def _start(self, columns: IntArray, near: Submodel) -> FloatArray | None:
        """The best point on these columns under the neighbour's quadratic model."""
        estimate = near.estimate
        if estimate is None or estimate.separation is not None or self.fit.family.least_squares:
            return None
        beta, stays = estimate.beta, np.isin(near.columns, columns, kind="table")
        leaving = estimate.kept[~stays[estimate.kept]]
        if len(leaving):
            covariances = estimate.cov_unscaled[:, leaving]
            if (factor := cholesky(covariances[leaving])) is None:
                return None
            beta = beta - covariances @ factor.solve(beta[leaving])
        return spread(beta, near.columns, self.design.n_columns)[columns]


class Projections:
    """Least squares submodels from `upper`, the factor R of the design with y beside it.

    No submodel touches the rows, and those near one model share its factorisation.
    """

    def __init__(self, upper: FloatArray, tol: float) -> None:
        self.upper, self.tol = upper, tol
        self.limits = tol * np.linalg.norm(upper, axis=0)
        self._last: tuple[IntArray, _Rotation] | None = None

    def on(self, columns: IntArray, near: Submodel | None = None) -> Submodel:
        if near is not None and (found := self._from_neighbour(columns, near)) is not None:
            return found
        rotation = self._rotation(columns)
        return Submodel(columns, len(rotation.kept), rotation.deviance)

    def coefficients(self, model: Submodel) -> FloatArray:
        rotation = self._rotation(model.columns)
        return spread(rotation.beta, rotation.kept, len(self.upper) - 1)

    def _from_neighbour(self, columns: IntArray, near: Submodel) -> Submodel | None:
        membership = np.zeros(len(self.upper), dtype=np.int8)
        membership[columns] += 1
        membership[near.columns] -= 1
        entering, leaving = np.flatnonzero(membership > 0), membership[near.columns] < 0
        if not leaving.any():
            rotation = self._rotation(near.columns)
            rank, deviance = rotation.extended(entering, self.limits[entering])
            return Submodel(columns, rank, deviance) if rank else None
        if len(entering) or near.rank < len(near.columns):
            return None
        return Submodel(columns, len(columns), self._rotation(near.columns).without(leaving))

    def _rotation(self, columns: IntArray) -> _Rotation:
        if self._last is None or self._last[0] is not columns:
            rotation = _Rotation(self.upper, columns)
            if (np.abs(rotation.factor.upper.diagonal()) <= self.limits[columns]).any():
                kept = columns[independent_columns(rotation.factor.upper, self.tol)]
                rotation = _Rotation(self.upper, kept)
            self._last = columns, rotation
        return self._last[1]


class _Rotation:
    """All the columns and y, rotated so that the `kept` ones form a triangle."""

    def __init__(self, upper: FloatArray, kept: IntArray) -> None:
        self.kept, rank, rotated = kept, len(kept), upper
        if rank:
            reflectors, scales = lapack.dgeqrf(upper[:, kept])[:2]
            rotated = lapack.dormqr("L", "T", reflectors, scales, upper, 64 * len(upper))[0]
        self.factor = Cholesky(np.triu(rotated[:rank, kept]))
        self.effects, self.remainder = rotated[:rank, -1], rotated[rank:]
        self.deviance = float(self.remainder[:, -1] @ self.remainder[:, -1])

    @cached_property
    def inverse_root(self) -> FloatArray:
        return self.factor.inverse_root()

    @property
    def beta(self) -> FloatArray:
        return self.inverse_root @ self.effects

    def extended(self, entering: IntArray, limits: FloatArray) -> tuple[int, float]:
        """The rank and deviance with more columns; rank 0 if any of them is aliased."""
        reduced, k = lapack.dgeqrf(self.remainder[:, [*entering, -1]])[0], len(entering)
        if (np.abs(reduced.diagonal()[:k]) <= limits).any():
            return 0, self.deviance
        return len(self.kept) + k, float(reduced[k, k] ** 2)

    def without(self, leaving: BoolArray) -> float:
        """The deviance without the marked columns: the effects along their rows of R⁻¹ return."""
        directions = self.inverse_root[leaving]
        k = len(directions)
        returned = lapack.dgeqrf(np.vstack([directions, self.effects]).T)[0][:k, k]
        return self.deviance + float(returned @ returned)


def _weighted_response(chunk: Chunk) -> tuple[FloatArray, FloatArray]:
    weights = chunk.response.weights
    return weights, weights * chunk.without_offset(chunk.response.y)
