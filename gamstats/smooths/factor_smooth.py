"""bs="fs": a random smooth curve for each level of a factor."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.matrix.blocks import Banded, Block
from gamstats.smooths.basis import Basis, BasisRequest, Covariate
from gamstats.smooths.choice import learn_basis
from gamstats.smooths.natural import natural_parameters
from gamstats.smooths.penalty import SmoothPenalty

_NEGLIGIBLE = 1e-8


@dataclass(frozen=True, eq=False)
class FactorSmooth(Basis):
    """Copies of one `curve` basis that share their smoothing parameters.

    `transform` makes the curve's penalty a multiple of the identity. Each direction that it
    leaves free gets a penalty of its own.
    """

    code = "fs"
    multivariate = True
    takes_factors = True
    takes_extras = True
    random = True

    curve: Basis
    transform: FloatArray
    factor_position: int
    levels: tuple[str, ...]

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        factors = [(i, c.levels) for i, c in enumerate(request.covariates) if c.levels is not None]
        if len(factors) != 1 or len(request.covariates) < 2:
            raise request.refusal("bs='fs' needs one factor and numbers, as in s(x, f, bs='fs').")
        position, levels = factors[0]
        curve, block = _learn_curve(request, position)
        request.require_room(block.n_columns * len(levels), "Lower k, or use fewer levels.")
        columns = block.to_array()
        transform, strength = _diagonalise(request, columns, curve.penalties[0])
        rank, k = curve.penalties[0].rank, len(transform)
        diagonals = [strength * (np.arange(k) < rank), *np.eye(k)[rank:]]
        penalties = tuple(
            SmoothPenalty(np.tile(diagonal, len(levels)), int((diagonal > 0).sum()) * len(levels))
            for diagonal in diagonals
        )
        basis = cls(penalties, 0, curve, transform, position, levels)
        return basis, basis._by_level(columns, request.covariates[position])

    def levels_of(self, position: int) -> tuple[str, ...] | None:
        return self.levels if position == self.factor_position else None

    def block(self, covariates: Sequence[Covariate]) -> Banded:
        numeric = [c for i, c in enumerate(covariates) if i != self.factor_position]
        columns = self.curve.block(numeric).to_array()
        return self._by_level(columns, covariates[self.factor_position])

    def _by_level(self, columns: FloatArray, factor: Covariate) -> Banded:
        codes, k = factor.codes(self.levels), len(self.transform)
        values = columns @ self.transform
        values[codes < 0] = 0.0
        return Banded(np.maximum(codes, 0) * k, values, k * len(self.levels))


def _learn_curve(request: BasisRequest, factor_position: int) -> tuple[Basis, Block]:
    request.require_all_rows("bs='fs'", "Use by= with the factor, and bs='re' for its levels.")
    extras = dict(request.xt) if isinstance(request.xt, Mapping) else {"bs": request.xt}
    code = "tp" if (given := extras.pop("bs", None)) is None else given
    numeric = tuple(c for i, c in enumerate(request.covariates) if i != factor_position)
    curve, block = learn_basis(code, replace(request, covariates=numeric, xt=extras or None))
    if len(curve.penalties) != 1:
        raise request.refusal("bs='fs' needs a basis with a single penalty.")
    return curve, block


def _diagonalise(
    request: BasisRequest, columns: FloatArray, penalty: SmoothPenalty
) -> tuple[FloatArray, float]:
    """The transform, and the multiple of the identity that it makes the penalty.

    The penalised columns together, and the free ones each, get a mean square of one.
    """
    gram, rank = columns.T @ columns / len(columns), penalty.rank
    # The ridge serves where some B-spline has no data.
    gram += np.eye(len(gram)) * (1e-13 * np.trace(gram))
    roughness, transform = natural_parameters(gram, penalty.to_array())
    if roughness[rank - 1] <= 0:
        raise request.refusal("the basis is lost to rounding. Rescale its covariates, or lower k.")
    strength = float(1 / np.mean(1 / roughness[:rank]))
    transform[:, :rank] *= np.sqrt(strength / roughness[:rank])
    transform[:, rank:] = transform[:, rank:] @ _rotation(columns, transform[:, rank:])
    return transform, strength


def _rotation(columns: FloatArray, free: FloatArray) -> FloatArray:
    """Turn the free directions to mgcv's. Each has its own variance, so the fit depends on them.

    The first is the least squares fit of the curve's first column by the free ones. mgcv gets it
    from an eigenvalue routine, which reduces a matrix starting from its first row. Where that fit
    is zero, and for any further directions, the constant comes next.
    """
    targets = np.column_stack([columns[:, 0], np.ones(len(columns))])
    fits = free.T @ (columns.T @ targets) / len(columns)
    usable = np.linalg.norm(fits, axis=0) > _NEGLIGIBLE * np.sqrt(np.mean(targets**2, axis=0))
    return np.asarray(np.linalg.qr(fits[:, usable], "complete")[0])
