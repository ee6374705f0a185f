"""Wald tests, and robust covariances for them."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.fitting.fit import Fit
from gamstats.inference.fit_kinds import regular_fit, wald_fit
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.hypotheses.sandwich import clustered_covariance, robust_covariance
from gamstats.inference.hypotheses.wald import coefficient_tests, hypothesis_table
from gamstats.models.dispatch import either
from gamstats.tables.report import AnovaReport, TableReport


def linearHypothesis(
    fit: Any,
    hypothesis_matrix: Any,
    rhs: Any = None,
    *,
    test: str | None = None,
    vcov: Any = None,
    vcov_: Any = None,
    white_adjust: bool | str = False,
) -> AnovaReport:
    """The Wald test of linear equations in the coefficients, as in car.

    Parameters
    ----------
    hypothesis_matrix : str, list of str or array_like
        Equations such as ``"2 * a + b = 1"``, in which a missing right side is 0; or a matrix
        with a row for each equation and a column for each coefficient.
    rhs : float or array_like, optional
        The right sides for a matrix. The default is 0.
    test : {"F", "Chisq"}, optional
        The default is "F" for an `lm` and "Chisq" for other fits.
    vcov, vcov_ : DataFrame or function, optional
        Two names for a covariance to use, such as `vcovHC` or its result.
    white_adjust : bool or {"hc3", "hc0", "hc1", "hc2", "hc4"}
        Use that type of `vcovHC`; True is "hc3".

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson")
    >>> print(round(linearHypothesis(fit, "tensionM = tensionH").loc[2, "Chisq"], 2))
    8.33
    """
    rows = Combinations.read(wald_fit(fit, "linearHypothesis"), hypothesis_matrix, rhs)
    return hypothesis_table(fit, rows, test, given_covariance(vcov, vcov_, white_adjust))


def given_covariance(vcov: Any, vcov_: Any, white_adjust: bool | str) -> Any:
    """The covariance that one of car's three options names, or None."""
    kind = "HC3" if white_adjust is True else str(white_adjust).upper()
    robust = partial(vcovHC, type=kind) if white_adjust else None
    return either(vcov=vcov, vcov_=vcov_, white_adjust=robust)


def coeftest(
    fit: Any, vcov: Any = None, df: float | None = None, *, vcov_: Any = None
) -> TableReport:
    """The Wald test of each coefficient, as in lmtest.

    Parameters
    ----------
    vcov, vcov_ : DataFrame or function, optional
        Two names for a covariance to use, such as `vcovHC` or its result.
    df : float, optional
        For t tests. By default `lm`, `hurdle` and `zeroinfl` fits use their residual degrees of
        freedom, and others get z tests.

    Examples
    --------
    >>> table = coeftest(lm("mpg ~ wt", dataset("mtcars")), vcovHC)
    >>> print(round(table.loc["wt", "Std. Error"], 3))
    0.738
    """
    return coefficient_tests(wald_fit(fit, "coeftest"), either(vcov=vcov, vcov_=vcov_), df)


def vcovHC(fit: Any, type: str = "HC3") -> pd.DataFrame:
    """A covariance of the coefficients that holds whatever the rows' variances, as in sandwich.

    Parameters
    ----------
    type : {"HC3", "const", "HC0", "HC1", "HC2", "HC4", "HC4m", "HC5"}
        HC0 is White's estimator and HC1 corrects it by n / (n − p). The later ones correct each
        row for its leverage.

    Examples
    --------
    >>> fit = lm("foodexp ~ income", dataset("engel"))
    >>> summary(fit, vcov=vcovHC(fit)).coefficients["Std. Error"].round(3).tolist()
    [59.955, 0.066]
    """
    return _labelled(fit, robust_covariance(regular_fit(fit, "vcovHC"), type))


def vcovCL(
    fit: Any,
    cluster: Any = None,
    type: str | None = None,
    *,
    cadjust: bool = True,
    multi0: bool = False,
    fix: bool = False,
) -> pd.DataFrame:
    """A covariance of the coefficients that allows correlation within clusters, as in sandwich.

    Parameters
    ----------
    cluster : str, array_like or DataFrame
        A column, a formula such as ``"~ firm + year"`` for several ways, or each row's cluster.
    type : {"HC0", "HC1", "HC2", "HC3"}, optional
        The default is "HC1" for an `lm` and "HC0" for other fits.
    cadjust : bool
        Multiply by G / (G − 1), for G clusters.
    multi0 : bool
        With several ways, use HC0 in place of the clustering by all of them at once.
    fix : bool
        With several ways, raise any negative eigenvalue to zero.

    Examples
    --------
    >>> fit = lm("weight ~ Time", dataset("chickweight"))
    >>> print(round(vcovCL(fit, "~ Chick").loc["Time", "Time"] ** 0.5, 2))
    0.53
    """
    matrix = clustered_covariance(regular_fit(fit, "vcovCL"), cluster, type, cadjust, multi0, fix)
    return _labelled(fit, matrix)


def _labelled(fit: Fit, matrix: FloatArray) -> pd.DataFrame:
    kept = fit.estimate.kept
    names = [fit.recipe.column_names[j] for j in kept]
    return pd.DataFrame(matrix[np.ix_(kept, kept)], names, names)
