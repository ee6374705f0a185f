"""Seeds and counts of replicates, checked once for everything that is random."""

from __future__ import annotations

from numbers import Integral

import numpy as np

from gamstats.errors import GamstatsError

Seed = int | np.random.Generator | None


def generator(seed: Seed) -> np.random.Generator:
    """A generator for the seed. None draws fresh entropy, and a generator is used as it is."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    if not isinstance(seed, Integral) or seed < 0:
        raise GamstatsError(f"seed must be a whole number of at least 0, or None, not {seed!r}.")
    return np.random.default_rng(int(seed))


def checked_count(name: str, value: object, least: int = 1) -> int:
    """A whole number of at least `least`, which may be written as a float such as 1e3."""
    if isinstance(value, bool) or not (
        (isinstance(value, Integral) or (isinstance(value, float) and value.is_integer()))
        and int(value) >= least
    ):
        raise GamstatsError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
