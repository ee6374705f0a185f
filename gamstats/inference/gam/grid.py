"""The points at which a smooth is evaluated, and their columns in a tidy frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.columns import to_array
from gamstats.design.smooth import Smooth
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.randomness import checked_count

# Points along each axis, for one, two and more continuous covariates.
_DEFAULT_POINTS = (100, 30, 10)


def covariate_range(fit: AdditiveFit, name: str) -> tuple[float, float]:
    variable = fit.spanning(name)
    assert isinstance(variable, Numeric)
    return float(variable.values.min()), float(variable.values.max())


def points_for(fit: AdditiveFit, smooth: Smooth, data: Any, n: int | None) -> dict[str, Variable]:
    """The smooth's covariates in `data`, or else on a grid whose first axis varies fastest."""
    if data is not None:
        if n is not None:
            raise GamstatsError("n sets the size of a grid, which data replaces. Give only one.")
        return {name: _given(fit, name, data) for name in smooth.variables}
    count = (
        _DEFAULT_POINTS[min(len(smooth.continuous), 3) - 1] if n is None else checked_count("n", n)
    )
    axes: list[Variable] = []
    for position, name in enumerate(smooth.variables):
        if (levels := smooth.basis.levels_of(position)) is not None:
            axes.append(Factor(np.arange(len(levels), dtype=np.int32), levels))
        else:
            grid = np.linspace(*covariate_range(fit, name), count)
            axes.append(Numeric(grid, kind=fit.spanning(name).kind))
    cells = np.indices([len(axis) for axis in axes[::-1]]).reshape(len(axes), -1)[::-1]
    return {name: a.take(at) for name, a, at in zip(smooth.variables, axes, cells, strict=True)}


def _given(fit: AdditiveFit, name: str, data: Any) -> Variable:
    variable = fit.recipe.evaluate(name, data)
    unusable = variable.missing() if isinstance(variable, Factor) else ~np.isfinite(variable.values)
    if unusable.any() or not len(variable):
        raise GamstatsError(f"data needs at least one row, and a finite {name} in each.")
    return variable


def tidy(
    labels: Mapping[str, Any], points: Mapping[str, Variable], results: Mapping[str, FloatArray]
) -> pd.DataFrame:
    """Labels, covariates and results. A covariate named like one of the others gains a "_"."""
    columns = dict(labels)
    for name, variable in points.items():
        clashes = name in labels or name in results
        values = to_array(variable)
        if variable.kind == "date":
            values = pd.to_datetime(values, unit="D")
        columns[name + "_" * clashes] = values if values.ndim == 1 else values[:, 0]
    return pd.DataFrame(columns | dict(results))


def stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Tidy frames one below another, with the four columns of results still last."""
    parts = list(frames)
    whole, results = pd.concat(parts, ignore_index=True), list(parts[0].columns[-4:])
    return whole[[name for name in whole if name not in results] + results]
