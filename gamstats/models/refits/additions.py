"""`add1` for survival and two-part fits. Each candidate is a new fit to the same rows."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.fitting.two_part.fit import PREFIXES
from gamstats.formula.formula import Formula, as_formula
from gamstats.inference.fit_kinds import without_smooths
from gamstats.inference.likelihoods.ratios import single_terms
from gamstats.inference.stepwise.single_terms import require_additions, terms_to_add
from gamstats.inference.stepwise.widening import warn_of_lost_rows
from gamstats.models.members.likelihood import LikelihoodMethods
from gamstats.progress import with_progress
from gamstats.tables.report import AnovaReport


def additions(fit: LikelihoodMethods, scope: Any, test: str | None, k: float) -> AnovaReport:
    changes, own = _changes(fit, scope), fit.model.frame.positions
    require_additions(changes)
    larger = _refits(fit, changes)
    shared = reduce(np.intersect1d, [each.model.frame.positions for each in larger.values()], own)
    if len(shared) < len(own):
        warn_of_lost_rows(len(shared), len(own))
        fit = fit.update(subset=shared)
        larger = _refits(fit, changes)
    for label, each in larger.items():
        without_smooths(each, "add1")
        if reason := fit.mismatch(each):
            raise GamstatsError(f"The fits with and without {label} cannot be compared. {reason}")
    estimates = {label: each.estimate for label, each in larger.items()}
    return single_terms(fit, estimates, test, k, adds=True)


def _refits(fit: LikelihoodMethods, changes: dict[str, str]) -> dict[str, LikelihoodMethods]:
    # A variable that the formula subtracts still drops rows, and `update` forgets it.
    rows = {"subset": fit.model.frame.positions} if fit.model.frame.n_missing else {}
    pairs = with_progress(changes.items(), "Refitting")
    return {label: fit.update(change, **rows) for label, change in pairs}


def _changes(fit: LikelihoodMethods, scope: Any) -> dict[str, str]:
    """For each term to add, the formula that `update` needs. Bars mean what they do there."""
    is_formula = isinstance(scope, Formula) or (isinstance(scope, str) and "~" in scope)
    scopes = as_formula(scope).parts() if is_formula else (scope,)
    if len(scopes) > len(fit.models):
        raise GamstatsError(f"scope has more parts, between bars, than a {fit.call.function} fit.")
    if len(scopes) == len(fit.written.parts()) == 1:
        return {label: f". ~ . + {label}" for label in terms_to_add(fit.written, scope)}
    patterns = (". ~ . + {} | .", ". ~ . | . + {}")
    return {
        PREFIXES[part] + label: patterns[part].format(label)
        for part, wanted in enumerate(scopes)
        for label in terms_to_add(fit.models[part].recipe.formula, wanted)
    }
