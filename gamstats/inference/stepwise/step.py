"""R's `step`: the search, its trace, and the formula that it ends at."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.formula.formula import Formula
from gamstats.inference.anova.statistics import warn_if_unconverged
from gamstats.inference.randomness import checked_count
from gamstats.inference.stepwise.criterion import Criterion
from gamstats.inference.stepwise.plan import Plan
from gamstats.inference.stepwise.search import Stage
from gamstats.inference.stepwise.single_terms import criterion_columns
from gamstats.progress import with_progress
from gamstats.tables.layouts import anova_table
from gamstats.tables.numbers import format_number, round_to


def chosen_formula(
    plan: Plan, k: float, scale: float, steps: int, trace: bool
) -> tuple[Formula, pd.DataFrame]:
    """The formula that the search ends at, and R's table of the steps taken."""
    steps = checked_count("steps", steps, 0)
    search, formula, terms = plan.search(k, scale), plan.fit.recipe.formula, plan.start
    path, models = search.path(plan.start, steps), []
    visited: list[tuple[str, int, float, float]] = []
    for number, stage in enumerate(path if trace else with_progress(path, "Stepping")):
        _refuse_without_criterion(plan, stage)
        move = ""
        for term in set(terms) ^ set(stage.terms):
            own = {frozenset(each.variables): each.label for each in formula.terms.terms}
            dropped = own.get(plan.scope.variables[term])
            move = f"- {dropped}" if dropped else f"+ {plan.terms[term].label}"
            formula = formula.update(f". ~ . {move}")
        visited.append((move, stage.model.rank, stage.model.deviance, stage.value))
        terms = stage.terms
        models += [move.model for move in stage.moves if not move.model.converged]
        if trace:
            print(*_trace(plan, search.criterion, stage, formula, number == 0), sep="\n")
    warn_if_unconverged(models)
    return formula, _path_table(plan, search.criterion, visited)


def _path_table(
    plan: Plan, criterion: Criterion, visited: list[tuple[str, int, float, float]]
) -> pd.DataFrame:
    moves, ranks, deviances, values = zip(*visited, strict=True)
    df_residual = plan.fit.estimate.n_observed - np.array(ranks, dtype=float)
    df, changes = np.diff([df_residual, deviances], prepend=math.nan)
    columns = {
        "Step": moves,
        "Df": df,
        # An aliased term changes nothing but where the solver stops.
        "Deviance": np.where(df == 0, 0.0, np.abs(changes)),
        "Resid. Df": df_residual,
        "Resid. Dev": deviances,
        "Cp" if criterion.is_linear and criterion.scale else "AIC": values,
    }
    return pd.DataFrame(columns, range(1, len(moves) + 1))


def _refuse_without_criterion(plan: Plan, stage: Stage) -> None:
    if math.isnan(stage.value):
        raise GamstatsError(
            f"The {plan.fit.family.name} family has no AIC here, so step cannot compare models. "
            "Use drop1(fit, test='F') to remove terms one at a time."
        )
    is_saturated = stage.model.rank >= plan.fit.estimate.n_observed and plan.fit.scale_estimated
    if is_saturated or math.isinf(stage.value):
        raise GamstatsError(
            "The search has reached a model that fits every row exactly, whose AIC is -Inf. "
            "Start from a smaller model, raise k, or limit steps."
        )


def _trace(
    plan: Plan, criterion: Criterion, stage: Stage, formula: Formula, is_first: bool
) -> Iterator[str]:
    value = format_number(round_to(stage.value, 2))
    yield f"Start:  AIC={value}" if is_first else f"\nStep:  AIC={value}"
    yield from (*formula.lines(), "")
    if not stage.moves:
        return
    own = {frozenset(term.variables): term.label for term in formula.terms.terms}
    labels = [
        f"+ {plan.terms[move.term].label}"
        if move.adds
        else f"- {own[plan.scope.variables[move.term]]}"
        for move in stage.moves
    ]
    rows = [(math.nan, math.nan, stage.model.deviance, stage.threshold)] + [
        (move.df, abs(move.model.deviance - move.base.deviance), move.model.deviance, move.value)
        for move in stage.moves
    ]
    df, changes, deviances, values = np.array(rows).T
    columns = criterion_columns(criterion, df, changes, deviances, values)
    frame = pd.DataFrame(columns, ["<none>", *labels])
    yield from anova_table(frame.iloc[np.argsort(values, kind="stable")]).lines()
