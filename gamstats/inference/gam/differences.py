"""Differences between the smooths of the levels of a factor."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.design.smooth import Smooth
from gamstats.design.term_columns import TermColumns
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.bands import Bands
from gamstats.inference.gam.grid import points_for, stacked, tidy
from gamstats.inference.gam.selection import additive_part, selected, term_label, with_smooths
from gamstats.inference.randomness import Seed
from gamstats.matrix.blocks import Block, Dense


def difference_smooths(
    fit: AdditiveFit,
    select: str | Sequence[str] | None = None,
    *,
    group_means: bool = False,
    data: Any = None,
    n: int | None = None,
    level: float = 0.95,
    interval: str = "confidence",
    unconditional: bool = False,
    n_sim: int = 10_000,
    seed: Seed = None,
) -> pd.DataFrame:
    """Compare the smooths of each pair of levels of a factor `by`.

    Parameters
    ----------
    fit, data, n, level, interval, unconditional, n_sim, seed
        As for `smooth_estimates`. A simultaneous band holds for one pair of levels.
    select : str or list of str, optional
        Terms such as ``"s(Time)"`` or ``"s(Time):Diet"``; by default all with a factor `by`.
    group_means : bool
        Add the factor's own parametric term, to compare the groups and not only the shapes of
        their centred smooths.

    Returns
    -------
    DataFrame
        The columns smooth, level_1, level_2, the covariates, difference (the first level less the
        second), se, lower and upper.

    Examples
    --------
    >>> fit = gam("weight ~ Diet + s(Time, by=Diet, k=5)", dataset("chickweight"))
    >>> difference_smooths(fit, "s(Time)", group_means=True, n=10).shape
    (60, 8)
    """
    fit = additive_part(fit)
    by_level = [s for s in with_smooths(fit, "difference_smooths") if s.by_level is not None]
    if not by_level:
        raise GamstatsError(
            "difference_smooths needs a smooth with a factor by, such as s(x, by=group), and this "
            "model has none."
        )
    bands = Bands.of(fit, level, interval, unconditional, n_sim, seed)
    frames = []
    for term in dict.fromkeys(map(term_label, selected(by_level, select))):
        smooths = [smooth for smooth in by_level if term_label(smooth) == term]
        by, points = str(smooths[0].by), points_for(fit, smooths[0], data, n)
        parts: list[Smooth | TermColumns] = [*smooths, *_main_effect(fit, by, group_means)]
        for pair in itertools.combinations(fit.recipe.levels[by], 2):
            blocks, columns = _contrast(parts, points, by, fit.recipe.levels[by], pair)
            labels = {"smooth": term, "level_1": pair[0], "level_2": pair[1]}
            frames.append(tidy(labels, points, bands.around(blocks, columns, "difference")))
    if not frames:
        raise GamstatsError("The factor by has only one level, so there is nothing to compare.")
    return stacked(frames)


def _main_effect(fit: AdditiveFit, by: str, wanted: bool) -> list[Smooth | TermColumns]:
    if not wanted:
        return []
    found: list[Smooth | TermColumns] = [t for t in fit.recipe.terms if t.variables == (by,)]
    found += [smooth for smooth in fit.recipe.smooths if smooth.inputs == (by,)]
    if not found:
        raise GamstatsError(f"group_means=True needs {by} as a term of its own. Add + {by}.")
    return found


def _contrast(
    parts: Sequence[Smooth | TermColumns],
    points: Mapping[str, Variable],
    by: str,
    levels: tuple[str, ...],
    pair: tuple[str, str],
) -> tuple[list[Block], IntArray]:
    """The columns at the first level less those at the second, for the parts that differ."""
    size = len(next(iter(points.values())))
    first, second = (
        {**points, by: Factor(np.full(size, levels.index(level), np.int32), levels)}
        for level in pair
    )
    parts = [part for part in parts if getattr(part, "by_level", None) in (None, *pair)]
    blocks = [Dense(part.block(first).to_array() - part.block(second).to_array()) for part in parts]
    return [*blocks], np.concatenate([np.r_[part.columns] for part in parts])
