"""Runs replicates, each with a generator of its own, so that threads cannot change the result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import TypeVar

import numpy as np

from gamstats.inference.randomness import Seed, generator
from gamstats.matrix import Design
from gamstats.progress import with_progress
from gamstats.threads import parallel_map, serial_blas, thread_count

_Result = TypeVar("_Result")

# Smaller refits spend their time in Python, where threads only queue for the interpreter.
_THREADED_FROM_CELLS = 50_000


def child_seeds(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    return np.random.SeedSequence(int(generator(seed).integers(2**63))).spawn(count)


def gains_from_threads(design: Design) -> bool:
    return design.n_rows * design.n_columns >= _THREADED_FROM_CELLS


def in_blocks(
    work: Callable[[range], Sequence[_Result]], count: int, size: int, label: str, threaded: bool
) -> list[_Result]:
    """The results for 0 to `count`, of which `work` gives `size` at a time."""

    def quietly(block: range) -> Sequence[_Result]:
        with np.errstate(all="ignore"):
            return work(block)

    blocks = [range(first, min(first + size, count)) for first in range(0, count, size)]
    # A few blocks at a time, so that an interrupt leaves no long queue behind.
    width, spread = 8 * thread_count(), parallel_map if threaded else map
    rounds = (spread(quietly, blocks[k : k + width]) for k in range(0, len(blocks), width))
    with serial_blas:
        results = chain.from_iterable(chain.from_iterable(rounds))
        return list(with_progress(results, label, count))


def replicated(
    one: Callable[[np.random.Generator], _Result],
    count: int,
    seed: Seed,
    label: str,
    threaded: bool,
) -> list[_Result]:
    seeds = child_seeds(seed, count)
    return in_blocks(
        lambda block: [one(np.random.default_rng(seeds[k])) for k in block],
        count,
        1,
        label,
        threaded,
    )
