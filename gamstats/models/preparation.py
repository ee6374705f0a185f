"""The steps between a model's data and its estimate that every fitting function takes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.model import ModelData, build_model
from gamstats.design.table import is_dask_frame
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, collected_warnings
from gamstats.families.family import Family
from gamstats.families.response import RawResponse, Response
from gamstats.partitions.model import Pilot, build_pilot
from gamstats.partitions.rows import PartitionRows
from gamstats.solvers.rows import LocalRows, Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class PilotResponse(Response):
    """The response on the pilot rows of a Dask frame, and all the `rows` in their partitions."""

    rows: PartitionRows


def model_of(formula: str, data: Any, **options: Any) -> ModelData:
    """`build_model`, for a table in memory or a Dask frame."""
    build: Callable[..., ModelData] = build_pilot if is_dask_frame(data) else build_model
    return build(formula, data, **options)


def read_part_of_response(family: Family, model: ModelData) -> Response:
    return family.prepare(replace(raw_response(model), is_whole=False))


def _pilot_response(model: Pilot, family: Family) -> PilotResponse:
    raw = raw_response(model)
    # The partitions come first, so that what is said of the values is of a partition's rows.
    rows = model.rows(partial(read_part_of_response, family))
    if not rows.n_observed:
        raise GamstatsError(f"No rows are left: every row of {raw.label} has a weight of zero.")
    with collected_warnings():
        response = family.prepare(raw)
    return PilotResponse(response.y, response.weights, response.trials, response.levels, rows=rows)


def read_response(model: ModelData, family: Family) -> Response:
    if isinstance(model, Pilot):
        return _pilot_response(model, family)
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
    if isinstance(response, PilotResponse):
        return response.rows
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
