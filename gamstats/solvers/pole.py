"""Links with a pole inside the family's range, as the inverse has under the Gaussian family.

A row's loss is infinite at the pole, so a step that carries a row across it lands in another
valley, and far out on either side the loss is level. Descent can come to rest in any of them.
"""

from __future__ import annotations

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.solvers.rows import Chunk, Rows, Sums

# A row this much further from the pole than the nearest is out where the loss is level.
_FAR = 1e6


def has_pole(family: Family) -> bool:
    pole = family.link.pole
    return pole is not None and family.eta_range[0] < pole < family.eta_range[1]


def meets_pole(rows: Rows, family: Family, beta: FloatArray) -> bool:
    """Whether the rows lie on both sides of the pole, or some are far out.

    A model with a coefficient for each distinct mean fits each alone, so its sides do not matter.
    """
    gaps = np.unique(rows.total(_extreme_gaps, beta, family.link.pole)[0])
    straddles = gaps[0] < 0 < gaps[-1] and len(gaps) > np.count_nonzero(beta)
    return bool(straddles or np.abs(gaps).max() > _FAR * np.abs(gaps).min())


def _extreme_gaps(chunk: Chunk, beta: FloatArray, pole: float) -> Sums:
    """A list of distinct η − pole: the nearest, the highest, and the lowest p + 1."""
    gaps = np.unique(chunk.predictor(beta)[chunk.response.weights > 0] - pole)
    return ([*gaps[np.argsort(np.abs(gaps))[:1]], *gaps[-1:], *gaps[: len(beta) + 1]],)
