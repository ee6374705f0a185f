"""Square roots of matrices that may be singular."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from gamstats.arrays import FloatArray


def matrix_root(matrix: FloatArray) -> FloatArray:
    """A square R with RᵀR equal to a positive semi-definite matrix, however that is scaled."""
    sizes = np.sqrt(np.diag(matrix).clip(0))
    inverse = np.divide(1, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
    unit = matrix * inverse
    unit *= inverse[:, None]
    np.fill_diagonal(unit, sizes > 0)
    factor, pivots, rank, _ = lapack.dpstrf(unit.T, overwrite_a=True)
    transposed = np.tril(factor.T)[np.argsort(pivots)]
    transposed[:, rank:] = 0.0
    transposed *= sizes[:, None]
    return np.asarray(transposed.T)
