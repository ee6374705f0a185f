"""The objective's Hessian on a face, and the degrees of freedom that follow from it.

With Z the face's basis and C the curvature of the penalties there, H = Zᵀ(XᵀWX + S + C)Z, and the
fit moves with the data as ZH⁻¹ZᵀXᵀWX. For a lasso its trace counts the coefficients kept
(Tibshirani and Taylor 2012); for a group lasso it is that of Vaiter and others (2017).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.matrix.cholesky import Factorization
from gamstats.solvers.problem import Problem
from gamstats.solvers.splits.arrow import Symmetric, restricted, trace_of_ratio
from gamstats.solvers.splits.split import damped_cholesky
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State, pinned_face, smoothing_matrix, wide_block

# A direction with less than this share of its columns' information is not determined.
_UNDETERMINED = 1e-11


@dataclass(frozen=True, eq=False)
class Freedom:
    """`factor` is of H, with diagonal `curvatures`, and `gram` is ZᵀXᵀWXZ.

    Z is `basis`, and then the `carried` columns of the identity: those of a wide block.
    """

    basis: FloatArray
    carried: IntArray
    factor: Factorization
    gram: Symmetric
    curvatures: FloatArray

    @classmethod
    def at(cls, problem: Problem, stack: Stack, state: State) -> Freedom:
        basis = pinned_face(problem, stack, state).tamed_basis()
        smoothing = smoothing_matrix(problem, stack)
        gram = restricted(0.0 * smoothing + state.at.gram, basis)
        hessian = gram + restricted(smoothing + stack.hessian(state.v), basis)
        curvatures = hessian.diagonal()
        factor = damped_cholesky(hessian, 0 * curvatures)
        if factor.conditioning() ** 2 < _UNDETERMINED:
            factor = damped_cholesky(hessian, _UNDETERMINED * curvatures)
        carried = np.arange(len(basis))[wide_block(problem, stack)]
        return cls(basis, carried, factor, gram, curvatures)

    @property
    def df(self) -> float:
        return trace_of_ratio(self.factor, self.gram)

    def undetermined(self) -> FloatArray:
        """Positive for the working coefficients that can move at no cost."""
        inflation = self.factor.inverse().diagonal() * self.curvatures
        loose = (inflation > 1e-3 / _UNDETERMINED) | (self.curvatures <= 0)
        return off_face(np.abs(self.basis), self.carried, 1.0 * loose)


def off_face(basis: FloatArray, carried: IntArray, values: FloatArray) -> FloatArray:
    """Z times a vector or a matrix."""
    count = basis.shape[1]
    product = basis @ values[:count]
    product[carried] = values[count:]
    return product
