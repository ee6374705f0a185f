"""R's nine definitions of a sample quantile."""

from __future__ import annotations

import numpy as np

from gamstats.arrays import FloatArray

# By type of quantile, (a, b) such that the quantile p lies at row n p + a + b p.
_PLOTTING_POSITIONS = {
    3: (-1 / 2, 0.0),
    5: (1 / 2, 0.0),
    6: (0.0, 1.0),
    8: (1 / 3, 1 / 3),
    9: (3 / 8, 1 / 4),
}


def quantiles(values: FloatArray, probabilities: FloatArray) -> FloatArray:
    """R's default quantiles, rounded as R rounds them: a value on a break decides its interval."""
    ordered = np.sort(values)
    at = 1 + (len(values) - 1) * probabilities
    below, above = (ordered[step(at).astype(np.intp) - 1] for step in (np.floor, np.ceil))
    share = at - np.floor(at)
    return np.where(below == above, below, (1 - share) * below + share * above)


def other_quantiles(values: FloatArray, probabilities: FloatArray, kind: int) -> FloatArray:
    """Hyndman and Fan's (1996) definitions. A position within rounding of a row is that row's."""
    ordered, size = np.sort(values), len(values)
    shift, tilt = _PLOTTING_POSITIONS.get(kind, (0.0, 0.0))
    at = size * probabilities + shift + tilt * probabilities
    at = np.where(np.abs(at - np.rint(at)) < 1e-15 * size, np.rint(at), at)
    row, share = np.floor(at).astype(np.intp), at % 1
    if kind <= 3:
        on_row = row % 2 if kind == 3 else (kind - 1) / 2
        share = np.where(share > 0, 1.0, on_row)
    below, above = (ordered[np.clip(row + step, 0, size - 1)] for step in (-1, 0))
    return np.where(below == above, below, (1 - share) * below + share * above)
