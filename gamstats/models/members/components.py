"""R's components of a fit (`fit$coefficients` and so on), labelled."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import MissingComponentError
from gamstats.fitting.fit import Fit
from gamstats.inference.reading.joint_summary import one_or_all
from gamstats.models.members.common import Estimated


@dataclass(frozen=True, eq=False, repr=False)
class Components(Fit, Estimated):
    def _by_column(self, values: FloatArray) -> pd.Series:
        return pd.Series(values, index=list(self.recipe.column_names), copy=True)

    def _by_columns(self, matrix: FloatArray) -> pd.DataFrame:
        names = list(self.recipe.column_names)
        return pd.DataFrame(matrix, index=names, columns=names, copy=True)

    @property
    def data(self) -> pd.DataFrame:
        """The table that the fit was given, with all its rows."""
        return self.model.frame.data.copy()

    @property
    def coefficients(self) -> pd.Series:
        """NaN for aliased columns."""
        return self._by_column(self.estimate.coefficients)

    @property
    def fitted_values(self) -> pd.Series:
        return self.model.frame.series(self.family.fitted(self.eta))

    @property
    def fitted(self) -> pd.Series:
        """R's usual abbreviation of `fitted_values`."""
        return self.fitted_values

    @property
    def linear_predictors(self) -> pd.Series:
        return self.model.frame.series(self.eta)

    @property
    def y(self) -> pd.Series:
        """The response; for binomial data, the proportion of successes."""
        return self.model.frame.series(self.response.y)

    @property
    def weights(self) -> pd.Series:
        """The working weights; for a linear model, the prior weights."""
        return self.model.frame.series(self.working_weights)

    @property
    def offset(self) -> pd.Series | None:
        return None if self.model.offset is None else self.model.frame.series(self.model.offset)

    @property
    def deviance(self) -> float:
        return self.estimate.deviance

    @property
    def theta(self) -> float | pd.Series:
        """The family's extra parameter, or a Series if it has several."""
        if not self.family.parameters:
            raise MissingComponentError(
                f"The {self.family.name} family has no extra parameter theta."
            )
        return one_or_all(pd.Series(self.family.parameters))

    @property
    def aic(self) -> float:
        return 2 * (self.estimate.model_df + self.extra_df - self.log_likelihood)

    @property
    def rank(self) -> int:
        return self.estimate.rank

    @property
    def assign(self) -> IntArray:
        """The number of each column's term, or 0 for the intercept."""
        return self.recipe.assign.copy()

    @property
    def history(self) -> pd.DataFrame:
        """ADMM's primal and dual residuals by iteration; for a GAM, those of its last solve.

        ``attrs`` holds the numbers of factorisations, and of Newton steps taken after a stall.
        """
        history = self.estimate.history
        if history is None:
            raise MissingComponentError(
                f"This fit was made by {self.solver}, which has no primal and dual residuals. "
                "Refit it with solver='admm'."
            )
        index = pd.RangeIndex(1, len(history.primal) + 1, name="iteration")
        table = pd.DataFrame({"primal": history.primal, "dual": history.dual}, index, copy=True)
        table.attrs.update(factorizations=history.factorizations, newton_steps=history.newton_steps)
        return table
