"""What a bootstrap gives: its replicates, and the intervals and tests made from them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gamstats.arrays import BoolArray, FloatArray
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.inference.distributions import checked_level
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.intervals.coefficients import limit_labels, picked_columns
from gamstats.inference.resampling.regions import region_tests
from gamstats.inference.resampling.shorth import shorth, shorth_count
from gamstats.tables.layouts import frame_table, vector_table
from gamstats.tables.report import Part, Report, TableReport


@dataclass(frozen=True, eq=False)
class Bootstrap(Report):
    """Replicates of a fit's coefficients, as `bootstrap` returns them.

    `values` has a row for each replicate, of NaN if it failed. `kept` marks the selected `terms`.
    """

    title: str
    names: tuple[str, ...]
    terms: tuple[str, ...]
    estimate: FloatArray
    values: FloatArray
    kept: BoolArray | None
    separated: BoolArray
    acceleration: FloatArray

    @property
    def B(self) -> int:
        return len(self.values)

    @cached_property
    def _usable(self) -> BoolArray:
        return np.asarray(~np.isnan(self.values).all(axis=1))

    @property
    def n_failed(self) -> int:
        return int((~self._usable).sum())

    @property
    def n_separated(self) -> int:
        return int(self.separated.sum())

    @property
    def replicates(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, columns=list(self.names), copy=True)

    @property
    def selected(self) -> pd.Series:
        """The share of replicates that kept each term."""
        shares = 1.0 if self.kept is None else self.kept[self._usable].mean(axis=0)
        return pd.Series(shares, list(self.terms), dtype=float, name="selected")

    def coef(self) -> pd.Series:
        """The estimate from the data, with zero for what selection dropped."""
        return pd.Series(self.estimate, list(self.names), copy=True)

    def vcov(self) -> pd.DataFrame:
        return self.replicates.cov()

    def confint(
        self,
        parm: Any = None,
        level: float = 0.95,
        *,
        method: str = "shorth",
        exponentiate: bool = False,
    ) -> pd.DataFrame:
        """Closed intervals: `method` is "shorth", "percentile" or "bca"."""
        method = one_of("method", str(method).lower(), ("shorth", "percentile", "bca"))
        level, columns = checked_level(level), picked_columns(parm, self.names)
        limits = np.array([self._limits(j, level, method) for j in columns]).reshape(-1, 2)
        with np.errstate(over="ignore"):
            limits = np.exp(limits) if exponentiate else limits
        return pd.DataFrame(limits, [self.names[j] for j in columns], limit_labels(level))

    def _limits(self, column: int, level: float, method: str) -> FloatArray:
        values, estimate = self.values[self._usable, column], self.estimate[column]
        tails = np.array([1 - level, 1 + level]) / 2
        if np.isnan(estimate):
            return np.full(2, np.nan)
        if method == "shorth":
            return np.asarray(shorth(values[None], shorth_count(len(values), level))[0])
        if method == "bca":
            below = ((values < estimate).mean() + (values <= estimate).mean()) / 2
            bias = special.ndtri(np.clip(below, 0.5 / len(values), 1 - 0.5 / len(values)))
            z = bias + special.ndtri(tails)
            tails = special.ndtr(bias + z / np.maximum(1 - self.acceleration[column] * z, 1e-9))
        if min(tails[0], 1 - tails[1]) * (len(values) + 1) < 1 - 1e-9:
            warn(f"A limit for {self.names[column]} is the most extreme replicate. Raise B.")
        return np.asarray(np.quantile(values, tails, method="weibull"))

    def test(self, hypothesis: Any, rhs: Any = None, level: float = 0.95) -> TableReport:
        """Test by the three confidence regions: see `gamstats.bootstrap_test`."""
        rows = Combinations.among(self.names, hypothesis, rhs)
        used = rows.matrix.any(axis=0)
        if np.isnan(self.estimate[used]).any():
            raise GamstatsError("The hypothesis has aliased coefficients. Leave those out.")
        matrix, values = rows.matrix[:, used].T, self.values[self._usable][:, used]
        frame = region_tests(
            self.estimate[used] @ matrix - rows.rhs,
            values @ matrix - rows.rhs,
            checked_level(level),
        )
        equations = (f"{a} = {b:.15g}" for a, b in zip(rows.labels, rows.rhs, strict=True))
        heading = (
            f"Bootstrap tests by {100 * level:g}% regions",
            "",
            "Hypothesis:",
            *equations,
            "",
        )
        return TableReport(frame, heading, tuple(self.remarks()), digits=4)

    def remarks(self) -> Iterator[str]:
        if self.n_failed:
            yield (
                f"{self.n_failed} of {self.B} replicates failed (no convergence, or a level or "
                "column was lost) and are left out. Merge rare levels, or simplify the model."
            )
        if self.n_separated:
            yield (
                f"{self.n_separated} of {self.B} replicates were separated. They are kept, and "
                "their huge coefficients stand for infinity, as do any limits and errors they set."
            )

    def summary(self) -> Bootstrap:
        return self

    def to_frame(self) -> pd.DataFrame:
        values = self.replicates
        columns = {"Estimate": self.coef(), "Mean": values.mean(), "Std. Error": values.std()}
        return pd.DataFrame(columns).join(self.confint().set_axis(["lower", "upper"], axis=1))

    def describe(self) -> Iterator[Part]:
        yield from (self.title, "", "Coefficients, with 95% shorth intervals:")
        yield frame_table(self.to_frame(), 3)
        if self.kept is not None:
            yield from ("", "Share of replicates that selected each term:")
            yield vector_table(list(self.terms), self.selected.round(3).tolist())
        yield from ("", f"Failed replicates: {self.n_failed}; separated: {self.n_separated}")
