"""bs="cs": a cubic regression spline that can be penalised away altogether."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import lapack

from gamstats.arrays import FloatArray
from gamstats.matrix.blocks import Block
from gamstats.smooths.basis import BasisRequest
from gamstats.smooths.cubic import CubicSpline
from gamstats.smooths.penalty import with_shrinkage


@dataclass(frozen=True, eq=False)
class ShrinkageCubicSpline(CubicSpline):
    """The two straight lines that "cr" leaves free get a small penalty."""

    code = "cs"

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        basis, block = super().learn(request)
        plain = replace(basis.penalties[0], matrix=_textbook_penalty(np.diff(basis.knots[3:-3])))
        penalty = with_shrinkage(plain, np.array([0.01, 0.1]))
        return replace(basis, penalties=(penalty,), null_space_dimension=0), block


def _textbook_penalty(gaps: FloatArray) -> FloatArray:
    """The penalty of "cr" again, as DᵀB⁻¹D in the order of Wood (2017, 5.3.1).

    Which line gets which share is decided by the rounding of two zero eigenvalues. This order of
    operations, and R's eigenvalue routine, round as mgcv does.
    """
    before, after = 1 / gaps[:-1], 1 / gaps[1:]
    inner = np.arange(len(before))
    bends = np.zeros((len(before), len(before) + 2))
    bends[inner, inner], bends[inner, inner + 1] = before, -before - after
    bends[inner, inner + 2] = after
    diagonal = (gaps[:-1] + gaps[1:]) / 3
    if len(diagonal) == 1:
        curvatures = bends * (1 / diagonal)
    else:
        curvatures = lapack.dptsv(diagonal, gaps[1:-1] / 6, bends)[2]
    penalty = np.zeros((len(before) + 2,) * 2)
    for j in inner:
        penalty[j : j + 3] += np.outer(bends[j, j : j + 3], curvatures[j])
    return (penalty + penalty.T) / 2
