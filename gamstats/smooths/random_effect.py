"""bs="re": independent normal coefficients for the columns of `~ a:b:c - 1`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.matrix.blocks import Banded, Block
from gamstats.smooths.basis import Basis, BasisRequest, Covariate
from gamstats.smooths.penalty import SmoothPenalty, given_penalty, numerical_rank


@dataclass(frozen=True, eq=False)
class RandomEffect(Basis):
    """One column for each combination of levels, times the numeric covariates.

    `levels` has those of each covariate, or None for a numeric one. The penalty is the identity,
    or else the precision matrices in `xt=list(S=list(...))`.
    """

    code = "re"
    multivariate = True
    takes_factors = True
    takes_extras = True
    by_values = True
    random = True
    variance_component = True

    levels: tuple[tuple[str, ...] | None, ...]

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        levels = tuple(covariate.levels for covariate in request.covariates)
        size = math.prod(len(names) for names in levels if names is not None)
        request.require_room(size, "Use factors of fewer levels.")
        precisions = request.extras("S", "rank").get("S")
        if precisions is None:
            basis = cls((SmoothPenalty(np.ones(size), size),), 0, levels)
        else:
            several = isinstance(precisions, list | tuple) and len(precisions) > 0
            matrices = precisions if several else [precisions]
            penalties = tuple(given_penalty(m, size, f"{request.label}: xt$S") for m in matrices)
            total = np.sum([p.matrix / p.one_norm() for p in penalties], axis=0)
            basis = cls(penalties, size - numerical_rank(total), levels)
        return basis, basis.block(request.covariates)

    def levels_of(self, position: int) -> tuple[str, ...] | None:
        return self.levels[position]

    def block(self, covariates: Sequence[Covariate]) -> Banded:
        cell: IntArray = np.zeros(len(covariates[0].values), dtype=np.int32)
        size = 1
        multipliers: list[FloatArray] = []
        for covariate, levels in zip(covariates, self.levels, strict=True):
            if levels is None:
                multipliers.append(covariate.numbers)
                continue
            codes = covariate.codes(levels)
            if codes.min(initial=0) < 0:
                multipliers.append((codes >= 0).astype(np.float64))
            cell += np.maximum(codes, 0) * size
            size *= len(levels)
        return Banded(cell, np.prod(multipliers, axis=0) if multipliers else None, size)
