"""What a search needs of a full model: its terms, fits to some of them, and its lasso path."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.exponential import ExponentialFamily
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.estimate import LikelihoodEstimate, maximize
from gamstats.fitting.paths.cox_loss import CoxLoss
from gamstats.fitting.paths.loss import FamilyLoss
from gamstats.fitting.paths.settings import PathData
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.partial import PartialLikelihood
from gamstats.fitting.survival.times import Times
from gamstats.inference.anova.submodels import Submodel
from gamstats.inference.refits import refitted
from gamstats.inference.stepwise.criterion import Criterion
from gamstats.inference.stepwise.plan import Plan
from gamstats.inference.stepwise.search import Pool, Scope, Search, TermList
from gamstats.matrix import Design


class Subject(Protocol):
    """Terms are numbered as in `scope`. `spans` are their columns in the full model."""

    @property
    def scope(self) -> Scope: ...

    @property
    def spans(self) -> list[slice]: ...

    @property
    def n_observed(self) -> int: ...

    def search(self, k: float) -> Search: ...

    def estimate(self, terms: TermList) -> tuple[FloatArray, Estimate]:
        """A coefficient for each of the full model's columns, and the submodel's own estimate."""

    def path_data(self) -> tuple[PathData, int]:
        """What the lasso fits, and the first of the full model's columns that it holds."""


class FixedPlan(Plan):
    """Every submodel takes its columns from the full design, so that coefficients line up."""

    _coding_is_fixed: ClassVar[bool] = True


@dataclass(frozen=True, eq=False)
class PlanSubject:
    """An lm or glm fit."""

    plan: Plan

    @property
    def scope(self) -> Scope:
        return self.plan.scope

    @cached_property
    def spans(self) -> list[slice]:
        columns = {frozenset(t.variables): t.columns for t in self.plan.wide.recipe.terms}
        return [columns[variables] for variables in self.scope.variables]

    @property
    def n_observed(self) -> int:
        return self.plan.fit.estimate.n_observed

    def refitted_as(self, fit: Fit) -> PlanSubject:
        return PlanSubject(replace(self.plan, fit=fit, wide=fit.model))

    def search(self, k: float) -> Search:
        return self.plan.search(k)

    def estimate(self, terms: TermList) -> tuple[FloatArray, Estimate]:
        wide = self.plan.wide
        columns = _columns(self.spans, terms, wide.design.n_columns, wide.recipe.intercept)
        model = replace(wide, design=wide.design.select(columns))
        estimate = refitted(self.plan.fit, model=model).estimate
        coefficients = np.zeros(wide.design.n_columns)
        coefficients[columns] = estimate.beta
        return coefficients, estimate

    def path_data(self) -> tuple[PathData, int]:
        fit, wide = self.plan.fit, self.plan.wide
        if not isinstance(fit.family, ExponentialFamily):
            raise GamstatsError(
                f"The {fit.family.name} family has no lasso path. Search backward or forward."
            )
        first = int(wide.recipe.intercept)
        design = wide.design.select(np.arange(first, wide.design.n_columns))
        return PathData(design, FamilyLoss(fit.family, fit.response), wide.offset), first


@dataclass(frozen=True, eq=False)
class CoxSubject:
    """A Cox model on some rows. It serves a search as its submodels too."""

    fit: CoxFit
    design: Design
    offset: FloatArray | None
    times: Times
    scope: Scope

    @classmethod
    def of(cls, fit: CoxFit, backward: bool) -> CoxSubject:
        variables = tuple(frozenset(term.variables) for term in fit.recipe.terms)
        strata = (
            t for t, term in enumerate(fit.recipe.terms) if term.label not in fit.term_columns
        )
        scope = Scope(variables, frozenset(strata), backward, not backward)
        return cls(fit, fit.model.design, fit.model.offset, fit.times, scope)

    def take(self, rows: IntArray) -> CoxSubject:
        offset = None if self.offset is None else self.offset[rows]
        design, times = self.design.take(rows), self.times.take(rows)
        return replace(self, design=design, offset=offset, times=times)

    @property
    def spans(self) -> list[slice]:
        return [term.columns for term in self.fit.recipe.terms]

    @property
    def n_observed(self) -> int:
        return int(self.times.events.sum())

    def search(self, k: float) -> Search:
        pool = Pool(self.design, False, dict(enumerate(self.spans)), self)
        fit: Any = self.fit
        return Search(lambda _: pool, self.scope, _PartialCriterion(fit, k))

    def on(self, columns: IntArray, near: Submodel | None = None) -> Submodel:
        return Submodel.of(columns, self._maximum(columns))

    def coefficients(self, model: Submodel) -> FloatArray:
        assert model.estimate is not None
        return model.estimate.beta

    def estimate(self, terms: TermList) -> tuple[FloatArray, Estimate]:
        estimate = self._maximum(_columns(self.spans, terms, self.design.n_columns, False))
        return estimate.beta, estimate

    def path_data(self) -> tuple[PathData, int]:
        return PathData(self.design, CoxLoss(self.times, self.fit.written), self.offset), 0

    @cached_property
    def _likelihood(self) -> PartialLikelihood:
        efron = self.fit.method == "efron"
        return PartialLikelihood.of(self.design, self.offset, self.times, efron)

    def _maximum(self, columns: IntArray) -> LikelihoodEstimate:
        return maximize(self._likelihood, self.fit.start(), self.fit.settings, columns=columns)


class _PartialCriterion(Criterion):
    def value(self, model: Submodel, design: Design) -> float:
        return model.deviance + self.k * model.rank

    def around(self, current: Submodel, others: list[Submodel], design: Design) -> list[float]:
        return [self.value(model, design) for model in (current, *others)]


def penalty_per_coefficient(criterion: str, n_observed: int) -> float:
    return 2.0 if criterion == "AIC" else math.log(n_observed)


def _columns(spans: list[slice], terms: TermList, size: int, intercept: bool) -> IntArray:
    chosen = np.arange(size) < intercept
    for term in terms:
        chosen[spans[term]] = True
    return np.flatnonzero(chosen)
