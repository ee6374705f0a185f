"""How far predictions are from held-out responses, by glmnet's measures."""

from __future__ import annotations

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.response import Response

# As in glmnet, no single row may count for more than a chance this small would.
_LEAST_CHANCE = 1e-5


def held_out_scores(
    measure: str, family: Family, response: Response, eta: FloatArray, binary: bool
) -> tuple[FloatArray, FloatArray]:
    """A score for each row and column of η, and the rows' weights. AUC has one row in all."""
    y, mu, weights = response.y[:, None], family.mean(eta), response.weights
    if measure == "auc":
        return np.array([[_auc(response, column) for column in eta.T]]), weights.sum(keepdims=True)
    if measure == "class":
        return np.where(mu > 0.5, 1 - y, y), weights
    if measure in ("mse", "mae"):
        # glmnet sums a binary response's errors over both classes.
        return (1 + binary) * np.abs(y - mu) ** (2 if measure == "mse" else 1), weights
    if binary:
        eta = family.link.linkfun(mu.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE))
    unweighted = Response(response.y, np.ones(len(y)))
    return np.column_stack([family.deviances(unweighted, column) for column in eta.T]), weights


def _auc(response: Response, eta: FloatArray) -> float:
    """The chance that a success outranks a failure, with ties counted half."""
    ranks = np.unique(eta, return_inverse=True)[1]
    successes = np.bincount(ranks, response.weights * response.y)
    failures = np.bincount(ranks, response.weights * (1 - response.y))
    pairs = successes.sum() * failures.sum()
    return float(successes @ (np.cumsum(failures) - failures / 2) / pairs) if pairs else np.nan
