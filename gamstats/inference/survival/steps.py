"""Survival curves as step functions: Kaplan-Meier estimates, and those of a Cox model."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.table import as_table
from gamstats.errors import GamstatsError
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.risk_sets import RiskSets
from gamstats.fitting.survival.times import Times
from gamstats.formula.syntax import names_in
from gamstats.inference.likelihoods.rows import target_rows
from gamstats.inference.prediction.rows import TargetRows
from gamstats.inference.survival.baseline import Baseline
from gamstats.inference.survival.predictions import strata_of


@dataclass(frozen=True, eq=False)
class Steps:
    """The curves of one stratum, of `n` rows. The last four arrays have a column for each curve.

    `std_err` is the standard error of log `surv`.
    """

    label: str
    n: int
    time: FloatArray
    n_risk: FloatArray
    n_event: FloatArray
    n_censor: FloatArray
    surv: FloatArray
    std_err: FloatArray
    cumhaz: FloatArray
    std_chaz: FloatArray


class _Counts:
    """Who is at risk, has an event and is censored in each slot; and each stratum's slots."""

    def __init__(self, times: Times, sets: RiskSets) -> None:
        self.sets, self.levels = sets, ("",) if times.strata is None else times.strata.levels
        self.risk = sets.at_risk(times.weights)
        self.events = sets.by_slot(sets.event, times.weights)
        self.censored = sets.by_slot(sets.last, times.weights * ~times.status)
        self.sizes = np.bincount(times.codes, times.weights > 0, len(self.levels))
        edges = np.searchsorted(sets.stratum, np.arange(len(self.levels) + 1)).tolist()
        self.slots = [slice(*pair) for pair in pairwise(edges)]

    def steps(self, stratum: int, *curves: FloatArray, label: str | None = None) -> Steps:
        own, label = self.slots[stratum], self.levels[stratum] if label is None else label
        counts = (each[own] for each in (self.sets.time, self.risk, self.events, self.censored))
        return Steps(label, int(self.sizes[stratum]), *counts, *curves)

    @property
    def occupied(self) -> list[int]:
        return [int(stratum) for stratum in np.flatnonzero(self.sizes)]


def kaplan_meier(times: Times, robust: bool = False) -> tuple[Steps, ...]:
    """With Greenwood's errors, or the jackknife's if `robust`; and the Nelson-Aalen hazard."""
    sets = RiskSets.of(times, every_time=True)
    counts = _Counts(times, sets)
    risk, events = counts.risk, counts.events
    left = np.where(risk - events > 1e-10 * risk, risk - events, 0.0)
    with np.errstate(all="ignore"):
        log_survival = sets.running(np.log(left / risk))[:-1]
        variances = [
            _jackknife(sets, times.weights, jumps, events * jumps / risk)
            if robust
            else sets.running(events * jumps / risk)[:-1]
            for jumps in (1 / left, 1 / risk)
        ]
    hazard = sets.running(events / risk)[:-1]
    curves = np.exp(log_survival), np.sqrt(variances[0]), hazard, np.sqrt(variances[1])
    return tuple(
        counts.steps(k, *(each[counts.slots[k], None] for each in curves)) for k in counts.occupied
    )


def _jackknife(
    sets: RiskSets, weights: FloatArray, jumps: FloatArray, decay: FloatArray
) -> FloatArray:
    """Σ (wU)² by slot. A row's U gains `jumps` at its event, and loses `decay` while at risk."""
    lost, squares = sets.running(decay), weights**2
    entered = np.zeros(len(weights)) if sets.before is None else lost[sets.before]
    so_far = lost[sets.last] - entered
    final = np.append(jumps, 0.0)[sets.event] - so_far
    sums = [sets.at_risk(squares * entered**power) for power in range(3)]
    staying = sums[0] * lost[:-1] ** 2 - 2 * sums[1] * lost[:-1] + sums[2]
    staying -= sets.by_slot(sets.last, squares * so_far**2)
    return np.maximum(sets.running(sets.by_slot(sets.last, squares * final**2))[:-1] + staying, 0)


def cox_curves(
    fit: CoxFit, x: FloatArray, offset: FloatArray, own: dict[str, int] | None = None
) -> tuple[Steps, ...]:
    """For each row of x in every stratum, or in its `own`, which is given under its label."""
    baseline = Baseline(fit)
    counts = _Counts(fit.times, baseline.sets)

    def steps(stratum: int, rows: slice, label: str | None = None) -> Steps:
        hazard, errors = baseline.curves(counts.slots[stratum], x[rows], offset[rows])
        return counts.steps(stratum, np.exp(-hazard), errors, hazard, errors, label=label)

    if own is None:
        return tuple(steps(stratum, slice(None)) for stratum in counts.occupied)
    return tuple(steps(own[label], slice(k, k + 1), label) for k, label in enumerate(own))


def typical_offset(fit: CoxFit) -> FloatArray:
    offset = fit.model.offset
    return np.array([0.0 if offset is None else np.average(offset, weights=fit.times.weights)])


def new_curves(fit: CoxFit, newdata: Any) -> tuple[tuple[Steps, ...], tuple[str, ...]]:
    """The curves of new rows, and the labels of their columns if they have several."""
    rows = target_rows(fit, newdata)
    codes, index = _own_strata(fit, rows), rows.source.index
    if rows.source.n_rows < len(index) or not len(index) or (codes is not None and codes.min() < 0):
        raise GamstatsError("newdata is empty or has missing values. Each curve needs a whole row.")
    x = rows.mapped(lambda design: design.to_array())
    offset = np.zeros(len(x)) if rows.offset is None else rows.offset
    # As in R, rows without labels of their own count from 1.
    labelled = index.is_unique and list(index) != list(range(len(index)))
    labels = tuple(map(str, index if labelled else range(1, len(index) + 1)))
    if codes is None:
        return cox_curves(fit, x, offset), labels if len(labels) > 1 else ()
    return cox_curves(fit, x, offset, dict(zip(labels, codes.tolist(), strict=True))), ()


def _own_strata(fit: CoxFit, rows: TargetRows) -> IntArray | None:
    table = as_table(rows.newdata, "newdata")
    names = [name for call in fit.grouped.strata for name in names_in(call)]
    given = names and all(name in table for name in names if name in fit.recipe.learnt.columns)
    return strata_of(fit, rows, fit.strata_levels) if given else None
