"""Threads over kernels that release the GIL, and the limit on BLAS's own threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from gamstats.errors import GamstatsError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# From this many columns on, BLAS's threads gain more than they lose by spinning against ours.
_THREADED_BLAS_FROM = 500

_local = threading.local()


def thread_count() -> int:
    """How many threads work started from this thread may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return getattr(_local, "count", None) or cores or 1


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Use `count` threads inside the block; None leaves the number as it is."""
    if count is not None and not (isinstance(count, int) and count >= 1):
        raise GamstatsError(f"nthreads must be a whole number of at least 1, not {count!r}.")
    before = getattr(_local, "count", None)
    _local.count = count or before
    try:
        yield
    finally:
        _local.count = before


def parallel_map(function: Callable[[_Item], _Result], items: Sequence[_Item]) -> Iterator[_Result]:
    """`function` of each item, in order, so that sums do not depend on the number of threads."""
    if len(items) < 2 or (count := thread_count()) < 2:
        return map(function, items)
    return _pool(count).map(function, items)


@cache
def _pool(count: int) -> ThreadPoolExecutor:
    # A worker that waited on its own pool would deadlock, so workers never fan out.
    return ThreadPoolExecutor(count, "gamstats", initializer=setattr, initargs=(_local, "count", 1))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


class _SerialBlas:
    """Holds BLAS to one thread for as long as any thread is inside."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._counts: list[int] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._counts = [library.get_num_threads() for library in _blas_libraries()]
                for library in _blas_libraries():
                    library.set_num_threads(1)
            self._inside += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                for library, count in zip(_blas_libraries(), self._counts, strict=True):
                    library.set_num_threads(count)


@cache
def _blas_libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


serial_blas = _SerialBlas()


@contextmanager
def blas_for(n_columns: int) -> Iterator[None]:
    """Give BLAS the threads that suit matrices with this many columns."""
    if n_columns >= _THREADED_BLAS_FROM:
        yield
    else:
        with serial_blas:
            yield
