"""Reports built around one fit, which answer the usual generics as that fit does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.formula.formula import Formula
from gamstats.models.dispatch import call
from gamstats.plots.moments import Moments, moments_of
from gamstats.tables.report import Report


@dataclass(frozen=True, eq=False)
class HoldsFit(Report):
    fit: Any

    def to_frame(self) -> pd.DataFrame:
        table: pd.DataFrame = self.fit.summary().to_frame()
        return table

    def summary(self) -> Any:
        return self.fit.summary()

    def coef(self, complete: bool = True) -> Any:
        return self.fit.coef(complete)

    def confint(self, *args: Any, **options: Any) -> Any:
        return call(self.fit, "confint", *args, **options)

    def predict(self, *args: Any, **options: Any) -> Any:
        return call(self.fit, "predict", *args, **options)

    def residuals(self, *args: Any, **options: Any) -> Any:
        return call(self.fit, "residuals", *args, **options)

    def plot(self, **options: Any) -> Any:
        return call(self.fit, "plot", **options)

    def moments(self) -> Moments:
        return moments_of(self.fit, "This plot")


def fitted_to(fit: Any, formula: Formula | None, positions: IntArray) -> Any:
    """The fit's own call with another formula, on exactly these rows of its data."""
    given, changes = fit.call.arguments, dict[str, Any]()
    if "start" in given:
        changes["start"] = None
    if formula is not None and isinstance(contrasts := given.get("contrasts"), dict):
        used = {label for term in formula.terms.terms for label in term.variables}
        changes["contrasts"] = {k: v for k, v in contrasts.items() if k in used} or None
    if not np.array_equal(positions, np.arange(len(fit.model.frame.data))):
        changes["subset"] = positions
    return fit.update(formula, **changes)
