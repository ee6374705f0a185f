"""Likelihoods that are sums over rows of a function of several linear predictors."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gamstats.arrays import FloatArray, spans_of
from gamstats.fitting.likelihoods.likelihood import Expansion, Metric
from gamstats.matrix import Design


class RowTerms(NamedTuple):
    """Each row's log-likelihood, and its derivatives in the predictors.

    `second` is keyed by pairs (a, b) with a ≤ b. Those that are zero may be left out.
    """

    values: FloatArray
    first: Sequence[FloatArray]
    second: dict[tuple[int, int], FloatArray]


@dataclass(frozen=True, eq=False)
class RowwiseLikelihood(ABC):
    """A design and an offset for each predictor. The coefficients follow in the same order."""

    designs: tuple[Design, ...]
    offsets: tuple[FloatArray | float, ...]
    weights: FloatArray

    @abstractmethod
    def terms(self, etas: Sequence[FloatArray]) -> RowTerms:
        """Without the weights."""

    @abstractmethod
    def precisions(self, etas: Sequence[FloatArray]) -> Sequence[FloatArray | float]:
        """For each predictor, roughly what one row knows of it. Never negative."""

    @cached_property
    def spans(self) -> tuple[slice, ...]:
        return spans_of(design.n_columns for design in self.designs)

    @cached_property
    def n_observed(self) -> int:
        return int(np.count_nonzero(self.weights))

    def predictors(self, beta: FloatArray) -> list[FloatArray]:
        parts = zip(self.designs, self.spans, self.offsets, strict=True)
        return [design.matvec(beta[span]) + offset for design, span, offset in parts]

    def expand(self, beta: FloatArray) -> Expansion:
        values, first, second = self.terms(self.predictors(beta))
        score, information = np.zeros(len(beta)), np.zeros((len(beta), len(beta)))
        for design, span, slopes in zip(self.designs, self.spans, first, strict=True):
            score[span] = design.rmatvec(self._weighted(slopes))
        for (a, b), bends in second.items():
            block = self._product(a, b, -self._weighted(bends))
            information[self.spans[a], self.spans[b]] = block
            information[self.spans[b], self.spans[a]] = block.T
        return Expansion(float(self._weighted(values).sum()), score, information)

    def metric(self, beta: FloatArray) -> Metric:
        matrix = np.zeros((len(beta), len(beta)))
        for a, precision in enumerate(self.precisions(self.predictors(beta))):
            matrix[self.spans[a], self.spans[a]] = self._product(a, a, self.weights * precision)
        return Metric(matrix, matrix.diagonal(), float(self.weights.sum()))

    def row_scores(self, beta: FloatArray) -> FloatArray:
        """Each row's share of the score, (n, p), without the weights."""
        return self.spread(self.terms(self.predictors(beta)).first)

    def spread(self, slopes: Sequence[FloatArray]) -> FloatArray:
        """From each row's derivatives in the predictors to those in the coefficients."""
        pairs = zip(self.designs, slopes, strict=True)
        return np.hstack([design.to_array() * each[:, None] for design, each in pairs])

    def _weighted(self, values: FloatArray) -> FloatArray:
        if self.n_observed < len(values):
            values = np.where(self.weights > 0, values, 0.0)
        return self.weights * values

    def _product(self, a: int, b: int, weights: FloatArray) -> FloatArray:
        """X_aᵀdiag(w)X_b."""
        left, right = self.designs[a], self.designs[b]
        if not (left.n_columns and right.n_columns):
            return np.zeros((left.n_columns, right.n_columns))
        if a == b:
            return left.gram(weights)
        if right.n_columns == 1:
            return left.rmatvec(weights * right.matvec(np.ones(1)))[:, None]
        if (a, b) not in self._joined:
            self._joined[a, b] = Design(left.blocks + right.blocks, left.n_rows).compacted()
        return self._joined[a, b].gram(weights)[: left.n_columns, left.n_columns :]

    @cached_property
    def _joined(self) -> dict[tuple[int, int], Design]:
        return {}
