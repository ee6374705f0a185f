"""Side conditions for smooths that share a covariate (Wood 2017, 5.6.3).

In `s(x) + s(x, z)` both terms hold the straight line in x. The smooth of more covariates, or the
later of two, gives up as many columns as the others already span.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag, qr

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.smooth.term import Smooth
from gamstats.design.variables import Variable
from gamstats.errors import GamstatsError
from gamstats.smooths.penalty import numerical_rank
from gamstats.smooths.population import Population

_TOLERANCE = float(np.finfo(float).eps) ** 0.5
_CHUNK_ROWS = 4096


def without_overlaps(
    smooths: Sequence[Smooth],
    variables: Mapping[str, Variable],
    intercept: bool,
    population: Population | None = None,
) -> list[Smooth]:
    """The smooths, less the columns that others make redundant, renumbered."""
    result = list(smooths)
    holders: dict[tuple[str | None, ...], list[int]] = {}
    for i in sorted(range(len(smooths)), key=lambda i: len(smooths[i].variables)):
        smooth = smooths[i]
        if smooth.basis.random:
            continue
        keys = [(name, smooth.by, smooth.by_level) for name in smooth.variables]
        earlier = [result[j] for j in dict.fromkeys(j for k in keys for j in holders.get(k, ()))]
        if earlier:
            redundant = _redundant(smooth, earlier, variables, intercept, smooths[-1].columns.stop)
            if len(redundant) and population is not None:
                job = (_triangle, [*earlier, smooth], intercept)
                redundant = _dependent(population.total(*job, combine=_stacked), smooth.n_columns)
            result[i] = _without(smooth, redundant, earlier) if len(redundant) else smooth
        for key in keys:
            holders.setdefault(key, []).append(i)
    for i in range(1, len(result)):
        start = result[i - 1].columns.stop
        if start != result[i].columns.start:
            result[i] = replace(result[i], columns=slice(start, start + result[i].n_columns))
    return result


def _redundant(
    smooth: Smooth,
    earlier: Sequence[Smooth],
    variables: Mapping[str, Variable],
    intercept: bool,
    n_coefficients: int,
) -> IntArray:
    """Pivoted QR of what the earlier smooths leave of this one, a chunk of rows at a time."""
    together = [*earlier, smooth]
    n = len(variables[smooth.variables[0]])
    width = intercept + sum(member.n_columns for member in together)
    factor: FloatArray = np.zeros((width, width))
    if n < n_coefficients:
        # So few rows make any columns look dependent. Only the unpenalised ones matter then.
        factor[intercept:, intercept:] = block_diag(*map(_penalty_root, together))
    for first in range(0, n, _CHUNK_ROWS):
        rows = slice(first, first + _CHUNK_ROWS)
        chunk = {name: variables[name].take(rows) for s in together for name in s.inputs}
        factor = _stacked(factor, _columns(chunk, together, intercept))
        if first == 0 and n > _CHUNK_ROWS and not len(_dependent(factor, smooth.n_columns)):
            break  # Columns that are independent on some rows are so on all.
    return _dependent(factor, smooth.n_columns)


def _columns(
    variables: Mapping[str, Variable], smooths: Sequence[Smooth], intercept: bool
) -> FloatArray:
    parts = [smooth.block(variables).to_array() for smooth in smooths]
    return np.hstack([np.ones((len(parts[0]), int(intercept))), *parts])


def _triangle(
    variables: Mapping[str, Variable], smooths: Sequence[Smooth], intercept: bool
) -> FloatArray:
    columns = _columns(variables, smooths, intercept)
    return _stacked(np.zeros((columns.shape[1],) * 2), columns)


def _stacked(factor: FloatArray, columns: FloatArray) -> FloatArray:
    return np.asarray(qr(np.vstack((factor, columns)), mode="r")[0][: len(factor)])


def _penalty_root(smooth: Smooth) -> FloatArray:
    total = np.zeros((smooth.n_columns, smooth.n_columns))
    for penalty in smooth.penalties:
        total += penalty.to_array() / penalty.one_norm()
    values, vectors = np.linalg.eigh(total)
    values[: smooth.null_space_dimension] = 0.0
    return np.asarray((vectors * np.sqrt(values.clip(0))).T)


def _dependent(factor: FloatArray, count: int) -> IntArray:
    """Which of the last `count` columns to drop, given the triangular factor of all."""
    threshold = _TOLERANCE * np.linalg.norm(factor[:, :-count], axis=0).max()
    rest, pivots = qr(factor[-count:, -count:], mode="r", pivoting=True)
    rank = count
    while rank and np.abs(rest[rank - 1 :, rank - 1 :]).mean() < threshold:
        rank -= 1
    return np.asarray(pivots[rank:])


def _without(smooth: Smooth, redundant: IntArray, earlier: Sequence[Smooth]) -> Smooth:
    keep = np.setdiff1d(np.arange(smooth.n_columns), redundant)
    if not len(keep):
        others = " and ".join(other.label for other in earlier)
        raise GamstatsError(f"{smooth.label} adds nothing to {others}. Remove one of them.")
    penalties, total = [], np.zeros((len(keep), len(keep)))
    for penalty in smooth.penalties:
        matrix = penalty.to_array()[np.ix_(keep, keep)]
        if np.abs(matrix).max() > _TOLERANCE * penalty.one_norm():
            penalties.append(replace(penalty, matrix=matrix, rank=numerical_rank(matrix)))
            total += matrix / penalties[-1].one_norm()
    return replace(
        smooth,
        columns=slice(smooth.columns.start, smooth.columns.start + len(keep)),
        null_space_dimension=len(keep) - numerical_rank(total),
        penalties=tuple(penalties),
        keep=keep,
    )
