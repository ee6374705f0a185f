"""Predictions on a grid of some of the data's columns, with the others at typical values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.frame import OFFSET
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError, listed, one_of, suggestion
from gamstats.fitting.fit import Fit
from gamstats.formula.syntax import names_in
from gamstats.inference.prediction.predict import predict_from
from gamstats.inference.prediction.request import Request
from gamstats.plots.layers.lines import Estimates
from gamstats.plots.moments import predictor_name, response_name
from gamstats.plots.panel import Axis
from gamstats.plots.terms.parametric import spread_rows


@dataclass(frozen=True, eq=False)
class Sweep:
    """The `values` that a column takes, and their `places` on its axis. `seen` is each row's."""

    name: str
    values: pd.Series[Any]
    places: FloatArray
    seen: FloatArray
    axis: Axis


@dataclass(frozen=True, eq=False)
class Scenario:
    """`cond` holds the columns that are not to be typical; `exclude` the terms to leave out."""

    fit: Fit
    cond: Mapping[str, Any]
    on_response: bool
    exclude: Any = None

    @classmethod
    def of(cls, fit: Fit, cond: Any, kind: str, exclude: Any = None) -> Scenario:
        if cond is not None and not isinstance(cond, Mapping):
            raise GamstatsError(f"cond must be a dict, such as {{'age': 40}}, not {cond!r}.")
        on_response = one_of("type", kind, ("link", "response")) == "response"
        scenario = cls(fit, cond or {}, on_response, exclude)
        for name, value in scenario.cond.items():
            scenario.column(name, "cond")
            if np.ndim(value) or pd.isna(value):
                raise GamstatsError(f"cond must give one value for {name}, not {value!r}.")
        return scenario

    @property
    def label(self) -> str:
        if self.on_response or self.fit.family.least_squares:
            return response_name(self.fit)
        return predictor_name(self.fit)

    def column(self, name: Any, argument: str) -> Variable:
        frame, inputs = self.fit.model.frame, self.fit.recipe.inputs
        if not isinstance(name, str) or name not in inputs:
            raise GamstatsError(
                f"{argument} names {name!r}, which is not a column that the model uses."
                f"{suggestion(str(name), inputs)} Choose among {listed(inputs, 12) or 'none'}."
            )
        variable = frame.kept(frame.snapshot().column(name))
        if isinstance(variable, Numeric) and variable.values.ndim > 1:
            raise GamstatsError(f"{name} is a matrix, which has no typical value. Use predict.")
        return variable

    def sweep(self, name: Any, argument: str, n: int, few: bool = False) -> Sweep:
        """Every level, or n values over the range; if `few`, the 10th, 50th and 90th centiles."""
        column = self.column(name, argument)
        if name in self.cond:
            raise GamstatsError(
                f"{name} varies in this plot, so cond cannot hold it. Leave it out."
            )
        seen = _numbers(column)
        known = np.flatnonzero(np.isfinite(seen))
        if isinstance(column, Factor) or self._acts_as_factor(name, seen[known]):
            distinct, first, codes = np.unique(seen[known], return_index=True, return_inverse=True)
            values = self._observed(name, known[first])
            axis = Axis(name, levels=tuple(map(value_text, values)))
            return Sweep(name, values, np.arange(len(distinct), dtype=float), 1.0 * codes, axis)
        axis = Axis(name, dates=column.kind == "date")
        if not (few or axis.dates):
            grid = np.linspace(seen[known].min(), seen[known].max(), n)
            return Sweep(name, pd.Series(grid), grid, seen, axis)
        rows = known[_centile_rows(seen[known]) if few else spread_rows(seen[known])]
        return Sweep(name, self._observed(name, rows), seen[rows], seen, axis)

    def _acts_as_factor(self, name: str, values: FloatArray) -> bool:
        """Whether a number has two values, or is made a factor with a level for each value."""
        recipe = self.fit.recipe
        counts = [
            len(levels)
            for label, levels in recipe.levels.items()
            if label in recipe.expressions and name in names_in(recipe.expressions[label])
        ]
        most = max([2, *counts])
        return len(pd.unique(values[: 100 * most])) <= most and len(pd.unique(values)) <= most

    def _observed(self, name: str, rows: IntArray) -> pd.Series[Any]:
        frame = self.fit.model.frame
        return frame.snapshot().series(name).iloc[frame.positions[rows]].reset_index(drop=True)

    def held(self, sweeps: Sequence[Sweep]) -> dict[str, pd.Series[Any]]:
        """One value for each other column: its commonest level, or the value nearest its median."""
        varying, held = [sweep.name for sweep in sweeps], {}
        for name in (name for name in self.fit.recipe.inputs if name not in varying):
            if name in self.cond:
                held[name] = pd.Series([self.cond[name]])
                continue
            seen = _numbers(column := self.column(name, "cond"))
            centre = column.counts().argmax() if isinstance(column, Factor) else np.nanmedian(seen)
            held[name] = self._observed(name, np.array([np.nanargmin(np.abs(seen - centre))]))
        return held

    def predict(self, sweeps: Sequence[Sweep], reach: float) -> tuple[Estimates, str]:
        """With the first sweep varying fastest and a band of `reach` errors; and what was held."""
        held = self.held(sweeps)
        cells = np.indices([len(s.values) for s in sweeps[::-1]]).reshape(len(sweeps), -1)[::-1]
        columns = {s.name: s.values.array.take(at) for s, at in zip(sweeps, cells, strict=True)}
        columns |= {name: value.array.take(0 * cells[0]) for name, value in held.items()}
        note = [f"{name} = {value_text(value.iloc[0])}" for name, value in held.items()]
        offset = self._typical_offset()
        note += [] if offset is None else [f"offset = {value_text(offset)}"]
        offsets = None if offset is None else np.full(cells.shape[1], offset)
        request = Request(se_fit=bool(reach), exclude=self.exclude, offset=offsets)
        result = predict_from(self.fit, pd.DataFrame(columns), request)
        return self._estimates(result, reach), "At " * bool(note) + ", ".join(note)

    def _typical_offset(self) -> float | None:
        """Of an offset that was given as an array, and so has no columns to hold."""
        variable = self.fit.model.frame.variables.get(OFFSET)
        if variable is None or OFFSET in self.fit.recipe.expressions:
            return None
        return float(np.median(_numbers(variable)))

    def _estimates(self, result: Any, reach: float) -> Estimates:
        if not reach:
            return self._scaled(result.to_numpy()), None, None
        eta, margin = result.fit.to_numpy(), reach * result.se_fit.to_numpy()
        ends = self._scaled(eta - margin), self._scaled(eta + margin)
        return self._scaled(eta), np.minimum(*ends), np.maximum(*ends)

    def _scaled(self, eta: FloatArray) -> FloatArray:
        if not self.on_response:
            return eta
        with np.errstate(all="ignore"):
            return self.fit.family.mean(np.clip(eta, *self.fit.family.eta_range))


def _numbers(column: Variable) -> FloatArray:
    if isinstance(column, Factor):
        return np.where(column.codes < 0, np.nan, column.codes)
    return column.values


def _centile_rows(values: FloatArray) -> IntArray:
    centiles = np.unique(np.quantile(values, [0.1, 0.5, 0.9], method="nearest"))
    return np.array([np.argmax(values == centile) for centile in centiles])


def value_text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.0f}" if 1e4 <= abs(float(value)) < 1e15 else f"{value:.4g}"
    return str(value).removesuffix(" 00:00:00")
