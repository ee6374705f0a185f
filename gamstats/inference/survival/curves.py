"""The result of `survfit`: R's components, its table of medians, and its summary."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gamstats.arrays import FloatArray, as_numbers
from gamstats.errors import GamstatsError
from gamstats.inference.distributions import critical_t
from gamstats.inference.reading.heading import missing_text
from gamstats.inference.survival.predictions import checked_chances
from gamstats.inference.survival.steps import Steps
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, Report
from gamstats.tables.table import Table

CONF_TYPES = ("log", "log-log", "plain", "logit", "arcsin", "none")
_COUNTS = ("time", "n_risk", "n_event", "n_censor")
_CURVES = ("surv", "std_err", "cumhaz", "std_chaz", "lower", "upper")
_TOLERANCE = float(np.finfo(float).eps) ** 0.5


@dataclass(frozen=True, eq=False)
class Curves(Report):
    """Survival curves. `curve_names` label the columns of each of `steps`, if it has several.

    R's components `time`, `n_risk`, `n_event`, `n_censor`, `surv`, `std_err`, `cumhaz`, `std_chaz`,
    `lower` and `upper` run through the strata in turn; `strata` gives their lengths. `std_err` is
    that of log `surv` if `logse`, and otherwise of `surv`.
    """

    call: str
    steps: tuple[Steps, ...]
    curve_names: tuple[str, ...]
    conf_int: float
    conf_type: str
    n_missing: int = 0
    logse: bool = True

    def __getattr__(self, name: str) -> Any:
        if name not in _COUNTS + _CURVES:
            raise AttributeError(f"Survival curves have no component {name!r}.")
        values = np.concatenate([self.component(steps, name) for steps in self.steps])
        if name in _CURVES and self.curve_names:
            return pd.DataFrame(values, columns=list(self.curve_names))
        return pd.Series(values.reshape(-1))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_COUNTS, *_CURVES]

    def component(self, steps: Steps, name: str) -> FloatArray:
        if name in ("lower", "upper"):
            reach = critical_t(self.conf_int, math.inf) * (1 if name == "upper" else -1)
            return _limit(steps.surv, reach * steps.std_err, self.conf_type)
        if name == "std_err" and not self.logse:
            with np.errstate(invalid="ignore"):
                return steps.std_err * steps.surv
        return np.asarray(getattr(steps, name))

    @property
    def n(self) -> Any:
        return self._by_stratum([steps.n for steps in self.steps])

    @property
    def strata(self) -> pd.Series | None:
        lengths = self._by_stratum([len(steps.time) for steps in self.steps])
        return lengths if isinstance(lengths, pd.Series) else None

    def _by_stratum(self, values: list[int]) -> Any:
        labels = [steps.label for steps in self.steps]
        return pd.Series(values, labels) if any(labels) else values[0]

    def each(self) -> Iterator[tuple[str, Steps, int]]:
        """Every curve's label, stratum and column."""
        for column, name in enumerate(self.curve_names or ("",)):
            for steps in self.steps:
                yield ", ".join(filter(None, (steps.label, name))), steps, column

    def to_frame(self) -> pd.DataFrame:
        """A row for each time of each curve."""
        frames = [
            pd.DataFrame(
                ({"curve": label} if label else {})
                | {name: self.component(steps, name) for name in _COUNTS}
                | {name: self.component(steps, name)[:, column] for name in _CURVES}
            )
            for label, steps, column in self.each()
        ]
        return pd.concat(frames, ignore_index=True)

    def quantile(self, probs: Any = (0.25, 0.5, 0.75)) -> Quantiles:
        """The times by which these shares have had the event, with their limits."""
        chances = checked_chances(probs, "probs")
        columns = [format_number(100 * chance) for chance in chances]
        tables = [
            pd.DataFrame(
                [
                    [_crossing(s.time, self.component(s, name)[:, j], 1 - p, True) for p in chances]
                    for _, s, j in self.each()
                ],
                [label for label, _, _ in self.each()],
                columns,
            )
            for name in ("surv", "lower", "upper")
        ]
        return Quantiles(*tables)

    @property
    def table(self) -> pd.DataFrame:
        """For each curve its counts, its mean up to the last time of all, and its median."""
        end, level = max(steps.time[-1] for steps in self.steps), format_number(self.conf_int)
        rows = {
            label: [
                *(steps.n, steps.n_risk.max(), steps.n_risk[0], steps.n_event.sum()),
                *_restricted_mean(steps, j, end),
                *(
                    _crossing(steps.time, self.component(steps, name)[:, j], 0.5, False)
                    for name in ("surv", "lower", "upper")
                ),
            ]
            for label, steps, j in self.each()
        }
        columns = ["records", "n.max", "n.start", "events", "rmean", "se(rmean)", "median"]
        columns += [f"{level}LCL", f"{level}UCL"]
        table = pd.DataFrame(list(rows.values()), list(rows), columns, dtype=float)
        return table.iloc[:, :-2] if self.conf_type == "none" else table

    def describe(self) -> Iterator[Part]:
        table = self.table.drop(columns=["rmean", "se(rmean)"]).rename({"": "[1,]"})
        if np.allclose(table["n.max"], table["n.start"]):
            table = table.drop(columns="n.start").rename(columns={"n.max": "n"})
            if np.allclose(table["n"], table["records"]):
                table = table.drop(columns="records")
        yield from (self.call, "")
        if self.n_missing:
            yield f"   {missing_text(self.n_missing)}"
        yield frame_table(table, 3)

    def summary(
        self, times: Any = None, censored: bool = False, *, extend: bool = False
    ) -> CurveSummary:
        """The curves at each event, at every time if `censored`, or at the given `times`.

        Times after a curve's last are left out unless `extend`.
        """
        asked = None if times is None else _checked_times(times)
        steps = tuple(_picked(each, asked, censored, extend) for each in self.steps)
        shown = self.call, steps, self.curve_names, self.conf_int, self.conf_type, self.n_missing
        return CurveSummary(*shown, logse=False, whole=self.table)


@dataclass(frozen=True, eq=False, kw_only=True)
class CurveSummary(Curves):
    """Curves at chosen times. `whole` is the table of the curves that they were taken from."""

    whole: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        return self.whole.copy()

    def component(self, steps: Steps, name: str) -> FloatArray:
        values = super().component(steps, name)
        certain = name in ("lower", "upper") and self.conf_type != "none"
        return np.where(steps.surv == 1, 1.0, values) if certain else values

    def summary(self, *args: Any, **options: Any) -> CurveSummary:
        raise GamstatsError("This is a summary already. Use the result of survfit.")

    def quantile(self, *args: Any, **options: Any) -> Quantiles:
        raise GamstatsError("A summary has only some times. Take quantiles of survfit's result.")

    def describe(self) -> Iterator[Part]:
        yield from (self.call, "")
        if self.n_missing:
            yield missing_text(self.n_missing)
        for steps in self.steps:
            if steps.label:
                yield from (f"{'':16}{steps.label}", self._layout(steps), "")
            else:
                yield self._layout(steps)

    def _layout(self, steps: Steps) -> Table:
        columns = {name.replace("_", "."): getattr(steps, name) for name in _COUNTS[:3]}
        if self.curve_names:
            columns |= {f"survival{k}": values for k, values in enumerate(steps.surv.T, 1)}
        else:
            level = format_number(100 * self.conf_int)
            names = {"survival": "surv", "std.err": "std_err"}
            if self.conf_type != "none":
                names |= {f"{end} {level}% CI": end for end in ("lower", "upper")}
            columns |= {shown: self.component(steps, name)[:, 0] for shown, name in names.items()}
        table = frame_table(pd.DataFrame(columns, [""] * len(steps.time)), 3)
        cells = [
            [cell.replace("NA", "NaN").strip() if name == "std.err" else cell for cell in column]
            for name, column in zip(table.columns, table.cells, strict=True)
        ]
        return Table(table.rows, table.columns, cells)


@dataclass(frozen=True, eq=False)
class Quantiles(Report):
    """A row for each curve and a column for each percentage. NaN is a level never reached."""

    quantile: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        return self.quantile.copy()

    def describe(self) -> Iterator[Part]:
        for name in ("quantile", "lower", "upper"):
            yield from (f"${name}", frame_table(getattr(self, name)), "")


def _limit(surv: FloatArray, reach: FloatArray, kind: str) -> FloatArray:
    """One end of an interval, given a signed multiple of the standard error of log `surv`."""
    with np.errstate(all="ignore"):
        match kind:
            case "log":
                end = surv * np.exp(reach)
            case "plain":
                end = surv * (1 + reach)
            case "log-log":
                end = np.where(surv < 1, surv ** np.exp(reach / np.log(surv)), np.nan)
            case "logit":
                end = special.expit(special.logit(surv) + reach / (1 - surv))
            case "arcsin":
                angle = np.arcsin(np.sqrt(surv)) + reach * np.sqrt(surv / (1 - surv)) / 2
                end = np.sin(np.clip(angle, 0, np.pi / 2)) ** 2
            case _:
                end = surv * np.nan
    return np.where(surv > 0, np.clip(end, 0, 1), np.nan)


def _crossing(time: FloatArray, curve: FloatArray, level: float, to_end: bool) -> float:
    """When the curve first falls to `level`; the middle of the step if it rests there."""
    reached = np.flatnonzero(curve < level + _TOLERANCE)
    if not len(reached):
        return math.nan
    beyond = np.flatnonzero(curve < level - _TOLERANCE)
    last = beyond[0] if len(beyond) else -1 if to_end else reached[0]
    return float(time[reached[0]] + time[last]) / 2


def _restricted_mean(steps: Steps, column: int, end: float) -> tuple[float, float]:
    areas = np.diff(steps.time, append=end) * steps.surv[:, column]
    left = steps.n_risk - steps.n_event
    shares = np.divide(steps.n_event, steps.n_risk * left, out=np.zeros(len(left)), where=left > 0)
    return steps.time[0] + areas.sum(), math.sqrt(np.cumsum(areas[::-1])[::-1] ** 2 @ shares)


def _checked_times(times: Any) -> FloatArray:
    values = np.sort(as_numbers(times))
    if not len(values) or not np.isfinite(values).all():
        raise GamstatsError(f"times must be one or more finite numbers, not {times!r}.")
    return values


def _picked(steps: Steps, times: FloatArray | None, censored: bool, extend: bool) -> Steps:
    """The curves at these times, with the events and censorings since the time before."""
    if times is None:
        times = steps.time if censored else steps.time[steps.n_event > 0]
    times = times if extend else times[times <= steps.time[-1]]
    passed = np.searchsorted(steps.time, times, side="right")
    counts = (
        np.diff(np.append(0, np.cumsum(each))[passed], prepend=0)
        for each in (steps.n_event, steps.n_censor)
    )
    curves = (
        np.insert(getattr(steps, name), 0, float(name == "surv"), axis=0)[passed]
        for name in _CURVES[:4]
    )
    risk = np.append(steps.n_risk, 0)[np.searchsorted(steps.time, times)]
    return Steps(steps.label, steps.n, times, risk, *counts, *curves)
