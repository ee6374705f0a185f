"""The sums over rows that derivatives in ψ need.

Here d_k is the k-th derivative of a row's loss in η (d_0 is the loss), and η_j = xᵀβ_j. The
family's derivatives in θ are central differences of those exact d_k.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.solvers.rows import Chunk, Sums

_STEP = 4e-4


def theta_differences(
    function: Callable[[Family], FloatArray], family: Family, second: bool = True
) -> tuple[FloatArray, FloatArray]:
    """The first and second derivatives of an array in the t free parameters: (t, …), (t, t, …)."""
    theta = np.array(family.free_parameters)
    steps = _STEP * np.eye(len(theta))

    def at(shift: FloatArray) -> FloatArray:
        return function(family.with_free_parameters((theta + shift).tolist()))

    above, below = np.array([at(s) for s in steps]), np.array([at(-s) for s in steps])
    bends = np.zeros((len(theta), *above.shape))
    if second:
        centre = function(family)
        own = above + below - 2 * centre
        bends[np.diag_indices(len(theta))] = own
        for j, k in combinations(range(len(theta)), 2):
            both = at(steps[j] + steps[k]) + at(-steps[j] - steps[k]) - 2 * centre
            bends[j, k] = bends[k, j] = (both - own[j] - own[k]) / 2
    return (above - below) / (2 * _STEP), bends / _STEP**2


class _RowSlopes:
    """One chunk's derivatives at β."""

    def __init__(self, chunk: Chunk, family: Family, beta: FloatArray) -> None:
        self.chunk, self.family, self.eta = chunk, family, chunk.predictor(beta)

    def of(self, family: Family, order: int) -> list[FloatArray]:
        """d_1 to d_order."""
        return self._weighted(family.derivatives(self.chunk.response, self.eta, order))

    def weight_slopes(self, expected: bool, count: int) -> list[FloatArray]:
        """The first `count` derivatives of W in η."""
        if expected and not self.family.canonical:
            slopes = self.family.information_slopes(self.chunk.response, self.eta)
            return self._weighted(list(slopes[:count]))
        return self.of(self.family, 2 + count)[2:]

    def in_theta(self, order: int, second: bool = True) -> tuple[FloatArray, FloatArray]:
        """The derivatives in θ of d_0 to d_order: (t, order + 1, n) and (t, t, order + 1, n)."""

        def stack(family: Family) -> FloatArray:
            loss = family.deviances(self.chunk.response, self.eta) / 2
            return np.array([*self._weighted([loss]), *self.of(family, order)])

        return theta_differences(stack, self.family, second)

    def _weighted(self, arrays: list[FloatArray]) -> list[FloatArray]:
        weighted = self.chunk.response.weights > 0
        return arrays if weighted.all() else [np.where(weighted, a, 0.0) for a in arrays]


def theta_sums(chunk: Chunk, family: Family, beta: FloatArray) -> Sums:
    """Σ ∂d_0/∂θ, Σ ∂²d_0/∂θ², and Xᵀ∂d_1/∂θ with a row for each θ."""
    first, second = _RowSlopes(chunk, family, beta).in_theta(1)
    pulls = np.array([chunk.design.rmatvec(each[1]) for each in first])
    return first[:, 0].sum(axis=-1), second[:, :, 0].sum(axis=-1), pulls


def leverage_sums(
    chunk: Chunk, family: Family, beta: FloatArray, matrix: FloatArray, expected: bool
) -> Sums:
    """With h = xᵀNx for N = `matrix`: Xᵀ(h ∂W/∂η), and Σ h ∂W/∂θ."""
    slopes, h = _RowSlopes(chunk, family, beta), chunk.design.row_quadratic(matrix)
    direct = slopes.in_theta(2, False)[0][:, 2] @ h if family.free_parameters else np.empty(0)
    return chunk.design.rmatvec(h * slopes.weight_slopes(expected, 1)[0]), direct


def second_order_sums(
    chunk: Chunk,
    family: Family,
    beta: FloatArray,
    moves: FloatArray,
    matrix: FloatArray,
    expected: bool,
    probe: FloatArray,
) -> Sums:
    """The matrices XᵀW_jX, and the rows' share of tr(N H_jk) + vᵀβ_jk.

    `moves` holds the β_j as columns. `probe` is H⁻¹(v + Xᵀ(h ∂W/∂η)): differentiating the
    score equation twice turns every term in β_jk into a sum against X times that vector.
    """
    slopes, design = _RowSlopes(chunk, family, beta), chunk.design
    h, along, shifts = design.row_quadratic(matrix), design.matvec(probe), design.matmat(moves)
    w1, w2 = slopes.weight_slopes(expected, 2)
    d3 = slopes.weight_slopes(False, 1)[0] if expected and not family.canonical else w1
    changes = shifts * w1[:, None]
    curvature = shifts.T @ (shifts * (h * w2 - along * d3)[:, None])
    if t := len(family.free_parameters):
        first, second = slopes.in_theta(3)
        changes[:, -t:] += first[:, 2].T
        mixed = (first[:, 3] * h - first[:, 2] * along) @ shifts
        curvature[-t:] += mixed
        curvature[:, -t:] += mixed.T
        curvature[-t:, -t:] += second[:, :, 2] @ h - second[:, :, 1] @ along
    return np.array([design.gram(change) for change in changes.T]), curvature
