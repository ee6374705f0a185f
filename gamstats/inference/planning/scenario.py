"""A study to plan: a fit's design, the coefficients taken as true, and the hypothesis Cβ = d."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import qr

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, listed, suggestion
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.fit import Fit
from gamstats.inference.cases import (
    case_counts,
    draws_ignore_weights,
    one_case_each,
    require_drawable,
)
from gamstats.inference.covariance import checked_dispersion, wald_statistic
from gamstats.inference.diagnostics.validity import is_exact
from gamstats.inference.fit_kinds import regular_fit
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.matrix import Design


@dataclass(frozen=True, eq=False)
class Restriction:
    """The null model: its columns, and its offset, on the fit's rows."""

    design: Design
    offset: FloatArray


@dataclass(frozen=True, eq=False)
class Scenario:
    """`beta` has zeros for aliased columns. A study of n rows repeats the fit's in proportion."""

    fit: Fit
    hypothesis: Combinations
    beta: FloatArray
    dispersion: float

    @classmethod
    def read(
        cls, function: str, fit: Fit, hypothesis: Any, coef: Any, dispersion: float | None
    ) -> Scenario:
        if regular_fit(fit, function).recipe.specials:
            raise GamstatsError(
                f"{function} needs a model without penalties, because the smoothness of "
                f"{fit.recipe.specials[0].label} would change with the sample size. Use a glm with "
                "a fixed spline, such as ns(x, df = 4)."
            )
        beta = _true_coefficients(fit, coef)
        scenario = cls(fit, _hypothesis(fit, hypothesis), beta, _dispersion(fit, dispersion))
        if math.isinf(fit.family.working(fit.response, scenario.eta).deviance):
            raise GamstatsError(
                f"coef gives means outside the range of the {fit.family.name} family. Choose "
                f"values on the scale of the {fit.family.link.name} link."
            )
        return scenario

    @cached_property
    def rows(self) -> IntArray:
        return np.flatnonzero(self.fit.response.weights > 0)

    @cached_property
    def cases(self) -> tuple[Response, IntArray | None]:
        """A response to draw like and, if its rows have to be repeated first, how often."""
        fit = self.fit
        if draws_ignore_weights(fit) and (counts := case_counts(fit)) is not None:
            return one_case_each(fit), counts
        require_drawable(fit)
        return fit.response, None

    @cached_property
    def eta(self) -> FloatArray:
        return self.fit.chunk.predictor(self.beta)

    @property
    def df(self) -> int:
        return len(self.hypothesis.rhs)

    @cached_property
    def departure(self) -> FloatArray:
        """Cβ − d."""
        return self.hypothesis.matrix @ self.beta - self.hypothesis.rhs

    def df_residual(self, n: float) -> float:
        return n - self.fit.estimate.rank if self.fit.scale_estimated else math.inf

    @cached_property
    def restriction(self) -> Restriction:
        """Solving the hypothesis for some coefficients leaves a model in the others."""
        fit, kept = self.fit, self.fit.estimate.kept
        matrix, design = self.hypothesis.matrix[:, kept], fit.chunk.design.select(kept)
        order = qr(matrix, mode="r", pivoting=True)[1]
        solved, free = np.sort(order[: self.df]), np.sort(order[self.df :])
        given = np.column_stack([self.hypothesis.rhs, matrix[:, free]])
        constants, slopes = np.split(np.linalg.solve(matrix[:, solved], given), [1], axis=1)
        tied, rest = design.select(solved), design.select(free)
        if slopes.any():
            rest = Design.of_array(rest.to_array() - tied.matmat(slopes))
        offset = tied.matvec(np.ascontiguousarray(constants.ravel()))
        return Restriction(rest, offset if fit.model.offset is None else offset + fit.model.offset)

    def null_fit(self, response: Response) -> Estimate:
        """By maximum likelihood: Firth's adjustment would make even a true null miss the means."""
        null = self.restriction
        plain = replace(self.fit, settings=replace(self.fit.settings, firth=False))
        return plain.refit(design=null.design, response=response, offset=null.offset)

    @cached_property
    def ncp_per_row(self) -> float:
        """Exact for least squares. Otherwise it is Self and Mauritsen's: the deviance of the null
        model on data that equal their expectations, without the trace that Shieh (2000) drops.
        """
        fit, matrix = self.fit, self.hypothesis.matrix
        if fit.family.least_squares:
            total = wald_statistic(self.departure, matrix @ fit.estimate.cov_unscaled @ matrix.T)
        elif isinstance(fit.family, ExponentialFamily):
            total = self.null_fit(replace(fit.response, y=fit.family.mean(self.eta))).deviance
        else:
            raise GamstatsError(
                f"The approximation needs an exponential family, which {fit.family.name} is not. "
                "Use power_test(..., method='simulation')."
            )
        return max(total, 0.0) / self.dispersion / len(self.rows)


def _hypothesis(fit: Fit, given: Any) -> Combinations:
    """As for `linearHypothesis`, but a term's label stands for all its coefficients."""
    names, terms = fit.recipe.column_names, {t.label: t.columns for t in fit.recipe.terms}
    texts = [given] if isinstance(given, str) else given
    if isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts):
        kept = {names[j] for j in fit.estimate.kept}
        given = []
        for text in texts:
            own = [name for name in names[terms[text]] if name in kept] if text in terms else []
            given += own or [text]
    rows = Combinations.read(fit, given)
    rows.estimates(fit)  # refuses what the design cannot estimate
    if rows.rank < len(rows.rhs):
        raise GamstatsError(
            "The hypothesis repeats itself. Leave out the equations that follow from others."
        )
    return rows


def _true_coefficients(fit: Fit, coef: Any) -> FloatArray:
    names, beta = fit.recipe.column_names, fit.estimate.beta.copy()
    if coef is not None and not isinstance(coef, Mapping | pd.Series):
        if np.ndim(coef) != 1 or len(coef) != len(names):
            raise GamstatsError(f"coef must be a dict, or a value for each of {listed(names, 12)}.")
        coef = dict(zip(names, coef, strict=True))
    given = {} if coef is None else dict(coef)
    for name, value in given.items():
        if name not in names:
            raise GamstatsError(
                f"coef names {name!r}, which is not a coefficient.{suggestion(str(name), names)} "
                f"The model has {listed(names, 12)}."
            )
        j = names.index(name)
        number = float(value) if isinstance(value, int | float | np.number) else math.inf
        if np.isnan(fit.estimate.coefficients[j]) and (math.isnan(number) or number == 0):
            continue
        if not math.isfinite(number) or np.isnan(fit.estimate.coefficients[j]):
            raise GamstatsError(
                f"coef for {name} must be a finite number, and the column not aliased."
            )
        beta[j] = number
    separation = fit.estimate.separation
    if separation and (
        open_ := {names[j] for j in np.flatnonzero(separation.unbounded)} - set(given)
    ):
        raise GamstatsError(
            f"The data are separated, so there is no estimate of {listed(sorted(open_))} to take "
            "as true. Give values in coef."
        )
    return beta


def _dispersion(fit: Fit, given: float | None) -> float:
    if checked_dispersion(given) is None:
        if fit.scale_estimated and is_exact(fit):
            raise GamstatsError(
                "The model fits every row exactly, so it has no estimate of the error variance. "
                "Give the one that you expect, as dispersion=."
            )
        return fit.dispersion
    if not fit.scale_estimated:
        raise GamstatsError(
            f"The {fit.family.name} family fixes the dispersion. To plan for overdispersion, "
            "start from a quasi family."
        )
    assert given is not None
    return float(given)
