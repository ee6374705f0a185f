"""The same model fitted to another response, or without some rows. Nothing here warns."""

from __future__ import annotations

from dataclasses import replace

from gamstats.arrays import IntArray
from gamstats.families.response import Response
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.fitting.penalized import estimate_penalized
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.solvers.rows import LocalRows


def without_rows(fit: Fit, rows: IntArray) -> Fit:
    """The rows get no weight, so that all per-row results still line up with the fit's."""
    weights = fit.response.weights.copy()
    weights[rows] = 0
    response = replace(fit.response, weights=weights)
    if isinstance(fit, AdditiveFit):
        return resmoothed(fit, response, fit.smoothness.smoothing)
    estimate = fit.refit(response=response, check_separation=True)
    return replace(fit, response=response, estimate=estimate, family=fit.family_of(estimate))


def resmoothed(fit: AdditiveFit, response: Response, smoothing: Smoothing) -> AdditiveFit:
    """On the same bases, with the smoothness chosen afresh."""
    rows = LocalRows.of(fit.design, response, fit.model.offset)
    spans = [(smooth.columns, smooth.penalties) for smooth in fit.recipe.smooths]
    sp = fit.call.arguments.get("sp")
    estimate, family = estimate_penalized(rows, fit.family, spans, fit.settings, smoothing, sp)
    return replace(fit, response=response, estimate=estimate, family=family)
