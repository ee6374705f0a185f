"""From a fit and R's `scope` to a numeric search, and from its path back to formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from gamstats.design.model import ModelData
from gamstats.design.recipe import parametric_blocks
from gamstats.design.term_columns import TermColumns, lay_out_terms
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.fit import Fit
from gamstats.fitting.joint import estimate_jointly
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.scope import add_scope, drop_scope, scope_formula
from gamstats.formula.terms import Term
from gamstats.inference.anova.submodels import submodels_of
from gamstats.inference.stepwise.criterion import Criterion
from gamstats.inference.stepwise.search import Pool, Scope, Search, TermList
from gamstats.inference.stepwise.widening import widened
from gamstats.matrix.design import Design
from gamstats.solvers.rows import LocalRows


@dataclass(frozen=True, eq=False)
class Plan:
    """What a stepwise search may do. `wide` holds every one of `terms`, on the rows of `fit`."""

    fit: Fit
    wide: ModelData
    terms: tuple[Term, ...]
    scope: Scope
    start: TermList

    @classmethod
    def of(cls, fit: Fit, scope: Any = None, direction: str | None = None) -> Plan:
        """`scope` is an upper formula, or a dict of "lower" and "upper"."""
        formula = fit.recipe.formula
        default = "backward" if scope is None else "both"
        direction = one_of("direction", direction or default, ("both", "backward", "forward"))
        lower, upper = scope_limits(formula, scope)
        terms = (formula if direction == "backward" else upper).terms.terms
        variables = tuple(frozenset(term.variables) for term in terms)
        start = tuple(variables.index(frozenset(t.variables)) for t in formula.terms.terms)
        fixed = frozenset(variables.index(frozenset(t.variables)) for t in lower.terms.terms)
        fit, wide = widened(fit, [term.label for t, term in enumerate(terms) if t not in start])
        moves = Scope(variables, fixed, direction != "forward", direction != "backward")
        return cls(fit, wide, terms, moves, start)

    def search(self, k: float = 2.0, scale: float = 0.0) -> Search:
        """The search on `fit`. For another response, replace `fit` with a fit to that one."""
        criterion, family = Criterion(self.fit, k, scale), self.fit.family
        holds_parameters = family.free_parameters and family.orthogonal
        renewed = partial(self._renewed, k=k, scale=scale) if holds_parameters else None
        if not self._coding_is_fixed:
            return Search(self._recoded, self.scope, criterion, renewed)
        pool = self._pool(self.wide.design, self.wide.recipe.terms)
        return Search(lambda _: pool, self.scope, criterion, renewed)

    def _renewed(self, design: Design, k: float, scale: float) -> Search:
        fit = self.fit
        rows = LocalRows.of(design, fit.response, fit.model.offset)
        family = estimate_jointly(rows, fit.family, fit.settings, check_separation=False).family
        return replace(self, fit=replace(fit, family=family)).search(k, scale)

    @cached_property
    def _coding_is_fixed(self) -> bool:
        """Whether each factor keeps its contrasts in every model that the search can reach."""
        factors, sets = set(self.wide.recipe.levels), self.scope.variables
        if not self.wide.recipe.intercept and any(own & factors for own in sets):
            return False
        models = ({frozenset(), *sets}, {frozenset(), *(sets[term] for term in self.start)})
        return all(own - {f} in model for model in models for own in model for f in own & factors)

    def _recoded(self, terms: TermList) -> Pool:
        recipe, frame = self.wide.recipe, self.wide.frame
        formula = as_formula(" + ".join(["~ 1", *(self.terms[term].label for term in terms)]))
        first = int(recipe.intercept)
        laid_out = lay_out_terms(
            formula.terms.terms, frame.variables, first, recipe.intercept, recipe.contrasts
        )
        blocks = parametric_blocks(recipe.intercept, laid_out, frame.variables, frame.n_rows)
        return self._pool(Design(tuple(blocks), frame.n_rows), laid_out)

    def _pool(self, design: Design, terms: tuple[TermColumns, ...]) -> Pool:
        numbers = {variables: number for number, variables in enumerate(self.scope.variables)}
        spans = {numbers[frozenset(term.variables)]: term.columns for term in terms}
        submodels = submodels_of(self.fit, None if design is self.fit.design else design)
        return Pool(design, self.wide.recipe.intercept, spans, submodels)


def scope_limits(formula: Formula, scope: Any) -> tuple[Formula, Formula]:
    limits = dict(scope) if isinstance(scope, Mapping) else {"upper": scope}
    if unknown := limits.keys() - {"lower", "upper"}:
        raise GamstatsError(f"scope has the keys 'lower' and 'upper', not {unknown.pop()!r}.")
    lower = scope_formula(formula, limits.get("lower") or "~ 1")
    upper = scope_formula(formula, limits.get("upper") or "~ .")
    # These refuse limits that do not enclose the model.
    drop_scope(formula, lower)
    add_scope(formula, upper)
    return lower, upper
