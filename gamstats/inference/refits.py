"""The same model fitted to another response or other rows. Nothing here warns."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from gamstats.arrays import IntArray
from gamstats.design.model import ModelData
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.fit import Fit
from gamstats.fitting.joint import estimate_jointly
from gamstats.fitting.penalized import estimate_penalized
from gamstats.fitting.regularized.estimate import estimate_regularized
from gamstats.fitting.regularized.fit import RegularizedFit
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.solvers.rows import LocalRows

_Fit = TypeVar("_Fit", bound=Fit)

#: What a refit raises when its rows, being random, do not support the model.
FAILURES = (GamstatsError, np.linalg.LinAlgError)


def refitted(
    fit: _Fit,
    response: Response | None = None,
    model: ModelData | None = None,
    smoothing: Smoothing | None = None,
) -> _Fit:
    """The same kind of fit, with its smoothness and its family's parameters chosen afresh."""
    model, response = model or fit.model, response or fit.response
    if isinstance(fit, AdditiveFit):
        estimate, family = _penalized(fit, model, response, smoothing or fit.smoothness.smoothing)
    else:
        estimate, family = _unpenalized(fit, model, response)
    return replace(fit, model=model, response=response, family=family, estimate=estimate)


def on_rows(fit: _Fit, rows: IntArray) -> _Fit:
    """The fit to some rows of its own design. Its model frame is still that of all the rows."""
    offset = None if fit.model.offset is None else fit.model.offset[rows]
    model = replace(fit.model, design=fit.chunk.design.take(rows), offset=offset)
    return refitted(fit, fit.response.take(rows), model)


def without_rows(fit: Fit, rows: IntArray) -> Fit:
    """The rows get no weight, so that all per-row results still line up with the fit's.

    Without smooths, its deviance can be subtracted from the fit's.
    """
    weights = fit.response.weights.copy()
    weights[rows] = 0
    response = replace(fit.response, weights=weights)
    if isinstance(fit, AdditiveFit):
        return refitted(fit, response)
    estimate = fit.refit(response=response, check_separation=True)
    return replace(fit, response=response, estimate=estimate, family=fit.family_of(estimate))


def _unpenalized(fit: Fit, model: ModelData, response: Response) -> tuple[Estimate, Family]:
    family = fit.family
    design = fit.chunk.design if model is fit.model else model.design.compacted()
    rows = LocalRows.of(design, response, model.offset)
    is_warm = model.recipe is fit.recipe and design.n_columns == len(fit.estimate.beta)
    is_warm &= fit.estimate.separation is None and not family.least_squares
    start = fit.estimate.beta if is_warm else None
    if not family.free_parameters:
        return estimate_unpenalized(rows, family, fit.settings, start), family
    joint = estimate_jointly(rows, family, fit.settings, start)
    return joint, joint.family


def _penalized(
    fit: AdditiveFit, model: ModelData, response: Response, smoothing: Smoothing
) -> tuple[Estimate, Family]:
    recipe, sp = model.recipe, fit.call.arguments.get("sp")
    rows = LocalRows.of(model.design, response, model.offset)
    spans = [(smooth.columns, smooth.penalties) for smooth in recipe.smooths]
    if isinstance(fit, RegularizedFit):
        terms = spans, recipe.regularizers, recipe.intercept
        return estimate_regularized(rows, fit.family, *terms, fit.settings, smoothing, sp)
    return estimate_penalized(rows, fit.family, spans, fit.settings, smoothing, sp)
