"""Likelihood-ratio tests: of nested fits, of terms in sequence, and of each term given the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, described, one_of, warn
from gamstats.fitting.likelihoods.estimate import LikelihoodEstimate
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.fitting.two_part.fit import PREFIXES
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.scope import scope_formula
from gamstats.inference.anova.comparability import difference_in_data
from gamstats.inference.distributions import chisq_p
from gamstats.inference.likelihoods.text import term_tests
from gamstats.inference.prediction.terms import named_terms
from gamstats.inference.reading.heading import formula_text
from gamstats.tables.report import AnovaReport


@dataclass(frozen=True, eq=False)
class Ladder:
    """Log-likelihoods and degrees of freedom, each tested against the one before."""

    loglik: FloatArray
    df: FloatArray

    @classmethod
    def of(cls, estimates: Sequence[LikelihoodEstimate]) -> Ladder:
        loglik = [-estimate.deviance / 2 for estimate in estimates]
        return cls(np.array(loglik), np.array([comparison_df(estimate) for estimate in estimates]))

    @property
    def gain(self) -> FloatArray:
        return np.asarray(2 * np.diff(self.loglik, prepend=np.nan))

    @property
    def step(self) -> FloatArray:
        return np.diff(self.df, prepend=np.nan)

    @property
    def p_values(self) -> FloatArray:
        return chisq_p(self.gain * np.sign(self.step), np.abs(self.step))


def comparison_df(estimate: LikelihoodEstimate) -> float:
    """The rank or, with smooths, the degrees of freedom that mgcv's comparisons use."""
    if not len(estimate.penalties):
        return float(estimate.rank)
    return float(estimate.edf1.sum()) + estimate.corrected_df - estimate.model_df


def wants_test(test: str | None) -> bool:
    return test is not None and one_of("test", test, ("Chisq", "LRT", "none")) != "none"


def sequence_of(fit: LikelihoodFit) -> Ladder:
    """From no terms to all of them, on the fit's own rows."""
    labels = list(fit.term_columns)
    return Ladder.of([*(fit.without(labels[k:]) for k in range(len(labels))), fit.estimate])


def comparison_of(fits: Sequence[Any]) -> Ladder:
    """Refuses fits whose likelihoods cannot be compared, and warns if they are not nested."""
    first = fits[0]
    for number, fit in enumerate(fits, 1):
        if type(fit) is not type(first):
            raise GamstatsError(
                f"Model {number} is {described(fit)}, which cannot be tested against a "
                f"{first.call.function} fit. Give any options by name, as in test='Chisq'."
            )
    if reason := difference_in_data(fits) or next(filter(None, map(first.mismatch, fits)), None):
        raise GamstatsError(f"These fits cannot be compared. {reason}")
    ladder = Ladder.of([fit.estimate for fit in fits])
    for k in range(1, len(fits)):
        small, large = (fits[k - 1], fits[k]) if ladder.step[k] >= 0 else (fits[k], fits[k - 1])
        pairs = zip(small.models, large.models, strict=True)
        if not all(set(a.recipe.inputs) <= set(b.recipe.inputs) for a, b in pairs):
            warn(f"Models {k} and {k + 1} are not nested, so their test is not valid. Use AIC.")
        elif caveat := small.caveat(large):
            warn(f"Models {k} and {k + 1}: {caveat}")
    return ladder


def wald_terms(fit: LikelihoodFit, prefixes: Sequence[str] = ("",)) -> AnovaReport:
    """As for a GAM, each term is tested given all the others."""
    tables = []
    for part, prefix in enumerate(prefixes):
        tests, span = term_tests(fit, part), fit.spans[part]
        plain = tests.parametric_terms(fit.covariance[span, span]).rename(columns={"df": "Ref.df"})
        plain.insert(0, "edf", plain["Ref.df"])
        tables.append(pd.concat([plain, tests.smooths(True)]).add_prefix(prefix, axis=0))
    frame = pd.concat(tables).rename(columns={"Chi.sq": "Chisq", "p-value": "Pr(>Chi)"})
    frame = frame.loc[[label in fit.term_columns for label in frame.index]]
    return AnovaReport(frame, ("Wald tests of each term, given the others", ""))


def deletions(fit: LikelihoodFit, scope: Any, test: str | None, k: float) -> AnovaReport:
    """R's `drop1`."""
    if isinstance(scope, Formula) or (isinstance(scope, str) and "~" in scope):
        scope = _terms_in(fit, as_formula(scope))
    labels = fit.droppable() if scope is None else named_terms("scope", scope, fit.term_columns)
    return single_terms(fit, {label: fit.without([label]) for label in labels}, test, k, adds=False)


def _terms_in(fit: LikelihoodFit, scope: Formula) -> list[str]:
    """The fit's labels for the terms of a formula. Bars mean what they do in `add1`."""
    parts, n_parts = scope.parts(), len(fit.models)
    if len(parts) > n_parts:
        raise GamstatsError(f"scope has more parts, between bars, than a {fit.call.function} fit.")
    if len(parts) == len(fit.written.parts()) == 1:
        parts *= n_parts
    labels = []
    prefixes = PREFIXES if n_parts > 1 else ("",)
    for prefix, model, part in zip(prefixes, fit.models, parts, strict=False):
        formula = model.recipe.formula
        own = {frozenset(term.variables): term.label for term in formula.terms.terms}
        for term in scope_formula(formula, part).terms.terms:
            label = own.get(frozenset(term.variables))
            # Strata and clusters are terms, but have no coefficients to drop.
            if label is None or prefix + label in fit.term_columns:
                labels.append(prefix + (label or term.label))
    return labels


def single_terms(
    fit: LikelihoodFit,
    neighbours: Mapping[str, LikelihoodEstimate],
    test: str | None,
    k: float,
    adds: bool,
) -> AnovaReport:
    """The fit beside estimates that each have one term more, or one fewer."""
    estimates, sign = [fit.estimate, *neighbours.values()], 1 if adds else -1
    deviance, rank = np.array([(each.deviance, each.rank) for each in estimates]).T
    df = np.r_[np.nan, np.abs(rank[1:] - rank[0])]
    columns = {"Df": df, "AIC": deviance + k * rank}
    if wants_test(test):
        ratios = np.r_[np.nan, sign * (deviance[0] - deviance[1:])]
        columns |= {"LRT": ratios, "Pr(>Chi)": chisq_p(ratios, df)}
        if fit.ratio_obstacle:
            warn(fit.ratio_obstacle)
    heading = (f"Single term {'additions' if adds else 'deletions'}", "\nModel:", formula_text(fit))
    return AnovaReport(pd.DataFrame(columns, ["<none>", *neighbours]), heading)
