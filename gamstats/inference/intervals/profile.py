"""Profile likelihood limits, found as roots and not read off a spline.

With one coefficient held at b and the others refitted, z(b) is the root of the rise in scaled
deviance. It is nearly linear in b, so Newton's method needs two or three refits for each limit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, listed, warn
from gamstats.families.family import Family
from gamstats.fitting.fit import Fit
from gamstats.progress import with_progress
from gamstats.solvers.rows import Chunk, Sums

_MOST_STEPS = 80
# A profile that is still under the cut-off this many first steps away has levelled off.
_FARTHEST = 1e5


def profile_limits(fit: Fit, columns: Sequence[int], cutoff: float) -> FloatArray:
    """For each column, the two values at which z reaches `cutoff`; NaN if it is aliased."""
    estimate = fit.estimate
    if not estimate.converged and estimate.separation is None:
        raise GamstatsError(
            "The fit did not converge, so its likelihood cannot be profiled. Refit with a larger "
            "maxit, or use method='wald'."
        )
    limits = np.full((len(columns), 2), np.nan)
    if not fit.dispersion > 0:
        return limits
    for row, column in enumerate(with_progress(columns, "Profiling")):
        if column in estimate.kept:
            limits[row] = [_Profile(fit, column, side).limit(cutoff) for side in (-1, 1)]
    lost = np.isnan(limits).any(axis=1) & np.isin(columns, estimate.kept)
    if lost.any():
        names = listed(fit.recipe.column_names[j] for j in np.array(columns)[lost])
        warn(f"The refits that profile {names} did not converge, so a limit is missing.")
    return limits


class _Profile:
    """One side of one coefficient's profile, as a function of the distance from the estimate."""

    def __init__(self, fit: Fit, column: int, side: int) -> None:
        estimate = fit.estimate
        self.fit, self.column, self.side = fit, column, side
        self.others = estimate.kept[estimate.kept != column]
        self.rows = fit.rows
        covariances = estimate.cov_unscaled[column]
        self.drift = side * covariances[self.others] / covariances[column]
        self.last = 0.0, estimate.beta[self.others]

    def limit(self, cutoff: float) -> float:
        separation = self.fit.estimate.separation
        step = cutoff * math.sqrt(self.fit.covariance[self.column, self.column])
        if separation is not None and separation.unbounded[self.column]:
            if _escapes(self.fit, self.column, self.side):
                return self.side * math.inf
            # The estimate and its standard error mean nothing, so the search starts from zero.
            to_zero = -self.side * self.fit.estimate.beta[self.column]
            step = to_zero if to_zero > 0 else 1 / self._largest_value()
        return self._at(self._distance(cutoff, step))

    def _largest_value(self) -> float:
        return float(self.rows.total(_largest, self.column, combine=max)[0])

    def _at(self, distance: float) -> float:
        return float(self.fit.estimate.beta[self.column] + self.side * distance)

    def _distance(self, cutoff: float, first: float) -> float:
        """Newton's method inside a bracket, which is halved whenever a step would leave it."""
        inside, outside, distance, trusted = 0.0, math.inf, first, True
        for _ in range(_MOST_STEPS):
            z, slope, converged = self._evaluate(distance)
            if z < cutoff:
                inside = distance
            else:
                outside, trusted = distance, converged
            proposal = distance + (cutoff - z) / slope if slope > 0 else math.nan
            if abs(z - cutoff) < 1e-4 and inside <= proposal <= outside:
                return proposal if converged else math.nan
            if outside - inside < 1e-9 * first:
                # The edge of the family's range, which an interior estimate cannot be on.
                is_edge = trusted and (inside > 0 or self.fit.estimate.rows_at_edge)
                return inside if is_edge else math.nan
            if inside > _FARTHEST * first:
                return math.inf
            reach = min(outside, 4 * distance)
            distance = proposal if inside < proposal < reach else (inside + reach) / 2
        return math.nan

    def _evaluate(self, distance: float) -> tuple[float, float, bool]:
        """z, its slope, and whether the refit converged."""
        fit, value = self.fit, self._at(distance)
        start = self.last[1] + (distance - self.last[0]) * self.drift
        try:
            warm = fit.estimate.separation is None
            held = self.rows.mapped(_holding, self.others, self.column, value)
            refit = fit.estimate_on(held, np.nan_to_num(start) if warm else None, False)
        except GamstatsError:  # No coefficients keep every mean in the family's range.
            return math.inf, math.nan, True
        if not math.isfinite(refit.deviance):
            return math.inf, math.nan, True
        self.last = distance, refit.beta
        z = math.sqrt(max(refit.deviance - fit.estimate.deviance, 0) / fit.dispersion)
        beta = np.zeros(self.rows.n_columns)
        beta[self.others], beta[self.column] = refit.beta, value
        score = self.rows.total(_score, fit.family_of(refit), beta, self.column)[0]
        rise = -self.side * score / fit.dispersion
        return z, rise / z if z else math.nan, refit.converged


def _column(chunk: Chunk, column: int) -> FloatArray:
    return chunk.design.select(np.array([column])).to_array()[:, 0]


def _largest(chunk: Chunk, column: int) -> Sums:
    return (float(np.abs(_column(chunk, column)).max()),)


def _holding(chunk: Chunk, others: IntArray, column: int, value: float) -> Chunk:
    held = value * _column(chunk, column)
    offset = held if chunk.offset is None else held + chunk.offset
    return Chunk(chunk.design.select(others), chunk.response, offset)


def _score(chunk: Chunk, family: Family, beta: FloatArray, column: int) -> Sums:
    scores = family.working(chunk.response, chunk.predictor(beta)).score
    return (float(_column(chunk, column) @ scores),)


def _escapes(fit: Fit, column: int, side: int) -> bool:
    """Whether a direction that lowers no row's likelihood moves this coefficient to this side."""
    from scipy.optimize import linprog

    separation, signs = fit.estimate.separation, fit.family.escapes(fit.response)
    assert separation is not None and signs is not None
    if side * separation.direction[column] > 0:
        return True
    free, observed = np.flatnonzero(separation.unbounded), fit.response.weights > 0
    rows = np.unique(np.column_stack([signs, fit.design.select(free).to_array()])[observed], axis=0)
    signs, margins = rows[:, :1], rows[:, 1:] / np.abs(rows[:, 1:]).max(axis=0)
    movable = signs[:, 0] != 0
    best = linprog(
        -side * (free == column),
        A_ub=-(signs * margins)[movable],
        b_ub=np.zeros(movable.sum()),
        A_eq=margins[~movable],
        b_eq=np.zeros((~movable).sum()),
        bounds=(-1, 1),
    )
    return bool(best.success and best.fun < -1e-7)
