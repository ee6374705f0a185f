"""How the mode, and traces of its Hessian, change with ψ."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.fitting.smoothness.modes import Mode
from gamstats.fitting.smoothness.penalties import Penalties
from gamstats.fitting.smoothness.row_slopes import leverage_sums, second_order_sums, theta_sums

#: Beyond this many rows, the terms of a criterion's Hessian that come from changes in W are left
#: out: they are of relative size p/n, and cost a Gram product for each parameter. The gradient
#: is always exact, so the optimum is the same.
EXACT_HESSIAN_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Traces:
    """For a fixed matrix N and vector v, the derivatives of tr(N H) + vᵀβ.

    `changes` holds the H_j, or is None if they are taken to be just λ_j S_j.
    """

    gradient: FloatArray
    hessian: FloatArray
    changes: FloatArray | None


class Sensitivity:
    """First derivatives at a mode.

    Attributes
    ----------
    moves : the β_j, as columns.
    gradient, hessian : the derivatives of the minimum itself, D/2 + βᵀSβ/2.
    """

    def __init__(self, mode: Mode, penalties: Penalties, sp: FloatArray) -> None:
        self.mode, self.penalties, self.sp = mode, penalties, sp
        self.loadings = sp[:, None] * penalties.loadings
        self.pulls = pulls = penalties.pulls(sp, mode.beta)
        self.gradient = pulls @ mode.beta / 2
        self.hessian = np.diag(self.gradient)
        if t := len(mode.family.free_parameters):
            assert mode.rows is not None
            first, second, more = mode.rows.total(theta_sums, mode.family, mode.beta)
            self.gradient = np.concatenate([self.gradient, first])
            self.hessian = np.pad(self.hessian, (0, t))
            self.hessian[-t:, -t:] = second
            pulls = np.concatenate([pulls, more])
        self.moves = -mode.factor.solve(pulls.T)
        self.hessian += pulls @ self.moves

    def padded(self, values: FloatArray) -> FloatArray:
        """A vector or square matrix over log λ, with zeros for θ."""
        t = len(self.gradient) - len(self.sp)
        return np.pad(values, (0, t)) if t else values

    def traces(
        self, matrix: FloatArray, vector: FloatArray | None = None, expected: bool = False
    ) -> Traces:
        """The `Traces` for N = `matrix` and v = `vector`; `expected` picks the W of H."""
        mode, rows, m = self.mode, self.mode.rows if len(self.gradient) else None, len(self.sp)
        gradient = self.padded(self.loadings @ self.penalties.between_atoms(matrix).diagonal())
        hessian, changes = np.diag(gradient), None
        exact = (
            rows is not None and rows.n_rows <= EXACT_HESSIAN_ROWS and not rows.template.diagonal
        )
        second_order = vector
        if rows is not None:
            through_eta, direct = rows.total(
                leverage_sums, mode.family, mode.beta, matrix, expected
            )
            gradient[m:] += direct
            vector = through_eta if vector is None else vector + through_eta
            second_order = vector if exact else second_order
        if vector is not None:
            gradient += vector @ self.moves
        if second_order is not None:
            probe = mode.factor.solve(second_order)
            hessian -= self._penalty_bends(probe)
        if rows is not None and exact:
            arguments = (mode.family, mode.beta, self.moves, matrix, expected, probe)
            changes, curvature = rows.total(second_order_sums, *arguments)
            changes[:m] += self.penalties.each(self.sp)
            hessian += curvature
        return Traces(gradient, hessian, changes)

    def _penalty_bends(self, probe: FloatArray) -> FloatArray:
        """The penalties' share of −vᵀβ_jk, for `probe` = H⁻¹v."""
        cross = np.zeros(self.hessian.shape)
        cross[: len(self.sp)] = self.penalties.pulls(self.sp, probe) @ self.moves
        return cross + cross.T + np.diag(self.padded(self.pulls @ probe))

    def penalty_products(self, left: FloatArray, right: FloatArray) -> FloatArray:
        """tr(λ_j S_j A λ_k S_k B) for symmetric A and B."""
        a = self.penalties.between_atoms(left)
        b = a if right is left else self.penalties.between_atoms(right)
        # A slab at a time, since the matrices may be too large to copy.
        slabs = (slice(first, first + 256) for first in range(0, len(a), 256))
        parts = [self.loadings[:, at] @ (a[at] * b[at] @ self.loadings.T) for at in slabs]
        return self.padded(sum(parts[1:], parts[0]))


def trace_products(left: FloatArray, right: FloatArray) -> FloatArray:
    """tr(A_j B_k) for two stacks of matrices."""
    return left.reshape(len(left), -1) @ right.transpose(0, 2, 1).reshape(len(right), -1).T
