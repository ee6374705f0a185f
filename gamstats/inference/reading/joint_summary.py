"""The summary of a generalised linear model with estimated extra parameters, as in MASS."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from gamstats.fitting.joint_fit import JointFit
from gamstats.inference.reading.generalized_summary import GeneralizedSummary
from gamstats.tables.numbers import format_number, round_to
from gamstats.tables.report import Part


def one_or_all(values: pd.Series) -> float | pd.Series:
    return float(values.iloc[0]) if len(values) == 1 else values


@dataclass(frozen=True, eq=False)
class JointSummary(GeneralizedSummary):
    """MASS's `summary.negbin`."""

    fit: JointFit

    @property
    def parameters(self) -> pd.DataFrame:
        """The family's parameters, with their standard errors."""
        estimates = pd.Series(self.fit.family.parameters)
        return pd.DataFrame({"Estimate": estimates, "Std. Error": self.fit.parameter_errors})

    @property
    def theta(self) -> float | pd.Series:
        return one_or_all(self.parameters["Estimate"])

    @property
    def SE_theta(self) -> float | pd.Series:
        return one_or_all(self.parameters["Std. Error"])

    @property
    def twologlik(self) -> float:
        return 2 * self.fit.log_likelihood

    def describe(self) -> list[Part]:
        lines = []
        for name, (estimate, error) in self.parameters.iterrows():
            label = str(name).capitalize() if name == "theta" else name
            value, spread = _to_three_figures(estimate, error)
            lines += [f"{label:>19}:  {value}"]
            lines += [f"{'Std. Err.':>19}:  {spread}"] * bool(error != 0)
        places = _places(error) if len(self.parameters) == 1 else 3
        twice = format_number(round_to(self.twologlik, 3), nsmall=places)
        return [*super().describe(), "", *lines, "", f" 2 x log-likelihood:  {twice}"]


def _to_three_figures(estimate: float, error: float) -> tuple[str, str]:
    if not 1e-12 < error < 1e15:
        return format_number(estimate, 4), format_number(error, 3)
    return f"{estimate:.{_places(error)}f}", f"{error:.{_places(error)}f}"


def _places(error: float) -> int:
    """The decimal place of the error's third figure."""
    return max(2 - math.floor(math.log10(error)), 0) if 1e-12 < error < 1e15 else 0
