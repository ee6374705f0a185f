"""The discriminant function and minimum chi-square estimators, to set beside `glm`'s."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.model import ModelData, build_model
from gamstats.errors import GamstatsError
from gamstats.families.binomial import binomial
from gamstats.families.family import Family
from gamstats.families.poisson import poisson
from gamstats.families.response import Response
from gamstats.fitting.closed_form import SETTINGS, discriminant_function, minimum_chi_square
from gamstats.fitting.estimate import Estimate, Settings
from gamstats.fitting.fit import Call, GeneralizedFit
from gamstats.inference.reading.generalized_summary import GeneralizedSummary, summarize_generalized
from gamstats.models.calls import fitter, record, row_options
from gamstats.models.members.methods import Methods
from gamstats.models.preparation import read_response
from gamstats.solvers.rows import Chunk, Rows
from gamstats.tables.report import Part


@dataclass(frozen=True, eq=False)
class ClosedFormSummary(GeneralizedSummary):
    def describe(self) -> list[Part]:
        note = "This estimate is in closed form. It does not maximise the likelihood."
        counted = f"Number of Fisher Scoring iterations: {self.iter}"
        return [note if isinstance(p, str) and p == counted else p for p in super().describe()]


@dataclass(frozen=True, eq=False, repr=False)
class ClosedFormGLM(Methods, GeneralizedFit):
    """A generalised linear model whose coefficients are not those of maximum likelihood."""

    def _as_glm(self) -> GeneralizedFit:
        settings = Settings("irls")
        return GeneralizedFit(
            self.call, self.model, self.family, self.response, settings, self.estimate
        )

    @cached_property
    def null_deviance(self) -> float:
        return self._as_glm().null_deviance

    @cached_property
    def leverage(self) -> FloatArray:
        raise self._needs_likelihood()

    def estimate_on(self, rows: Rows, start: FloatArray | None, check: bool) -> Estimate:
        raise self._needs_likelihood()

    def require_refits(self) -> None:
        raise self._needs_likelihood()

    def _needs_likelihood(self) -> GamstatsError:
        return GamstatsError(
            f"That needs a maximum likelihood fit, and {self.call.function} does not give one. "
            f"Use glm(..., family={self.family.name!r})."
        )

    def summary(self, *, correlation: bool = False) -> ClosedFormSummary:
        """Wald tests, from the estimator's own large-sample covariance."""
        plain = summarize_generalized(self, correlation=correlation)
        return ClosedFormSummary(*(getattr(plain, field.name) for field in fields(plain)))

    def confint(self, *args: Any, method: str | None = None, **options: Any) -> pd.DataFrame:
        """Wald intervals: see `gamstats.confint`."""
        return super().confint(*args, method=method or "wald", **options)


def _fit(
    call: Call, model: ModelData, family: Family, response: Response, estimate: Estimate
) -> ClosedFormGLM:
    eta = Chunk(model.design, response, model.offset).predictor(estimate.beta)
    deviance = family.working(response, eta).deviance
    estimate = replace(estimate, deviance=deviance, weighted_at=estimate.beta)
    return ClosedFormGLM(call, model, family, response, SETTINGS, estimate)


@fitter
def discriminant(
    formula: str,
    data: Any = None,
    *,
    subset: Any = None,
    na_action: str | None = "na.omit",
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
) -> ClosedFormGLM:
    """Estimate a logistic regression by the linear discriminant function.

    It assumes that in each of the two groups the predictors are normal, with one covariance, and
    its standard errors rest on that. Unlike maximum likelihood it exists for separated data.
    Compare the two with `ee_plot`. The arguments are as for `glm`, with one binary outcome a row.

    Returns
    -------
    ClosedFormGLM
        A fit for `summary`, `predict`, `confint` and the plots of a response.

    Examples
    --------
    >>> fit = discriminant("am ~ wt + hp", dataset("mtcars"))
    >>> bool(fit.coefficients["wt"] < 0)
    True
    """
    call, family = record(discriminant, locals()), binomial()
    model = build_model(formula, data, **row_options(call, env))
    response = read_response(model, family)
    if not (np.isin(response.y, (0, 1)) & (response.weights == 1)).all():
        raise GamstatsError(
            f"The response {model.recipe.response_label} is not one binary outcome in each row, "
            "which discriminant needs. For grouped data use glm(..., family='binomial')."
        )
    if not model.recipe.intercept or model.offset is not None:
        raise GamstatsError("discriminant needs a formula with an intercept and without an offset.")
    return _fit(call, model, family, response, discriminant_function(model.design, response.y))


@fitter
def minimum_chisq(
    formula: str,
    data: Any = None,
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    offset: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
) -> ClosedFormGLM:
    """Estimate a Poisson regression by minimum chi-square.

    It is weighted least squares of log Z with weights Z, where Z is the count, or 0.5 in place of
    zero. It is consistent as the counts grow, and biased where they are small. Compare it with
    maximum likelihood by `ee_plot`. The arguments are as for `glm`.

    Returns
    -------
    ClosedFormGLM
        A fit for `summary`, `predict`, `confint` and the plots of a response.

    Examples
    --------
    >>> fit = minimum_chisq("breaks ~ wool + tension", dataset("warpbreaks"))
    >>> bool(fit.coefficients["woolB"] < 0)
    True
    """
    call, family = record(minimum_chisq, locals()), poisson()
    model = build_model(formula, data, **row_options(call, env))
    response = read_response(model, family)
    estimate = minimum_chi_square(model.design, response, model.offset)
    return _fit(call, model, family, response, estimate)
