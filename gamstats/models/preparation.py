"""The steps between a model's data and its estimate that every fitting function takes."""

from __future__ import annotations

from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.model import ModelData
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.response import RawResponse, Response
from gamstats.solvers.rows import LocalRows, Rows


def read_response(model: ModelData, family: Family) -> Response:
    raw = raw_response(model)
    response = family.prepare(raw)
    if not response.n_observed:
        raise GamstatsError(f"No rows are left: {raw.label} has no trials in any row with weight.")
    return response


def raw_response(model: ModelData) -> RawResponse:
    variable, label = model.response, model.recipe.response_label
    if variable is None or label is None:
        raise GamstatsError(
            f"The formula {model.recipe.formula} has no response. Name one on the left of the ~."
        )
    weights = np.ones(len(variable)) if model.weights is None else model.weights
    if isinstance(variable, Factor):
        levels = None if variable.kind == "logical" else variable.levels
        return RawResponse(label, variable.codes.astype(np.float64), weights, levels)
    if variable.kind == "survival":
        raise GamstatsError(f"The response {label} holds survival times. Use coxph or survreg.")
    return RawResponse(label, variable.values, weights)


def rows_of(model: ModelData, response: Response, compact: bool = True) -> Rows:
    design = model.design.compacted() if compact else model.design
    return LocalRows.of(design, response, model.offset)


def read_start(start: Any, model: ModelData) -> FloatArray | None:
    """The user's first coefficients, checked."""
    if start is None:
        return None
    names = model.recipe.column_names
    try:
        values = np.array(start, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (len(names),) or np.isinf(values).any():
        raise GamstatsError(
            f"start must be {len(names)} finite numbers, one for each of: {', '.join(names)}."
        )
    return np.nan_to_num(values)
