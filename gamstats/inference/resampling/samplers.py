"""How each kind of fit turns a generator into a bootstrap replicate."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.estimate import LikelihoodEstimate
from gamstats.fitting.survival.cox import CoxFit
from gamstats.inference.fit_kinds import unpenalized_fit
from gamstats.inference.refits import FAILURES, on_rows, refitted
from gamstats.inference.resampling import schemes
from gamstats.inference.resampling.batch import Batch, BatchSearch
from gamstats.inference.resampling.replicates import gains_from_threads
from gamstats.inference.selection.lasso import lasso_terms
from gamstats.inference.selection.subjects import (
    CoxSubject,
    FixedPlan,
    PlanSubject,
    Subject,
    penalty_per_coefficient,
)
from gamstats.inference.stepwise.search import TermList

Seeds = Sequence[np.random.SeedSequence]


class Replicate(NamedTuple):
    """`kept` marks the terms that were selected, if any search was made."""

    coefficients: FloatArray
    kept: BoolArray | None = None
    separated: bool = False


@dataclass(frozen=True)
class Selector:
    method: str
    criterion: str

    def k(self, subject: Subject) -> float:
        return penalty_per_coefficient(self.criterion, subject.n_observed)

    def applied(
        self, subject: Subject, rng: np.random.Generator, origins: IntArray | None = None
    ) -> Replicate | None:
        terms = self._terms(subject, rng, origins)
        coefficients, estimate = subject.estimate(terms)
        return _replicate(coefficients, estimate, np.isin(np.arange(len(subject.spans)), terms))

    def _terms(
        self, subject: Subject, rng: np.random.Generator, origins: IntArray | None
    ) -> TermList:
        if self.method == "lasso":
            return lasso_terms(subject, rng, origins=origins)[0]
        every = range(len(subject.spans))
        start = tuple(t for t in every if subject.scope.backward or t in subject.scope.fixed)
        *_, last = subject.search(self.k(subject)).path(start)
        if not np.isfinite(last.value):
            raise GamstatsError(
                f"The model has no {self.criterion} to select by, as its family has no likelihood "
                "or it fits every row exactly. Use select='lasso'."
            )
        return last.terms


def _replicate(beta: FloatArray, estimate: Estimate, kept: BoolArray | None) -> Replicate | None:
    separated = estimate.separation is not None
    if isinstance(estimate, LikelihoodEstimate):
        separated = bool(estimate.unbounded.any())
    return Replicate(beta, kept, separated) if estimate.converged or separated else None


class Sampler(ABC):
    """`size` replicates are best made at a time. One that fails is None."""

    size, threaded = 1, False

    @abstractmethod
    def original(self, rng: np.random.Generator) -> Replicate | None:
        """The estimate for the data themselves."""

    @abstractmethod
    def one(self, rng: np.random.Generator) -> Replicate | None:
        """The estimate for one new data set."""

    @abstractmethod
    def acceleration(self) -> FloatArray:
        """BCa's constant for each coefficient, from the skewness of the rows' influence."""

    def many(self, seeds: Seeds) -> list[Replicate | None]:
        return [self._or_none(seed) for seed in seeds]

    def _or_none(self, seed: np.random.SeedSequence) -> Replicate | None:
        try:
            return self.one(np.random.default_rng(seed))
        except FAILURES:
            return None


class FitSampler(Sampler):
    """For lm, glm and gam."""

    def __init__(self, fit: Fit, kind: str, selector: Selector | None) -> None:
        self.fit, self.selector = fit, selector
        scheme = schemes.parametric if kind == "parametric" else schemes.residuals
        self.scheme = schemes.cases(fit.response) if kind == "cases" else scheme(fit)
        self.subject = None if selector is None else _subject(fit, selector.method)
        by_lasso = selector is not None and selector.method == "lasso"
        self.batch = None if by_lasso else Batch.of(fit, selector is not None)
        self.size = 1 if self.batch is None else self.batch.size
        self.threaded = self.batch is not None or gains_from_threads(fit.design)

    def original(self, rng: np.random.Generator) -> Replicate | None:
        return self._from(self.fit, rng, None)

    def one(self, rng: np.random.Generator) -> Replicate | None:
        response, rows = self.scheme(rng)
        fit = refitted(self.fit, response) if rows is None else on_rows(self.fit, rows)
        # Without some level or column, the coefficients that remain mean something else.
        return self._from(fit, rng, rows) if fit.estimate.rank >= self.fit.estimate.rank else None

    def _from(self, fit: Fit, rng: np.random.Generator, rows: IntArray | None) -> Replicate | None:
        if self.selector is None or self.subject is None:
            return _replicate(fit.estimate.beta, fit.estimate, None)
        return self.selector.applied(self.subject.refitted_as(fit), rng, rows)

    def many(self, seeds: Seeds) -> list[Replicate | None]:
        if (batch := self.batch) is None:
            return super().many(seeds)
        draws = [self.scheme(np.random.default_rng(seed)) for seed in seeds]
        y, weights = np.array([d.response.y for d in draws]), np.array([d.weights for d in draws])
        full, kept = batch.whole(y, weights), None
        beta = np.where(np.isnan(full.deviance)[:, None], np.nan, full.beta)
        if self.selector is not None and (subject := self.subject) is not None:
            search = BatchSearch(batch, subject.scope, subject.spans, self.selector.k(subject))
            beta, kept = search.run(y, weights, full)
        beta = beta @ batch.to_model + 0.0
        return [
            self._or_none(seed) if doubt else Replicate(beta[k], None if kept is None else kept[k])
            for k, (seed, doubt) in enumerate(zip(seeds, np.isnan(beta).any(axis=1), strict=True))
        ]

    def acceleration(self) -> FloatArray:
        fit, sums = self.fit, np.zeros((2, self.fit.design.n_columns))
        scores = fit.family.working(fit.response, fit.eta).score
        for rows, slab in fit.design.slabs():
            sums += _powers((slab * scores[rows, None]) @ fit.estimate.cov_unscaled)
        return _sixth_of_skewness(sums)


def _subject(fit: Fit, method: str) -> PlanSubject:
    recipe = unpenalized_fit(fit, "bootstrap with select=").recipe
    coded = [term for term in recipe.terms if set(term.variables) & set(recipe.levels)]
    if not recipe.terms:
        raise GamstatsError(f"The model {recipe.formula} has no terms to select. Leave select out.")
    if not recipe.intercept and len(coded) > 1:
        raise GamstatsError(
            "Without an intercept, dropping one factor changes what the coefficients of another "
            "mean, so replicates cannot be compared. Put the intercept back."
        )
    plan = FixedPlan.of(fit, None, "backward")
    forward = method == "forward"
    return PlanSubject(
        replace(plan, scope=replace(plan.scope, backward=not forward, forward=forward))
    )


class CoxSampler(Sampler):
    """Cases or, if the fit has them, whole clusters."""

    def __init__(self, fit: CoxFit, kind: str, selector: Selector | None) -> None:
        if kind != "cases":
            raise GamstatsError(
                "A Cox model has no distribution or errors to draw from. Use kind='cases'."
            )
        if fit.has_smooths:
            raise GamstatsError("bootstrap cannot take a Cox model with smooths. Use ns() terms.")
        self.fit, self.selector = fit, selector
        self.subject = CoxSubject.of(fit, selector is None or selector.method != "forward")
        self.threaded = gains_from_threads(fit.model.design)

    def original(self, rng: np.random.Generator) -> Replicate | None:
        return self._from(self.subject, rng, self.fit.cluster)

    def one(self, rng: np.random.Generator) -> Replicate | None:
        cluster, n = self.fit.cluster, self.fit.model.design.n_rows
        units = np.arange(n) if cluster is None else cluster
        count = int(units.max()) + 1
        rows = np.repeat(
            np.arange(n), np.bincount(rng.integers(0, count, count), None, count)[units]
        )
        return self._from(self.subject.take(rows), rng, units[rows])

    def _from(
        self, subject: CoxSubject, rng: np.random.Generator, origins: IntArray | None
    ) -> Replicate | None:
        beta, estimate = subject.estimate(tuple(range(len(subject.spans))))
        if estimate.rank < self.fit.estimate.rank:
            return None
        if self.selector is None:
            return _replicate(beta, estimate, None)
        return self.selector.applied(subject, rng, origins)

    def acceleration(self) -> FloatArray:
        fit = self.fit
        changes = fit.by_cluster(fit.row_scores(fit.estimate.beta)) @ fit.estimate.cov_unscaled
        return _sixth_of_skewness(_powers(changes))


def _powers(influence: FloatArray) -> FloatArray:
    return np.array([(influence**2).sum(axis=0), (influence**3).sum(axis=0)])


def _sixth_of_skewness(sums: FloatArray) -> FloatArray:
    return np.asarray(sums[1] / np.where(sums[0] > 0, 6 * sums[0] ** 1.5, 1.0))
