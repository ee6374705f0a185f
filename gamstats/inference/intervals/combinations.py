"""Intervals and tests for linear combinations of coefficients, one at a time or all at once."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import chosen_covariance, reference_df
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.intervals.coefficients import limit_labels, uses_profile, warn_of_remarks
from gamstats.inference.intervals.multiples import Simultaneity
from gamstats.inference.intervals.profile import profile_limits
from gamstats.inference.reading.summary import wald_frame
from gamstats.tables.layouts import coefficient_table
from gamstats.tables.report import TableReport
from gamstats.tables.table import Table


@dataclass(frozen=True, eq=False)
class Estimates(TableReport):
    """Estimates, standard errors and limits, then the Wald statistic and its p-value."""

    digits: int = 4

    def layout(self) -> Table:
        return coefficient_table(self.frame, self.digits, estimates=range(4), statistics=(4,))


def combination_table(
    fit: Fit,
    rows: Combinations,
    title: str,
    level: float,
    family: Simultaneity,
    vcov: Any = None,
    method: str = "wald",
) -> Estimates:
    df, estimates = reference_df(fit), rows.estimates(fit)
    variances = np.einsum("ij,ij->i", rows.matrix @ chosen_covariance(fit, vcov), rows.matrix)
    errors = np.sqrt(np.maximum(variances, 0))
    frame = wald_frame(rows.labels, estimates, errors, df)
    frame.iloc[:, 3] = family.p_values(frame.iloc[:, 2].to_numpy(), df)
    multiple = family.multiple(level, df)
    notes = family.notes()
    if uses_profile(fit, method, vcov):
        limits = (
            np.array([_profiled(fit, row, multiple) for row in rows.matrix]) - rows.rhs[:, None]
        )
        notes.append("The limits are from the profile likelihood.")
    else:
        limits = estimates[:, None] + np.outer(errors, [-multiple, multiple])
    warn_of_remarks(fit)
    for side, label in enumerate(limit_labels(level)):
        frame.insert(2 + side, label, limits[:, side])
    return Estimates(frame, (title, ""), tuple(notes))


def _profiled(fit: Fit, weights: FloatArray, cutoff: float) -> FloatArray:
    """Change coordinates so that the combination is a coefficient, and profile that."""
    kept = fit.estimate.kept
    weights = weights[kept]
    pivot = int(np.argmax(np.abs(weights) * np.sqrt(fit.estimate.cov_unscaled.diagonal()[kept])))
    change = np.eye(len(kept))
    change[pivot] = -weights / weights[pivot]
    change[pivot, pivot] = 1 / weights[pivot]
    design = fit.design.select(kept).recombined(np.arange(len(kept)), change)
    estimate = fit.refit(design=design, check_separation=True)
    recast = replace(fit, model=replace(fit.model, design=design), estimate=estimate)
    # A refit that holds its family's parameters estimates the dispersion in another way.
    cutoff *= math.sqrt(fit.dispersion / (recast.dispersion or math.nan))
    return np.asarray(profile_limits(recast, [pivot], cutoff)[0])
