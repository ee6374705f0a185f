"""bs="ts": a thin plate regression spline that can be penalised away altogether."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gamstats.matrix.blocks import Block
from gamstats.smooths.basis import BasisRequest
from gamstats.smooths.penalty import with_shrinkage
from gamstats.smooths.thin_plate import ThinPlateSpline


@dataclass(frozen=True, eq=False)
class ShrinkageThinPlateSpline(ThinPlateSpline):
    """The polynomials that "tp" leaves free get a small penalty."""

    code = "ts"

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        basis, block = super().learn(replace(request, m=request.m[:1]))
        penalty = with_shrinkage(basis.penalties[0], np.full(basis.null_space_dimension, 0.1))
        return replace(basis, penalties=(penalty,), null_space_dimension=0), block
