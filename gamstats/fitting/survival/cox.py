"""A Cox model with its estimate."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.model import ModelData
from gamstats.fitting.likelihoods.likelihood import Expansion
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.fitting.survival.partial import Hazard, PartialLikelihood
from gamstats.matrix import Dense, Design

# No finite fit has log hazard ratios this far apart.
_VAST = 100.0


@dataclass(frozen=True, eq=False, repr=False)
class CoxFit(SurvivalFit):
    """The design keeps its intercept, which is aliased and never shown.

    Attributes
    ----------
    mean_offset : with `centre`, what counts as a linear predictor of zero.
    nevent : the number of events.
    """

    method: str
    mean_offset: float
    nevent: int

    @cached_property
    def likelihood(self) -> PartialLikelihood:
        model = self.model
        return PartialLikelihood.of(model.design, model.offset, self.times, self.method == "efron")

    @property
    def names(self) -> tuple[str, ...]:
        return self.recipe.column_names

    @property
    def shown(self) -> IntArray:
        return np.concatenate([np.empty(0, dtype=np.intp), *self.term_columns.values()])

    def start(self) -> FloatArray:
        return np.zeros(len(self.names))

    def mismatch(self, other: Self) -> str | None:
        if self.method != other.method or (self.times.codes != other.times.codes).any():
            return "Their partial likelihoods differ. Give all the same ties and strata."
        return super().mismatch(other)

    @property
    def _runaways(self) -> IntArray:
        """A covariate that orders the times can overflow the risks before its information fades."""
        if self.estimate.converged or np.ptp(self.hazard.eta - self.likelihood.offset) < _VAST:
            return super()._runaways
        metric = self.likelihood.metric(self.start())
        effects = self.estimate.beta**2 * metric.matrix.diagonal() / metric.mass
        return np.asarray(self.shown[effects[self.shown] > 1e-2 * effects.max()])

    @cached_property
    def at_null(self) -> Expansion:
        with np.errstate(all="ignore"):
            return self.likelihood.expand(self.start())

    @cached_property
    def hazard(self) -> Hazard:
        return self.likelihood.hazard(self.estimate.beta)

    @cached_property
    def eta(self) -> FloatArray:
        """The linear predictor, less that of the centre."""
        moved = (self.likelihood.centre - self.centre) @ self.estimate.beta
        return np.asarray(self.hazard.eta + (moved - self.mean_offset))

    @cached_property
    def stratum_means(self) -> FloatArray:
        """The weighted mean row of each stratum."""
        codes, weights = self.times.codes, self.times.weights
        sizes = np.bincount(codes, weights)
        sums = self.likelihood.sets.column_sums(self.model.design, weights, codes, len(sizes))[1]
        return np.asarray(sums / np.where(sizes > 0, sizes, 1.0)[:, None])

    def row_scores(self, beta: FloatArray) -> FloatArray:
        design, sets = self.likelihood.design, self.likelihood.sets
        hazard = self.likelihood.hazard(beta)
        means, whole, spared = hazard.mean_sums(design, (0, 0), (0, 1), (1, 1))
        scores = design.to_array() * (self.times.events - hazard.expected)[:, None]
        scores += hazard.risk[:, None] * sets.exposure(whole * hazard.reciprocals[:, None])
        rows = np.flatnonzero(sets.event >= 0)
        slots = sets.event[rows]
        scores[rows] -= means[slots] / hazard.moment(0, 0)[slots, None]
        scores[rows] -= spared[slots] * (hazard.risk[rows] * hazard.reciprocals[slots])[:, None]
        return scores

    @property
    def expected_events(self) -> FloatArray:
        return self.hazard.expected

    def time_quantiles(self, chances: FloatArray) -> FloatArray:
        """Given survival to the row's entry. Infinite beyond the last event of its stratum."""
        sets, times = self.likelihood.sets, self.times
        cumulative = sets.running(self.hazard.increments)
        with np.errstate(all="ignore"):
            needed = -np.log1p(-chances) / self.hazard.risk
        if times.entry is not None:
            needed += cumulative[sets.slots_at(times.codes, times.entry)]
        # Complex numbers sort by their real parts first, so one search serves all the strata.
        wanted = times.codes + 1j * np.minimum(needed, np.finfo(float).max)
        slots = np.searchsorted(sets.stratum + 1j * cumulative[:-1], wanted, side="right")
        reached = np.append(sets.stratum, -1)[slots] == times.codes
        return np.where(reached, np.append(sets.time, np.inf)[slots], np.inf)

    def schoenfeld(self) -> tuple[IntArray, FloatArray]:
        """The rows with events, by stratum and time, and their x less its mean in the risk set."""
        design, event = self.likelihood.design, self.likelihood.sets.event
        rows = np.flatnonzero(event >= 0)
        rows = rows[np.argsort(event[rows], kind="stable")]
        means = self.hazard.mean_sums(design, (0, 0))[0] / self.hazard.moment(0, 0)[:, None]
        return rows, design.take(rows).to_array() - means[event[rows]]


def reference_row(model: ModelData) -> FloatArray:
    """R's `means`: each column's weighted mean, but zero for one that holds only −1, 0 and 1.

    A smooth is measured from its own zero, as in mgcv.
    """
    design = model.design
    weights = np.ones(design.n_rows) if model.weights is None else model.weights
    centre = design.rmatvec(weights) / weights.sum()
    for term in model.recipe.terms:
        columns = np.arange(term.columns.start, term.columns.stop)
        centre[columns[_are_indicators(design.select(columns))]] = 0
    for smooth in model.recipe.smooths:
        centre[smooth.columns] = 0
    return np.asarray(centre)


def _are_indicators(design: Design) -> BoolArray:
    blocks = design.blocks
    if all(not isinstance(b, Dense) and b.values is None and b.transform is None for b in blocks):
        return np.ones(design.n_columns, dtype=np.bool_)
    found = np.ones(design.n_columns, dtype=np.bool_)
    for _, slab in design.slabs():
        found &= ((slab == 0) | (np.abs(slab) == 1)).all(axis=0)
        if not found.any():
            break
    return found
