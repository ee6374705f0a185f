"""mgcv's components and plot, which every fit with penalties has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.posterior import PenalizedEstimate
from gamstats.models.members.methods import Methods
from gamstats.plots.diagnostic import plot_diagnostics
from gamstats.plots.terms.additive import plot_smooths


@dataclass(frozen=True, eq=False, repr=False)
class AdditiveMethods(Methods, AdditiveFit):
    estimate: PenalizedEstimate

    def plot(self, which: Any = None, **options: Any) -> Any:
        """The smooths or, with `which`, R's diagnostic plots: see `gamstats.plot`."""
        if which is None:
            return call_checked(plot_smooths, "plot of a GAM", self, **options)
        return call_checked(plot_diagnostics, "plot with which=", self, which, **options)

    @property
    def method(self) -> str:
        """GCV, UBRE, REML, ML or fREML."""
        return self.smoothness.smoothing.method

    @property
    def gcv_ubre(self) -> float:
        """The criterion's value at the chosen smoothness."""
        return self.smoothness.score

    @property
    def sp(self) -> pd.Series:
        """The smoothing parameters that were estimated, on mgcv's scale."""
        labels = list(self.smoothness.parameters.labels)
        return pd.Series(np.exp(self.smoothness.rho), index=labels)

    @property
    def full_sp(self) -> pd.Series:
        """The smoothing parameter of every penalty, fixed and shared ones included."""
        parameters = self.smoothness.parameters
        return pd.Series(parameters.full_sp(self.smoothness.rho), list(parameters.penalty_labels))

    @property
    def aic(self) -> float:
        """mgcv's component, which unlike `AIC` does not count the family's extra parameters."""
        return super().aic - 2 * len(self.family.free_parameters)

    @property
    def scale(self) -> float:
        return self.dispersion

    sig2 = scale

    @property
    def edf(self) -> pd.Series:
        return self._by_column(self.estimate.edf)

    @property
    def edf1(self) -> pd.Series:
        return self._by_column(self.estimate.edf1)

    @property
    def edf2(self) -> pd.Series | None:
        return None if self.corrected_edf is None else self._by_column(self.corrected_edf)

    @property
    def hat(self) -> pd.Series:
        return self.model.frame.series(self.leverage)

    @property
    def Vp(self) -> pd.DataFrame:
        return self._by_columns(self.covariance)

    @property
    def Ve(self) -> pd.DataFrame:
        return self._by_columns(self.frequentist_covariance)

    @property
    def Vc(self) -> pd.DataFrame | None:
        corrected = self.corrected_covariance
        return None if corrected is None else self._by_columns(corrected)
