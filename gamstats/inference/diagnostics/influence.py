"""R's deletion diagnostics, labelled by the data's index.

As in R, rows without weight are left out, and rows kept by na.exclude have no leverage and move
no coefficient.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import one_of
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.deletion import Deletion
from gamstats.inference.fit_kinds import regular_fit

_Rows = TypeVar("_Rows", pd.Series, pd.DataFrame)


def hatvalues(fit: Fit) -> pd.Series:
    """Each row's leverage: the diagonal of the hat matrix. They sum to the model's (e)df.

    Examples
    --------
    >>> print(round(hatvalues(lm("mpg ~ wt", dataset("mtcars"))).sum(), 6))
    2.0
    """
    return by_row(fit, Deletion(regular_fit(fit, "hatvalues")).hat, 0.0)


def rstandard(fit: Fit, type: str = "deviance") -> pd.Series:
    """Residuals divided by their standard errors; NaN where the leverage is one.

    Parameters
    ----------
    type : {"deviance", "pearson", "sd.1", "predictive"}
        "sd.1" is R's name for the default of a linear model. "predictive" gives, unscaled, the
        error in predicting each row from the others.

    Examples
    --------
    >>> print(round(rstandard(lm("Volume ~ Girth", dataset("trees"))).max(), 3))
    2.545
    """
    deletion = Deletion(regular_fit(fit, "rstandard"))
    match one_of("type", type, ("deviance", "pearson", "sd.1", "predictive")):
        case "pearson":
            return by_row(fit, deletion.standardized_pearson)
        case "predictive":
            return by_row(fit, deletion.pearson_residuals * deletion.inflation)
    return by_row(fit, deletion.standardized_deviance)


def rstudent(fit: Fit) -> pd.Series:
    """Residuals standardised by a fit that leaves their own row out.

    They are exact for least squares, and otherwise Williams's (1987) approximation.

    Examples
    --------
    >>> print(round(rstudent(lm("Volume ~ Girth", dataset("trees"))).max(), 3))
    2.838
    """
    return by_row(fit, Deletion(regular_fit(fit, "rstudent")).studentized)


def cooks_distance(fit: Fit) -> pd.Series:
    """How far all the coefficients move when each row is left out. Near 1 is far.

    Examples
    --------
    >>> print(cooks_distance(lm("Volume ~ Girth", dataset("trees"))).idxmax())
    30
    """
    return by_row(fit, Deletion(regular_fit(fit, "cooks_distance")).cooks)


def dffits(fit: Fit) -> pd.Series:
    """How far each row moves its own fitted value, in standard errors.

    Examples
    --------
    >>> print(round(dffits(lm("Volume ~ Girth", dataset("trees"))).max(), 2))
    1.49
    """
    return by_row(fit, Deletion(regular_fit(fit, "dffits")).dffits)


def covratio(fit: Fit) -> pd.Series:
    """The determinant of the coefficients' covariance without each row, over that with it.

    Examples
    --------
    >>> print(round(covratio(lm("Volume ~ Girth", dataset("trees"))).min(), 2))
    0.82
    """
    return by_row(fit, Deletion(regular_fit(fit, "covratio")).covratio)


def dfbeta(fit: Fit) -> pd.DataFrame:
    """Each coefficient less its value without each row. Aliased ones have no column.

    Examples
    --------
    >>> dfbeta(lm("Volume ~ Girth", dataset("trees"))).shape
    (31, 2)
    """
    changes = Deletion(regular_fit(fit, "dfbeta")).dfbeta()
    return by_row_and_column(fit, changes, kept_names(fit))


def dfbetas(fit: Fit) -> pd.DataFrame:
    """`dfbeta` in standard errors.

    Examples
    --------
    >>> print(dfbetas(lm("Volume ~ Girth", dataset("trees")))["Girth"].idxmax())
    30
    """
    changes = Deletion(regular_fit(fit, "dfbetas")).dfbetas()
    return by_row_and_column(fit, changes, kept_names(fit))


def kept_names(fit: Fit) -> list[str]:
    return [fit.recipe.column_names[j] for j in fit.estimate.kept]


def by_row(fit: Fit, values: FloatArray, excluded: float = np.nan) -> pd.Series:
    """The values of the rows with weight, and `excluded` for those that na.exclude keeps."""
    return _reported(fit, fit.model.frame.series(values), excluded)


def by_row_and_column(fit: Fit, values: FloatArray, columns: list[str]) -> pd.DataFrame:
    return _reported(fit, fit.model.frame.table(values, columns), 0.0)


def _reported(fit: Fit, result: _Rows, excluded: float) -> _Rows:
    weights = fit.model.frame.series(fit.response.weights).to_numpy()
    if (missing := np.isnan(weights)).any():
        result.iloc[missing] = excluded
    return result if weights.all() else result.loc[weights != 0]
