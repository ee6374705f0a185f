"""The contract of a criterion for smoothness."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from gamstats.arrays import FloatArray
from gamstats.fitting.smoothness.modes import Mode


@dataclass(frozen=True, eq=False)
class Assessment:
    """A criterion at one mode.

    Attributes
    ----------
    value, gradient, hessian : in units of log-likelihood, with derivatives in ψ, so that one
        tolerance serves all criteria. Any dispersion has been profiled out.
    score : the criterion as mgcv prints it.
    moves : the β_j, as columns.
    scale : the dispersion that a marginal likelihood chose or was given.
    scale_bends : if it was chosen, the second derivatives in log(scale) and each of ψ, log(scale).
    """

    value: float
    gradient: FloatArray
    hessian: FloatArray
    score: float
    moves: FloatArray
    scale: float | None = None
    scale_bends: FloatArray | None = None


class Criterion(Protocol):
    def assess(self, mode: Mode, sp: FloatArray) -> Assessment | None:
        """None where the criterion is not defined."""
