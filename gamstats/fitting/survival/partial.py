"""Cox's partial likelihood, with Efron's or Breslow's treatment of ties.

A slot with d events contributes d terms, each with their mean weight w. Term k divides by
D = S − fE, where S and E sum the risk scores of the rows at risk and of the events, and f is k/d
for Efron and zero for Breslow.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.likelihoods.likelihood import Expansion, Metric
from gamstats.fitting.survival.risk_sets import RiskSets
from gamstats.fitting.survival.times import Times
from gamstats.matrix import Dense, Design


@dataclass(frozen=True, eq=False)
class Terms:
    """The slot, f and w of each term; the slots where some f is not zero; each row's place there.

    `tied_place` is −1 for a row that is not an event in such a slot.
    """

    slot: IntArray
    fraction: FloatArray
    weight: FloatArray
    tied: IntArray
    tied_place: IntArray

    @classmethod
    def of(cls, sets: RiskSets, weights: FloatArray, efron: bool) -> Terms:
        totals = sets.by_slot(sets.event, weights)
        counts = np.bincount(sets.event + 1, minlength=len(sets) + 1)[1:]
        counts = counts if efron else np.minimum(counts, 1)
        slot = np.repeat(np.arange(len(sets)), counts)
        within = np.arange(len(slot)) - (np.cumsum(counts) - counts)[slot]
        tied, places = np.flatnonzero(counts > 1), np.full(len(sets) + 1, -1)
        places[tied] = np.arange(len(tied))
        size = counts[slot]
        return cls(slot, within / size, totals[slot] / size, tied, places[sets.event])


@dataclass(frozen=True, eq=False)
class Hazard:
    """The sums at one linear predictor η, which is taken less `shift` so that nothing overflows."""

    sets: RiskSets
    terms: Terms
    weights: FloatArray
    eta: FloatArray

    @cached_property
    def shift(self) -> float:
        used = self.eta[self.weights > 0]
        return float(used.max() + used.min()) / 2

    @cached_property
    def risk(self) -> FloatArray:
        return np.asarray(np.exp(np.minimum(self.eta - self.shift, 700.0)))

    @cached_property
    def weighted_risk(self) -> FloatArray:
        return self.weights * self.risk

    @cached_property
    def totals(self) -> FloatArray:
        """S."""
        return self.sets.at_risk(self.weighted_risk)

    @cached_property
    def denominators(self) -> FloatArray:
        """D."""
        slot = self.terms.slot
        if not len(self.terms.tied):
            return self.totals[slot]
        dying = self.sets.by_slot(self.sets.event, self.weighted_risk)
        return self.totals[slot] - self.terms.fraction * dying[slot]

    def moment(self, f_power: int, d_power: int) -> FloatArray:
        """For each slot, Σ w f^a (S/D)^b over its terms."""
        terms = self.terms
        values = terms.weight * terms.fraction**f_power if f_power else terms.weight
        if d_power and len(terms.tied):
            values = values * (self.totals[terms.slot] / self.denominators) ** d_power
        return self.sets.by_slot(terms.slot, values)

    @cached_property
    def reciprocals(self) -> FloatArray:
        """1/S, or zero where nobody is at risk."""
        return np.divide(1, self.totals, out=np.zeros(len(self.sets)), where=self.totals > 0)

    @cached_property
    def increments(self) -> FloatArray:
        """Of the cumulative hazard at a risk score of one."""
        return self.moment(0, 1) * self.reciprocals

    @cached_property
    def expected(self) -> FloatArray:
        """Each row's expected number of events. Under Efron a tied event is only partly at risk."""
        exposure = self.sets.exposure(self.increments)
        if len(self.terms.tied):
            exposure -= np.append(self.moment(1, 1) * self.reciprocals, 0.0)[self.sets.event]
        return self.risk * exposure

    @cached_property
    def log_likelihood(self) -> float:
        events = np.flatnonzero(self.sets.event >= 0)
        own = self.weights[events] @ (self.eta[events] - self.shift)
        return float(own - self.terms.weight @ np.log(self.denominators))

    def column_means(self, design: Design) -> tuple[FloatArray, FloatArray]:
        """Sums of risk times x, divided by S: over each risk set, and over each tie's events."""
        tied = self.terms.tied
        means, dying = self.sets.column_sums(
            design, self.weighted_risk, self.terms.tied_place, len(tied)
        )
        means *= self.reciprocals[:, None]
        dying *= self.reciprocals[tied, None]
        return means, dying

    def mean_sums(self, design: Design, *powers: tuple[int, int]) -> list[FloatArray]:
        """For each (a, b) and slot, Σ w f^a (S/D)^b m, where m is a term's risk-weighted mean x."""
        means, dying = self.column_means(design)
        tied, found = self.terms.tied, list[FloatArray]()
        for a, b in powers:
            found.append(means * self.moment(a, b + 1)[:, None])
            found[-1][tied] -= dying * self.moment(a + 1, b + 1)[tied, None]
        return found

    def information(self, design: Design) -> FloatArray:
        return design.gram(self.weights * self.expected) - self.mean_squares(design)

    def mean_squares(self, design: Design) -> FloatArray:
        """Σ w mmᵀ over all the terms."""
        means, dying = self.column_means(design)
        tied, total = self.terms.tied, np.zeros((design.n_columns,) * 2)
        if len(tied):
            cross = (means[tied].T * self.moment(1, 2)[tied]) @ dying
            total = (dying.T * self.moment(2, 2)[tied]) @ dying - cross - cross.T
        means *= np.sqrt(self.moment(0, 2))[:, None]
        return np.asarray(total + means.T @ means)


@dataclass(frozen=True, eq=False)
class PartialLikelihood:
    """`design` is the model's less `centre`, which keeps the information's digits."""

    design: Design
    centre: FloatArray
    offset: FloatArray | float
    times: Times
    sets: RiskSets
    terms: Terms

    @classmethod
    def of(
        cls, design: Design, offset: FloatArray | None, times: Times, efron: bool
    ) -> PartialLikelihood:
        sets = RiskSets.of(times)
        terms = Terms.of(sets, times.weights, efron)
        return cls(*_centred(design), 0.0 if offset is None else offset, times, sets, terms)

    @property
    def n_observed(self) -> int:
        return int(np.count_nonzero(self.times.weights))

    def hazard(self, beta: FloatArray) -> Hazard:
        eta = self.design.matvec(beta) + self.offset
        return Hazard(self.sets, self.terms, self.times.weights, eta)

    def expand(self, beta: FloatArray) -> Expansion:
        hazard, weights = self.hazard(beta), self.times.weights
        score = self.design.rmatvec(weights * (self.times.status - hazard.expected))
        return Expansion(hazard.log_likelihood, score, hazard.information(self.design))

    def metric(self, beta: FloatArray) -> Metric:
        """The information where all rows have the same risk."""
        weights = self.times.weights
        hazard = Hazard(self.sets, self.terms, weights, np.zeros(len(weights)))
        squares = self.design.gram(weights * hazard.expected)
        information = squares - hazard.mean_squares(self.design)
        return Metric(information, squares.diagonal(), float(self.terms.weight.sum()))


def _centred(design: Design) -> tuple[Design, FloatArray]:
    """Only the dense columns whose means dwarf their spread are worth a centred copy."""
    design = design.compacted()
    blocks, centre = list(design.blocks), np.zeros(design.n_columns)
    for index, (block, span) in enumerate(zip(design.blocks, design.spans, strict=True)):
        if isinstance(block, Dense):
            values = block.values.reshape(design.n_rows, -1)
            means = values.mean(axis=0)
            if (means**2 > 0.9 * np.einsum("ij,ij->j", values, values) / len(values)).any():
                # A constant column must become exactly zero, whatever the rounding of its mean.
                centre[span] = np.where(np.ptp(values, axis=0) == 0, values[0], means)
                blocks[index] = Dense(values - centre[span])
    return Design(tuple(blocks), design.n_rows), centre
