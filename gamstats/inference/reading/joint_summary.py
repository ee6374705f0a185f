"""The summary of a generalised linear model with estimated extra parameters, as in MASS."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from gamstats.fitting.joint_fit import JointFit
from gamstats.inference.reading.generalized_summary import GeneralizedSummary
from gamstats.tables.numbers import format_number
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
        twice = f" 2 x log-likelihood:  {self.twologlik:.3f}"
        return [*super().describe(), "", *lines, "", twice]


def _to_three_figures(estimate: float, error: float) -> tuple[str, str]:
    """Both to the decimal place of the error's third figure."""
    if not 1e-12 < error < 1e15:
        return format_number(estimate, 4), format_number(error, 3)
    places = max(2 - int(f"{error:e}".partition("e")[2]), 0)
    return f"{estimate:.{places}f}", f"{error:.{places}f}"
