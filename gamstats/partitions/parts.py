"""A value for each partition, kept where it was computed, and pure functions over those values.

On a cluster each value is a future. The scheduler remembers the calls that made it, so it makes
a lost one again; and it knows the size of each, so a full worker spills some to disk.
"""

from __future__ import annotations

import dataclasses
import functools
import uuid
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from gamstats.errors import GamstatsError, collected_warnings
from gamstats.extras import import_extra
from gamstats.threads import parallel_map, serial_blas, using_threads

#: The most results that any one task, or the client, receives at once.
FAN_IN = 32
# Dask has no switch to exempt one task from work stealing, but never steals tasks of this name.
_NOT_STOLEN = "split-shuffle"


class Box:
    """Hides a value from Dask's search for tasks in containers, and tells it the value's size."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __sizeof__(self) -> int:
        return _array_bytes(self.value, set())


class Refusal(Box):
    """Holds a task's error, and is passed on by the tasks that follow.

    Raised at once, it would be that of whichever partition finished first. Carried to the client
    like a value, it is that of the first in order.
    """


def _first_refusal(boxes: Iterable[Any]) -> Refusal | None:
    return next((box for box in boxes if isinstance(box, Refusal)), None)


def _array_bytes(value: Any, seen: set[int]) -> int:
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    items = value.values() if isinstance(value, dict) else value
    is_container = isinstance(value, dict | list | tuple)
    return sum(_array_bytes(item, seen) for item in items) if is_container else 0


class Job:
    """`function(*values, *args)` as a task on boxes. Dask supplies the parallelism."""

    def __init__(self, function: Callable[..., Any], *args: Any) -> None:
        self.function, self.args = function, args
        self.__name__ = "gamstats" + getattr(function, "func", function).__name__

    def __call__(self, boxes: Sequence[Any]) -> Box:
        if refusal := _first_refusal(boxes):
            return refusal
        values = [box.value if isinstance(box, Box) else box for box in boxes]
        with using_threads(1), serial_blas, np.errstate(all="ignore"), collected_warnings():
            try:
                return Box(self.function(*values, *self.args))
            except GamstatsError as error:
                # A new error, because the traceback of this one would keep the partition alive.
                return Refusal(type(error)(*error.args))

    def new_keys(self, count: int) -> list[tuple[str, int]]:
        """Keys for one pass, under which Dask runs each task where its input lies.

        Each pass is a group of its own. A group that outnumbers its few inputs is taken for the
        graph's roots, and is dealt out to any worker.
        """
        group = f"{_NOT_STOLEN}-{uuid.uuid4().int}-{self.__name__}"
        return [(group, number) for number in range(count)]


@dataclasses.dataclass(frozen=True, eq=False)
class Parts:
    """`items` are futures of boxes on the cluster of `client` or, if that is None, boxes."""

    client: Any
    items: Sequence[Any]

    def map(self, function: Callable[..., Any], *args: Any) -> Parts:
        """`function(value, *args)` of each value, as soon as it is made and before it can spill."""
        return self._started(Job(function, *args), zip(self.items))

    def swept(self, job: Job, backwards: bool, beside: Parts | None = None) -> Parts:
        """The job of each large value, and of its partner if any, in this order or the reverse."""
        order = slice(None, None, -1 if backwards else 1)
        columns = [self.items] if beside is None else [self.items, beside.items]
        started = self._started(job, list(zip(*columns, strict=True))[order], priority=0)
        return Parts(self.client, started.items[order])

    def merged(self, combine: Callable[[Any, Any], Any], most: int = 1) -> Parts:
        """Combine neighbours, always in the same order, until at most `most` values are left."""
        parts = self
        while len(items := parts.items) > most:
            groups = (items[first : first + FAN_IN] for first in range(0, len(items), FAN_IN))
            parts = self._started(Job(functools.partial(_fold, combine)), groups)
        return parts

    def reduce(self, combine: Callable[[Any, Any], Any]) -> Any:
        """All the values combined, on the client."""
        return functools.reduce(combine, self.merged(combine, FAN_IN).values())

    def values(self) -> list[Any]:
        boxes = self.items if self.client is None else self._gathered()
        if refusal := _first_refusal(boxes):
            raise refusal.value
        return [box.value for box in boxes]

    def _gathered(self) -> list[Box]:
        distributed = import_extra("distributed", "dask", "Fitting on a cluster")
        try:
            return list(self.client.gather(list(self.items)))
        except distributed.KilledWorker as error:
            raise GamstatsError(
                "The workers keep dying on one partition, most likely for lack of memory. Make "
                "the partitions smaller with data.repartition(), or give the workers more memory."
            ) from error

    def where(self, wanted: Iterable[object]) -> Parts:
        return Parts(self.client, [i for i, keep in zip(self.items, wanted, strict=True) if keep])

    def _started(self, job: Job, calls: Iterable[Sequence[Any]], priority: int = 1) -> Parts:
        if self.client is None:
            return Parts(None, list(parallel_map(lambda call: job(call), list(calls))))
        if self.client.status != "running":
            raise GamstatsError(
                "This needs the model's rows, and the cluster that held them is closed. "
                "Start another, and refit with fit.update()."
            )
        # One message for all the calls: the scheduler's cost for each would outweigh small jobs.
        boxes = [list(call) for call in calls]
        keys = job.new_keys(len(boxes))
        return Parts(self.client, self.client.map(job, boxes, key=keys, priority=priority))


def _fold(combine: Callable[[Any, Any], Any], *values: Any) -> Any:
    return functools.reduce(combine, values)


class Partitions:
    """A Dask frame's partitions, which are read afresh for each pass and never kept."""

    def __init__(self, frame: Any) -> None:
        self._dask = import_extra("dask", "dask", "Fitting to a Dask frame")
        owner = getattr(self._dask.base.get_scheduler(collections=[frame]), "__self__", None)
        self.client = owner if hasattr(owner, "gather") else None
        self._delayed = frame.to_delayed()

    def map(self, function: Callable[..., Any], *args: Any) -> Parts:
        """`function(pandas frame, its number, *args)` of each partition."""
        job = Job(_naming_partition, function, args)
        task = self._dask.delayed(job, name=f"{job.__name__}-{uuid.uuid4().hex}", traverse=False)
        keys = job.new_keys(len(self._delayed))
        tasks = [
            task([part, number], dask_key_name=keys[number])
            for number, part in enumerate(self._delayed)
        ]
        if self.client is None:
            return Parts(None, self._dask.compute(*tasks))
        return Parts(self.client, self.client.compute(tasks))


def _naming_partition(
    frame: Any, number: int, function: Callable[..., Any], args: tuple[Any, ...]
) -> Any:
    try:
        return function(frame, number, *args)
    except GamstatsError as error:
        raise GamstatsError(f"In partition {number}: {error}") from None
