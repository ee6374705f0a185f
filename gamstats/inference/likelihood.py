"""A log-likelihood with its degrees of freedom, and the criteria made from it."""

from __future__ import annotations

import math

from gamstats.tables.numbers import format_number


class LogLik(float):
    """A number that also has R's attributes `df` and `nobs`."""

    df: float
    nobs: int

    def __new__(cls, value: float, df: float, nobs: int) -> LogLik:
        number = super().__new__(cls, value)
        number.df, number.nobs = df, nobs
        return number

    def __getnewargs__(self) -> tuple[float, float, int]:  # type: ignore[override]
        return float(self), self.df, self.nobs

    def __repr__(self) -> str:
        return f"'log Lik.' {format_number(self)} (df={format_number(self.df)})"

    def aic(self, k: float = 2) -> float:
        return k * self.df - 2 * self

    def bic(self) -> float:
        return self.aic(math.log(self.nobs))

    def aicc(self) -> float:
        """Hurvich and Tsai's correction, which is infinite once too few rows are to spare."""
        spare = self.nobs - self.df - 1
        return self.aic() + (2 * self.df * (self.df + 1) / spare if spare > 0 else math.inf)
