"""Tests that a smooth is zero, from a fit's matrices."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.inference.distributions import f_p
from gamstats.inference.gam.davies import mixture_tail
from gamstats.matrix.roots import matrix_root

_EPSILON = float(np.finfo(float).eps)
_MANY_LEVELS = 1000


class SmoothTest(NamedTuple):
    """A statistic on the χ² scale, its reference degrees of freedom, and its p-value."""

    statistic: float
    df: float
    p_value: float


UNTESTED = SmoothTest(math.nan, math.nan, math.nan)


def wald_test(
    coef: FloatArray, covariance: FloatArray, gram: FloatArray, rank: float, df_residual: float
) -> SmoothTest:
    """Wood's (2013a) test of the smooth's values, through a pseudo-inverse of fractional `rank`.

    `gram` is the smooth's block of XᵀWX. `df_residual` is infinite if the scale is known.
    """
    root = matrix_root(gram)
    values, vectors = np.linalg.eigh(root @ covariance @ root.T)
    usable = int(np.count_nonzero(values > values[-1] * _EPSILON**0.9))
    if not usable:
        return UNTESTED
    rank = min(rank, usable)
    whole, count = max(math.floor(rank), 1), max(math.ceil(rank), 1)
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    vectors = vectors * np.where(root[:, 0] @ vectors < 0, -1.0, 1.0)
    scores = (root @ coef) @ vectors / np.sqrt(values)
    if whole == count:
        statistic = float(scores @ scores)
        return SmoothTest(statistic, rank, float(f_p(statistic / count, count, df_residual)))
    fraction = rank - whole
    squares = float(scores[:-1] @ scores[:-1] + fraction * scores[-1] ** 2)
    cross = math.sqrt(2 * fraction * (1 - fraction)) * float(scores[-2] * scores[-1])
    larger = (1 + fraction + math.sqrt(1 - fraction**2)) / 2
    weights = np.array([*[1.0] * (whole - 1), larger, 1 + fraction - larger])
    # The cross term's sign rests on those of two eigenvectors, so both signs are averaged.
    tails = [_tail(squares + sign * cross, weights, df_residual) for sign in (1, -1)]
    return SmoothTest(squares + cross, rank, float(np.clip(np.mean(tails), 0, 1)))


def variance_component_test(
    coef: FloatArray,
    unscaled: FloatArray,
    gram: FloatArray,
    penalty: FloatArray,
    columns: slice,
    random: BoolArray,
    scale: float,
    df_residual: float,
) -> SmoothTest:
    """Wood's (2013b) likelihood ratio test for a term that can be penalised to zero.

    The matrices are the whole model's: `unscaled` is (XᵀWX + S)⁻¹, `gram` XᵀWX and `penalty` S.
    `random` marks the other random effects, which add to the variance of the data.
    """
    estimable, tested = np.diag(unscaled) > 0, np.zeros(len(coef), dtype=bool)
    tested[columns] = True
    others, own = np.flatnonzero(estimable & ~tested & ~random), np.flatnonzero(tested & estimable)
    if not len(own):
        return UNTESTED
    variance = _Variance(gram, gram[random], _solved(penalty[np.ix_(random, random)], gram[random]))
    precision = penalty[np.ix_(own, own)] + _given_first(
        variance.among(np.concatenate((others, own))), penalty[np.ix_(others, others)]
    )
    statistic = float(coef[own] @ precision @ coef[own] / scale)
    weights = variance.spectrum(matrix_root(precision) @ unscaled[own])
    if not len(weights):
        return UNTESTED
    p_value = float(np.clip(_tail(statistic, weights, df_residual), 0, 1))
    return SmoothTest(statistic, len(weights), p_value)


class _Variance(NamedTuple):
    """V = `gram` + `across`ᵀ`spread`: the scores' variance, with the other random effects."""

    gram: FloatArray
    across: FloatArray
    spread: FloatArray

    def among(self, columns: IntArray) -> FloatArray:
        block = self.gram[np.ix_(columns, columns)]
        if len(self.across):
            block += self.across[:, columns].T @ self.spread[:, columns]
        return np.asarray(block)

    def spectrum(self, influence: FloatArray) -> FloatArray:
        """The eigenvalues of JVJᵀ that are not zero, for J = `influence`."""
        carried = _times(influence, self.gram)
        if len(self.across):
            carried += (influence @ self.across.T) @ self.spread
        values = np.linalg.eigvalsh(carried @ influence.T)
        # A weak penalty magnifies the rounding of `gram` along what the term shares with others,
        # such as the intercept. That must not count as a degree of freedom.
        sizes = np.einsum("ij,ij,j->", influence, influence, self.gram.diagonal())
        floor = max(values[-1] * _EPSILON**0.8, 16 * _EPSILON * sizes)
        return np.asarray(values[values > floor])


def _given_first(gram: FloatArray, penalty: FloatArray) -> FloatArray:
    """The later columns' block of `gram`, less what the first explain under their `penalty`.

    Roots are stacked, because a sum would lose the data beside a large penalty.
    """
    if not (count := len(penalty)):
        return gram
    root = matrix_root(gram)
    span = qr(np.vstack((root[:, :count], matrix_root(penalty))), mode="economic")[0]
    explained = span[: len(root)].T @ root[:, count:]
    return np.asarray(gram[count:, count:] - explained.T @ explained)


def _times(left: FloatArray, gram: FloatArray) -> FloatArray:
    """The product, which is quicker where a random effect of many levels leaves mostly zeros."""
    if len(left) < _MANY_LEVELS or np.count_nonzero(gram) > 0.02 * gram.size:
        return left @ gram
    from scipy.sparse import csr_array

    return np.asarray(csr_array(gram) @ left.T).T


def _solved(precision: FloatArray, right: FloatArray) -> FloatArray:
    diagonal = precision.diagonal()
    if np.count_nonzero(precision) == np.count_nonzero(diagonal) == len(diagonal):
        return right / diagonal[:, None]
    return np.linalg.pinv(precision, hermitian=True) @ right


def _tail(statistic: float, weights: FloatArray, df_residual: float) -> float:
    if statistic <= 0:
        return 1.0
    if math.isinf(df_residual):
        return mixture_tail(statistic, weights)
    df = max(1, round(df_residual))
    return mixture_tail(0.0, [*weights, -statistic / df], [*np.ones(len(weights)), df])
