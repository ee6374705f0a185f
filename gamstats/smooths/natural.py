"""The natural parameterisation of a smooth (Wood 2017, 5.4.2)."""

from __future__ import annotations

import numpy as np
from scipy.linalg import eigh

from gamstats.arrays import FloatArray


def natural_parameters(gram: FloatArray, penalty: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The falling diagonal of PᵀSP and the P that also makes PᵀGP the identity.

    G is the Gram matrix of the columns and S their penalty.
    """
    values, vectors = eigh(penalty, gram)
    largest = vectors[np.abs(vectors).argmax(axis=0), np.arange(len(values))]
    return values[::-1], (vectors * np.sign(largest))[:, ::-1]
