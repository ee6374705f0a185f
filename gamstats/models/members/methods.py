"""The methods that lm, glm and gam fits share. The functions of the same names document them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked
from gamstats.errors import GamstatsError
from gamstats.inference.covariance import requested_covariance
from gamstats.inference.intervals.coefficients import coefficient_intervals
from gamstats.inference.likelihood import LogLik
from gamstats.inference.prediction.predict import predict_from
from gamstats.inference.prediction.request import Request
from gamstats.inference.randomness import Seed
from gamstats.inference.reading.printing import describe_linear
from gamstats.inference.reading.residuals import residuals_of
from gamstats.models.members.components import Components
from gamstats.models.members.dual import CallableSeries
from gamstats.plots.diagnostic import plot_diagnostics
from gamstats.tables.report import Part


@dataclass(frozen=True, eq=False)
class Methods(Components):
    """A kind of fit adds `summary` and `anova`, and may describe itself more fully."""

    def describe(self) -> list[Part]:
        return describe_linear(self)

    def plot(self, which: Any = (1, 2, 3, 5), **options: Any) -> Any:
        """R's diagnostic plots: see `gamstats.plot`."""
        return call_checked(plot_diagnostics, "plot", self, which, **options)

    @property
    def coef(self) -> Any:
        """The coefficients, as R's ``fit$coef``; it can also be called, as `gamstats.coef` is."""
        return CallableSeries.of(self.coefficients, self._coef, "coef")

    def _coef(self, complete: bool = True) -> pd.Series:
        return self.coefficients if complete else self.coefficients.dropna()

    def vcov(
        self,
        complete: bool = True,
        *,
        unconditional: bool = False,
        freq: bool = False,
        dispersion: float | None = None,
    ) -> pd.DataFrame:
        """The covariance of the coefficients: see `gamstats.vcov`."""
        matrix = requested_covariance(self, unconditional, freq, dispersion)
        aliased = np.isnan(self.estimate.coefficients)
        table = self._by_columns(np.where(aliased | aliased[:, None], np.nan, matrix))
        return table if complete else table.loc[~aliased, ~aliased]

    def logLik(self) -> LogLik:
        """The maximised log-likelihood: see `gamstats.logLik`."""
        return LogLik(self.log_likelihood, self.likelihood_df, self.nobs())

    def model_matrix(self) -> pd.DataFrame:
        names = list(self.recipe.column_names)
        return pd.DataFrame(self.design.to_array(), self.model.frame.index, names)

    @property
    def residuals(self) -> Any:
        """The working residuals, as R's component; call it for any type of `gamstats.residuals`."""
        try:
            working = residuals_of(self, "working")
        except GamstatsError:
            return self._residuals
        return CallableSeries.of(working, self._residuals, "residuals")

    def _residuals(self, type: str | None = None, *, seed: int | None = None) -> Any:
        return residuals_of(self, type, seed)

    def predict(
        self,
        newdata: Any = None,
        type: str = "link",
        se_fit: bool = False,
        *,
        interval: str = "none",
        level: float = 0.95,
        adjust: str = "none",
        terms: Any = None,
        exclude: Any = None,
        unconditional: bool = False,
        dispersion: float | None = None,
        scale: float | None = None,
        df: float | None = None,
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
    ) -> pd.DataFrame | pd.Series:
        """Confidence intervals for the coefficients: see `gamstats.confint`."""
        limits = coefficient_intervals(self, parm, level, method, vcov, adjust)
        if len(limits) == 1 and self._drops_single_row(method, vcov):
            limits = limits.iloc[0]
        with np.errstate(over="ignore"):
            return np.exp(limits) if exponentiate else limits

    def _drops_single_row(self, method: str | None, vcov: Any) -> bool:
        return False
