"""Tail areas and quantiles. Infinite residual degrees of freedom mean a known dispersion."""

from __future__ import annotations

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError


def two_sided_p(statistic: ArrayLike, df: float) -> FloatArray:
    """P(|T| > |statistic|) for Student's t, or the normal if `df` is infinite."""
    lower = -np.abs(statistic)
    return np.asarray(2 * (special.ndtr(lower) if math.isinf(df) else special.stdtr(df, lower)))


def chisq_p(statistic: ArrayLike, df: ArrayLike) -> FloatArray:
    """The upper tail of χ²; NaN where `df` is not positive."""
    tail = special.chdtrc(df, np.maximum(statistic, 0))
    return np.where(np.greater(df, 0), tail, np.nan)


def f_p(statistic: ArrayLike, df: ArrayLike, df_residual: float) -> FloatArray:
    """The upper tail of F; NaN where either number of degrees of freedom is not positive."""
    if math.isinf(df_residual):
        return chisq_p(np.multiply(statistic, df), df)
    tail = special.fdtrc(df, df_residual, np.maximum(statistic, 0))
    return np.where(np.greater(df, 0) & (df_residual > 0), tail, np.nan)


def critical_t(level: float, df: float) -> float:
    """The multiple of a standard error that gives a two-sided interval at `level`."""
    tail = (1 - level) / 2
    return -float(special.ndtri(tail) if math.isinf(df) else special.stdtrit(df, tail))


def critical_radius(level: float, dimension: int, df: float) -> float:
    """The Mahalanobis radius of a confidence ellipsoid, which is also Scheffé's multiple."""
    if math.isinf(df):
        return math.sqrt(special.chdtri(dimension, 1 - level))
    return math.sqrt(dimension * special.fdtri(dimension, df, level))


def checked_level(level: float, name: str = "level") -> float:
    """A confidence level, or a refusal."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise GamstatsError(
            f"{name}={level!r} is not between 0 and 1. For a 95% interval use {name}=0.95."
        )
    return float(level)
