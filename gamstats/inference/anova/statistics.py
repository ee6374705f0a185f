"""The score and Wald statistics between nested models, each one weighted regression.

Both are at dispersion one, like a difference of deviances.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, warn
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.gaussian import gaussian
from gamstats.families.response import Response
from gamstats.fitting.estimate import Settings
from gamstats.fitting.fit import Fit
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.inference.anova.submodels import Refits, Submodel, Submodels, as_fit, submodels_of
from gamstats.matrix.design import Design
from gamstats.solvers.rows import LocalRows


def row_scores(fit: Fit) -> FloatArray:
    """What each row of the design is multiplied by to give its score, at dispersion one."""
    if not isinstance(fit.family, ExponentialFamily):
        return fit.family.working(fit.response, fit.eta).score
    # As in R, with the weights of the last iteration but one.
    return np.where(fit.working_weights > 0, fit.working_weights * fit.working_residuals, 0.0)


def score_statistic(small: Fit, large: Design) -> float:
    """How much of the small fit's working residuals the large design explains."""
    _refuse_entangled(small)
    weights = small.working_weights
    residuals = np.divide(row_scores(small), weights, out=np.zeros(len(weights)), where=weights > 0)
    return max(float(weights @ residuals**2) - unexplained(large, residuals, weights), 0.0)


def wald_distance(small: Fit, large: Fit) -> float:
    """The squared distance, in the large fit's information, from it to the small model."""
    _refuse_entangled(large)
    target = large.eta if small.model.offset is None else large.eta - small.model.offset
    return unexplained(small.design, target, large.working_weights)


def _refuse_entangled(fit: Fit) -> None:
    if fit.family.free_parameters and not fit.family.orthogonal:
        raise GamstatsError(
            f"These score and Wald tests would take the parameters of the {fit.family.name} family "
            "as known, and so be wrong. Use test='LRT'."
        )


def unexplained(design: Design, values: FloatArray, weights: FloatArray) -> float:
    """The weighted residual sum of squares of `values` on the design."""
    rows = LocalRows.of(design.compacted(), Response(values, weights), None)
    return estimate_unpenalized(rows, gaussian(), Settings("qr", tol=1e-9), None, False).deviance


@dataclass(frozen=True, eq=False)
class Comparer:
    """Fits parts of a design for a table with the given test, and compares them."""

    fit: Fit
    design: Design
    test: str | None
    submodels: Submodels

    @classmethod
    def of(cls, fit: Fit, test: str | None, design: Design | None = None) -> Comparer:
        warn_if_bias_reduced(fit, test)
        submodels = submodels_of(fit, design)
        if isinstance(submodels, Refits):
            # Where a table shows the point at which scoring stopped, R's start gives R's digits.
            submodels = replace(
                submodels, warm=fit.family.canonical and test not in ("Rao", "Wald")
            )
        return cls(fit, fit.design if design is None else design, test, submodels)

    def on(self, columns: IntArray, near: Submodel | None = None) -> Submodel:
        return self.submodels.on(columns, near)

    def statistic(self, small: Submodel, large: Submodel) -> float:
        """The test's statistic. Under least squares all three are the fall in deviance."""
        if self.test not in ("Rao", "Wald") or self.fit.family.least_squares:
            return max(small.deviance - large.deviance, 0.0)
        if self.test == "Rao":
            return score_statistic(
                as_fit(self.fit, self.design, small), self.design.select(large.columns)
            )
        return wald_distance(
            as_fit(self.fit, self.design, small), as_fit(self.fit, self.design, large)
        )


def warn_if_bias_reduced(fit: Fit, test: str | None) -> None:
    if fit.settings.firth and test != "Wald":
        warn(
            "With firth=True the estimates do not maximise the likelihood, so tests from deviances "
            "and scores are only rough. Use Wald tests, or test the fit without firth."
        )


def warn_if_unconverged(models: Iterable[Submodel]) -> None:
    if not all(model.converged for model in models):
        warn("A refit behind this table did not converge. Fit again with a larger maxit.")
