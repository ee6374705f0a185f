"""The distinct values of covariates, exact or binned."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gamstats._kernels.quantiles import bucketed_quantiles, sorted_quantiles
from gamstats.arrays import FloatArray, IntArray
from gamstats.smooths.basis import BasisRequest, Covariate

# Bins along each axis, for one, two and more covariates, as in Li and Wood (2020).
_DEFAULT_BINS = (1000, 100, 25)
_FIRST_LOOK = 5000
_WORTH_BUCKETS = 20_000


def distinct_values(x: FloatArray) -> FloatArray:
    """`np.unique`, without its overhead on short arrays."""
    ordered = np.sort(x)
    changes = ordered[1:] != ordered[:-1]
    return ordered if changes.all() else np.concatenate((ordered[:1], ordered[1:][changes]))


def count_distinct(x: FloatArray, enough: int) -> int:
    """The number of distinct values, or any count that shows there to be `enough`."""
    count = len(distinct_values(x[:_FIRST_LOOK]))
    return count if count >= enough else len(distinct_values(x))


def distinct_rows(points: FloatArray) -> tuple[FloatArray, IntArray]:
    """The distinct rows in lexical order, and the position among them of each row."""
    order = np.lexsort(points.T[::-1])
    ordered = points[order]
    first = np.ones(len(points), dtype=bool)
    first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    index = np.empty(len(points), dtype=np.int32)
    index[order] = np.cumsum(first) - 1
    return ordered[first], index


def spread_knots(x: FloatArray, count: int) -> tuple[FloatArray, int]:
    """Evenly spaced quantiles of the distinct values, from least to greatest, and their number."""
    if len(x) < _WORTH_BUCKETS:
        return sorted_quantiles(np.sort(x), count)
    return bucketed_quantiles(x, count)


def spread_knots_of(
    request: BasisRequest, count: int, more: FloatArray | None = None
) -> tuple[FloatArray, int]:
    """`spread_knots` of the first covariate on all rows, together with `more` values."""
    covariate = request.covariates[0]
    if request.population is None:
        x = covariate.numbers
        return spread_knots(x if more is None else np.concatenate((x, more)), count)
    values = request.population.distinct(covariate.name, more=more)
    below, above, share = values.neighbours(np.linspace(0, 1, count))
    return (1 - share) * below + share * above, values.count


def binned(covariates: Sequence[Covariate], bins: int) -> tuple[tuple[Covariate, ...], IntArray]:
    """The occupied cells of a grid, and the cell of each row.

    A covariate with at most `bins` distinct values keeps them. Zero asks for the default number.
    """
    bins = bins or _DEFAULT_BINS[min(len(covariates), 3) - 1]
    grids, indices = zip(*(_rounded(c.numbers, bins) for c in covariates), strict=True)
    if len(covariates) == 1:
        used = np.bincount(indices[0], minlength=len(grids[0])) > 0
        cells, index = grids[0][used, None], (np.cumsum(used, dtype=np.int32) - 1)[indices[0]]
    else:
        cells, index = distinct_rows(
            np.stack([g[i] for g, i in zip(grids, indices, strict=True)]).T
        )
    return tuple(Covariate(c.name, cells[:, j]) for j, c in enumerate(covariates)), index


def _rounded(x: FloatArray, bins: int) -> tuple[FloatArray, IntArray]:
    if count_distinct(x, bins + 1) <= bins:
        grid = distinct_values(x)
        return grid, np.searchsorted(grid, x)
    low, high = x.min(), x.max()
    index = ((x - low) * ((bins - 1) / (high - low)) + 0.5).astype(np.int32)
    return np.linspace(low, high, bins), index
