"""What a glm fit gains when its family's extra parameters were estimated too."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from gamstats.arguments import ChecksArguments
from gamstats.errors import warn
from gamstats.fitting.fit import Fit
from gamstats.fitting.joint_fit import JointFit
from gamstats.inference.anova.likelihood_ratio import likelihood_ratio_table
from gamstats.inference.anova.sequential import sequential_deviance_table
from gamstats.inference.reading.generalized_summary import summarize_generalized
from gamstats.inference.reading.joint_summary import JointSummary


@dataclass(frozen=True, eq=False, repr=False)
class JointMethods(JointFit, ChecksArguments):
    """The components and methods of MASS's `glm.nb`."""

    @property
    def SE_theta(self) -> float | pd.Series:
        """The standard error of `theta`."""
        return self.summary().SE_theta

    @property
    def twologlik(self) -> float:
        return 2 * self.log_likelihood

    def summary(
        self, dispersion: float | None = None, *, correlation: bool = False, vcov: Any = None
    ) -> JointSummary:
        """R's summary, and the family's parameters: see `gamstats.summary`."""
        plain = summarize_generalized(self, dispersion, correlation, vcov)
        return JointSummary(*(getattr(plain, field.name) for field in fields(plain)))

    def anova(self, *others: Fit, test: str | None = None, dispersion: float | None = None) -> Any:
        """Likelihood-ratio tests of the terms in turn, or between fits: see `gamstats.anova`."""
        if others:
            return likelihood_ratio_table([self, *others], test, dispersion)
        if self.family.orthogonal:
            names = " and ".join(map(repr, self.family.parameters))
            warn(
                f"These tests are made without re-estimating {names}. To have that done, fit the "
                "smaller model and use anova(smaller, larger)."
            )
        return sequential_deviance_table(self, test or "Chisq", dispersion)
