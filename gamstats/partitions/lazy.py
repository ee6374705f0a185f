"""Results with a value for each row of a Dask frame, which are worked out when asked for."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Rowwise: TypeAlias = pd.Series | pd.DataFrame


class _PerPartition:
    """Opaque to Dask, which would otherwise hash and take apart all that the function holds."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...], like: Rowwise) -> None:
        self.function, self.args, self.like = function, args, like
        self.__name__, self._token = "gamstats" + function.__name__, uuid.uuid4().hex

    def __dask_tokenize__(self) -> str:
        return self._token

    def __call__(self, frame: pd.DataFrame) -> Rowwise:
        result = self.function(frame, *self.args) if len(frame) else frame.index
        return blank(self.like, result) if isinstance(result, pd.Index) else result


def blank(like: Rowwise, index: pd.Index) -> Rowwise:
    """NaN for each of these rows."""
    if isinstance(like, pd.Series):
        return pd.Series(np.nan, index, np.float64, like.name)
    return pd.DataFrame(np.nan, index, like.columns, np.float64)


def lazily(data: Any, like: Rowwise, function: Callable[..., Any], *args: Any) -> Any:
    """`function(partition, *args)` gives a result shaped `like` this, or an index for NaNs."""
    meta = blank(like, data._meta.index)
    return data.map_partitions(_PerPartition(function, args, meta), meta=meta)
