"""What a row stands for: a single trial, a count, or in a table of frequencies several cases."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.rows import RowChoice
from gamstats.errors import GamstatsError
from gamstats.families.response import Response, fractional
from gamstats.fitting.fit import Fit
from gamstats.inference.refits import refitted

#: The most rows that a table of frequencies is spelt out to.
MOST_CASES = 1_000_000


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
    """Whether the dispersion is known, and the family gives whole numbers chances of their own."""
    if fit.scale_estimated:
        return False
    if fit.response.trials is not None:
        return True
    row = np.array([fit.response.weights.argmax()])
    # Beside the mean, where no chance is lost to rounding.
    likely = Response(np.rint(fit.mu[row]), np.ones(1), None, fit.response.levels)
    try:
        with np.errstate(all="ignore"):
            below, through = fit.family.cdf(likely, fit.eta[row], fit.dispersion)
    except GamstatsError:
        return False
    return bool(below[0] < through[0])


def case_counts(fit: Fit) -> IntArray | None:
    """The cases in each row, if some row has several.

    A whole weight that multiplies a row's log-likelihood repeats the row. On a rate, which is no
    count, it is an exposure.
    """
    sizes = _case_sizes(fit)
    counts = fit.response.weights / sizes
    if counts.max() <= 1 or fractional(counts).any() or not _weights_multiply(fit):
        return None
    if is_discrete(fit) and fractional(fit.response.y * sizes).any():
        return None
    return np.rint(counts).astype(np.intp)


def one_case_each(fit: Fit) -> Response:
    """The response with the weight of one case in each row."""
    response, sizes = fit.response, _case_sizes(fit)
    return replace(response, weights=sizes, trials=None if response.trials is None else sizes)


def by_case(fit: Fit, rows: IntArray) -> Fit:
    """The model fitted to one case of each of `rows`, which may repeat."""
    model, positions = fit.model, fit.model.frame.positions[rows]
    frame = replace(
        model.frame,
        variables={label: variable.take(rows) for label, variable in model.frame.variables.items()},
        rows=positions,
        n_rows=len(rows),
        choice=RowChoice(positions, None),
    )
    cases = replace(
        model,
        design=model.design.take(rows),
        frame=frame,
        response=None if model.response is None else model.response.take(rows),
        weights=None,
        offset=None if model.offset is None else model.offset[rows],
    )
    return refitted(fit, one_case_each(fit).take(rows), cases)


def expanded(fit: Fit, function: str) -> Fit:
    """The fit with a row for each case, so that each is drawn or resampled by itself."""
    if (counts := case_counts(fit)) is None:
        return fit
    return by_case(fit, repeated(np.arange(len(counts)), counts, function))


def repeated(rows: IntArray, counts: IntArray, function: str) -> IntArray:
    """Each of `rows` as often as its count."""
    if counts.sum() > MOST_CASES:
        raise GamstatsError(
            f"The weights count {counts.sum():,} cases, and {function} can repeat rows only up to "
            f"{MOST_CASES:,}. With so many, the usual tests and intervals will do."
        )
    return np.repeat(rows, counts)


def draws_ignore_weights(fit: Fit) -> bool:
    """Whether the family's draws would vary more, or less, than the fit takes the rows to."""
    weights, trials = fit.response.weights, fit.response.trials
    unused = (weights > 0) & (weights != (1.0 if trials is None else trials))
    return bool(unused.any()) and _weights_multiply(fit)


def require_drawable(fit: Fit) -> None:
    if draws_ignore_weights(fit):
        raise GamstatsError(
            f"Responses cannot be drawn with these weights: in the {fit.family.name} family they "
            "have to count cases. For a rate, model the count with offset(log(exposure)); for "
            "sampling weights, use bootstrap(fit, kind='cases')."
        )


def _weights_multiply(fit: Fit) -> bool:
    """Whether a weight multiplies a row's log-likelihood, and does not divide its dispersion."""
    return not fit.scale_estimated and (fit.family.extended or is_discrete(fit))


def _case_sizes(fit: Fit) -> FloatArray:
    """The weight of one case of each row: its number of trials, or one."""
    trials = fit.response.trials
    if trials is None or is_binary(fit):
        return np.ones(len(fit.response.y))
    return np.where(trials > 0, trials, 1.0)
