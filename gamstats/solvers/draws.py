"""Random choices among rows, made where the rows are."""

from __future__ import annotations

import zlib

import numpy as np

from gamstats.arrays import BoolArray
from gamstats.solvers.rows import Chunk


def generator_for(chunk: Chunk, seed: tuple[int, ...]) -> np.random.Generator:
    """A stream that the seed and the chunk's own response fix, so that chunks differ."""
    return np.random.default_rng([*seed, zlib.crc32(np.ascontiguousarray(chunk.response.y).data)])


def fold_of(chunk: Chunk, fold: int, count: int, seed: int) -> BoolArray:
    """Marks the rows of one of `count` random folds."""
    return np.asarray(
        generator_for(chunk, (seed,)).permutation(chunk.design.n_rows) % count == fold
    )
