"""The columns that a test adds to a table of deviances."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import one_of, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import checked_dispersion, reference_df
from gamstats.inference.distributions import chisq_p, f_p


def read_test(test: str | bool | None, *others: str) -> str | None:
    """None, "Chisq" (which "LRT" also means), "Rao", "Wald", "F" or one of `others`."""
    if test is None or test is False:
        return None
    name = one_of("test", test, ("none", "Chisq", "LRT", "Rao", "Wald", "F", *others))
    return {"none": None, "LRT": "Chisq"}.get(name, name)


@dataclass(frozen=True)
class Scale:
    """A dispersion and its degrees of freedom, which are infinite if it is known."""

    value: float
    df: float

    @classmethod
    def of(cls, fit: Fit, given: float | None, test: str | None) -> Scale:
        checked_dispersion(given)
        scale = cls(fit.dispersion, reference_df(fit)) if given is None else cls(given, math.inf)
        if test == "F" and math.isinf(scale.df):
            warn(
                "The F test is inappropriate where the dispersion is fixed, as it is here. "
                "Use test='Chisq' or, if the data are overdispersed, a quasi family."
            )
        return scale


def columns_of_test(
    test: str | None, statistics: FloatArray, df: FloatArray, scale: Scale
) -> dict[str, FloatArray]:
    """For statistics at dispersion one. They and `df` are negative if the larger model is first."""
    if test is None:
        return {}
    with np.errstate(all="ignore"):
        scaled = statistics * np.sign(df) / scale.value
        scaled[(df == 0) | (scaled < 0)] = np.nan
        ratios = scaled / np.abs(df)
    if test == "F":
        return {"F": ratios, "Pr(>F)": f_p(ratios, np.abs(df), scale.df)}
    shown = {} if test == "Chisq" else {test: statistics}
    return shown | {"Pr(>Chi)": chisq_p(scaled, np.abs(df))}


def deviance_columns(
    df_residual: FloatArray,
    deviances: FloatArray,
    statistics: FloatArray,
    test: str | None,
    scale: Scale,
    n_rows: int,
) -> dict[str, FloatArray]:
    """The test's columns for a sequence of models, each compared with the one before."""
    if test == "Cp":
        return {"Cp": deviances + 2 * scale.value * (n_rows - df_residual)}
    return columns_of_test(test, statistics, falls(df_residual), scale)


def falls(values: FloatArray) -> FloatArray:
    """How far each value is below the one before; NaN for the first."""
    return np.concatenate([[np.nan], values[:-1] - values[1:]])
