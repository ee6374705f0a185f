"""The members that fits of unlike kinds have alike."""

from __future__ import annotations

from typing import Any, Protocol, Self

import pandas as pd

from gamstats.design.model import ModelData
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate
from gamstats.formula.formula import Formula
from gamstats.models.calls import call_again
from gamstats.models.saving import Saveable
from gamstats.tables.report import Report


class Fitted(Report, Saveable):
    """What a fitting function returns. A subclass has the `call` and the `model`."""

    @property
    def _written(self: Any) -> Formula:
        """The whole formula, with any terms that make no columns."""
        written: Formula = self.model.recipe.formula
        return written

    @property
    def formula(self) -> str:
        return str(self._written)

    def update(self, formula: str | None = None, **changes: Any) -> Self:
        """Refit with a changed formula, in which ``.`` is what was there, or other arguments."""
        fit: Any = self
        updated: Self = call_again(fit.call, self._written, fit.model.frame, formula, changes)
        return updated


class _Solved(Protocol):
    @property
    def model(self) -> ModelData: ...
    @property
    def response(self) -> Response: ...
    @property
    def estimate(self) -> Estimate: ...


class Estimated(Fitted):
    """A fit with one set of coefficients.

    Each component is a new object, so that changing it cannot change the fit.
    """

    @property
    def prior_weights(self: _Solved) -> pd.Series:
        return self.model.frame.series(self.response.weights)

    @property
    def df_residual(self: _Solved) -> float:
        return self.estimate.df_residual

    @property
    def solver(self: _Solved) -> str:
        return self.estimate.solver

    @property
    def iter(self: _Solved) -> int:
        return self.estimate.iterations

    @property
    def converged(self: _Solved) -> bool:
        return self.estimate.converged

    def nobs(self: _Solved) -> int:
        """The number of rows that carry weight."""
        return self.estimate.n_observed

    def model_frame(self: _Solved) -> pd.DataFrame:
        """The formula's variables on the rows used."""
        return self.model.frame.to_frame()

    def to_frame(self: Any) -> pd.DataFrame:
        return self.coefficients.to_frame("Estimate")
