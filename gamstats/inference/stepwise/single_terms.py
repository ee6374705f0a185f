"""R's `drop1` and `add1`."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.recipe import Recipe
from gamstats.errors import GamstatsError, listed, suggestion, warn
from gamstats.fitting.fit import Fit
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.scope import add_scope, drop_scope, scope_formula
from gamstats.inference.anova.columns import read_test
from gamstats.inference.anova.statistics import Comparer, warn_if_unconverged
from gamstats.inference.anova.submodels import Submodel
from gamstats.inference.distributions import chisq_p, f_p
from gamstats.inference.reading.heading import formula_text
from gamstats.inference.stepwise.criterion import Criterion
from gamstats.inference.stepwise.widening import widened
from gamstats.progress import with_progress
from gamstats.tables.numbers import format_number
from gamstats.tables.report import AnovaReport


def deletions_table(fit: Fit, scope: Any, test: str | None, k: float, scale: float) -> AnovaReport:
    criterion, comparer = Criterion(fit, k, scale), Comparer.of(fit, read_test(test))
    formula, whole = fit.recipe.formula, Submodel.whole(fit)
    listed_terms = None if scope is None else scope_formula(formula, scope).terms.labels
    labels = drop_scope(formula) if listed_terms is None else listed_terms
    spans = _spans(fit.recipe, labels)
    models = [
        comparer.on(np.delete(whole.columns, span), whole)
        for span in with_progress(spans.values(), "Refitting")
    ]
    return _Neighbours(comparer, criterion, whole, models, adds=False).report(list(spans))


def additions_table(fit: Fit, scope: Any, test: str | None, k: float, scale: float) -> AnovaReport:
    test, labels = read_test(test), terms_to_add(fit.recipe.formula, scope)
    require_additions(labels)
    fit, wide = widened(fit, labels)
    criterion, comparer = Criterion(fit, k, scale), Comparer.of(fit, test, wide.design)
    own = _spans(wide.recipe, fit.recipe.formula.terms.labels).values()
    base = comparer.on(np.r_[: int(fit.recipe.intercept), *own])
    models = [
        comparer.on(np.union1d(base.columns, np.r_[span]), base)
        for span in with_progress(_spans(wide.recipe, labels).values(), "Refitting")
    ]
    return _Neighbours(comparer, criterion, base, models, adds=True).report(labels)


def criterion_columns(
    criterion: Criterion, df: FloatArray, changes: FloatArray, deviances: FloatArray, values: Any
) -> dict[str, FloatArray]:
    """The columns of every table of single terms. Quasi families have no AIC."""
    if criterion.is_linear:
        name = "Cp" if criterion.scale else "AIC"
        return {"Df": df, "Sum of Sq": changes, "RSS": deviances, name: np.array(values)}
    shown = {} if np.isnan(values).all() else {"AIC": np.array(values)}
    return {"Df": df, "Deviance": deviances} | shown


def terms_to_add(formula: Formula, scope: Any) -> Sequence[str]:
    """A formula is an upper limit; terms without a ``~`` are taken as they are."""
    if isinstance(scope, Formula) or (isinstance(scope, str) and "~" in scope):
        labels = add_scope(formula, scope_formula(formula, scope))
    else:
        present = {frozenset(term.variables) for term in formula.terms.terms}
        given = scope_formula(formula, scope or []).terms.terms
        labels = tuple(term.label for term in given if frozenset(term.variables) not in present)
    return labels


def require_additions(labels: Collection[str]) -> None:
    if not labels:
        raise GamstatsError("scope has no term to add. Give one like '~ . + x' or '~ .^2'.")


def _spans(recipe: Recipe, labels: Sequence[str]) -> dict[str, slice]:
    """The columns of the terms named, whatever the order of an interaction's variables."""
    terms, spans = {frozenset(term.variables): term for term in recipe.terms}, {}
    for label in labels:
        term = terms.get(frozenset(as_formula(f"~ {label}").terms.variables))
        if term is None:
            known = [term.label for term in recipe.terms]
            raise GamstatsError(
                f"scope names {label}, which is not a term of the model.{suggestion(label, known)} "
                f"The terms are {listed(known, 12)}."
            )
        spans[term.label] = term.columns
    return spans


@dataclass(frozen=True, eq=False)
class _Neighbours:
    """A model and others with one term more, or one fewer."""

    comparer: Comparer
    criterion: Criterion
    base: Submodel
    models: list[Submodel]
    adds: bool

    def report(self, labels: Sequence[str]) -> AnovaReport:
        warn_if_unconverged([self.base, *self.models])
        criterion, fit = self.criterion, self.criterion.fit
        deviances = np.array([model.deviance for model in (self.base, *self.models)])
        values = criterion.around(self.base, self.models, self.comparer.design)
        df = self._column(lambda small, large: large.rank - small.rank)
        changes = self._column(lambda small, large: max(small.deviance - large.deviance, 0))
        columns = criterion_columns(criterion, df, np.where(df == 0, 0, changes), deviances, values)
        with np.errstate(all="ignore"):
            columns |= self._tests(df, changes)
        heading = [f"Single term {'additions' if self.adds else 'deletions'}", "", "Model:"]
        heading.append(formula_text(fit))
        if criterion.scale:
            heading.append(f"\nscale:  {format_number(criterion.scale)} \n")
        return AnovaReport(pd.DataFrame(columns, ["<none>", *labels]), tuple(heading))

    def _column(self, value: Callable[[Submodel, Submodel], float]) -> FloatArray:
        """A value for each smaller and larger model, after a blank for the base."""
        pairs = [(self.base, m) if self.adds else (m, self.base) for m in self.models]
        return np.array([math.nan, *(value(*pair) for pair in pairs)])

    def _tests(self, df: FloatArray, changes: FloatArray) -> dict[str, FloatArray]:
        test, criterion = self.comparer.test, self.criterion
        if test is None:
            return {}
        if test == "F":
            return self._f_tests(df, changes)
        dispersion = criterion.dispersion(self.base, self.comparer.design)
        if test == "Chisq":
            name = "LRT" if dispersion == 1 else "scaled dev."
            loss = functools.partial(criterion.loss, dispersion=dispersion)
            statistics = self._column(lambda small, large: max(loss(small) - loss(large), 0))
        else:
            name = (
                "Wald" if test == "Wald" else "Rao score" if dispersion == 1 else "scaled Rao sc."
            )
            statistics = self._column(self.comparer.statistic) / dispersion
        shown = {} if criterion.is_linear and test == "Chisq" else {name: statistics}
        return shown | {"Pr(>Chi)": chisq_p(statistics, df)}

    def _f_tests(self, df: FloatArray, changes: FloatArray) -> dict[str, FloatArray]:
        """As in R, against the mean deviance of the larger model."""
        fit = self.criterion.fit
        if not fit.scale_estimated:
            warn(
                f"The F test treats the dispersion of the {fit.family.name} family as unknown, as "
                "a quasi family would. If it is known, use test='Chisq'."
            )
        df_residual = self._column(lambda _, large: fit.estimate.n_observed - large.rank)
        ratios = changes / df / (self._column(lambda _, large: large.deviance) / df_residual)
        ratios[(df == 0) | (df_residual == 0)] = np.nan
        p_values = [float(f_p(*row)) for row in zip(ratios, df, df_residual, strict=True)]
        return {"F value": ratios, "Pr(>F)": np.array(p_values)}
