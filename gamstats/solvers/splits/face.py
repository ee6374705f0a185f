"""The coefficients that keep some rows of Dβ pinned, described so that zeros and ties are exact."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from gamstats.arrays import FloatArray, IntArray
from gamstats.penalties.components import leaders

_RANK_TOLERANCES = (1e-11, 1e-8, 1e-5, 1e-2)


@dataclass(frozen=True, eq=False)
class Face:
    """The β of the form `anchor` + `basis` γ. Each γ is the coefficient that `free` names."""

    anchor: FloatArray
    basis: FloatArray
    free: IntArray

    def snapped(self, beta: FloatArray) -> FloatArray:
        """The point of the face that stands for a β within rounding of it."""
        return self.anchor + self.basis @ beta[self.free]

    def tamed_basis(self) -> FloatArray:
        """A basis of the same span whose columns, where they overlap, are orthonormal."""
        shared = np.count_nonzero(self.basis, axis=1) > 1
        if not shared.any():
            return self.basis
        linked = self.basis[shared] != 0
        groups = leaders(len(self.free), np.argwhere(linked.T.astype(float) @ linked))
        basis = self.basis.copy()
        for group in np.unique(groups[linked.any(axis=0)]):
            own = np.ix_(basis[:, groups == group].any(axis=1), groups == group)
            basis[own] = np.linalg.qr(basis[own])[0]
        return basis


def face_of(
    rows: FloatArray, values: FloatArray, beta: FloatArray, curvatures: FloatArray, deviance: float
) -> Face:
    """The solutions of `rows` β = `values`, of which `beta` is one but for a solver's error.

    Rows that fix one coefficient or tie two are settled without arithmetic, and the rest by QR.
    Rows that are nearly dependent would magnify that error. They count as dependent if need be,
    so that the face passes close to `beta`, as measured by the loss's `curvatures`.
    """
    counts = np.count_nonzero(rows, axis=1)
    fixing, tying = counts == 1, (counts == 2) & (rows.sum(axis=1) == 0) & (values == 0)
    outer = _simple_face(rows[fixing], values[fixing], rows[tying])
    others = ~(fixing | tying)
    if not others.any():
        return outer
    known = curvatures > 0
    curvatures = np.where(known, curvatures, np.median(curvatures[known]) if known.any() else 1.0)
    slack = 1e-10 * deviance + 1e-18 * float(curvatures @ beta**2)
    rows, sizes = rows[others], np.sqrt(curvatures @ outer.basis)
    for inner in _solutions(rows @ outer.basis, values[others] - rows @ outer.anchor, sizes):
        anchor = outer.anchor + outer.basis @ inner.anchor
        face = Face(anchor, outer.basis @ inner.basis, outer.free[inner.free])
        if curvatures @ (face.snapped(beta) - beta) ** 2 <= slack:
            return face
    return outer


def _simple_face(fixing: FloatArray, values: FloatArray, tying: FloatArray) -> Face:
    p = fixing.shape[1]
    leader = leaders(p, np.nonzero(tying)[1].reshape(-1, 2))
    at, fixed = np.nonzero(fixing)
    anchor = np.zeros(p)
    anchor[leader[fixed]] = values / fixing[at, fixed] + 0.0
    free = np.setdiff1d(leader, leader[fixed])
    return Face(anchor[leader], (leader[:, None] == free).astype(np.float64), free)


def _solutions(rows: FloatArray, values: FloatArray, sizes: FloatArray) -> Iterator[Face]:
    """The solutions as ever more rows are taken to depend on the others."""
    p, touched = rows.shape[1], np.flatnonzero(rows.any(axis=0))
    if not len(touched):
        return
    rows = rows[:, touched] / sizes[touched]
    lengths = np.maximum(np.linalg.norm(rows, axis=1), np.finfo(float).tiny)
    q, upper, order = qr(rows / lengths[:, None], mode="economic", pivoting=True)
    pivots, order, right = np.abs(upper.diagonal()), touched[order], (values / lengths) @ q
    upper = upper * sizes[order]
    for rank in dict.fromkeys(int(np.count_nonzero(pivots > t)) for t in _RANK_TOLERANCES):
        square, tied, rest = upper[:rank, :rank], order[:rank], order[rank:]
        anchor, basis = np.zeros(p), np.eye(p)
        anchor[tied] = solve_triangular(square, right[:rank]) + 0.0
        basis[np.ix_(tied, rest)] = -solve_triangular(square, upper[:rank, rank:])
        free = np.setdiff1d(np.arange(p), tied)
        yield Face(anchor, basis[:, free], free)
