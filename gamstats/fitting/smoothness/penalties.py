"""All the quadratic penalties of a model, in coordinates that make most of them diagonal.

Each S_j is Eᵀdiag(d_j)E for one matrix E, whose rows are called atoms: first the coordinates
themselves, then the square roots of penalties that cannot be made diagonal. Traces of products
of penalties are then sums over atoms, and a huge λ cannot leak into the unpenalised directions.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, qr

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.matrix.cholesky import Cholesky
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.solvers.problem import Quadratic

Rotation = tuple[slice, FloatArray]
#: Some columns, and the penalties on them.
PenalizedSpan = tuple[slice, Sequence[SmoothPenalty]]


@dataclass(frozen=True, eq=False)
class Penalties:
    """`loadings` holds the d_j as rows; `root` holds the atoms beyond the coordinates.

    `overlaps` gives, for each term with such atoms, its run of the rows of `root`.
    """

    loadings: FloatArray
    root: FloatArray
    overlaps: tuple[slice, ...]

    def __len__(self) -> int:
        return len(self.loadings)

    @property
    def n_columns(self) -> int:
        return int(self.root.shape[1])

    @cached_property
    def penalized(self) -> BoolArray:
        return np.asarray(self.loadings[:, : self.n_columns].any(axis=0) | self.root.any(axis=0))

    @cached_property
    def free(self) -> IntArray:
        """The coordinates that no penalty touches."""
        return np.flatnonzero(~self.penalized)

    def select(self, columns: IntArray) -> Penalties:
        """The penalties once some free coordinates are dropped."""
        atoms = np.concatenate([columns, np.arange(self.n_columns, self.loadings.shape[1])])
        return Penalties(self.loadings[:, atoms], self.root[:, columns], self.overlaps)

    def total(self, sp: FloatArray) -> Quadratic:
        weights, p = sp @ self.loadings, self.n_columns
        if not self.overlaps:
            return Quadratic(weights)
        return Quadratic(weights[:p], np.sqrt(weights[p:, None]) * self.root)

    def atoms(self, values: FloatArray) -> FloatArray:
        """E times a vector or a matrix."""
        return np.concatenate([values, self.root @ values]) if self.overlaps else values

    def between_atoms(self, matrix: FloatArray) -> FloatArray:
        """E A Eᵀ for a symmetric A."""
        return self.atoms(self.atoms(matrix).T) if self.overlaps else matrix

    def pulls(self, sp: FloatArray, vector: FloatArray) -> FloatArray:
        """λ_j S_j v in row j."""
        weighted, p = sp[:, None] * self.loadings * self.atoms(vector), self.n_columns
        return weighted[:, :p] + weighted[:, p:] @ self.root if self.overlaps else weighted

    def each(self, sp: FloatArray) -> FloatArray:
        """The matrices λ_j S_j, (m, p, p)."""
        weights, p = sp[:, None] * self.loadings, self.n_columns
        stack = (self.root.T * weights[:, None, p:]) @ self.root
        np.einsum("jii->ji", stack)[...] += weights[:, :p]
        return np.asarray(stack)

    @cached_property
    def _diagonal_loadings(self) -> FloatArray:
        on_coordinates = self.loadings[:, : self.n_columns]
        return np.asarray(on_coordinates[:, on_coordinates.any(axis=0)])

    @cached_property
    def _apart(self) -> tuple[float, FloatArray] | None:
        """Where no two penalties meet, log|S|₊ is this constant plus these times log λ."""
        used = self.loadings > 0
        if self.overlaps or used.sum(axis=0).max(initial=0) > 1:
            return None
        return float(np.log(self.loadings[used]).sum()), used.sum(axis=1, dtype=np.float64)

    def log_determinant(self, sp: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The log of the product of S's positive eigenvalues, and its derivatives in log λ."""
        if (apart := self._apart) is not None:
            constant, ranks = apart
            return constant + float(ranks @ np.log(sp)), ranks, np.zeros((len(sp), len(sp)))
        parts = sp[:, None] * self._diagonal_loadings
        totals = parts.sum(axis=0)
        shares = parts / totals
        value, gradient, squares = np.log(totals).sum(), shares.sum(axis=1), shares @ shares.T
        for rows in self.overlaps:
            owners = self.loadings[:, self.n_columns :][:, rows]
            size, projector = _range_of(np.sqrt(sp @ owners)[:, None] * self.root[rows])
            value += size
            gradient += owners @ projector.diagonal()
            squares += owners @ projector**2 @ owners.T
        return float(value), gradient, np.diag(gradient) - squares


def _range_of(root: FloatArray) -> tuple[float, FloatArray]:
    """log|RᵀR| and the projector on R's columns. Sorted rows keep QR exact at any scales."""
    root = root[:, root.any(axis=0)]
    order = np.argsort(-np.abs(root).max(axis=1))
    q, upper, _ = qr(root[order], mode="economic", pivoting=True, check_finite=False)
    q = q[np.argsort(order)]
    return Cholesky(upper).log_determinant, q @ q.T


def diagonalize(spans: Sequence[PenalizedSpan], p: int) -> tuple[Penalties, tuple[Rotation, ...]]:
    """The penalties in new coordinates γ, and each span's orthogonal U, with β = Uγ."""
    diagonals = np.zeros((sum(len(penalties) for _, penalties in spans), p))
    roots, owners, overlaps, rotations, first = [np.empty((0, p))], list[int](), [], [], 0
    for columns, penalties in spans:
        rotation, parts = _rotated(penalties)
        if rotation is not None:
            rotations.append((columns, rotation))
        begin = len(owners)
        for j, part in enumerate(parts, first):
            if part.ndim == 1:
                diagonals[j, columns] = part
            else:
                roots.append(np.pad(part, ((0, 0), (columns.start, p - columns.stop))))
                owners += [j] * len(part)
        if len(owners) > begin:
            overlaps.append(slice(begin, len(owners)))
        first += len(penalties)
    owned = np.arange(len(diagonals))[:, None] == np.array(owners, dtype=np.intp)
    loadings = np.concatenate([diagonals, owned], axis=1)
    return Penalties(loadings, np.concatenate(roots), tuple(overlaps)), tuple(rotations)


def _rotated(penalties: Sequence[SmoothPenalty]) -> tuple[FloatArray | None, list[FloatArray]]:
    """U, and each penalty after it: all as diagonals, or else all as square roots."""
    if all(penalty.matrix.ndim == 1 for penalty in penalties):
        return None, [penalty.matrix for penalty in penalties]
    spectra = [_spectrum(penalty) for penalty in penalties]
    if len(spectra) == 1:
        return spectra[0][1], [spectra[0][0]]
    ranges = [vectors[:, values > 0] for values, vectors in spectra]
    sizes = [values[values > 0] for values, _ in spectra]
    cover, rotation = np.linalg.eigh(sum(each @ each.T for each in ranges))
    null = cover < 1e-9
    if cover[-1] > 1 + 1e-9:
        pairs = zip(sizes, ranges, strict=True)
        return rotation, [np.sqrt(d)[:, None] * (v.T @ rotation) * ~null for d, v in pairs]
    # The ranges are orthogonal, as a penalty's and its null space penalty's are.
    edges = np.cumsum([0, *map(len, sizes)])
    parts = [np.pad(d, (edges[j], len(cover) - edges[j + 1])) for j, d in enumerate(sizes)]
    return np.hstack([*ranges, rotation[:, null]]), parts


def _spectrum(penalty: SmoothPenalty) -> tuple[FloatArray, FloatArray]:
    """Eigenvalues, exactly zero beyond the rank, and eigenvectors."""
    values, vectors, _ = lapack.dsyevd(penalty.to_array())
    values = np.maximum(values, values[-1] * 1e-18)
    values[: len(values) - penalty.rank] = 0
    return values, vectors
