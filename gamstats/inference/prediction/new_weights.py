"""The prior weights of the new responses that a prediction interval is for."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.variables import Numeric
from gamstats.errors import GamstatsError, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.prediction.rows import TargetRows


def new_weights(rows: TargetRows, given: Any) -> FloatArray | float:
    """For a binomial response these are the numbers of trials."""
    fit = rows.fit
    if given is not None:
        return rows.positive_values(given, "weights")
    if rows.newdata is None:
        return fit.response.weights
    if not fit.family.least_squares and fit.most_trials > 1:
        return _new_trials(fit, rows)
    if fit.model.weights is not None:
        warn("The fit is weighted, but the new rows are given weight 1. Pass their weights=.")
    return 1.0


def _new_trials(fit: Fit, rows: TargetRows) -> FloatArray | float:
    """Those that the new rows state in the way that the data did; failing that, one."""
    given, label = fit.call.arguments.get("weights"), str(fit.recipe.response_label)
    with suppress(GamstatsError):
        if isinstance(given, str):
            return rows.positive_values(given, "weights")
        counts = fit.recipe.evaluate(label, rows.newdata) if given is None else None
        if isinstance(counts, Numeric):
            trials = counts.values.sum(axis=1)[rows.kept]
            if not np.isnan(trials).any():
                return np.asarray(trials)
    warn("The new rows are each given one trial. Pass their numbers of trials as weights=.")
    return 1.0
