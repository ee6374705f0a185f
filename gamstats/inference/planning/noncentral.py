"""The power of t, F and χ² tests. Infinite residual degrees of freedom mean a known dispersion."""

from __future__ import annotations

import math
from numbers import Real

from scipy import special

from gamstats.errors import GamstatsError, one_of


def f_power(ncp: float, df: int, df_residual: float, size: float) -> float:
    """The chance that F, or χ², passes its critical value."""
    from scipy import stats

    if ncp < 1e-12:
        return size
    if math.isinf(df_residual):
        return float(stats.ncx2.sf(special.chdtri(df, size), df, min(ncp, 1e8)))
    critical = stats.f.isf(size, df, df_residual)
    return float(stats.ncf.sf(critical, df, df_residual, min(ncp, 1e8)))


def t_power(shift: float, df_residual: float, size: float) -> float:
    """The chance that t, or z, with this noncentrality passes its upper critical value."""
    from scipy import stats

    if math.isinf(df_residual):
        return float(special.ndtr(shift + special.ndtri(size)))
    critical = -special.stdtrit(df_residual, size)
    return float(stats.nct.sf(critical, df_residual, min(max(shift, -1e4), 1e4)))


def checked_chance(name: str, value: object, usual: float) -> float:
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise GamstatsError(f"{name} must be between 0 and 1, such as {usual}, not {value!r}.")
    return float(value)


def dotted_choice(argument: str, value: object, choices: tuple[str, ...]) -> str:
    """One of R's dotted options, which may be spelt with an underscore or a hyphen."""
    return one_of(argument, str(value).replace("_", ".").replace("-", "."), choices)
