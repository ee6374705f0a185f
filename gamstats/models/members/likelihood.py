"""The methods that survival and two-part fits share. Functions of the same names document them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked
from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, MissingComponentError, one_of, warn
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.formula.formula import Formula
from gamstats.inference.intervals.coefficients import limit_labels, picked_columns
from gamstats.inference.intervals.multiples import Simultaneity
from gamstats.inference.likelihood import LogLik
from gamstats.models.members.common import Estimated
from gamstats.plots.terms.additive import plot_smooths


@dataclass(frozen=True, eq=False)
class LikelihoodMethods(LikelihoodFit, Estimated):
    def _vector(self, values: FloatArray, columns: IntArray) -> pd.Series:
        return pd.Series(values[columns], [self.names[j] for j in columns])

    def _matrix(self, matrix: FloatArray, columns: IntArray) -> pd.DataFrame:
        names = [self.names[j] for j in columns]
        return pd.DataFrame(matrix[np.ix_(columns, columns)], names, names)

    def _announced(self) -> Self:
        for remark in self.remarks():
            warn(remark)
        return self

    @property
    def _written(self) -> Formula:
        return self.written

    @property
    def coefficients(self) -> pd.Series:
        """NaN for aliased columns."""
        return self._vector(self.estimate.coefficients, self.shown)

    @property
    def edf(self) -> pd.Series:
        return self._vector(self.estimate.edf, self.shown)

    @property
    def sp(self) -> pd.Series:
        """The smoothing parameters that were estimated, on mgcv's scale."""
        smoothness = self.estimate.smoothness
        return pd.Series(np.exp(smoothness.rho), list(smoothness.parameters.labels))

    @property
    def deviance(self) -> float:
        raise MissingComponentError(
            f"A {self.call.function} fit has no saturated model to measure a deviance from. "
            "Use logLik, AIC or anova."
        )

    def coef(self, complete: bool = True) -> pd.Series:
        return self.coefficients if complete else self.coefficients.dropna()

    def vcov(self, complete: bool = True, *, unconditional: bool = False) -> pd.DataFrame:
        """The covariance of the coefficients: see `gamstats.vcov`."""
        columns = self.covaried if complete else np.intersect1d(self.covaried, self.estimate.kept)
        return self._matrix(self._covariance(unconditional), columns)

    def _covariance(self, unconditional: bool) -> FloatArray:
        if not unconditional:
            return self.covariance
        if not self.has_smooths:
            raise GamstatsError("unconditional=True allows for chosen smoothness. Here is none.")
        return self.covariance + self.estimate.smoothness_correction(1.0)

    def logLik(self) -> LogLik:
        """The maximised log-likelihood: see `gamstats.logLik`."""
        return LogLik(self.log_likelihood, self.estimate.corrected_df, self.nobs())

    def model_matrix(self) -> pd.DataFrame:
        frame, names = self.model.frame, list(self.recipe.column_names)
        table = pd.DataFrame(self.model.design.to_array(), frame.index, names)
        return table.iloc[:, self.shown[self.shown < len(names)]]

    def confint(
        self,
        parm: Any = None,
        level: float = 0.95,
        *,
        method: str = "wald",
        adjust: str = "none",
        exponentiate: bool = False,
    ) -> pd.DataFrame:
        """Wald intervals, as in R: see `gamstats.confint`."""
        one_of("method", str(method).lower(), ("wald",))
        columns = self.shown[picked_columns(parm, [self.names[j] for j in self.shown])]
        count = int(np.isin(columns, self.estimate.kept).sum())
        multiple = Simultaneity.of(adjust, count, count).multiple(level, math.inf)
        reach = np.outer(np.sqrt(self._announced().covariance.diagonal()), [-multiple, multiple])
        limits = (self.estimate.coefficients[:, None] + reach)[columns]
        with np.errstate(over="ignore"):
            limits = np.exp(limits) if exponentiate else limits
        return pd.DataFrame(limits, [self.names[j] for j in columns], limit_labels(level))

    def _plot_terms(self, part: int, options: dict[str, Any]) -> Any:
        if options.get("residuals"):
            raise GamstatsError(f"The smooths of a {self.call.function} fit have no residuals=.")
        return call_checked(plot_smooths, "plot", self.predictor(part), **options)
