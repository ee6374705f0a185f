"""Harrell's concordance of a risk score with censored times, in n log n."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from gamstats._kernels.running_sums import sums_by_rank
from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.survival.cox import CoxFit


def concordance_of(fit: CoxFit) -> pd.Series:
    """R's counts of pairs, the concordance, and its infinitesimal jackknife standard error.

    A pair is an event and a row of its stratum that is at risk then and has no event then.
    """
    sets, weights = fit.likelihood.sets, fit.times.weights
    ranks = np.unique(fit.eta, return_inverse=True)[1]
    events = np.flatnonzero(sets.event >= 0)
    # Each row is the survivor of a pair in the slots from `begin` up to but without `end`.
    firsts = np.searchsorted(sets.stratum, fit.times.codes)
    begin = firsts if sets.before is None else np.maximum(firsts, sets.before + 1)
    end = np.maximum(sets.last + (sets.event < 0), begin)
    slots, own = sets.event[events], (ranks[events], weights[events])
    pairs = (_earlier(slots, *own, end, ranks) - _earlier(slots, *own, begin, ranks))[:, ::-1]
    totals = weights @ pairs
    for edge, sign in ((begin, 1), (end, -1)):
        pairs[events] += sign * _earlier(edge, ranks, weights, slots + 1, ranks[events])
    count = totals.sum()
    value = (totals[0] + totals[1] / 2) / count if count else math.nan
    influence = fit.by_cluster(pairs @ [1 - value, 0.5 - value, -value])
    error = float(np.linalg.norm(influence)) / count if count else math.nan
    both = _tied_pairs(slots * (ranks.max() + 1) + ranks[events], weights[events])
    tied = _tied_pairs(slots, weights[events]) - both
    names = ["concordant", "discordant", "tied.x", "tied.y", "tied.xy", "concordance", "std"]
    return pd.Series([totals[0], totals[2], totals[1], tied, both, value, error], names)


def _earlier(
    slots: IntArray, ranks: IntArray, weights: FloatArray, limits: IntArray, asked: IntArray
) -> FloatArray:
    """For each query, the weight of the items before its limit: of lower, equal and higher rank."""
    items, queries = np.argsort(slots), np.argsort(limits)
    counts, size = np.searchsorted(slots[items], limits[queries]), max(ranks.max(), asked.max()) + 1
    sums = np.empty((len(limits), 3))
    sums[queries] = sums_by_rank(ranks[items], weights[items], counts, asked[queries], int(size))
    sums[:, 2] -= sums[:, 0] + sums[:, 1]
    return sums


def _tied_pairs(keys: IntArray, weights: FloatArray) -> float:
    groups = np.unique(keys, return_inverse=True)[1]
    return float(np.sum(np.bincount(groups, weights) ** 2 - np.bincount(groups, weights**2))) / 2
