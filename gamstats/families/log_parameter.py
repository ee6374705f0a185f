"""Families with one positive extra parameter, which is estimated on the log scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

from gamstats.families.family import Family

#: Extra variance below this share of the rest is none.
NO_EXTRA_VARIANCE = 1e-4


class LogParameterFamily(Family):
    """A subclass has the field `free`, which says that the parameter is to be estimated."""

    #: The field that holds the parameter, and the range of its logarithm.
    parameter_field: ClassVar[str]
    log_bounds: ClassVar[tuple[float, float]]
    free: bool

    @property
    def parameters(self) -> dict[str, float]:
        return {self.parameter_field: getattr(self, self.parameter_field)}

    @property
    def working_parameters(self) -> tuple[float, ...]:
        return (math.log(getattr(self, self.parameter_field)),)

    @property
    def free_parameters(self) -> tuple[float, ...]:
        return self.working_parameters if self.free else ()

    def free_bounds(self) -> tuple[tuple[float, float], ...]:
        return (self.log_bounds,) * self.free

    def with_free_parameters(self, values: Sequence[float]) -> Self:
        if not self.free:
            return self
        change: dict[str, Any] = {self.parameter_field: math.exp(values[0])}
        return replace(self, **change)


def no_overdispersion(parameter: str, boundary: str, plain_family: str) -> str:
    """The remark for a parameter that has run to where the family is a plainer one."""
    return (
        f"{parameter} ran to its boundary at {boundary}: the counts show no overdispersion, and "
        f"this is the fit that family={plain_family!r} gives with one parameter fewer."
    )
