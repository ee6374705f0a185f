"""Choosing terms or rows, and the reports that hold the fit that results."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError, GamstatsWarning, warn
from gamstats.formula.formula import Formula
from gamstats.inference.distributions import checked_level
from gamstats.inference.fit_kinds import unpenalized_fit
from gamstats.inference.randomness import Seed, checked_count, generator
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
        return ee_plot(self.fit, self.full, **options)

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


@dataclass(frozen=True, eq=False)
class DataSplit(HoldsFit):
    """`selection` was made on the rows `selection_rows`, and `fit` on the `inference_rows`."""

    selection: Selection

    @property
    def selection_rows(self) -> pd.Index:
        return self.selection.choice.plan.wide.frame.index

    @property
    def inference_rows(self) -> pd.Index:
        index: pd.Index = self.fit.model.frame.index
        return index

    def describe(self) -> Iterator[Part]:
        yield (
            f"{self.selection.choice.title} on {len(self.selection_rows)} rows; "
            f"inference on the other {len(self.inference_rows)}"
        )
        yield from self.fit.summary().describe()


def data_split(
    fit: Any,
    method: str = "backward",
    criterion: str = "AIC",
    *,
    J: int = 1,
    good: Callable[[Any], bool] | None = None,
    scope: Any = None,
    seed: Seed = None,
) -> DataSplit:
    """Select terms on some random rows, and fit them to the others, where the usual tests hold.

    Parameters
    ----------
    fit, method, criterion, scope
        As for `select_model`.
    J : int
        1 selects on half of the rows. With more, selection starts on n / 2J rows and takes as many
        again, up to half, until its model is good.
    good : function, optional
        Takes the selected fit and says whether to stop. By default a model is good if it has a
        term, and at least 10 rows for each coefficient.
    seed : int, optional

    Returns
    -------
    report
        With `fit`, `selection`, `selection_rows` and `inference_rows`. `summary`, `confint` and
        `predict` are those of `fit`.

    Examples
    --------
    >>> split = data_split(glm("possums ~ .", dataset("possums"), "poisson"), seed=1)
    >>> len(split.selection_rows), len(split.inference_rows)
    (75, 76)
    """
    stages, rng = checked_count("J", J), generator(seed)
    rows = rng.permutation(unpenalized_fit(fit, "data_split").model.frame.positions)
    if (size := len(rows) // (2 * stages)) < 3:
        raise GamstatsError(f"J={J} leaves {size} of the {len(rows)} rows to select on. Lower it.")

    for stage in range(1, stages + 1):
        try:
            with warnings.catch_warnings(record=True) as heard:
                warnings.simplefilter("always", GamstatsWarning)
                full = fitted_to(fit, None, np.sort(rows[: stage * size]))
                heard.clear()  # The full model only lists the terms, however ill it fits.
                selection = select_model(full, method, criterion, scope=scope, seed=rng)
        except GamstatsError:
            if stage < stages:  # More rows may mend it, and if not the last stage says why.
                continue
            raise
        if (good or _is_reasonable)(selection.fit):
            break
    for each in heard:
        warn(f"On the rows used for selection: {each.message}")
    others = np.sort(rows[stage * size :])
    return DataSplit(fitted_to(fit, selection.choice.formula, others), selection)


def _is_reasonable(fit: Any) -> bool:
    return bool(fit.recipe.terms) and fit.nobs() >= 10 * fit.estimate.rank
