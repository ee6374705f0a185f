"""Choosing a model's terms, and the report that holds the chosen fit."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked, spelt_out
from gamstats.errors import GamstatsError
from gamstats.formula.formula import Formula
from gamstats.inference.distributions import checked_level
from gamstats.inference.fit_kinds import unpenalized_fit
from gamstats.inference.randomness import Seed
from gamstats.inference.resampling.shorth import inflated_level
from gamstats.inference.selection.choice import Choice, choose
from gamstats.inference.selection.rules import LEGEND
from gamstats.models.refits.holding import HoldsFit, fitted_to
from gamstats.plots.agreement import ee_plot
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_pvalue
from gamstats.tables.report import Part


@dataclass(frozen=True, eq=False)
class Selection(HoldsFit):
    """The chosen `fit`, the `full` one, and the table of `candidates`."""

    choice: Choice

    @property
    def candidates(self) -> pd.DataFrame:
        return self.choice.table.copy()

    @property
    def terms(self) -> list[str]:
        return list(self.choice.formula.terms.labels)

    @cached_property
    def full(self) -> Any:
        return _on_plan_rows(self.choice, self.choice.full)

    def to_frame(self) -> pd.DataFrame:
        return self.candidates

    def summary(self) -> Selection:
        """This report: the fit's own summary would print tests that selection has spoilt."""
        return self

    def confint(self, *args: Any, **options: Any) -> Any:
        raise GamstatsError(
            "The usual intervals do not hold after selection. Use confint(bootstrap(full, "
            "select=...)) or data_split."
        )

    def predict(self, *args: Any, **options: Any) -> Any:
        """As the fit's, but normal prediction intervals are widened for selection as others are."""
        options = spelt_out(options, inspect.signature(self.fit.predict).parameters, "predict")
        normal = self.fit.family.least_squares and options.get("small_sample", True)
        if normal and str(options.get("interval")).startswith("p"):
            level = checked_level(options.get("level", 0.95))
            options["level"] = inflated_level(level, self.fit.rank / self.fit.nobs())
        return super().predict(*args, **options)

    def plot(self, **options: Any) -> Any:
        """The EE plot of the choice against the full model."""
        if 2 * self.choice.plan.wide.design.n_columns > self.fit.nobs():
            raise GamstatsError(
                "The full model has too many columns for an EE plot to mean anything. "
                "Use response_plot(selection.fit)."
            )
        return call_checked(ee_plot, "plot of a selection", self.fit, self.full, **options)

    def describe(self) -> Iterator[Part]:
        table = self.candidates
        terms = table.pop("terms")
        table = table.round(dict.fromkeys(table.columns[1:4], 2) | {"corr": 3})
        table["p"] = ["" if np.isnan(p) else format_pvalue(p, 2) for p in table["p"]]
        yield from (self.choice.title, "", f"Chosen: {self.choice.formula}", "")
        yield from (frame_table(table, na=""), "")
        yield from (f"{number}: {text}" for number, text in terms.items())
        yield from ("", *LEGEND)


def _on_plan_rows(choice: Choice, formula: Formula) -> Any:
    return fitted_to(choice.plan.fit, formula, choice.plan.wide.frame.positions)


def select_model(
    fit: Any,
    method: str = "backward",
    criterion: str = "AIC",
    *,
    scope: Any = None,
    seed: Seed = None,
) -> Selection:
    """Choose among a model's terms, keeping factors whole and the margins of interactions in.

    Parameters
    ----------
    fit : an lm or glm fit
        The full model. For "forward" and the lasso it may have more columns than rows.
    method : {"backward", "forward", "all", "lasso", "relaxed"}
        The first two go from one end to the other, and take the best model met. "all" finds the
        best subset by branch and bound. The last two take the terms at the λ that cross-validates
        best, as a lasso or after an unpenalised refit.
    criterion : {"AIC", "AICc", "BIC", "EBIC", "Cp"}
    scope : str or dict, optional
        As for `step`: a formula with more terms, or a dict with "lower" and "upper".
    seed : int, optional
        For the lasso's folds.

    Returns
    -------
    report
        With the chosen `fit`, its `terms`, the `full` fit, and the table of `candidates`, in which
        "simplest" marks the smallest within 2 of the best criterion. `plot` draws the EE plot.

    Examples
    --------
    >>> select_model(glm("possums ~ .", dataset("possums"), "poisson"), "all", "BIC").terms
    ['bark', 'habitat', 'stags']
    """
    choice = choose(unpenalized_fit(fit, "select_model"), method, criterion, scope, seed)
    return Selection(_on_plan_rows(choice, choice.formula), choice)
