"""Censored times, and the terms of a formula that group them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.functions.interaction import crossed, grouping
from gamstats.design.model import ModelData
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError
from gamstats.formula.deparse import deparse
from gamstats.formula.formula import Formula
from gamstats.formula.syntax import Call, Node, error_at, is_call

_TIE_TOLERANCE = float(np.finfo(float).eps) ** 0.5
_REPLACED = {
    "pspline": "Use s(x) for a penalised spline.",
    **dict.fromkeys(
        ("frailty", "frailty.gamma", "frailty.gaussian", "frailty.t"),
        "Use s(g, bs='re'), with g a factor, for a Gaussian frailty.",
    ),
    "tt": "Split the rows in time, and use Surv(start, stop, status).",
}


@dataclass(frozen=True, eq=False)
class Times:
    """Each row is at risk after `entry` (None for all time) until `time`, in its stratum."""

    entry: FloatArray | None
    time: FloatArray
    status: BoolArray
    weights: FloatArray
    strata: Factor | None = None

    @classmethod
    def of(cls, model: ModelData, strata: Factor | None = None) -> Times:
        response = model.response
        if response is None or response.kind != "survival":
            label = model.recipe.response_label
            found = f"is {label}" if label else "is missing"
            raise GamstatsError(
                f"The response {found}, but a survival model needs Surv(time, status) on the "
                "left of the ~. If every row is an event, write Surv(time)."
            )
        assert isinstance(response, Numeric)
        weights = np.ones(len(response)) if model.weights is None else model.weights
        return cls.of_columns(response.values, weights, strata)

    @classmethod
    def of_columns(cls, values: FloatArray, weights: FloatArray, strata: Factor | None) -> Times:
        """From the columns that `Surv` makes."""
        entry = values[:, 0].copy() if values.shape[1] == 3 else None
        return cls(entry, values[:, -2].copy(), values[:, -1] > 0, weights, strata)

    @property
    def codes(self) -> IntArray:
        """Each row's stratum."""
        if self.strata is None:
            return np.zeros(len(self.time), dtype=np.int64)
        return self.strata.codes.astype(np.int64)

    @property
    def events(self) -> BoolArray:
        """The rows that end in an event and carry weight."""
        return self.status & (self.weights > 0)

    def take(self, rows: IntArray) -> Times:
        entry = None if self.entry is None else self.entry[rows]
        strata = None if self.strata is None else self.strata.take(rows)
        return Times(entry, self.time[rows], self.status[rows], self.weights[rows], strata)

    def ranked(self) -> tuple[FloatArray, IntArray, IntArray | None]:
        """The distinct times, and the places among them of `time` and `entry`.

        As in R, times that differ only by rounding are tied.
        """
        n = len(self.time)
        every = self.time if self.entry is None else np.concatenate([self.time, self.entry])
        distinct, places = np.unique(every, return_inverse=True)
        tolerance = _TIE_TOLERANCE * max(1.0, float(np.abs(distinct).mean()))
        new = np.diff(distinct, prepend=-np.inf) > tolerance
        places = (np.cumsum(new) - 1)[places]
        if self.entry is not None and (places[:n] == places[n:]).any():
            raise GamstatsError(
                "Some start and stop times differ only by rounding. Drop those rows."
            )
        return distinct[new], places[:n], None if self.entry is None else places[n:]

    def require_events(self, label: str | None) -> None:
        if not self.events.any():
            raise GamstatsError(
                f"{label} has no events in the rows used, so there is nothing to estimate. "
                "The status must be 1 (or TRUE) for an event and 0 for a censored time."
            )


@dataclass(frozen=True)
class Grouped:
    """A survival formula taken apart: the `rest` makes columns, the others group rows."""

    rest: Formula
    strata: tuple[Call, ...]
    cluster: Node | None

    @classmethod
    def of(cls, formula: Formula) -> Grouped:
        """A `strata()` that is part of an interaction stays in `rest` as well."""
        for node in formula.terms.variables.values():
            if is_call(node, *_REPLACED):
                raise error_at(
                    node, f"{node.function}() is not available. {_REPLACED[node.function]}"
                )
        formula, clusters = formula.without_calls("cluster")
        if len(clusters) > 1 or (clusters and len(clusters[0].arguments) != 1):
            raise error_at(clusters[-1], "A model takes one cluster() term, of one variable.")
        terms = formula.terms
        strata = {
            label: node
            for term in terms.terms
            for label in term.variables
            if is_call(node := terms.variables[label], "strata")
        }
        interacting = {v for term in terms.terms if len(term.variables) > 1 for v in term.variables}
        if alone := strata.keys() - interacting:
            formula = formula.with_terms(set(terms.labels) - alone)
        return cls(formula, tuple(strata.values()), clusters[0].arguments[0] if clusters else None)

    @property
    def labels(self) -> list[str]:
        return [deparse(call) for call in self.strata]

    def strata_in(self, variables: Mapping[str, Variable]) -> Factor | None:
        """The combinations that occur of all the `strata()` terms."""
        factors = [grouping(variables[label]) for label in self.labels]
        if len(factors) < 2:
            return factors[0] if factors else None
        return crossed(factors, ", ", last_fastest=True, drop=True)
