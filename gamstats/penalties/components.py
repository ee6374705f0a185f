"""The connected components of a graph."""

from __future__ import annotations

import numpy as np

from gamstats.arrays import IntArray


def leaders(count: int, edges: IntArray) -> IntArray:
    """For each of `count` nodes, the first node of its component. `edges` is (m, 2)."""
    leader = np.arange(count)
    while True:
        ends = leader[edges]
        low, high = ends.min(axis=1), ends.max(axis=1)
        if np.array_equal(low, high):
            return leader
        np.minimum.at(leader, high, low)
        while not np.array_equal(further := leader[leader], leader):
            leader = further
