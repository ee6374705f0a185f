"""One search from start to end: the chosen formula, and the table that it was chosen from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from gamstats.errors import GamstatsError, one_of, warn
from gamstats.fitting.fit import Fit
from gamstats.formula.formula import Formula
from gamstats.inference.randomness import Seed, generator
from gamstats.inference.selection.candidates import CRITERIA, Candidate, Candidates
from gamstats.inference.selection.lasso import lasso_terms
from gamstats.inference.selection.rules import candidate_table
from gamstats.inference.selection.searches import all_subsets, sequence
from gamstats.inference.selection.subjects import PlanSubject
from gamstats.inference.stepwise.plan import Plan
from gamstats.inference.stepwise.widening import with_terms
from gamstats.threads import serial_blas

_TITLES = {
    "backward": "Backward elimination by {}",
    "forward": "Forward selection by {}",
    "all": "All-subsets search by {}",
    "lasso": "Selection by the cross-validated lasso",
    "relaxed": "Selection by the cross-validated relaxed lasso",
}


@dataclass(frozen=True, eq=False)
class Choice:
    """`plan.wide` holds the rows that were used, and `full` the formula with every term."""

    title: str
    plan: Plan
    formula: Formula
    full: Formula
    table: pd.DataFrame


def choose(fit: Fit, method: str, criterion: str, scope: Any, seed: Seed) -> Choice:
    method, criterion = one_of("method", method, _TITLES), one_of("criterion", criterion, CRITERIA)
    plan = Plan.of(fit, scope, "both")
    if len(plan.scope.fixed) == len(plan.terms):
        raise GamstatsError("There are no terms to choose among. Give the full model, or scope=.")
    with serial_blas:
        candidates = Candidates(PlanSubject(plan), criterion)
        chosen, found = _searched(candidates, method, seed)
        found.sort(key=lambda each: (each.model.rank, len(each.terms)))
        table = candidate_table(candidates, found, chosen)
    if candidates.unconverged:
        warn(
            f"{candidates.unconverged} of the {len(candidates)} models tried did not converge, so "
            "the choice is in doubt. Raise maxit, or start from fewer terms."
        )
    added = [term.label for number, term in enumerate(plan.terms) if number not in plan.start]
    full = with_terms(fit.recipe.formula, added) if added else fit.recipe.formula
    wanted = {plan.scope.variables[term] for term in chosen.terms}
    labels = {term.label for term in full.terms.terms if frozenset(term.variables) in wanted}
    return Choice(_TITLES[method].format(criterion), plan, full.with_terms(labels), full, table)


def _searched(candidates: Candidates, method: str, seed: Seed) -> tuple[Candidate, list[Candidate]]:
    if method in ("lasso", "relaxed"):
        terms, path = lasso_terms(candidates.subject, generator(seed), method == "relaxed")
        # Where the path nears one column a row, refits are slow and say nothing.
        shown = [each for each in path if 2 * len(each) <= candidates.n or each == terms]
        return candidates.of(terms), [candidates.of(each) for each in shown]
    found = (
        all_subsets(candidates) if method == "all" else sequence(candidates, method == "forward")
    )
    return min(found, key=lambda each: (each.value, len(each.terms))), found
