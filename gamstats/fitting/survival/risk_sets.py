"""Who is at risk when. After one sort, every sum over risk sets is linear in the rows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats._kernels.running_sums import cumulate, scatter
from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.survival.times import Times
from gamstats.matrix import Design


@dataclass(frozen=True, eq=False)
class RiskSets:
    """A slot is a distinct time within a stratum; slots are in order of stratum and time.

    A row is at risk in the slots of its stratum after `before`, up to and including `last`. Either
    is −1 where the stratum has no slot that early, and `before` is None if no row enters late.

    Attributes
    ----------
    time, stratum : of each slot.
    event : for each row, the slot of its event, or −1.
    """

    time: FloatArray
    stratum: IntArray
    last: IntArray
    before: IntArray | None
    event: IntArray

    @classmethod
    def of(cls, times: Times, every_time: bool = False) -> RiskSets:
        """With a slot for each time of an event or, for `every_time`, of a censoring too."""
        distinct, exits, entries = times.ranked()
        codes, size = times.codes, len(distinct)
        marked = times.weights > 0 if every_time else times.events
        keys = np.sort((codes * size + exits)[marked])
        keys = keys[np.diff(keys, prepend=-1) > 0]  # np.unique would hash them, far more slowly.

        def slot_of(places: IntArray) -> IntArray:
            if times.strata is None:
                return np.asarray(np.cumsum(np.bincount(keys, minlength=size)) - 1)[places]
            slots = np.searchsorted(keys, codes * size + places, side="right") - 1
            return np.where(np.append(keys, -1)[slots] // size == codes, slots, -1)

        last, before = slot_of(exits), None if entries is None else slot_of(entries)
        if before is not None:
            # A row in no risk set would add only rounding, by entering and leaving at once.
            last, before = np.where(before < last, last, -1), np.where(before < last, before, -1)
        event = np.where(times.events, last, -1)
        return cls(distinct[keys % size], keys // size, last, before, event)

    def __len__(self) -> int:
        return len(self.time)

    def slots_at(self, codes: IntArray, times: FloatArray) -> IntArray:
        """The last slot of each stratum that is no later than each time, or −1."""
        distinct, places = np.unique(np.append(self.time, times), return_inverse=True)
        keys = np.append(self.stratum, codes) * len(distinct) + places
        slots = np.searchsorted(keys[: len(self)], keys[len(self) :], side="right") - 1
        return np.where(self.stratum[slots] == codes, slots, -1)

    def by_slot(self, slots: IntArray, values: FloatArray) -> FloatArray:
        """The sum of the values that fall in each slot."""
        totals = np.bincount(slots + 1, values, len(self) + 1)[1:]
        return np.asarray(totals, dtype=np.float64)

    def at_risk(self, values: FloatArray) -> FloatArray:
        """For each slot, the sum of the values of the rows at risk."""
        totals = self.by_slot(self.last, values)
        if self.before is not None:
            totals -= self.by_slot(self.before, values)
        cumulate(totals[:, None], self.stratum, True)
        return totals

    def column_sums(
        self, design: Design, weights: FloatArray, groups: IntArray, n_groups: int
    ) -> tuple[FloatArray, FloatArray]:
        """The weighted sums of the design's rows over each risk set, and within `groups`."""
        at_risk = np.zeros((len(self), design.n_columns))
        grouped = np.zeros((n_groups, design.n_columns))
        for rows, slab in design.slabs():
            scatter(at_risk, self.last[rows], weights[rows], slab)
            if self.before is not None:
                scatter(at_risk, self.before[rows], -weights[rows], slab)
            if n_groups:
                scatter(grouped, groups[rows], weights[rows], slab)
        cumulate(at_risk, self.stratum, True)
        return at_risk, grouped

    def running(self, increments: FloatArray) -> FloatArray:
        """Sums over the slots so far in each stratum, with zeros after them all for slot −1."""
        totals = np.zeros((len(self) + 1, *increments.shape[1:]))
        totals[:-1] = increments
        cumulate(totals.reshape(len(totals), -1)[:-1], self.stratum, False)
        return totals

    def exposure(self, increments: FloatArray) -> FloatArray:
        """For each row, the sum of the increments of the slots in which it is at risk."""
        totals = self.running(increments)
        return totals[self.last] if self.before is None else totals[self.last] - totals[self.before]
