"""Linear constraints on a smooth, and the sums over rows from which they are learnt."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.matrix.blocks import Block
from gamstats.smooths.basis import Columns, Covariate


@dataclass(frozen=True, eq=False)
class BlockSummary:
    """All that centring and the scaling of penalties need. Summaries of row chunks add up.

    `row_norm` is the largest sum of absolute values in a row.
    """

    column_sums: FloatArray
    row_norm: float

    def __add__(self, other: BlockSummary) -> BlockSummary:
        norm = max(self.row_norm, other.row_norm)
        return BlockSummary(self.column_sums + other.column_sums, norm)


def summarise(block: Block) -> BlockSummary:
    return BlockSummary(block.column_sums(), block.largest_row_sum() if block.n_rows else 0.0)


def summary_at(covariates: Sequence[Covariate], basis: Columns) -> BlockSummary:
    return summarise(basis.block(covariates))


def constrained_space(constraint: FloatArray) -> FloatArray:
    """The (k, k - 1) orthonormal Z such that β = Zγ satisfies `constraint` · β = 0.

    Z is the Householder reflection that R's `qr` makes, less its first column.
    """
    k = len(constraint)
    if constraint.min() != 0:
        return _reflection(constraint)
    # As in mgcv, B-splines and regions that the constraint does not involve stay as they are.
    involved = np.flatnonzero(constraint)
    if not len(involved):
        return np.eye(k)[:, 1:]
    space = np.eye(k)
    space[np.ix_(involved, involved[:-1])] = _reflection(constraint[involved])
    return np.delete(space, involved[-1], axis=1)


def _reflection(constraint: FloatArray) -> FloatArray:
    mirror = constraint / math.copysign(math.sqrt(constraint @ constraint), constraint[0])
    mirror[0] += 1.0
    space: FloatArray = mirror[:, None] * (mirror[1:] / -mirror[0])
    space.ravel()[len(mirror) - 1 :: len(mirror)] += 1.0
    return space
