"""A fit with smooth terms, and mgcv's quantities for it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.fitting.fit import Fit
from gamstats.fitting.posterior import PenalizedEstimate, Smoothness


@dataclass(frozen=True, eq=False, repr=False)
class AdditiveFit(Fit):
    """A fit by `gam` or `bam`. Its `covariance` is the Bayesian one, mgcv's `Vp`."""

    estimate: PenalizedEstimate

    @property
    def smoothness(self) -> Smoothness:
        return self.estimate.smoothness

    @property
    def scale_estimated(self) -> bool:
        return self.smoothness.smoothing.scale is None

    @cached_property
    def dispersion(self) -> float:
        """Fletcher's estimate; but for fREML, and families beyond R's own, that of (RE)ML."""
        smoothing, marginal = self.smoothness.smoothing, self.smoothness.scale
        if smoothing.scale is not None:
            return smoothing.scale
        by_working_model = smoothing.method == "fREML"
        if marginal and (self.family.extended or (by_working_model and self._trusts_freml)):
            return marginal
        if self.estimate.df_residual <= 0:
            return np.nan
        if self.family.least_squares:
            return self.estimate.deviance / self.estimate.df_residual
        pearson = self.pearson_squares / self.estimate.df_residual
        return pearson if by_working_model else pearson / (1 + max(self._mean_skew(), -0.9))

    @property
    def _trusts_freml(self) -> bool:
        """Whether fREML's dispersion serves. At the criterion's optimum it is Pearson's.

        A `gamma` or a fixed `sp` biases it, so that mgcv's `bam` scales its covariance by
        Pearson's, unless it is `discrete`.
        """
        all_free = self.smoothness.parameters.sharing.any(axis=1).all()
        discrete = self.call.arguments.get("discrete")
        return self.smoothness.smoothing.gamma == 1 and bool(all_free or discrete)

    def _mean_skew(self) -> float:
        return float(skews(self.family, self.response, self.mu).mean())

    @cached_property
    def frequentist_covariance(self) -> FloatArray:
        """mgcv's `Ve`."""
        return self.estimate.cov_frequentist * self.dispersion

    @cached_property
    def corrected_covariance(self) -> FloatArray | None:
        """mgcv's `Vc`, which allows for uncertain smoothness. GCV and UBRE have none."""
        if not self.smoothness.smoothing.is_marginal:
            return None
        return self.covariance + self.estimate.smoothness_correction(self.dispersion)

    @cached_property
    def corrected_edf(self) -> FloatArray | None:
        """mgcv's `edf2`: the edf under `Vc`, but in total no more than `edf1`."""
        if not self.smoothness.smoothing.is_marginal:
            return None
        estimate = self.estimate
        correction = estimate.smoothness_correction(self.dispersion)
        edf = estimate.edf + np.einsum("ij,ij->i", correction, estimate.gram) / self.dispersion
        return edf if edf.sum() <= estimate.edf1.sum() else estimate.edf1

    @property
    def _null_is_mean(self) -> bool:
        """Without an intercept mgcv still compares with the mean, but for Gaussian GCV or UBRE.

        Nor does it for a family that takes the mean only in place of an intercept.
        """
        by_squares = self.family.least_squares and not self.smoothness.smoothing.is_marginal
        return not (self.recipe.intercept or by_squares or self.family.smooth_null_is_mean)

    @cached_property
    def null_deviance(self) -> float:
        if self.family.smooth_null_is_mean and self.recipe.intercept:
            return self._deviance_at_mean()
        if not self._null_is_mean:
            return super().null_deviance
        if self.family.extended:  # Only these keep the offset beside the constant that mgcv adds.
            start = np.array([self._median_start()])
            return self.estimate_on(self._null_rows(True), start, False).deviance
        return self.estimate_on(self._null_rows(True, with_offset=False), None, False).deviance

    @property
    def df_null(self) -> int:
        return super().df_null - self._null_is_mean

    @cached_property
    def log_likelihood(self) -> float:
        if (given := self.smoothness.smoothing.scale) and self.family.scale is None:
            return self._log_density_sum(given)
        scale = self.smoothness.scale or self.dispersion
        return self.log_likelihood_at(self.eta, self.estimate.deviance, scale)

    def _log_density_sum(self, scale: float) -> float:
        densities = self.family.log_densities(self.response, self.eta, scale)
        return float(densities[self.response.weights > 0].sum())

    @property
    def extra_df(self) -> int:
        """A dispersion estimated for counts is no part of their likelihood."""
        has_scale = self.scale_estimated and self.family.scale is None
        return has_scale + len(self.family.free_parameters)

    @property
    def likelihood_df(self) -> float:
        edf = self.estimate.edf if self.corrected_edf is None else self.corrected_edf
        return min(float(edf.sum()), len(edf)) + self.extra_df


def skews(family: Family, response: Response, mu: FloatArray) -> FloatArray:
    """V′(μ)(y − μ)/V(μ) for the rows with weight: Fletcher's (2012) correction is its mean."""
    if not isinstance(family, ExponentialFamily):
        return np.zeros(1)
    values = family.variance_slopes(mu)[0] * (response.y - mu) / family.variance(mu)
    return np.asarray(values[response.weights > 0])
