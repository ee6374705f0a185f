"""The objective's Hessian on a face, and the degrees of freedom that follow from it.

With Z the face's basis and C the curvature of the penalties there, H = Zᵀ(XᵀWX + S + C)Z, and the
fit moves with the data as ZH⁻¹ZᵀXᵀWX. For a lasso its trace counts the coefficients kept
(Tibshirani and Taylor 2012); for a group lasso it is that of Vaiter and others (2017).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.matrix.cholesky import Cholesky
from gamstats.solvers.problem import Problem
from gamstats.solvers.splits.split import damped_cholesky
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State, pinned_face, smoothing_matrix

# A direction with less than this share of its columns' information is not determined.
_UNDETERMINED = 1e-11


@dataclass(frozen=True, eq=False)
class Freedom:
    """`factor` is of H, with diagonal `curvatures`; `gram` is ZᵀXᵀWXZ, and `basis` is Z."""

    basis: FloatArray
    factor: Cholesky
    gram: FloatArray
    curvatures: FloatArray

    @classmethod
    def at(cls, problem: Problem, stack: Stack, state: State) -> Freedom:
        basis = pinned_face(stack, state).tamed_basis()
        gram = basis.T @ state.at.gram @ basis
        penalty = smoothing_matrix(problem) + stack.hessian(state.v)
        hessian = gram + basis.T @ penalty @ basis
        floor = np.zeros(len(gram))
        factor = damped_cholesky(hessian, floor)
        if factor.conditioning() ** 2 < _UNDETERMINED:
            factor = damped_cholesky(hessian, _UNDETERMINED * hessian.diagonal())
        return cls(basis, factor, gram, hessian.diagonal())

    @property
    def df(self) -> float:
        return float(np.trace(self.factor.solve(self.gram)))

    def undetermined(self) -> FloatArray:
        """Positive for the working coefficients that can move at no cost."""
        inflation = self.factor.inverse().diagonal() * self.curvatures
        loose = (inflation > 1e-3 / _UNDETERMINED) | (self.curvatures <= 0)
        return np.asarray(np.abs(self.basis) @ loose)
