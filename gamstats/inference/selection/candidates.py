"""Submodels of a full model, each fitted once and scored by one criterion."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.errors import GamstatsError
from gamstats.inference.anova.submodels import Submodel, as_fit
from gamstats.inference.refits import refitted
from gamstats.inference.selection.subjects import PlanSubject
from gamstats.inference.stepwise.criterion import Criterion
from gamstats.inference.stepwise.search import Pool, TermList

CRITERIA = ("AIC", "AICc", "BIC", "EBIC", "Cp")


@dataclass(frozen=True, eq=False)
class Candidate:
    """`misfit` is the part of the criterion `value` that more terms can only lower."""

    terms: TermList
    pool: Pool
    model: Submodel
    misfit: float
    value: float


class Candidates:
    """AIC and BIC are those of the functions of these names. EBIC has Chen and Chen's γ = 1."""

    def __init__(self, subject: PlanSubject, criterion: str) -> None:
        self.subject, self.criterion, self.scope = subject, criterion, subject.scope
        self.fit, self.n = subject.plan.fit, subject.n_observed
        weights = self.fit.response.weights
        self._log_weights = float(np.log(weights[weights > 0]).sum())
        self._search = subject.search(2.0)
        self._known: dict[TermList, Candidate] = {}
        self.smallest = tuple(sorted(self.scope.fixed))
        self.largest = tuple(range(len(subject.spans)))
        self._scale = self._full_dispersion() if criterion == "Cp" else math.nan
        if math.isnan(self.of(self.smallest).misfit):
            raise GamstatsError(
                f"The {self.fit.family.name} family has no likelihood here, so no {criterion}. "
                "Use criterion='Cp'."
            )

    def __len__(self) -> int:
        return len(self._known)

    @property
    def unconverged(self) -> int:
        return sum(not each.model.converged for each in self._known.values())

    def of(self, terms: TermList, near: Candidate | None = None) -> Candidate:
        terms = tuple(sorted(terms))
        if terms not in self._known:
            pool = self._search.pool_for(terms)
            neighbour = near.model if near is not None and near.pool is pool else None
            model = pool.submodels.on(pool.columns(terms), neighbour)
            misfit = self._misfit(pool, model)
            value = misfit + self.penalty(model.rank) if model.rank < self.n else math.inf
            self._known[terms] = Candidate(terms, pool, model, misfit, value)
        return self._known[terms]

    def penalty(self, rank: int) -> float:
        count, n = rank + self.fit.extra_df, self.n
        if self.criterion == "Cp":
            return 2.0 * rank - n
        if self.criterion == "AIC":
            return 2.0 * count
        if self.criterion == "AICc":
            return 2.0 * count * n / (n - count - 1) if n > count + 1 else math.inf
        if self.criterion == "BIC":
            return count * math.log(n)
        wide = self.subject.plan.wide
        p, k = wide.design.n_columns - wide.recipe.intercept, rank - wide.recipe.intercept
        choices = -math.log(p + 1) - special.betaln(p - k + 1, k + 1)
        return count * math.log(n) + 2 * float(choices)

    def _misfit(self, pool: Pool, model: Submodel) -> float:
        if self.criterion == "Cp":
            return model.deviance / self._scale
        fit = self.fit
        if model.estimate is None:
            return self._least_squares_misfit(model.deviance)
        submodel = as_fit(fit, pool.design, model)
        if fit.family.free_parameters:
            return -2 * refitted(fit, model=submodel.model).log_likelihood
        return -2 * submodel.log_likelihood

    def _least_squares_misfit(self, deviance: float) -> float:
        if not self.fit.family.has_scale_parameter:
            return math.nan
        if deviance <= 0:
            return -math.inf
        return self.n * (math.log(2 * math.pi * deviance / self.n) + 1) - self._log_weights

    def _full_dispersion(self) -> float:
        pool = self._search.pool_for(self.largest)
        model = pool.submodels.on(pool.columns(self.largest))
        scale = Criterion(self.fit).dispersion(model, pool.design)
        if not 0 < scale < math.inf:
            raise GamstatsError(
                "Cp takes the dispersion from the full model, which fits every row exactly. "
                "Use criterion='EBIC'."
            )
        return scale
