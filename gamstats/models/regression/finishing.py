"""The last step of `lm`, `glm`, `gam` and `bam`."""

from __future__ import annotations

from typing import TypeVar

from gamstats.errors import warn
from gamstats.fitting.fit import Fit
from gamstats.fitting.remarks import remarks
from gamstats.models.partitioned.methods import over_partitions

_Fit = TypeVar("_Fit", bound=Fit)


def finished(fit: _Fit) -> _Fit:
    """Warn of what is wrong with the estimate, and extend a fit to a Dask frame to all its rows."""
    for remark in remarks(fit.estimate, fit.recipe):
        warn(remark)
    return over_partitions(fit)
