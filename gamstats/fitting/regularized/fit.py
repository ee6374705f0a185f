"""A fit with penalty splits or a robust loss: which of the usual results hold for it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import listed, warn
from gamstats.families.family import Family
from gamstats.families.robust import RobustFamily
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.estimate import Estimate, Settings
from gamstats.fitting.fit import Fit, irregular
from gamstats.fitting.regularized.estimate import RegularizedEstimate, set_up, unshifted
from gamstats.matrix import Design
from gamstats.progress import with_progress
from gamstats.solvers.problem import Control, Problem
from gamstats.solvers.rows import Chunk, LocalRows, Rows, Sums
from gamstats.solvers.splits.solve import solve_robust
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State
from gamstats.threads import blas_for

#: The bootstrap behind a robust fit's covariance, unless its summary is told otherwise.
REPLICATES, SEED = 200, 1
# Reweighting cannot move a fit past its most extreme rows, so it needs some beyond the fit.
_LEAST_SIDE = 3


@dataclass(frozen=True, eq=False, repr=False)
class RegularizedFit(AdditiveFit):
    """Its `covariance` is that of the face, or for a robust loss that of a bootstrap."""

    estimate: RegularizedEstimate

    @property
    def is_robust(self) -> bool:
        return isinstance(self.family, RobustFamily)

    @property
    def irregularity(self) -> str:
        labels = dict.fromkeys(each.label for each in self.recipe.regularizers)
        if not labels:
            return f"the loss {self.family.name} is not a smooth likelihood"
        return f"the fit is penalised or constrained in {listed(labels, 3)}"

    @property
    def selection(self) -> str | None:
        pairs = zip(self.recipe.regularizers, self.estimate.outcomes, strict=True)
        labels = [r.label for r, found in pairs if found.strength and not r.penalty.spares_tests]
        if not labels:
            return None
        return f"selection or shrinkage in {listed(dict.fromkeys(labels), 3)} makes them invalid"

    def refit(self, *args: Any, **changes: Any) -> Estimate:
        raise irregular("A refit without the penalties and loss", self.irregularity)

    @cached_property
    def null_deviance(self) -> float:
        rows = self._null_rows(self.recipe.intercept)
        if not self.is_robust:
            return self.estimate_on(rows, None, False).deviance
        return robust_null_deviance(rows, self.family, self._median_start(), self.settings)

    @property
    def df_null(self) -> int:
        return self.estimate.n_observed - self.recipe.intercept

    @property
    def extra_df(self) -> int:
        return int(self.family.has_scale_parameter) if self.is_robust else super().extra_df

    @cached_property
    def dispersion(self) -> float:
        """For a robust loss, the factor that makes `cov_unscaled` the large-sample covariance."""
        if not self.is_robust:
            return super().dispersion
        if self.estimate.df_residual < 1e-6:
            return np.nan
        squares = Problem(self.rows, self.family).linearize(self.estimate.beta).squares
        return squares / self.estimate.df_residual

    @cached_property
    def covariance(self) -> FloatArray:
        if self.is_robust:
            return self.bootstrap_covariance(REPLICATES, SEED)
        return self.estimate.cov_unscaled * self.dispersion

    def unscaled_variances(self, design: Design) -> FloatArray:
        if not self.is_robust:
            return super().unscaled_variances(design)
        return np.maximum(design.row_quadratic(self.covariance / self.dispersion), 0)

    @cached_property
    def leverage(self) -> FloatArray:
        return self.working_weights * Fit.unscaled_variances(self, self.chunk.design)

    @property
    def rows(self) -> Rows:
        return LocalRows.of(self.design, self.response, self.model.offset)

    def bootstrap_covariance(self, count: int, seed: int) -> FloatArray:
        """That of refits with random weights on the rows, at the fit's strengths and scale.

        Such refits cannot see the bias of smoothing, so its expected square is added, as in `Vp`.
        """
        estimate = self.estimate
        if estimate.df_residual < 1e-6:
            return np.full(estimate.gram.shape, np.nan)
        with blas_for(len(estimate.beta)), np.errstate(all="ignore"):
            draws = self._replicates(count, seed)
        if (rarer := min(self.rows.total(_side_counts, estimate.beta))) < _LEAST_SIDE:
            warn(
                f"One side of the fit has only {rarer} of the rows, so the bootstrap's standard "
                "errors cannot be trusted. Use more rows or, for a quantile, a tau nearer 0.5."
            )
        if len(draws) < count:
            warn(
                f"{count - len(draws)} of {count} bootstrap fits did not converge and are left out."
            )
        if len(draws) < 2:
            return np.full(estimate.gram.shape, np.nan)
        bias = (estimate.cov_unscaled - estimate.cov_frequentist) * self.dispersion
        shrunk = len(estimate.penalties) or estimate.outcomes
        return np.atleast_2d(np.cov(draws, rowvar=False)) + (bias if shrunk else 0.0)

    def _replicates(self, count: int, seed: int) -> list[FloatArray]:
        recipe, estimate = self.recipe, self.estimate
        sp = estimate.smoothness.parameters.full_sp(estimate.smoothness.rho).tolist()
        spans = [
            (s.columns, [replace(each, sp=sp.pop(0), link=None) for each in s.penalties])
            for s in recipe.smooths
        ]
        arguments = (self.family, spans, recipe.regularizers, recipe.intercept, None)
        model, _, rho, shifts = set_up(self.rows, *arguments)
        stack = replace(model.stack(), strengths=tuple(o.strength for o in estimate.outcomes))
        problem, control = model.problem(self.family, rho), Control(1e-5)
        beta = model.from_model(unshifted(estimate.beta, -shifts))
        start = solve_robust(problem, stack, State.cold(problem.linearize(beta), stack), control)
        numbers = with_progress(range(count), "Bootstrap", count)
        fits = (solve_robust(problem, stack, start, control, (seed, number)) for number in numbers)
        return [unshifted(model.transform @ fit.beta, shifts) for fit in fits if fit.converged]


def _side_counts(chunk: Chunk, beta: FloatArray) -> Sums:
    """The rows with weight that are above the fit, and below it, by more than rounding."""
    eta = chunk.predictor(beta)
    residuals, rounding = (chunk.response.y - eta) * (chunk.response.weights > 0), 1e-9 * abs(eta)
    return np.count_nonzero(residuals > rounding), np.count_nonzero(residuals < -rounding)


def robust_null_deviance(rows: Rows, family: Family, middle: float, settings: Settings) -> float:
    """The loss of rows that have a constant for their only column, or none."""
    problem = Problem(rows, family)
    if not rows.n_columns:
        return problem.linearize(np.empty(0)).deviance
    stack = Stack.of((), (), 1)
    start = State.cold(problem.linearize(np.array([middle])), stack)
    with np.errstate(all="ignore"):
        return solve_robust(problem, stack, start, settings.control).at.deviance
