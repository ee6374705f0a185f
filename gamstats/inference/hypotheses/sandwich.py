"""Covariances that survive a wrong variance function, or correlation within clusters.

A row's score is its row x of the design times its working weight w and working residual. Each
estimator is B M B, where B = (XᵀWX)⁻¹ and M sums squares of scores.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.values import as_factor
from gamstats.errors import GamstatsError, listed, one_of
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.formula.formula import as_formula
from gamstats.inference.anova.statistics import row_scores

# The power of 1 / (1 − leverage) that each type applies, given leverages over their mean.
_POWERS: dict[str, Callable[[FloatArray], Any]] = {
    "HC2": lambda _: 1.0,
    "HC3": lambda _: 2.0,
    "HC4": lambda ratio: np.minimum(ratio, 4),
    "HC4m": lambda ratio: np.minimum(ratio, 1) + np.minimum(ratio, 1.5),
    "HC5": lambda ratio: np.minimum(ratio, max(4, 0.7 * ratio.max())) / 2,
}
_NO_FREEDOM = 1e-10
_BATCH_ELEMENTS = 1 << 20


def robust_covariance(fit: Fit, kind: str) -> FloatArray:
    kind = one_of("type", kind, ("const", "HC", "HC0", "HC1", *_POWERS))
    n, df_residual = fit.estimate.n_observed, _df_residual(fit)
    squares = row_scores(fit) ** 2
    if kind == "const":
        squares = (fit.response.weights > 0) * squares.sum() / df_residual
    elif kind == "HC1":
        squares *= n / df_residual
    elif kind in _POWERS:
        if (pinned := fit.leverage > 1 - _NO_FREEDOM).any():
            rows = fit.model.frame.index[pinned]
            raise GamstatsError(
                f"{kind} divides by 1 - leverage, and row{'s' * (len(rows) > 1)} {listed(rows)} "
                f"{'have' if len(rows) > 1 else 'has'} leverage 1. "
                "Use type='HC0' or 'HC1', or merge the levels that have one row."
            )
        squares /= (1 - fit.leverage) ** _POWERS[kind](fit.leverage * n / fit.leverage.sum())
    return _sandwich(fit, fit.design.gram(squares))


def clustered_covariance(
    fit: Fit, cluster: Any, kind: str | None, cadjust: bool, multi0: bool, fix: bool
) -> FloatArray:
    """With several clusterings, by inclusion and exclusion (Cameron, Gelbach and Miller)."""
    default = "HC1" if isinstance(fit, LinearFit) else "HC0"
    kind = one_of("type", kind or default, ("HC", "HC0", "HC1", "HC2", "HC3"))
    groupings = _groupings(fit, cluster)
    factor = (fit.estimate.n_observed - 1) / _df_residual(fit) if kind == "HC1" else 1.0
    meat = np.zeros((fit.design.n_columns,) * 2)
    for size in range(1, len(groupings) + 1):
        for chosen in itertools.combinations(groupings, size):
            if multi0 and size == len(groupings) > 1:
                part = fit.design.gram(row_scores(fit) ** 2)
            else:
                part = factor * _cluster_meat(fit, _crossed(chosen), kind, cadjust)
            meat += part if size % 2 else -part
    covariance = _sandwich(fit, meat)
    if fix:
        values, vectors = np.linalg.eigh(covariance)
        return (vectors * np.maximum(values, 0)) @ vectors.T if values[0] < 0 else covariance
    return covariance


def _df_residual(fit: Fit) -> float:
    if fit.estimate.df_residual <= 0:
        raise GamstatsError(
            "The fit has no residual degrees of freedom to estimate variances from."
        )
    return fit.estimate.df_residual


def _sandwich(fit: Fit, meat: FloatArray) -> FloatArray:
    if fit.given_parameters is not fit and not fit.family.orthogonal:
        raise GamstatsError(
            f"A sandwich of the coefficients alone would ignore that the {fit.family.name} "
            "family's parameters were estimated with them. Use bootstrap(fit, kind='cases')."
        )
    covariance = fit.estimate.cov_unscaled @ meat @ fit.estimate.cov_unscaled
    return (covariance + covariance.T) / 2


def _groupings(fit: Fit, cluster: Any) -> list[IntArray]:
    if cluster is None:
        return [np.arange(fit.design.n_rows)]
    sources = [cluster]
    if isinstance(cluster, str) and cluster not in fit.model.frame.data:
        sources = list(as_formula(cluster if "~" in cluster else f"~ {cluster}").terms.variables)
    elif isinstance(cluster, pd.DataFrame):
        sources = [column for _, column in cluster.items()]
    elif isinstance(cluster, np.ndarray) and cluster.ndim == 2:
        sources = list(cluster.T)
    elif isinstance(cluster, list | tuple) and len(cluster) < fit.design.n_rows:
        sources = (
            list(cluster) if all(isinstance(x, str) or np.ndim(x) for x in cluster) else sources
        )
    if not sources:
        raise GamstatsError("cluster names no variable. Give one like '~ school'.")
    return [as_factor(fit.model.frame.evaluate(x, "cluster"), "cluster").codes for x in sources]


def _crossed(groupings: Sequence[IntArray]) -> IntArray:
    codes = np.zeros(len(groupings[0]), dtype=np.int64)
    for grouping in groupings:
        codes = pd.factorize(codes * (int(grouping.max()) + 1) + grouping)[0]
    return codes


def _cluster_meat(fit: Fit, codes: IntArray, kind: str, cadjust: bool) -> FloatArray:
    count = np.count_nonzero(np.bincount(codes, fit.response.weights))
    if count < 2:
        raise GamstatsError("cluster has only one value in the rows used. It needs at least two.")
    factor = count / (count - 1) if cadjust else 1.0
    if kind in _POWERS:
        scores = _corrected_scores(fit, codes, 0.5 if kind == "HC2" else 1.0)
        return np.asarray(sum(s.T @ s for s in scores) * factor * (count - 1) / count)
    multipliers = row_scores(fit)
    if codes.max() + 1 == len(codes):
        return fit.design.gram(factor * multipliers**2)
    sums = np.zeros((codes.max() + 1, fit.design.n_columns))
    for rows, slab in fit.design.slabs():
        present, local = np.unique(codes[rows], return_inverse=True)
        slab *= multipliers[rows, None]
        sums[present] += np.column_stack([np.bincount(local, column) for column in slab.T])
    return np.asarray(factor * (sums.T @ sums))


def _corrected_scores(fit: Fit, codes: IntArray, power: float) -> Iterator[FloatArray]:
    """Bell and McCaffrey's scores, as sandwich weights them: Xᵀ(I − H)^−power u.

    H is a cluster's block of XBXᵀW and u its multipliers. It is W^−½ U s² Uᵀ W^½ by the thin SVD
    of the cluster's whitened rows, so it is never formed. Directions of leverage 1 are left out.
    """
    covariance, roots = fit.estimate.cov_unscaled, np.sqrt(fit.working_weights)
    lengths = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1.0))
    values, vectors = np.linalg.eigh(covariance / np.outer(lengths, lengths))
    whitening = lengths[:, None] * vectors * np.sqrt(np.maximum(values, 0))
    raised = roots * row_scores(fit)
    inverse_roots = np.divide(1, roots, out=np.zeros(len(roots)), where=roots > 0)
    for members in _equal_clusters(codes, fit.design.n_columns):
        rows = fit.design.take(members.ravel()).to_array().reshape(*members.shape, -1)
        whitened = rows @ whitening * roots[members, None]
        basis, singular, _ = np.linalg.svd(whitened, full_matrices=False)
        slack = 1 - singular**2
        gain = np.where(slack > _NO_FREEDOM, np.maximum(slack, _NO_FREEDOM) ** -power, 0.0) - 1
        along = np.einsum("gik,gi->gk", basis, raised[members])
        corrected = raised[members] + np.einsum("gik,gk->gi", basis, gain * along)
        yield np.einsum("gip,gi->gp", rows, corrected * inverse_roots[members])


def _equal_clusters(codes: IntArray, width: int) -> Iterator[IntArray]:
    """Batches of clusters of one size, as (clusters, size) positions of their rows."""
    order, sizes = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes):
        members = order[starts[sizes == size, None] + np.arange(size)]
        step = max(_BATCH_ELEMENTS // int(size * width), 1)
        yield from (members[first : first + step] for first in range(0, len(members), step))
