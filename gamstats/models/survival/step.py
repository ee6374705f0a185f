"""`step` for survival fits. Each candidate is a new fit to the same rows."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import pandas as pd

from gamstats.errors import GamstatsError, one_of
from gamstats.formula.formula import Formula
from gamstats.formula.scope import add_scope, drop_scope
from gamstats.inference.likelihoods.text import rounded
from gamstats.inference.randomness import checked_count
from gamstats.inference.stepwise.plan import scope_limits
from gamstats.models.survival.methods import SurvivalMethods
from gamstats.tables.layouts import anova_table

# As in R, a move must gain more than this.
_LEAST_GAIN = 1e-7


class _Move(NamedTuple):
    label: str
    df: float
    aic: float
    fit: SurvivalMethods


def stepped(
    fit: SurvivalMethods, scope: Any, direction: str | None, trace: bool, steps: int, k: float
) -> SurvivalMethods:
    default = "backward" if scope is None else "both"
    direction = one_of("direction", direction or default, ("both", "backward", "forward"))
    limits, title = scope_limits(fit.written, scope), "Start:"
    for left in range(checked_count("steps", steps, 0), -1, -1):
        changes = _changes(fit, *limits, direction) if left else []
        moves = [_move(fit, change, k) for change in ("<none>", *changes)]
        if trace:
            print(f"{title}  AIC={rounded(moves[0].aic, 2)}", *fit.written.lines(), "", sep="\n")
        ordered = sorted(moves, key=lambda move: move.aic)
        if trace and changes:
            table = pd.DataFrame([move[1:3] for move in ordered], [move.label for move in ordered])
            print(*anova_table(table.set_axis(["Df", "AIC"], axis=1)).lines(), sep="\n")
        if ordered[0].aic > moves[0].aic - _LEAST_GAIN:
            break
        fit, title = ordered[0].fit, "\nStep:"
    return fit


def _changes(fit: SurvivalMethods, lower: Formula, upper: Formula, direction: str) -> list[str]:
    """Strata and clusters stay as they are: a change in them changes what is being compared."""
    drops = () if direction == "forward" else drop_scope(fit.written, lower)
    adds = () if direction == "backward" else add_scope(fit.written, upper)
    return [
        f"{sign} {label}"
        for sign, labels in (("-", drops), ("+", adds))
        for label in labels
        if ":" in label or not label.startswith(("strata(", "cluster("))
    ]


def _move(fit: SurvivalMethods, change: str, k: float) -> _Move:
    frame, moved = fit.model.frame, fit
    if change != "<none>":
        moved = fit.update(f". ~ . {change}", **{"subset": frame.rows} if frame.n_missing else {})
    if moved.has_smooths:
        raise GamstatsError("step cannot compare smooth terms. Use select=True, anova or AIC.")
    if moved.model.frame.n_rows != frame.n_rows:
        raise GamstatsError(
            f"{change[2:]} is missing in some of the model's rows, so AICs cannot be compared. "
            "Drop those rows first, or leave the term out of the scope."
        )
    df = math.nan if moved is fit else abs(moved.estimate.rank - fit.estimate.rank)
    return _Move(change, df, moved.estimate.deviance + k * moved.estimate.rank, moved)
