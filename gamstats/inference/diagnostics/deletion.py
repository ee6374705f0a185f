"""What leaving out each row would do, found without refitting.

The results are exact for least squares, penalised or not, and one scoring step from the fit
otherwise. h is a row's leverage.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.families.exponential import ExponentialFamily
from gamstats.fitting.fit import Fit

# Nearer to one than this, 1 − h is rounding error.
_LEVERAGE_ONE = 1 - 1e-12
# Likewise for the share of the deviance that is left without a row.
_NOTHING_LEFT = 1e-13


@dataclass(frozen=True, eq=False)
class Deletion:
    """R's influence measures, each with a value for every kept row of the fit.

    Rows without weight have h = 0 and residual 0. A row with h = 1 cannot be left out, and its
    standardised measures are NaN.
    """

    fit: Fit

    @cached_property
    def observed(self) -> BoolArray:
        """The rows that carry weight, which are those that R reports."""
        return self.fit.response.weights > 0

    @cached_property
    def hat(self) -> FloatArray:
        leverage = self.fit.leverage
        return np.where(leverage > _LEVERAGE_ONE, 1.0, leverage)

    @cached_property
    def inflation(self) -> FloatArray:
        """1/(1 − h), which turns a residual into that of a prediction."""
        return 1 / np.where(self.hat < 1, 1 - self.hat, np.nan)

    @cached_property
    def deviance_residuals(self) -> FloatArray:
        return np.where(self.observed, self.fit.deviance_residuals, 0.0)

    @cached_property
    def pearson_residuals(self) -> FloatArray:
        return np.where(self.observed, self.fit.pearson_residuals, 0.0)

    @cached_property
    def sigma(self) -> FloatArray:
        """The root of the mean deviance without each row."""
        squares, df = self.deviance_residuals**2, self.fit.estimate.df_residual - 1
        if df <= 0:
            return np.full(len(squares), np.nan)
        total = squares.sum()
        left = total - squares * np.nan_to_num(self.inflation)
        left[np.abs(left) <= _NOTHING_LEFT * total] = 0.0
        return np.sqrt(np.where(left >= 0, left / df, np.nan))

    @cached_property
    def standardized_deviance(self) -> FloatArray:
        """R's `rstandard`."""
        return self._standardized(self.deviance_residuals)

    @cached_property
    def standardized_pearson(self) -> FloatArray:
        return self._standardized(self.pearson_residuals)

    @cached_property
    def likelihood_residuals(self) -> FloatArray:
        """Williams's (1987), over `sigma` unless the dispersion is known."""
        return _ratio(self._signed, self.sigma if self.fit.scale_estimated else self._root_scale)

    @property
    def studentizes(self) -> bool:
        """Whether R's `rstudent` divides by `sigma`, as it does for the negative binomial too."""
        family = self.fit.family
        estimates_variance = isinstance(family, ExponentialFamily) and bool(family.free_parameters)
        return self.fit.scale_estimated or estimates_variance

    @cached_property
    def studentized(self) -> FloatArray:
        """R's `rstudent`."""
        return _ratio(self._signed, self.sigma if self.studentizes else self._root_scale)

    @cached_property
    def cooks(self) -> FloatArray:
        moved = self.standardized_pearson**2 * self.hat * self.inflation
        return _ratio(moved, self.fit.estimate.model_df)

    @cached_property
    def dffits(self) -> FloatArray:
        return _ratio(self.deviance_residuals * np.sqrt(self.hat) * self.inflation, self.sigma)

    @cached_property
    def covratio(self) -> FloatArray:
        estimate = self.fit.estimate
        before = _ratio(np.square(self.deviance_residuals).sum(), estimate.df_residual)
        with np.errstate(over="ignore"):
            return np.asarray(_ratio(self.sigma**2, before) ** estimate.model_df * self.inflation)

    def dfbeta(self) -> FloatArray:
        """The estimate less that without each row: a column for each unaliased coefficient."""
        fit = self.fit.given_parameters
        pull = np.sqrt(fit.working_weights) * self.deviance_residuals
        changes = fit.chunk.design.matmat(fit.estimate.cov_unscaled[:, fit.estimate.kept])
        changes *= (pull * np.nan_to_num(self.inflation))[:, None]
        return changes

    def dfbetas(self) -> FloatArray:
        """`dfbeta` in standard errors, with the scale estimated without the row."""
        estimate, changes = self.fit.given_parameters.estimate, self.dfbeta()
        with np.errstate(all="ignore"):
            changes /= np.sqrt(estimate.cov_unscaled.diagonal()[estimate.kept])
            changes /= self.sigma[:, None]
        return changes

    @property
    def _root_scale(self) -> float:
        return float(np.sqrt(self.fit.dispersion))

    @property
    def _signed(self) -> FloatArray:
        """The signed root of the deviance that leaving out each row would save."""
        deviance, pearson = self.deviance_residuals, self.pearson_residuals
        return np.sign(deviance) * np.sqrt(deviance**2 + self.hat * pearson**2 * self.inflation)

    def _standardized(self, residuals: FloatArray) -> FloatArray:
        return _ratio(residuals * np.sqrt(self.inflation), self._root_scale)


def _ratio(top: FloatArray | float, bottom: FloatArray | float) -> FloatArray:
    """As in R, an exact fit gives 0/0 = NaN, and x/0 = ±∞."""
    with np.errstate(all="ignore"):
        return np.asarray(np.divide(top, bottom))
