"""All of a model's penalties as one function Σ λ_j g_j(v_j) of the stacked v = Dβ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, spans_of
from gamstats.penalties.penalty import Penalty
from gamstats.solvers.splits.operator import Operator


@dataclass(frozen=True, eq=False)
class Stack:
    """An infinite strength holds a penalty's v at zero, and a strength of zero leaves it free.

    Attributes
    ----------
    spans : each penalty's rows.
    matrix : D, over all the coefficients.
    operator : D again, for products.
    """

    penalties: tuple[Penalty, ...]
    strengths: tuple[float, ...]
    spans: tuple[slice, ...]
    matrix: FloatArray
    operator: Operator

    @classmethod
    def of(cls, penalties: Sequence[Penalty], strengths: Sequence[float], p: int) -> Stack:
        """The penalties' matrices must each have all p columns."""
        matrix = np.concatenate([np.empty((0, p)), *(penalty.matrix for penalty in penalties)])
        spans = spans_of(len(penalty.matrix) for penalty in penalties)
        return cls(tuple(penalties), tuple(strengths), spans, matrix, Operator.of(matrix, spans))

    def with_strength(self, index: int, strength: float) -> Stack:
        strengths = (*self.strengths[:index], strength, *self.strengths[index + 1 :])
        return replace(self, strengths=strengths)

    def scaled(self, factor: float) -> Stack:
        return replace(self, strengths=tuple(factor * strength for strength in self.strengths))

    def _finite(self) -> Iterator[tuple[Penalty, float, slice]]:
        parts = zip(self.penalties, self.strengths, self.spans, strict=True)
        return (part for part in parts if 0 < part[1] < math.inf)

    def _held(self) -> Iterator[slice]:
        pairs = zip(self.spans, self.strengths, strict=True)
        return (span for span, strength in pairs if strength == math.inf)

    def value(self, v: FloatArray) -> float:
        return sum(strength * penalty.value(v[span]) for penalty, strength, span in self._finite())

    def prox(self, target: FloatArray, rho: FloatArray) -> FloatArray:
        v = target.copy()
        for penalty, strength, span in self._finite():
            v[span] = penalty.prox(target[span], strength / rho[span])
        for span in self._held():
            v[span] = 0.0
        return v

    def pinned(self, v: FloatArray) -> BoolArray:
        pinned = np.zeros(len(v), dtype=np.bool_)
        for penalty, _, span in self._finite():
            pinned[span] = penalty.pinned(v[span])
        for span in self._held():
            pinned[span] = True
        return pinned

    def weights(self, v: FloatArray) -> FloatArray:
        """The w for which the gradient is wv in the rows that are not pinned."""
        weights = np.zeros(len(v))
        for penalty, strength, span in self._finite():
            weights[span] = strength * penalty.weights(v[span])
        return weights

    def hessian(self, v: FloatArray, rho: FloatArray | None = None) -> FloatArray:
        """The Hessian in β of the Moreau envelope at `rho`, or without it of the smooth part."""
        diagonal, coupled = np.zeros(len(v)) if rho is None else rho * self.pinned(v), []
        for penalty, strength, part in zip(
            self.penalties, self.strengths, self.operator.parts, strict=True
        ):
            if not 0 < strength < math.inf:
                continue
            step = np.zeros(len(v[part.rows])) if rho is None else strength / rho[part.rows]
            if (bend := penalty.bend(v[part.rows], step)) is None:
                continue
            if bend.ndim == 1:
                diagonal[part.rows] += strength * bend
            else:
                coupled.append((part, strength * bend))
        total = self.operator.gram(diagonal)
        for part, bend in coupled:
            total[part.columns, part.columns] += part.adjoint @ bend @ part.matrix
        return total

    def stiffness(self, curvatures: FloatArray) -> FloatArray:
        """The curvature along each row of D of a loss with this diagonal Hessian."""
        known = curvatures > 0
        variances = np.divide(1, curvatures, out=np.zeros(len(known)), where=known)
        spread = self.operator.squared.matvec(variances)
        for span in self.spans:
            # A row that the data say nothing about is treated as a typical one.
            part = spread[span]
            part[part == 0] = np.median(part[part > 0]) if part.any() else 1.0
        shared = (p.shared(1 / spread[s]) for p, s in zip(self.penalties, self.spans, strict=True))
        return np.concatenate([np.empty(0), *shared])
