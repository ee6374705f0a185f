"""Learn smooths over partitions."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gamstats.design.frame import ModelFrame
from gamstats.design.recipe import Recipe
from gamstats.design.smooth import Smooth, SmoothSettings, build_smooths
from gamstats.design.smooth.spec import SmoothSpec
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError, warn
from gamstats.formula.deparse import deparse
from gamstats.partitions import learning
from gamstats.partitions.parts import Partitions
from gamstats.partitions.reading import Reader
from gamstats.smooths.basis import BASES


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
    """The smooths that follow the recipe's columns. `pilot` has some of the `n_rows` kept rows."""
    settings = _without_bins(specs, settings)
    labels = {deparse(node) for spec in specs for node in spec.expressions}
    if n_rows > learning.MOST_GATHERED:
        raise GamstatsError(
            f"Smooths take at most {learning.MOST_GATHERED:,} rows of a Dask frame."
        )
    parts = partitions.map(_variables, reader, recipe.levels, labels)
    found = [part for part in parts.values() if part]
    variables = {label: _joined(pilot.variables[label], found, label) for label in labels}
    return build_smooths(specs, variables, len(recipe.column_names), settings, constant)[0]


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
) -> dict[str, Variable]:
    frame = reader.frame(data, levels)
    return {label: frame.variables[label] for label in labels if frame.n_rows}


def _joined(like: Variable, parts: Sequence[Mapping[str, Variable]], label: str) -> Variable:
    field = "codes" if isinstance(like, Factor) else "values"
    return replace(like, **{field: np.concatenate([getattr(p[label], field) for p in parts])})  # type: ignore[arg-type]
