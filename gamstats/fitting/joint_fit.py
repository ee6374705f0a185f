"""A generalised linear model whose family's free parameters were estimated with it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.fit import Fit, GeneralizedFit
from gamstats.fitting.joint import JointEstimate, estimate_jointly
from gamstats.fitting.smoothness.marginal import saturated_over
from gamstats.fitting.smoothness.row_slopes import theta_differences
from gamstats.solvers.rows import Rows


@dataclass(frozen=True, eq=False, repr=False)
class JointFit(GeneralizedFit):
    """Refits hold orthogonal parameters fixed, as MASS does, and estimate any others again."""

    @cached_property
    def dispersion(self) -> float:
        estimate = self.estimate
        return estimate.scale if isinstance(estimate, JointEstimate) else super().dispersion

    @cached_property
    def log_likelihood(self) -> float:
        return self.log_likelihood_at(self.eta, self.estimate.deviance, self.dispersion)

    @cached_property
    def given_parameters(self) -> Fit:
        estimate = self.estimate
        if isinstance(estimate, JointEstimate):
            estimate = replace(estimate, factor=estimate.given_factor)
        return Fit(self.call, self.model, self.family, self.response, self.settings, estimate)

    @cached_property
    def leverage(self) -> FloatArray:
        return self.given_parameters.leverage

    @cached_property
    def parameter_errors(self) -> FloatArray:
        """The standard errors of `family.parameters`, by the delta method."""
        assert isinstance(self.estimate, JointEstimate)
        slopes = theta_differences(lambda each: each.getTheta(True), self.family, False)[0]
        return np.asarray(
            np.sqrt(np.einsum("jk,jl,lk->k", slopes, self.estimate.free_covariance, slopes))
        )

    def family_of(self, estimate: Estimate) -> Family:
        return estimate.family if isinstance(estimate, JointEstimate) else self.family

    def estimate_on(self, rows: Rows, start: FloatArray | None, check: bool) -> Estimate:
        """The deviance is measured from this fit's saturated model, so that differences are LRs."""
        if self.family.orthogonal:
            return super().estimate_on(rows, start, check)
        estimate = estimate_jointly(rows, self.family, self.settings, start, check)
        saturated = saturated_over(rows, self.family, 1.0)
        shift = saturated(self.family, 1.0)[0] - saturated(estimate.family, 1.0)[0]
        return replace(estimate, deviance=estimate.deviance + 2 * float(shift))
