"""What `glmnet` and `cv_glmnet` return."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.model import ModelData
from gamstats.design.recipe import INTERCEPT, Recipe
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.fitting.fit import Call
from gamstats.fitting.paths.loss import PathLoss
from gamstats.fitting.paths.path import Path, fit_path
from gamstats.fitting.paths.settings import PathData, PathSettings, read_strengths
from gamstats.fitting.paths.validation import Validation, predictors
from gamstats.formula.formula import Formula
from gamstats.inference.reading.heading import written_call
from gamstats.inference.regularized.paths import (
    choices_table,
    path_frame,
    path_table,
    validation_frame,
)
from gamstats.matrix import Design
from gamstats.models.members.common import Fitted
from gamstats.plots.paths import plot_path, plot_validation
from gamstats.tables.report import Part

_TYPES = ("link", "response", "class", "coefficients", "nonzero")


def without_intercept(design: Design, recipe: Recipe) -> Design:
    return design.select(np.arange(int(recipe.intercept), design.n_columns))


@dataclass(frozen=True, eq=False)
class PathFit(Fitted):
    """Coefficients along a path of λ. `classes` names a binary response's two values."""

    call: Call
    model: ModelData
    loss: PathLoss
    settings: PathSettings
    path: Path
    classes: tuple[str, ...] | None

    @property
    def recipe(self) -> Recipe:
        return self.model.recipe

    @property
    def _written(self) -> Formula:
        """With the terms that make no columns, such as strata."""
        return getattr(self.loss, "written", self.recipe.formula)

    @property
    def lambda_(self) -> FloatArray:
        return self.path.strengths.copy()

    @property
    def converged(self) -> bool:
        return bool(self.path.converged.all())

    @property
    def _names(self) -> list[str]:
        return [INTERCEPT, *self.recipe.column_names[int(self.recipe.intercept) :]]

    def _data(self) -> PathData:
        return PathData(
            without_intercept(self.model.design, self.recipe), self.loss, self.model.offset
        )

    def summary(self) -> Self:
        """The fit itself: selection leaves no valid test to add to what it prints."""
        return self

    def _chosen(self, s: Any, gamma: Any) -> tuple[FloatArray | None, float]:
        return None if s is None else read_strengths(s, "s"), self._gamma(gamma)

    def _gamma(self, gamma: Any) -> float:
        if gamma is not None and self.path.relaxed is None:
            raise GamstatsError("gamma blends a path with its refits, so it needs relax=True.")
        if gamma is not None and not (isinstance(gamma, Real) and 0 <= float(gamma) <= 1):
            raise GamstatsError(f"gamma must be one number from 0 to 1, not {gamma!r}.")
        return 1.0 if gamma is None else float(gamma)

    def _coefficients(self, s: Any, gamma: Any, exact: bool) -> pd.DataFrame:
        (strengths, blend), path = self._chosen(s, gamma), self.path
        if strengths is not None and exact:
            wanted = np.union1d(path.strengths[path.strengths > strengths.min()], strengths)[::-1]
            with np.errstate(all="ignore"):
                path = fit_path(self._data(), replace(self.settings, lambda_=wanted, dfmax=None))
        elif strengths is not None and _is_beyond(strengths, path, self.settings):
            warn(
                f"s is outside the path, which runs from {path.strengths[0]:.4g} to "
                f"{path.strengths[-1]:.4g}, so the nearer end is used. Give exact=True to refit."
            )
        values, first = path.at(strengths, blend), int(strengths is not None)
        labels = [f"s{first + j}" for j in range(values.shape[1])]
        return pd.DataFrame(values, self._names, labels, copy=True)

    def coef(self, s: Any = None, *, gamma: float | None = None, exact: bool = False) -> Any:
        """A column for each λ of the path or of `s`, or a Series for one λ.

        Between fits, coefficients are interpolated unless `exact`. For a relaxed path, `gamma`
        runs from 0, the unpenalised refit, to 1.
        """
        return _single(self._coefficients(s, gamma, exact).iloc[1 - self.loss.has_intercept :])

    def predict(
        self,
        newdata: Any = None,
        s: Any = None,
        type: str = "link",
        *,
        gamma: float | None = None,
        exact: bool = False,
        offset: Any = None,
    ) -> Any:
        """As `coef`. `type` is "link", "response", "class", "coefficients" or "nonzero"."""
        type, table = one_of("type", type, _TYPES), self._coefficients(s, gamma, exact)
        if type == "coefficients":
            return _single(table.iloc[1 - self.loss.has_intercept :])
        if type == "nonzero":
            kept = {name: list(table.index[1:][table[name].iloc[1:] != 0]) for name in table}
            return kept if len(kept) > 1 else kept.popitem()[1]
        if newdata is None and offset is not None:
            raise GamstatsError("offset is for new rows. Give newdata too.")
        rows = self.model if newdata is None else self.recipe.replay(newdata, offset=offset)
        data = PathData(without_intercept(rows.design, self.recipe), self.loss, rows.offset)
        values = predictors(data, table.to_numpy())
        with np.errstate(all="ignore"):
            values = values if type == "link" else self.loss.mean(values)
        result = (rows.frame if isinstance(rows, ModelData) else rows).table(values, table.columns)
        return _single(self._classified(result) if type == "class" else result)

    def _classified(self, chances: pd.DataFrame) -> pd.DataFrame:
        if self.classes is None:
            raise GamstatsError("type='class' is for a binomial response. Use type='response'.")
        labels = np.array(self.classes or (0, 1))[(chances > 0.5).to_numpy(int)]
        return pd.DataFrame(labels, chances.index, chances.columns).where(chances.notna())


def _is_beyond(strengths: FloatArray, path: Path, settings: PathSettings) -> bool:
    """Above a first fit that has nothing left to shrink, the fit is the same."""
    penalized = path.coefficients[1:, 0][settings.penalty_factor > 0]
    above = settings.lambda_ is not None and penalized.any() and strengths.max() > path.strengths[0]
    return bool(above or strengths.min() < path.strengths[-1] * (1 - 1e-9))


def _single(table: pd.DataFrame) -> Any:
    return table.iloc[:, 0] if table.shape[1] == 1 else table


@dataclass(frozen=True, eq=False)
class Glmnet(PathFit):
    """An elastic net path, with glmnet's components."""

    def describe(self) -> list[Part]:
        relaxed = ["Relaxed"] * (self.path.relaxed is not None)
        return [
            "",
            written_call(self.call, self._written, "Call:  "),
            *relaxed,
            "",
            path_table(self.path),
        ]

    def to_frame(self) -> pd.DataFrame:
        return path_frame(self.path)

    def plot(
        self, xvar: str = "norm", *, label: bool = True, gamma: float | None = None, ax: Any = None
    ) -> Any:
        """The coefficients against their L1 "norm", log "lambda" or the "dev" explained."""
        return plot_path(self.path, self._names[1:], xvar, label, self._gamma(gamma), ax)

    @property
    def a0(self) -> pd.Series | None:
        if not self.loss.has_intercept:
            return None
        return self._coefficients(None, None, False).iloc[0].rename(None)

    @property
    def beta(self) -> pd.DataFrame:
        return self._coefficients(None, None, False).iloc[1:]

    @property
    def df(self) -> IntArray:
        """The number of coefficients that are not zero, at each λ."""
        return self.path.df

    @property
    def dev_ratio(self) -> FloatArray:
        return self.path.explained.copy()

    @property
    def nulldev(self) -> float:
        return self.path.null_deviance

    @property
    def deviance(self) -> FloatArray:
        return (1 - self.path.explained) * self.nulldev

    def nobs(self) -> int:
        return self.model.frame.n_rows


@dataclass(frozen=True, eq=False)
class CvGlmnet(PathFit):
    """A cross-validated path. Its `s` may be "lambda.1se", the default, or "lambda.min"."""

    validation: Validation
    foldid: IntArray

    def describe(self) -> list[Part]:
        measure, table = f"Measure: {self.name} ", choices_table(self.validation, self.path)
        return ["", written_call(self.call, self._written, "Call:  "), "", measure, "", table]

    def to_frame(self) -> pd.DataFrame:
        return validation_frame(self.validation, self.path)

    def plot(self, *, ax: Any = None) -> Any:
        """The measure against log λ, with its standard errors and the two choices."""
        return plot_validation(self.validation, self.path, ax)

    def _chosen(self, s: Any, gamma: Any) -> tuple[FloatArray | None, float]:
        if s is not None and not isinstance(s, str):
            return super()._chosen(s, gamma)
        name = one_of("s", (s or "lambda.1se").replace("_", "."), ("lambda.min", "lambda.1se"))
        row, column = self.validation.choices()[name == "lambda.1se"]
        blend = float(self.validation.gammas[row]) if gamma is None else self._gamma(gamma)
        return self.path.strengths[[column]], blend

    @property
    def glmnet_fit(self) -> Glmnet:
        """The path on all the rows."""
        own = ("nfolds", "foldid", "type_measure", "gamma", "seed")
        call = Call("glmnet", {k: v for k, v in self.call.arguments.items() if k not in own})
        return Glmnet(call, self.model, self.loss, self.settings, self.path, self.classes)

    @property
    def name(self) -> str:
        return self.validation.title

    @property
    def cvm(self) -> FloatArray:
        """The mean measure at each λ. For a relaxed path, `to_frame` has it at every γ."""
        return np.array(self.validation.means[-1])

    @property
    def cvsd(self) -> FloatArray:
        return np.array(self.validation.errors[-1])

    @property
    def cvup(self) -> FloatArray:
        return self.cvm + self.cvsd

    @property
    def cvlo(self) -> FloatArray:
        return self.cvm - self.cvsd

    @property
    def nzero(self) -> IntArray:
        return self.path.df

    @property
    def lambda_min(self) -> float:
        return float(self.path.strengths[self.validation.choices()[0][1]])

    @property
    def lambda_1se(self) -> float:
        return float(self.path.strengths[self.validation.choices()[1][1]])

    @property
    def gamma_min(self) -> float:
        return float(self.validation.gammas[self.validation.choices()[0][0]])

    @property
    def gamma_1se(self) -> float:
        return float(self.validation.gammas[self.validation.choices()[1][0]])
