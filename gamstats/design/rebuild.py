"""Build another model on a model's own snapshot of the data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gamstats.arrays import IntArray
from gamstats.design.environment import checked_env
from gamstats.design.frame import OFFSET, WEIGHTS, ModelFrame
from gamstats.design.model import ModelData, build_model
from gamstats.design.rows import RowChoice
from gamstats.design.table import Table
from gamstats.design.values import number_vector
from gamstats.design.variables import Factor, Numeric
from gamstats.formula.deparse import deparse
from gamstats.formula.formula import Formula


def rebuild_model(
    model: ModelData,
    formula: str | Formula | None = None,
    rows: IntArray | None = None,
    *,
    isolated: bool = False,
    env: Mapping[str, Any] | None = None,
) -> ModelData:
    """The model with another formula, or on fewer rows, with its weights, offset and contrasts.

    Parameters
    ----------
    formula : a whole formula; see `Formula.update` for changes. None keeps the model's.
    rows : positions among the model's kept rows, with repeats if wanted; None for all. A new
        variable's missing values drop more: compare `frame.n_rows`.
    isolated : whether `poly`, `ns`, `scale` and the like learn from those rows alone, as
        cross-validation needs. Otherwise they see the whole table, as under `subset`.
    env : more names, for a new formula.
    """
    frame, recipe = model.frame, model.recipe
    subset = frame.rows if rows is None else frame.positions[rows]
    table, lent = frame.snapshot(), {**frame.env, **checked_env(env)}
    weights, offset = _on_every_row(frame, WEIGHTS), _on_every_row(frame, OFFSET)
    if isolated and subset is not None:
        weights, offset = (None if v is None else v.take(subset) for v in (weights, offset))
        lent = _taken(lent, subset, table.n_rows)
        table = Table(table.frame.take(subset), _taken(table.matrices, subset, table.n_rows))
        subset = None
    rebuilt = build_model(
        recipe.formula if formula is None else formula,
        table,
        weights=weights,
        offset=deparse(recipe.expressions[OFFSET]) if OFFSET in recipe.expressions else offset,
        subset=None if subset is None else RowChoice(subset, None),
        na_action=frame.na_action,
        contrasts=recipe.contrasts,
        env=lent,
        smoothing=model.smoothing,
        extra=[recipe.expressions[label] for label in model.extra],
    )
    if rows is None and not isolated and rebuilt.frame.n_rows == frame.n_rows:
        return replace(rebuilt, frame=replace(rebuilt.frame, choice=frame.choice))
    return rebuilt


def _on_every_row(frame: ModelFrame, label: str) -> Numeric | None:
    if label not in frame.variables:
        return None
    values = np.full(len(frame.data), np.nan)
    values[frame.positions] = number_vector(frame.variables[label])
    return Numeric(values)


def _taken(values: Mapping[str, Any], rows: IntArray, n_rows: int) -> dict[str, Any]:
    """Cut down to `rows` whatever has a value for each row."""
    return {
        name: value.take(rows)
        if isinstance(value, Numeric | Factor) and len(value) == n_rows
        else value
        for name, value in values.items()
    }
