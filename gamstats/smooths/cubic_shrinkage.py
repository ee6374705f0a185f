"""bs="cs": a cubic regression spline that can be penalised away altogether."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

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
        penalty = with_shrinkage(basis.penalties[0], np.array([0.01, 0.1]))
        return replace(basis, penalties=(penalty,), null_space_dimension=0), block
