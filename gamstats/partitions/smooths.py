"""Learn smooths over partitions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.frame import ModelFrame
from gamstats.design.recipe import Recipe
from gamstats.design.smooth import Smooth, SmoothSettings, build_smooths
from gamstats.design.smooth.spec import SmoothSpec
from gamstats.design.smooth.term import covariates_of
from gamstats.design.variables import Factor, Variable
from gamstats.errors import warn
from gamstats.formula.deparse import deparse
from gamstats.partitions import learning
from gamstats.partitions.column import Column
from gamstats.partitions.parts import Partitions, Parts
from gamstats.partitions.reading import Reader
from gamstats.smooths.basis import BASES
from gamstats.smooths.population import Population
from gamstats.solvers.rows import CHUNK_ROWS

Variables = Mapping[str, Variable]


def learn_smooths(
    specs: Sequence[SmoothSpec],
    recipe: Recipe,
    settings: SmoothSettings,
    constant: bool,
    partitions: Partitions,
    reader: Reader,
    pilot: ModelFrame,
    n_rows: int,
) -> tuple[Smooth, ...]:
    """The smooths that follow the recipe's columns. `pilot` has some of the `n_rows` kept rows.

    Covariates that are small enough are gathered, which is quicker and suits every basis.
    """
    settings, first = _without_bins(specs, settings), len(recipe.column_names)
    labels = {deparse(node) for spec in specs for node in spec.expressions}
    parts = partitions.map(_variables, reader, recipe.levels, labels)
    parts = parts.where(parts.map(len).values())
    if n_rows > learning.MOST_GATHERED:
        population = PartitionPopulation(parts, n_rows)
        return build_smooths(specs, pilot.variables, first, settings, constant, population)[0]
    found = parts.values()
    variables = {label: _joined([part[label] for part in found]) for label in labels}
    return build_smooths(specs, variables, first, settings, constant)[0]


class PartitionPopulation(Population):
    """Each of `parts` has the smooths' variables on one partition's kept rows."""

    def __init__(self, parts: Parts, n_rows: int) -> None:
        self.parts, self.n_rows, self.most_points = parts, n_rows, learning.MOST_GATHERED

    def total(
        self,
        job: Callable[..., Any],
        *args: Any,
        combine: Callable[[Any, Any], Any] = operator.add,
    ) -> Any:
        return self.parts.map(_by_runs, job, args, combine).reduce(combine)

    def total_of(
        self,
        names: Sequence[str],
        job: Callable[..., Any],
        *args: Any,
        combine: Callable[[Any, Any], Any] = operator.add,
    ) -> Any:
        return self.total(_of_covariates, tuple(names), job, args, combine=combine)

    def distinct(self, name: str, shift: float = 0.0, more: FloatArray | None = None) -> Column:
        return Column.of(self.parts.map(_numbers, name, shift, more)).distinct()


def _without_bins(specs: Sequence[SmoothSpec], settings: SmoothSettings) -> SmoothSettings:
    bases = [BASES.get(str(margin.code)) for spec in specs for margin in spec.margins]
    if settings.discrete and any(basis is not None and basis.dense for basis in bases):
        warn(
            "discrete is not used with a Dask frame: covariates are not rounded, and the fit is "
            "that of discrete=False. For smooths that need little memory, use bs='cr'."
        )
    return replace(settings, discrete=False)


def _variables(
    data: pd.DataFrame,
    number: int,
    reader: Reader,
    levels: Mapping[str, tuple[str, ...]],
    labels: Collection[str],
) -> Variables:
    frame = reader.frame(data, levels)
    return {label: frame.variables[label] for label in labels if frame.n_rows}


def _joined(parts: Sequence[Any]) -> Variable:
    field = "codes" if isinstance(parts[0], Factor) else "values"
    joined: Variable = replace(
        parts[0], **{field: np.concatenate([getattr(part, field) for part in parts])}
    )
    return joined


def _by_runs(
    variables: Variables,
    job: Callable[..., Any],
    args: tuple[Any, ...],
    combine: Callable[[Any, Any], Any],
) -> Any:
    starts = range(0, len(next(iter(variables.values()))), CHUNK_ROWS)
    runs = ({k: v.take(slice(i, i + CHUNK_ROWS)) for k, v in variables.items()} for i in starts)
    return reduce(combine, (job(run, *args) for run in runs))


def _of_covariates(
    variables: Variables, names: Sequence[str], job: Callable[..., Any], args: tuple[Any, ...]
) -> Any:
    return job(covariates_of("", names, variables), *args)


def _numbers(variables: Variables, name: str, shift: float, more: FloatArray | None) -> FloatArray:
    values = covariates_of("", [name], variables)[0].numbers - shift
    return values if more is None else np.concatenate([values, more])
