"""Refuse what cannot fit in memory, before any of it is allocated."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from gamstats.errors import GamstatsError

_ASSUMED_BYTES = 16 * 2**30  # Where the system will not say.
_WORKING_COPIES = 3  # A matrix, its factor and its inverse, say.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def memory_bytes() -> int:
    """The machine's memory, or its container's allowance if that is less."""
    total = _ASSUMED_BYTES
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            total = min(total, int(Path(path).read_text()))
    return total


def check_fits(n_numbers: int, what: str, remedy: str) -> None:
    """Refuse unless a few arrays of `n_numbers` floats fit in memory together."""
    needed = 8 * _WORKING_COPIES * n_numbers
    if needed > memory_bytes():
        raise GamstatsError(
            f"{what}, which would need {needed // 2**30:,} GB of memory or more; this machine has "
            f"{memory_bytes() / 2**30:,.1f} GB. {remedy}"
        )
