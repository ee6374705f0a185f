"""Predictions together with their standard errors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, Report

_MOST_ROWS_SHOWN = 60


@dataclass(frozen=True, eq=False)
class Prediction(Report):
    """R's list from ``predict(se.fit = TRUE)``. `df` is infinite where the dispersion is known."""

    fit: pd.Series | pd.DataFrame
    se_fit: pd.Series | pd.DataFrame
    df: float
    residual_scale: float
    lwr: pd.DataFrame | None = None
    upr: pd.DataFrame | None = None

    @property
    def se(self) -> pd.Series | pd.DataFrame:
        """R's usual abbreviation of `se_fit`."""
        return self.se_fit

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name.replace(".", "_")]

    def to_frame(self) -> pd.DataFrame:
        fit = self.fit.to_frame("fit") if isinstance(self.fit, pd.Series) else self.fit
        if isinstance(self.se_fit, pd.Series):
            return fit.assign(se_fit=self.se_fit.to_numpy())
        tables = {"se_fit": self.se_fit, "lwr": self.lwr, "upr": self.upr}
        more = {
            f"{name} {label}": column.to_numpy()
            for name, table in tables.items()
            if table is not None
            for label, column in table.items()
        }
        return fit.assign(**more)

    def describe(self) -> list[Part]:
        frame = self.to_frame()
        more = [f"... and {len(frame) - _MOST_ROWS_SHOWN} more rows: see to_frame()"]
        return [
            frame_table(frame.head(_MOST_ROWS_SHOWN)),
            *more * (len(frame) > _MOST_ROWS_SHOWN),
            f"Residual scale: {format_number(self.residual_scale)}",
        ]
