"""What the user asked of a path, and the rows to fit it to."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from gamstats.arrays import FloatArray, IntArray, as_numbers
from gamstats.errors import GamstatsError
from gamstats.fitting.paths.loss import PathLoss
from gamstats.matrix import Design


@dataclass(frozen=True, eq=False)
class PathData:
    """`design` has no column for the intercept."""

    design: Design
    loss: PathLoss
    offset: FloatArray | None

    def take(self, rows: IntArray) -> PathData:
        offset = None if self.offset is None else self.offset[rows]
        return PathData(self.design.take(rows), self.loss.take(rows), offset)


@dataclass(frozen=True, eq=False)
class PathSettings:
    """The arguments of `glmnet`, with a value for each column where they take one."""

    alpha: float
    nlambda: int
    lambda_min_ratio: float | None
    lambda_: FloatArray | None
    penalty_factor: FloatArray
    lower_limits: FloatArray
    upper_limits: FloatArray
    standardize: bool
    intercept: bool
    relax: bool
    adaptive: float
    dfmax: int | None
    thresh: float
    maxit: int

    def __post_init__(self) -> None:
        ratio, factors = self.lambda_min_ratio, self.penalty_factor
        rules = {
            "alpha": (_within(self.alpha, 0, 1), "a number from 0 (ridge) to 1 (lasso)"),
            "nlambda": (_whole(self.nlambda), "a whole number of at least 1"),
            "lambda_min_ratio": (
                ratio is None or _within(ratio, 1e-300, 1 - 1e-9),
                "between 0 and 1",
            ),
            "standardize": (self.standardize in (True, False), "True or False"),
            "intercept": (self.intercept in (True, False), "True or False"),
            "relax": (self.relax in (True, False), "True or False"),
            "adaptive": (_within(self.adaptive, 0, 10), "True, False or a power up to 10"),
            "dfmax": (self.dfmax is None or _whole(self.dfmax), "a whole number of at least 1"),
            "thresh": (_within(self.thresh, 1e-300, 0.1), "a small positive number"),
            "maxit": (_whole(self.maxit), "a whole number of at least 1"),
        }
        for name, (holds, wanted) in rules.items():
            if not holds:
                raise GamstatsError(f"{name} must be {wanted}, not {getattr(self, name)!r}.")
        if factors.min() < 0 or not ((factors > 0) & (factors < math.inf)).any():
            raise GamstatsError(
                "penalty_factor must not be negative, and must be positive and finite somewhere."
            )
        if self.lower_limits.max() > 0 or self.upper_limits.min() < 0:
            raise GamstatsError(
                "lower_limits and upper_limits must allow zero, where a path starts. "
                "For other bounds, use bounded() in glm."
            )


def _within(value: object, low: float, high: float) -> bool:
    return isinstance(value, Real) and low <= float(value) <= high


def _whole(value: object) -> bool:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return whole and _within(value, 1, math.inf)


def read_strengths(given: object, name: str) -> FloatArray:
    values = as_numbers(given)
    if not len(values) or not (np.isfinite(values) & (values >= 0)).all():
        raise GamstatsError(f"{name} must be one or more numbers, none negative, not {given!r}.")
    return values
