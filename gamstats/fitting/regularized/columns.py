"""What is learnt of the penalised columns before a fit: their spread, and a shift to tame them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.matrix import Dense, Design
from gamstats.penalties.penalty import Regularizer
from gamstats.solvers.rows import Chunk, Rows, Sums

# A column whose mean square is this many times its variance is nearly the intercept.
_OFF_CENTRE = 25.0


def prepared(
    rows: Rows, regularizers: Sequence[Regularizer], intercept: bool
) -> tuple[Rows, list[Regularizer], FloatArray]:
    """The rows, the standardised penalties, and what was taken from each column of the rows.

    Only with an intercept, which makes up for it, is anything taken.
    """
    shifts, standardized = np.zeros(rows.n_columns), []
    for each in regularizers:
        if each.penalty.wants_covariance or (intercept and _is_dense(rows.template, each.columns)):
            own = rows.select(np.arange(each.columns.start, each.columns.stop))
            far, covariance = _moments(own)
            shifts[each.columns] = far * intercept
            if each.penalty.wants_covariance:
                each = replace(each, penalty=each.penalty.standardized(covariance))
        standardized.append(each)
    return rows.with_design(shifted, shifts) if shifts.any() else rows, standardized, shifts


def _is_dense(design: Design, columns: slice) -> bool:
    spans = zip(design.blocks, design.spans, strict=True)
    return any(
        isinstance(block, Dense) and span.start < columns.stop and columns.start < span.stop
        for block, span in spans
    )


def _moments(rows: Rows) -> tuple[FloatArray, FloatArray]:
    """The weighted means that are far from zero, and the weighted covariance."""
    total, sums, gram = rows.total(_moment_sums)
    means, squares = sums / total, gram.diagonal() / total
    far = np.where(squares > _OFF_CENTRE * (squares - means**2), means, 0.0)
    if far.any():
        total, sums, gram = rows.with_design(shifted, far).total(_moment_sums)
    covariance = gram / total - np.outer(sums, sums) / total**2
    varies = covariance.diagonal() > 1e-28 * squares
    return far, covariance * np.outer(varies, varies)


def _moment_sums(chunk: Chunk) -> Sums:
    weights = chunk.response.weights
    return weights.sum(), chunk.design.rmatvec(weights), chunk.design.gram(weights)


def shifted(design: Design, shifts: FloatArray) -> Design:
    """The design less a constant in each column."""
    blocks = (
        Dense(block.to_array() - shifts[span]) if shifts[span].any() else block
        for block, span in zip(design.blocks, design.spans, strict=True)
    )
    return Design(tuple(blocks), design.n_rows)
