"""A model with its estimate: the numbers that reports, diagnostics and plots start from.

Everything here is a plain array over the model's kept rows or its columns.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.model import ModelData
from gamstats.design.recipe import Recipe
from gamstats.design.variables import Variable
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate, Settings
from gamstats.fitting.row_figures import RowFigures
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.matrix import Dense, Design
from gamstats.matrix.cholesky import Cholesky
from gamstats.solvers.rows import Chunk, LocalRows, Rows, Sums


@dataclass(frozen=True, eq=False)
class Call:
    """How a fit was asked for: the function's name, and the arguments given, but for the data."""

    function: str
    arguments: dict[str, Any]


def irregular(function: str, cause: str) -> GamstatsError:
    return GamstatsError(
        f"{function} would not be valid here, because {cause}. summary() has the tests that hold; "
        "to compare models, use AIC, BIC or held-out rows."
    )


def null_model(chunk: Chunk, constant: bool, with_offset: bool) -> Chunk:
    n = chunk.design.n_rows
    design = Design((Dense(np.ones(n)),) if constant else (), n)
    return replace(chunk, design=design, offset=chunk.offset if with_offset else None)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What lm, glm and gam fits have in common."""

    call: Call
    model: ModelData
    family: Family
    response: Response
    settings: Settings
    estimate: Estimate

    @property
    def recipe(self) -> Recipe:
        return self.model.recipe

    @property
    def design(self) -> Design:
        return self.model.design

    @property
    def is_additive(self) -> bool:
        """Whether it follows mgcv's conventions, and not those of lm and glm."""
        return self.model.smoothing is not None

    @property
    def irregularity(self) -> str | None:
        """Why the estimate is not the smooth optimum of a likelihood, if it is not."""
        return None

    @property
    def selection(self) -> str | None:
        """Why even Wald tests and intervals do not hold, if they do not."""
        return None

    def require_regular(self, function: str) -> None:
        """Refuse, in the name of `function`, a fit to which the usual theory does not apply."""
        if self.irregularity is not None:
            raise irregular(function, self.irregularity)

    def require_refits(self) -> None:
        """Refuse a fit whose estimate would not be found again by minimising its loss."""

    @property
    def in_memory(self) -> bool:
        """Whether the arrays over the rows are here, and not in the partitions of a Dask frame."""
        return True

    def sampled(self) -> tuple[Fit, str]:
        """The fit on rows that can be drawn and, if they are not all, a sentence that says so."""
        return self, ""

    def spanning(self, label: str) -> Variable:
        """Values of a numeric variable of the model frame that include its least and greatest."""
        return self.model.frame.variables[label]

    def detached(self) -> Fit:
        """The fit as it is sent to a cluster's workers."""
        return self

    def by_row(self, function: Callable[[Any], Any]) -> Any:
        """`function` of the fit, which gives a result for each row; over partitions, lazily."""
        return function(self)

    @property
    def figures(self) -> RowFigures:
        return RowFigures(self.model, self.response, self.mu)

    @property
    def rows(self) -> Rows:
        return self.rows_with(self.chunk.design)

    def rows_with(self, design: Design, response: Response | None = None) -> Rows:
        """The rows, with other columns and perhaps another response."""
        return LocalRows.of(design, response or self.response, self.model.offset)

    @cached_property
    def most_trials(self) -> float:
        """The most trials behind any row's proportion, or 0 if the response has none."""
        return 0.0 if self.response.trials is None else float(self.response.weights.max())

    @cached_property
    def column_means(self) -> FloatArray:
        return self.design.rmatvec(np.ones(self.design.n_rows)) / self.design.n_rows

    @cached_property
    def null_directions(self) -> FloatArray:
        """For each aliased column, a change of coefficients that moves no row with weight.

        Each is scaled so that the largest of the parts that cancel is about one in a typical row.
        """
        estimate = self.given_parameters.estimate
        aliased = np.flatnonzero(np.isnan(estimate.coefficients))
        directions = np.zeros((len(aliased), len(estimate.beta)))
        if not len(aliased):
            return directions.T
        directions[np.arange(len(aliased)), aliased] = 1
        for _ in range(3):  # Later passes remove the rounding of the first.
            moved, squares, weight = self.working_products(directions)
            directions -= moved @ estimate.cov_unscaled
        sizes = (np.abs(directions) * np.sqrt(squares / weight)).max(axis=1)
        return np.asarray(directions.T / np.where(sizes > 0, sizes, 1.0))

    def working_products(self, vectors: FloatArray) -> Sums:
        """XᵀWX times each of the row `vectors`, its diagonal, and the sum of the weights W."""
        design, weights = self.chunk.design, self.working_weights
        products = np.array([design.rmatvec(weights * design.matvec(each)) for each in vectors])
        return products, design.gram(weights).diagonal(), weights.sum()

    @cached_property
    def chunk(self) -> Chunk:
        """All the rows, in the form that is quickest to refit."""
        return Chunk(self.design.compacted(), self.response, self.model.offset)

    @cached_property
    def eta(self) -> FloatArray:
        """The linear predictor, offset included."""
        return self.chunk.predictor(self.estimate.beta)

    @cached_property
    def mu(self) -> FloatArray:
        return self.family.mean(self.eta)

    @cached_property
    def working_weights(self) -> FloatArray:
        """The W behind the covariance: R's `weights` component."""
        if self.family.least_squares:
            return self.response.weights
        at = self.estimate.weighted_at
        eta = self.family.start(self.response) if at is None else self.chunk.predictor(at)
        return self.family.working(self.response, eta).weights

    @cached_property
    def working_residuals(self) -> FloatArray:
        return self.family.working_residuals(self.response, self.eta)

    @cached_property
    def pearson_residuals(self) -> FloatArray:
        with np.errstate(invalid="ignore"):
            precision = self.response.weights / self.family.variances(self.response, self.eta)
            return self._where_weighted((self.response.y - self.mu) * np.sqrt(precision))

    @cached_property
    def deviance_residuals(self) -> FloatArray:
        with np.errstate(invalid="ignore", divide="ignore"):
            squares = np.maximum(self.family.deviances(self.response, self.eta), 0)
            signs = self.family.residual_signs(self.response, self.eta)
        return self._where_weighted(signs * np.sqrt(squares))

    def _where_weighted(self, residuals: FloatArray) -> FloatArray:
        """Nothing keeps the mean of a row without weight inside the family's range."""
        return np.where(self.response.weights > 0, residuals, 0.0)

    def residual_quartiles(self, kind: str) -> FloatArray:
        """The five quartiles of the "pearson" or "deviance" residuals."""
        return np.asarray(np.quantile(getattr(self, f"{kind}_residuals"), np.linspace(0, 1, 5)))

    @property
    def scale_estimated(self) -> bool:
        return self.family.scale is None

    @cached_property
    def dispersion(self) -> float:
        """The family's own, or else R's Pearson estimate: NaN without residual freedom."""
        if self.family.scale is not None:
            return self.family.scale
        if self.estimate.df_residual <= 0:
            return np.nan
        if self.family.least_squares:
            return self.estimate.deviance / self.estimate.df_residual
        return self.working_squares / self.estimate.df_residual

    @property
    def working_squares(self) -> float:
        weights = self.working_weights
        return float((weights * self.working_residuals**2)[weights > 0].sum())

    @property
    def pearson_squares(self) -> float:
        return float(np.square(self.pearson_residuals[self.response.weights > 0]).sum())

    @cached_property
    def covariance(self) -> FloatArray:
        """Of the coefficients, (p, p), with zeros for the aliased columns."""
        return self.estimate.cov_unscaled * self.dispersion

    @property
    def corrected_covariance(self) -> FloatArray | None:
        """The covariance that allows for the choice of smoothness, where there is one."""
        return None

    def unscaled_variances(self, design: Design) -> FloatArray:
        """The variance of xᵀβ at dispersion one, for each row x of a design with these columns."""
        root = self._covariance_root
        if root is None:
            return np.maximum(design.row_quadratic(self.estimate.cov_unscaled), 0)
        variances = np.empty(design.n_rows)
        for rows, slab in design.slabs():
            variances[rows] = np.square(slab @ root).sum(axis=1)
        return variances

    @cached_property
    def _covariance_root(self) -> FloatArray | None:
        """A square root of the covariance, if the matrix itself would lose digits in xᵀVx."""
        factor = self.estimate.factor
        if not isinstance(factor, Cholesky) or factor.conditioning() > 1e-2:
            return None
        return self.estimate.to_columns(factor.inverse_root())

    @cached_property
    def leverage(self) -> FloatArray:
        """The diagonal of the hat matrix."""
        return self.working_weights * self.unscaled_variances(self.chunk.design)

    @cached_property
    def null_deviance(self) -> float:
        """The deviance of the intercept, if there is one, and the offset."""
        constant = self.recipe.intercept
        by_mean = self.family.mean_is_estimate and not self.settings.firth
        if constant and self.model.offset is None and by_mean:
            with np.errstate(all="ignore"):
                if np.isfinite(deviance := self._deviance_at_mean()):
                    return deviance
        # A loss that is not convex needs a central start.
        start = np.array([self._median_start()]) if constant and self.family.extended else None
        return self.estimate_on(self._null_rows(constant), start, False).deviance

    def _null_rows(self, constant: bool, with_offset: bool = True) -> Rows:
        chunk = null_model(
            Chunk(self.design, self.response, self.model.offset), constant, with_offset
        )
        return LocalRows.of(chunk.design, chunk.response, chunk.offset)

    def _deviance_at_mean(self) -> float:
        eta = self.family.link.linkfun(np.full(self.design.n_rows, self.response.mean))
        return self.family.working(self.response, eta).deviance

    def _median_start(self) -> float:
        return float(np.median(self.chunk.without_offset(self.family.start(self.response))))

    @property
    def df_null(self) -> int:
        return self.estimate.n_observed - int(self.recipe.intercept)

    @cached_property
    def log_likelihood(self) -> float:
        """R's `logLik`: NaN for a quasi-likelihood."""
        return self.log_likelihood_at(self.eta, self.estimate.deviance)

    def log_likelihood_at(
        self, eta: FloatArray, deviance: float, scale: float | None = None
    ) -> float:
        """The same for another estimate on these rows, such as a refit."""
        return self.family.log_likelihood(self.response, eta, deviance, scale)

    @property
    def extra_df(self) -> int:
        """The parameters that the likelihood has besides the coefficients."""
        return self.family.has_scale_parameter + len(self.family.free_parameters)

    @property
    def likelihood_df(self) -> float:
        """The `df` of R's `logLik`."""
        return self.estimate.model_df + self.extra_df

    def refit(
        self,
        columns: IntArray | None = None,
        *,
        design: Design | None = None,
        response: Response | None = None,
        offset: FloatArray | None = None,
        rows: IntArray | None = None,
        start: FloatArray | None = None,
        check_separation: bool = False,
    ) -> Estimate:
        """An unpenalised estimate with parts of the model swapped. It gives no warnings.

        `columns` (increasing) and `rows` pick from the design, response and offset, whether
        those are given or the model's own. `start` has a value for each picked column.
        """
        picked = self._rows_of_refit(columns, design, response, offset, rows)
        start = None if start is None else np.nan_to_num(start)
        return self.estimate_on(picked, start, check_separation)

    def _rows_of_refit(
        self,
        columns: IntArray | None,
        design: Design | None,
        response: Response | None,
        offset: FloatArray | None,
        rows: IntArray | None,
    ) -> Rows:
        chunk = Chunk(
            self.chunk.design if design is None else design.compacted(),
            self.response if response is None else response,
            self.model.offset if offset is None else offset,
        )
        if columns is not None:
            chunk = replace(chunk, design=chunk.design.select(np.asarray(columns, dtype=np.intp)))
        if rows is not None:
            chunk = chunk.take(rows)
        return LocalRows.of(chunk.design, chunk.response, chunk.offset)

    def of_submodel(self, design: Design, estimate: Estimate) -> Fit:
        """Enough of a fit for a refit's per-row numbers; the recipe is still this one's."""
        model = replace(self.model, design=design)
        return Fit(self.call, model, self.family, self.response, self.settings, estimate)

    def estimate_on(self, rows: Rows, start: FloatArray | None, check: bool) -> Estimate:
        return estimate_unpenalized(rows, self.family, self.settings, start, check)

    @property
    def given_parameters(self) -> Fit:
        """This fit with its family's parameters taken as known, so that its factor is of XᵀWX."""
        return self

    def family_of(self, estimate: Estimate) -> Family:
        """The family of a refit, whose extra parameters may have been estimated again."""
        return self.family


@dataclass(frozen=True, eq=False, repr=False)
class LinearFit(Fit):
    """A fit by `lm`."""


@dataclass(frozen=True, eq=False, repr=False)
class GeneralizedFit(Fit):
    """A fit by `glm`."""
