"""A progress bar that appears only once a loop has proved long."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

_Item = TypeVar("_Item")

_PATIENCE_SECONDS = 2.0

_local = threading.local()


def with_progress(items: Iterable[_Item], label: str, total: int | None = None) -> Iterator[_Item]:
    """Yield the items. Only the main thread's outermost loop gets a bar."""
    if getattr(_local, "busy", False) or threading.current_thread() is not threading.main_thread():
        yield from items
        return
    _local.busy, bar, began = True, None, time.monotonic()
    try:
        for done, item in enumerate(items):
            if bar is not None:
                bar.update()
            elif time.monotonic() - began > _PATIENCE_SECONDS:
                bar = _new_bar(label, done, total)
            yield item
    finally:
        _local.busy = False
        if bar is not None:
            bar.close()


def _new_bar(label: str, done: int, total: int | None) -> Any:
    from tqdm import tqdm

    return tqdm(desc=label, initial=done, total=total, leave=False, unit=" steps", file=sys.stderr)
