"""The score test of proportional hazards (Grambsch and Therneau 1994)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.fitting.survival.cox import CoxFit
from gamstats.inference.covariance import wald_statistic
from gamstats.inference.distributions import chisq_p
from gamstats.inference.survival.steps import kaplan_meier
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_pvalues
from gamstats.tables.report import TableReport
from gamstats.tables.table import Table


@dataclass(frozen=True, eq=False)
class ProportionalityTests(TableReport):
    digits: int = 3

    @property
    def table(self) -> pd.DataFrame:
        return self.to_frame()

    def layout(self) -> Table:
        table = frame_table(self.frame, self.digits)
        return replace(table, cells=[*table.cells[:2], format_pvalues(self.frame["p"], 2)])


def cox_zph(fit: Any, transform: str = "km", *, terms: bool = True) -> ProportionalityTests:
    """Test whether each term's log hazard ratio drifts with time, and then all of them together.

    Parameters
    ----------
    fit : CoxPH
    transform : {"km", "rank", "identity", "log"}
        The scale of time on which the drift is linear. "km" is one less the Kaplan-Meier curve.
    terms : bool
        Test whole terms, or else each coefficient.

    Returns
    -------
    Report
        With the columns `chisq`, `df` and `p`. A small p-value speaks against the model.

    Examples
    --------
    >>> cox_zph(coxph("Surv(time, status) ~ age + sex + ph.ecog", dataset("lung")))
            chisq df    p
    age     0.188  1 0.66
    sex     2.305  1 0.13
    ph.ecog 2.054  1 0.15
    GLOBAL  4.464  3 0.22
    """
    if not isinstance(fit, CoxFit) or fit.has_smooths or not fit.estimate.rank:
        raise GamstatsError(
            "cox_zph needs a fit by coxph with some terms and no smooths. For a curved effect "
            "use ns(x, 3) here."
        )
    for remark in fit.remarks():
        warn(remark)
    clock = _clock(fit, one_of("transform", transform, ("km", "rank", "identity", "log")))
    # The test ignores the clock's origin and unit, and the sums need it not to be negative.
    score, covariance = _drift_score(fit, (clock - clock.min()) / (np.ptp(clock) or 1.0))
    groups: dict[str, IntArray] = {fit.names[j]: np.array([j]) for j in fit.shown}
    groups = (fit.term_columns if terms else groups) | {"GLOBAL": fit.shown}
    rows = {}
    for label, columns in groups.items():
        if len(own := np.intersect1d(columns, fit.estimate.kept)):
            statistic = wald_statistic(score[own], covariance[np.ix_(own, own)])
            rows[label] = statistic, len(own), float(chisq_p(statistic, len(own)))
    return ProportionalityTests(pd.DataFrame(list(rows.values()), list(rows), ["chisq", "df", "p"]))


def _clock(fit: CoxFit, transform: str) -> FloatArray:
    """The transformed time of each slot."""
    times, slots = fit.times, fit.likelihood.sets.time
    if transform == "km":
        curve = kaplan_meier(replace(times, strata=None, weights=1.0 * (times.weights > 0)))[0]
        return np.asarray(1 - np.append(1.0, curve.surv)[np.searchsorted(curve.time, slots)])
    if transform == "rank":
        distinct, places, _ = times.ranked()
        counts = np.bincount(places, minlength=len(distinct))
        return np.asarray((np.cumsum(counts) - counts / 2)[np.searchsorted(distinct, slots)])
    if transform == "log" and slots.min() <= 0:
        raise GamstatsError("transform='log' needs positive times. Use 'km' or 'rank'.")
    return np.log(slots) if transform == "log" else slots


def _drift_score(fit: CoxFit, clock: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The score for adding x times the clock, and its covariance given the fitted coefficients."""
    design, hazard = fit.likelihood.design, fit.hazard
    once, twice = (
        replace(hazard, terms=replace(hazard.terms, weight=hazard.terms.weight * factor))
        for factor in (clock[hazard.terms.slot], clock[hazard.terms.slot] ** 2)
    )
    seen = np.append(clock, 0.0)[hazard.sets.event]
    score = design.rmatvec(hazard.weights * (seen - once.expected))
    across = once.information(design)
    return score, twice.information(design) - across @ fit.estimate.cov_unscaled @ across
