"""Data splitting: terms are chosen on some rows, and tested on the others."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError, collected_warnings, warn
from gamstats.inference.fit_kinds import unpenalized_fit
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.models.refits.holding import HoldsFit, fitted_to
from gamstats.models.refits.selection import Selection, select_model
from gamstats.tables.report import Part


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
            with collected_warnings() as heard:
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
        warn(f"On the rows used for selection: {each}")
    others = np.sort(rows[stage * size :])
    return DataSplit(fitted_to(fit, selection.choice.formula, others), selection)


def _is_reasonable(fit: Any) -> bool:
    return bool(fit.recipe.terms) and fit.nobs() >= 10 * fit.estimate.rank
