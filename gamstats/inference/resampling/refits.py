"""A fit made again by its own method, with its smoothness and other parameters chosen afresh."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeVar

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
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.solvers.rows import LocalRows

_Fit = TypeVar("_Fit", bound=Fit)

#: What a refit raises when its rows, being random, do not support the model.
FAILURES = (GamstatsError, np.linalg.LinAlgError)


def refitted(fit: _Fit, response: Response | None = None, model: ModelData | None = None) -> _Fit:
    """The same kind of fit to another response or model. It gives no warnings."""
    model, response = model or fit.model, response or fit.response
    estimate, family = _estimated(fit, model, response)
    return replace(fit, model=model, response=response, family=family, estimate=estimate)


def on_rows(fit: _Fit, rows: IntArray) -> _Fit:
    """The fit to some rows of its own design. Its model frame is still that of all the rows."""
    offset = None if fit.model.offset is None else fit.model.offset[rows]
    model = replace(fit.model, design=fit.chunk.design.take(rows), offset=offset)
    return refitted(fit, fit.response.take(rows), model)


def _estimated(fit: Fit, model: ModelData, response: Response) -> tuple[Estimate, Family]:
    recipe, family, settings = model.recipe, fit.family, fit.settings
    if not isinstance(fit, AdditiveFit):
        design = fit.chunk.design if model is fit.model else model.design.compacted()
        rows = LocalRows.of(design, response, model.offset)
        is_warm = recipe is fit.recipe and design.n_columns == len(fit.estimate.beta)
        is_warm &= fit.estimate.separation is None and not family.least_squares
        start = fit.estimate.beta if is_warm else None
        if not family.free_parameters:
            return estimate_unpenalized(rows, family, settings, start), family
        joint = estimate_jointly(rows, family, settings, start)
        return joint, joint.family
    rows = LocalRows.of(model.design, response, model.offset)
    spans = [(smooth.columns, smooth.penalties) for smooth in recipe.smooths]
    smoothing: tuple[Any, Any] = fit.smoothness.smoothing, fit.call.arguments.get("sp")
    if isinstance(fit, RegularizedFit):
        terms = spans, recipe.regularizers, recipe.intercept
        return estimate_regularized(rows, family, *terms, settings, *smoothing)
    return estimate_penalized(rows, family, spans, settings, *smoothing)
