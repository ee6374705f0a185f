"""The methods that lm, glm and gam fits share. The functions of the same names document them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.inference.covariance import own_covariance
from gamstats.inference.intervals.coefficients import coefficient_intervals
from gamstats.inference.likelihood import LogLik
from gamstats.inference.prediction.predict import Request, predict_from
from gamstats.inference.randomness import Seed
from gamstats.inference.reading.printing import describe_linear
from gamstats.inference.reading.residuals import residuals_of
from gamstats.models.components import Components
from gamstats.models.dispatch import call_checked
from gamstats.models.saving import Saveable
from gamstats.plots.diagnostic import plot_diagnostics
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class Methods(Components, Report, Saveable):
    """A kind of fit adds `summary` and `anova`, and may describe itself more fully."""

    def describe(self) -> list[Part]:
        return describe_linear(self)

    def plot(self, which: Any = (1, 2, 3, 5), **options: Any) -> Any:
        """R's diagnostic plots: see `gamstats.plot`."""
        return call_checked(plot_diagnostics, "plot", self, which, **options)

    def to_frame(self) -> pd.DataFrame:
        return self.coefficients.to_frame("Estimate")

    def coef(self, complete: bool = True) -> pd.Series:
        return self.coefficients if complete else self.coefficients.dropna()

    def vcov(self, complete: bool = True, *, unconditional: bool = False) -> pd.DataFrame:
        """The covariance of the coefficients: see `gamstats.vcov`."""
        matrix = own_covariance(self, unconditional)
        aliased = np.isnan(self.estimate.coefficients)
        table = self.by_columns(np.where(aliased | aliased[:, None], np.nan, matrix))
        return table if complete else table.loc[~aliased, ~aliased]

    def nobs(self) -> int:
        """The number of rows that carry weight."""
        return self.estimate.n_observed

    def logLik(self) -> LogLik:
        """The maximised log-likelihood: see `gamstats.logLik`."""
        return LogLik(self.log_likelihood, self.likelihood_df, self.nobs())

    def model_matrix(self) -> pd.DataFrame:
        names = list(self.recipe.column_names)
        return pd.DataFrame(self.design.to_array(), self.model.frame.index, names)

    def model_frame(self) -> pd.DataFrame:
        return self.model.frame.to_frame()

    def residuals(self, type: str | None = None, *, seed: int | None = None) -> Any:
        """Residuals of the given type: see `gamstats.residuals`."""
        return residuals_of(self, type, seed)

    def predict(
        self,
        newdata: Any = None,
        type: str = "link",
        *,
        se_fit: bool = False,
        interval: str = "none",
        level: float = 0.95,
        adjust: str = "none",
        terms: Any = None,
        exclude: Any = None,
        unconditional: bool = False,
        dispersion: float | None = None,
        weights: Any = None,
        pred_var: Any = None,
        offset: Any = None,
        seed: Seed = None,
        B: int | None = None,
        small_sample: bool = True,
    ) -> Any:
        """Predictions for new rows or the fit's own: see `gamstats.predict`."""
        options = {
            name: value for name, value in locals().items() if name not in ("self", "newdata")
        }
        return predict_from(self, newdata, Request(**options))

    def confint(
        self,
        parm: Any = None,
        level: float = 0.95,
        *,
        method: str | None = None,
        vcov: Any = None,
        adjust: str = "none",
        exponentiate: bool = False,
    ) -> pd.DataFrame:
        """Confidence intervals for the coefficients: see `gamstats.confint`."""
        limits = coefficient_intervals(self, parm, level, method, vcov, adjust)
        with np.errstate(over="ignore"):
            return np.exp(limits) if exponentiate else limits
