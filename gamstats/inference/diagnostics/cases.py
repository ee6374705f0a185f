"""What a row stands for: a single trial, a count, or in a table of frequencies several cases."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.response import Response, fractional
from gamstats.fitting.fit import Fit
from gamstats.inference.refits import refitted

_ROWS_TRIED = 100


def is_binary(fit: Fit) -> bool:
    """Whether every row is a single trial, whose mean leaves its variance no freedom."""
    response = fit.response
    y = response.y[response.weights > 0]
    if response.trials is None or not ((y == 0) | (y == 1)).all():
        return False
    # Weights on a 0/1 response count cases; only cbind() makes a group that could have been mixed.
    return (
        bool((response.trials <= 1).all()) or np.ndim(getattr(fit.model.response, "values", y)) < 2
    )


def is_discrete(fit: Fit) -> bool:
    """Whether the dispersion is known, and the family gives the responses chances of their own."""
    if fit.scale_estimated:
        return False
    rows = np.flatnonzero(fit.response.weights)[:_ROWS_TRIED]
    try:
        below, through = fit.family.cdf(fit.response.take(rows), fit.eta[rows], fit.dispersion)
    except GamstatsError:
        return False
    return bool((below < through).any())


def case_counts(fit: Fit) -> IntArray | None:
    """The cases in each row, if some row has several.

    In R's likelihood, a whole weight on a whole count repeats its row. On a rate it is an exposure.
    """
    sizes = _case_sizes(fit)
    counts = fit.response.weights / sizes
    if counts.max() <= 1 or fractional(counts).any() or fractional(fit.response.y * sizes).any():
        return None
    return np.rint(counts).astype(np.intp) if is_discrete(fit) else None


def by_case(fit: Fit, rows: IntArray) -> Fit:
    """The model fitted to one case of each of `rows`, which may repeat."""
    model, frame, sizes = fit.model, fit.model.frame, _case_sizes(fit)[rows]
    trials = None if fit.response.trials is None else sizes
    variables = {label: variable.take(rows) for label, variable in frame.variables.items()}
    cases = replace(
        model,
        design=model.design.take(rows),
        frame=replace(frame, variables=variables, rows=frame.positions[rows], n_rows=len(rows)),
        response=None if model.response is None else model.response.take(rows),
        weights=None,
        offset=None if model.offset is None else model.offset[rows],
    )
    return refitted(fit, Response(fit.response.y[rows], sizes, trials, fit.response.levels), cases)


def _case_sizes(fit: Fit) -> FloatArray:
    """The weight of one case of each row: its number of trials, or one."""
    trials = fit.response.trials
    if trials is None or is_binary(fit):
        return np.ones(len(fit.response.y))
    return np.where(trials > 0, trials, 1.0)
