"""The pairs of rows that censored times can order, counted against a risk score in n log n."""

from __future__ import annotations

import math

import numpy as np

from gamstats._kernels.running_sums import sums_by_rank
from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.survival.risk_sets import RiskSets
from gamstats.fitting.survival.times import Times


def comparable_pairs(
    times: Times, sets: RiskSets, eta: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The weights of concordant, tied and discordant pairs; and of each row's partners in those.

    A pair is an event and a row of its stratum that is at risk then and has no event then. It is
    concordant if the event has the higher η.
    """
    weights, events = times.weights, np.flatnonzero(sets.event >= 0)
    if not len(events):
        return np.zeros(3), np.zeros((len(eta), 3))
    ranks = np.unique(eta, return_inverse=True)[1]
    # Each row is the survivor of a pair in the slots from `begin` up to but without `end`.
    firsts = np.searchsorted(sets.stratum, times.codes)
    begin = firsts if sets.before is None else np.maximum(firsts, sets.before + 1)
    end = np.maximum(sets.last + (sets.event < 0), begin)
    slots, own = sets.event[events], (ranks[events], weights[events])
    pairs = (_earlier(slots, *own, end, ranks) - _earlier(slots, *own, begin, ranks))[:, ::-1]
    totals = weights @ pairs
    for edge, sign in ((begin, 1), (end, -1)):
        pairs[events] += sign * _earlier(edge, ranks, weights, slots + 1, ranks[events])
    return totals, pairs


def concordant_share(totals: FloatArray) -> float:
    """Harrell's C, with ties counted half."""
    return float((totals[0] + totals[1] / 2) / totals.sum()) if totals.sum() else math.nan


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
