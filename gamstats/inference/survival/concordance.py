"""Harrell's concordance of a Cox model."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.pairs import comparable_pairs, concordant_share


def concordance_of(fit: CoxFit) -> pd.Series:
    """R's counts of pairs, the concordance, and its infinitesimal jackknife standard error."""
    sets = fit.likelihood.sets
    totals, pairs = comparable_pairs(fit.times, sets, fit.eta)
    value = concordant_share(totals)
    influence = fit.by_cluster(pairs @ [1 - value, 0.5 - value, -value])
    error = float(np.linalg.norm(influence)) / totals.sum() if totals.sum() else math.nan
    events = np.flatnonzero(sets.event >= 0)
    slots, weights = sets.event[events], fit.times.weights[events]
    ranks = np.unique(fit.eta[events], return_inverse=True)[1]
    both = _tied_pairs(slots * len(ranks) + ranks, weights)
    tied = _tied_pairs(slots, weights) - both
    names = ["concordant", "discordant", "tied.x", "tied.y", "tied.xy", "concordance", "std"]
    return pd.Series([totals[0], totals[2], totals[1], tied, both, value, error], names)


def _tied_pairs(keys: IntArray, weights: FloatArray) -> float:
    groups = np.unique(keys, return_inverse=True)[1]
    return float(np.sum(np.bincount(groups, weights) ** 2 - np.bincount(groups, weights**2))) / 2
