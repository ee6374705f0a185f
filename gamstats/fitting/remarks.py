"""What a reader must be told about an estimate, in its warnings and in its summary."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from gamstats.design.recipe import Recipe
from gamstats.errors import listed
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.posterior import PenalizedEstimate
from gamstats.fitting.regularized.estimate import RegularizedEstimate
from gamstats.solvers.pole import has_pole, meets_pole
from gamstats.solvers.rows import Rows
from gamstats.solvers.separation import Separation

_Estimate = TypeVar("_Estimate", bound=Estimate)

_ACROSS_POLE = (
    "The fitted means reach or cross zero, which the {link} link can do only through infinity. "
    "The deviance can then have several minima, and this one may not be the lowest. Use a link "
    "without a pole, such as identity."
)


def with_limits(estimate: _Estimate, family: Family, response: Response, rows: Rows) -> _Estimate:
    """The estimate, with what there is to say of the family's parameters and of its link."""
    limits = family.limits_reached(response)
    if has_pole(family) and meets_pole(rows, family, estimate.beta):
        limits += (_ACROSS_POLE.format(link=family.link.name),)
    return replace(estimate, limits=estimate.limits + limits) if limits else estimate


def remarks(estimate: Estimate, recipe: Recipe) -> list[str]:
    said = [*_faults(estimate, recipe), *estimate.limits]
    if isinstance(estimate, RegularizedEstimate) and estimate.converged and not estimate.separation:
        return said + _penalty_remarks(estimate, recipe)
    return said


def _penalty_remarks(estimate: RegularizedEstimate, recipe: Recipe) -> list[str]:
    said = [
        f"The strength of {each.label} is the weakest that could be tried: below it the model "
        "all but reproduces the data. Give lambda_, or use criterion='CV'."
        for each, outcome in zip(recipe.regularizers, estimate.outcomes, strict=True)
        if outcome.path is not None and outcome.path.cut_short
    ]
    if terms := listed(terms_of(np.flatnonzero(estimate.undetermined), recipe)):
        said.append(
            f"The coefficients of {terms} are not unique. Other values fit as well, as happens "
            "when columns repeat others, or when a quantile falls between two observations."
        )
    return said


def _faults(estimate: Estimate, recipe: Recipe) -> list[str]:
    if estimate.separation is not None:
        return [_separation_remark(estimate.separation, recipe)]
    if isinstance(estimate, PenalizedEstimate) and (said := _smoothness_remarks(estimate, recipe)):
        return said
    if not estimate.converged:
        steps = f"{estimate.iterations} iteration{'s' * (estimate.iterations != 1)}"
        other = "solver='irls'" if estimate.solver == "admm" else "solver='admm'"
        other = "stronger penalties" if isinstance(estimate, RegularizedEstimate) else other
        smooths = listed(smooth.label for smooth in recipe.smooths)
        return [
            f"The fit{f' of {smooths}' * bool(smooths)} did not converge in {steps}, so its "
            f"numbers are not to be trusted. Raise maxit, or try {other}, another link "
            "or a simpler model."
        ]
    if count := estimate.rows_at_edge:
        return [
            f"The fitted mean is at the edge of the family's range in {count} "
            f"row{'s' * (count != 1)}. The estimates are the best within that range, but standard "
            "errors and tests assume room on both sides. Use a link that cannot reach the edge, "
            "such as logit for proportions or log for counts and amounts."
        ]
    return []


def _smoothness_remarks(estimate: PenalizedEstimate, recipe: Recipe) -> list[str]:
    said, search = [], estimate.smoothness
    if estimate.splits_rows and (smooths := listed(smooth.label for smooth in recipe.smooths)):
        said.append(
            f"Complete separation by {smooths}: the model predicts every row perfectly, and only "
            "its penalties keep the estimates finite. Standard errors and p-values mean nothing. "
            "Lower k, fix sp, or drop a term."
        )
    labels = [
        label
        for label, flag in zip(search.parameters.labels, search.unsettled, strict=False)
        if flag
    ]
    if labels:
        said.append(
            f"The search for the smoothness of {listed(labels)} did not converge in "
            f"{search.iterations} steps, so the fit is not to be trusted. Try another method, a "
            "lower k or a fixed sp."
        )
    return said if labels or estimate.converged else []


def terms_of(columns: Iterable[int], recipe: Recipe) -> list[str]:
    """The labels of the terms that own these columns. The intercept is named only if alone."""
    labels = [
        "the intercept",
        *(t.label for t in recipe.terms),
        *(t.label for t in recipe.specials),
    ]
    numbers = sorted({int(recipe.assign[column]) for column in columns})
    return [labels[number] for number in numbers if number or len(numbers) == 1]


def _separation_remark(separation: Separation, recipe: Recipe) -> str:
    terms = listed(terms_of(np.flatnonzero(separation.direction), recipe))
    names = listed(recipe.column_names[j] for j in np.flatnonzero(separation.unbounded))
    kind, rows = "Quasi-complete", f"{separation.n_rows} row{'s' * (separation.n_rows != 1)}"
    if separation.complete:
        kind, rows = "Complete", "every row"
    if separation.beyond_link:
        return (
            f"Through {terms}, the fitted mean of {rows} runs to the limit of what the link can "
            f"reach, because the responses there lie at or beyond it. There is no finite estimate "
            f"for {names}, and the printed values, standard errors and Wald tests of those mean "
            "nothing. Use a link that reaches the responses, such as identity."
        )
    return (
        f"{kind} separation by {terms}: the model can predict {rows} perfectly, so there is no "
        f"finite estimate for {names}. The printed values, standard errors and Wald tests of those "
        "mean nothing. Use likelihood-ratio tests, merge sparse levels, drop the term, or for "
        "binomial data use glm(..., firth=True)."
    )
