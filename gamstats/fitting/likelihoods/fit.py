"""What the fits of general likelihoods have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray, spans_of
from gamstats.design.model import ModelData
from gamstats.design.recipe import Recipe
from gamstats.errors import GamstatsError, listed
from gamstats.families.gaussian import gaussian
from gamstats.families.response import Response
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.estimate import Settings, spread
from gamstats.fitting.fit import Call
from gamstats.fitting.likelihoods.estimate import LikelihoodEstimate, PartEstimate, maximize
from gamstats.fitting.likelihoods.likelihood import Likelihood
from gamstats.fitting.smoothness.penalties import PenalizedSpan
from gamstats.formula.formula import Formula


@dataclass(frozen=True, eq=False, repr=False)
class LikelihoodFit(ABC):
    """The coefficients are those of each of `models` in turn, and then any others, such as a scale.

    `written` is the whole formula, of which each model holds its own part.
    """

    call: Call
    written: Formula
    models: tuple[ModelData, ...]
    response: Response
    settings: Settings
    estimate: LikelihoodEstimate

    @property
    def model(self) -> ModelData:
        return self.models[0]

    @property
    def recipe(self) -> Recipe:
        return self.model.recipe

    @property
    @abstractmethod
    def likelihood(self) -> Likelihood:
        """The one that `estimate` maximises."""

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """Of all the coefficients."""

    @abstractmethod
    def start(self) -> FloatArray:
        """First coefficients that suit a model with any of the terms left out."""

    @cached_property
    def spans(self) -> tuple[slice, ...]:
        """The coefficients of each of `models`."""
        return spans_of(len(model.recipe.column_names) for model in self.models)

    @property
    def shown(self) -> IntArray:
        """The coefficients that `coef` gives."""
        return np.arange(self.spans[-1].stop)

    @property
    def covaried(self) -> IntArray:
        """The coefficients that `vcov` covers."""
        return self.shown

    @property
    def covariance(self) -> FloatArray:
        """Of all the coefficients, with zeros for the aliased."""
        return self.estimate.cov_unscaled

    @property
    def has_smooths(self) -> bool:
        return any(model.recipe.smooths for model in self.models)

    @property
    def log_likelihood(self) -> float:
        return -self.estimate.deviance / 2

    @cached_property
    def term_columns(self) -> dict[str, IntArray]:
        """The coefficients of each term."""
        return columns_by_term(self.recipe)

    @property
    def term_variables(self) -> dict[str, set[str]]:
        """What each parametric term is a product of. A term contains those that have a subset."""
        terms = [term for term in self.recipe.terms if term.label in self.term_columns]
        return {term.label: set(term.variables) for term in terms}

    def without(self, labels: Sequence[str]) -> LikelihoodEstimate:
        """The estimate with some terms left out, on the same rows. No smooth may remain."""
        kept = np.ones(len(self.names), dtype=np.bool_)
        for label in labels:
            kept[self.term_columns[label]] = False
        return self.restricted(np.flatnonzero(kept))

    def restricted(self, columns: IntArray) -> LikelihoodEstimate:
        """The estimate with all other coefficients held at zero."""
        start = spread(self.start()[columns], columns, len(self.names))
        return maximize(self.likelihood, start, self.settings, columns=columns)

    def droppable(self) -> list[str]:
        """The terms that no other term contains."""
        terms = self.term_variables
        return [label for label, own in terms.items() if not any(own < t for t in terms.values())]

    @property
    def ratio_obstacle(self) -> str | None:
        """Why likelihood ratios do not have their usual distribution, if they do not."""
        return None

    def mismatch(self, other: Self) -> str | None:
        """Why another fit of this kind, to the same rows, has a likelihood of other things."""
        return None

    def caveat(self, larger: Self) -> str | None:
        """What spoils a likelihood-ratio test against a fit with all of these terms."""
        return None

    def predictor(self, part: int = 0) -> AdditiveFit:
        """One linear predictor dressed as a GAM of known scale, for the tools that read terms.

        Its coefficients, covariance and degrees of freedom are true. Its family means nothing.
        """
        counts = [sum(len(s.penalties) for s in model.recipe.smooths) for model in self.models]
        penalties = slice(sum(counts[:part]), sum(counts[: part + 1]))
        estimate = PartEstimate.of(self.estimate, self.spans[part], penalties)
        model = self.models[part]
        return AdditiveFit(self.call, model, gaussian(), self.response, self.settings, estimate)

    def remarks(self) -> list[str]:
        """What a reader must be told, in warnings and in reports."""
        unbounded = [self.names[j] for j in self._runaways]
        if unbounded:
            return [
                f"Monotone likelihood: it keeps rising as {listed(unbounded)} "
                f"{'runs' if len(unbounded) == 1 else 'run'} to infinity, {self._runaway_cause} "
                "The printed values, standard errors and Wald tests of those mean nothing. Use "
                "likelihood-ratio tests, merge sparse levels, or drop the term."
            ]
        if not self.estimate.converged:
            return [
                "The fit did not converge, so its numbers are not to be trusted. "
                "Allow more iterations, or try a simpler model."
            ]
        return []

    @property
    def _runaways(self) -> IntArray:
        return self.shown[self.estimate.unbounded[self.shown]]

    @property
    @abstractmethod
    def _runaway_cause(self) -> str:
        """What, in data of this kind, sends a coefficient to infinity."""


@dataclass(frozen=True, eq=False, repr=False)
class PartOf:
    """One of a fit's linear predictors, to be given to `smooth_estimates` and its kin."""

    fit: LikelihoodFit
    number: int

    def __repr__(self) -> str:
        return f"<{self.fit.call.function} part: {self.fit.models[self.number].recipe.formula}>"


def columns_by_term(recipe: Recipe) -> dict[str, IntArray]:
    spans = {term.label: term.columns for term in recipe.terms}
    spans |= {term.label: term.columns for term in recipe.specials}
    return {label: np.arange(span.start, span.stop) for label, span in spans.items()}


def n_parametric(model: ModelData) -> int:
    specials = model.recipe.specials
    return int(specials[0].columns.start) if specials else model.design.n_columns


def penalized_spans(
    models: Sequence[ModelData], prefixes: Sequence[str] = ("",)
) -> list[PenalizedSpan]:
    """Each smooth's place among all the coefficients, and its penalties, labelled by part."""
    spans: list[PenalizedSpan] = []
    first = 0
    for model, prefix in zip(models, prefixes, strict=True):
        for term in model.recipe.regularizers:
            raise GamstatsError(
                f"{term.label} has a shape or a penalty that only lm, glm and gam can fit. Use a "
                "plain term or smooth. For a Cox lasso, use glmnet(..., family='cox')."
            )
        for smooth in model.recipe.smooths:
            columns = slice(first + smooth.columns.start, first + smooth.columns.stop)
            spans.append((columns, [replace(p, label=prefix + p.label) for p in smooth.penalties]))
        first += len(model.recipe.column_names)
    return spans
