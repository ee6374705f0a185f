"""The Durbin-Watson test. Its statistic is eᵀAe/eᵀe, where eᵀAe sums squared differences."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special
from scipy.linalg import null_space

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.quadratic_forms import QuadraticForm
from gamstats.inference.diagnostics.span import Span
from gamstats.inference.diagnostics.validity import with_residuals
from gamstats.inference.hypothesis_report import HypothesisTest

_ALTERNATIVES = {"greater": "greater than 0", "two.sided": "not 0", "less": "less than 0"}
_EXACT_BELOW = 100
_EIGENVALUES_UP_TO = 400


def dwtest(
    fit: Fit, order_by: Any = None, alternative: str = "greater", exact: bool | None = None
) -> HypothesisTest:
    """Test for correlation between successive errors.

    Weighted fits and GLMs are tested by their Pearson residuals. Those of a GAM are first cleared
    of all that its basis could fit, because shrinkage alone would correlate them.

    Parameters
    ----------
    order_by : str or array_like, optional
        What puts the rows in sequence, such as ``"year"``. By default they are in order already.
    alternative : {"greater", "two.sided", "less"}
        The sign of the correlation to look for.
    exact : bool, optional
        Give the exact p-value under normal errors, rather than its normal approximation. As in
        lmtest the default is to do so below 100 rows, but it works for any number.

    Returns
    -------
    Report
        With `statistic` and `p_value`.

    Examples
    --------
    >>> test = dwtest(lm("Volume ~ Girth + Height", dataset("trees")))
    >>> round(test.statistic, 4), round(test.p_value, 4)
    (1.2665, 0.0092)
    """
    normal = with_residuals(fit, "dwtest").family.least_squares
    side = one_of("alternative", str(alternative).replace("_", "."), _ALTERNATIVES)
    if exact and not normal:
        raise GamstatsError(
            f"dwtest has an exact p-value only for least squares, not the {fit.family.name} family "
            f"with the {fit.family.link.name} link. Leave out exact=True."
        )
    basis, residuals = _in_sequence(fit, _sequence(fit, order_by))
    statistic = float(np.square(np.diff(residuals)).sum() / np.square(residuals).sum())
    exact = normal and len(residuals) < _EXACT_BELOW if exact is None else exact
    below, above = (_exact_tails if exact else _normal_tails)(basis, statistic)
    p_value = {"greater": below, "less": above, "two.sided": 2 * min(below, above)}[side]
    return HypothesisTest(
        "Durbin-Watson test" + " of Pearson residuals" * (not normal),
        str(fit.recipe.formula),
        "DW",
        statistic,
        p_value,
        alternative=f"true autocorrelation is {_ALTERNATIVES[side]}",
    )


def _sequence(fit: Fit, order_by: Any) -> IntArray:
    rows = np.flatnonzero(fit.working_weights > 0)
    if order_by is None:
        return rows
    source = order_by.strip().removeprefix("~") if isinstance(order_by, str) else order_by
    key = fit.model.frame.evaluate(source, "order_by")
    values = key.codes if isinstance(key, Factor) else key.values
    if values.size != len(values):
        raise GamstatsError("order_by has several columns. Give one value for each row.")
    return rows[np.argsort(values.ravel()[rows], kind="stable")]


def _in_sequence(fit: Fit, rows: IntArray) -> tuple[FloatArray, FloatArray]:
    """An orthonormal basis of the weighted design, and the residuals from it."""
    span = Span(fit.chunk.design.take(rows), fit.working_weights[rows])
    if span.df_residual < 2:
        raise GamstatsError(
            f"dwtest needs at least two more rows than the model has coefficients ({span.rank}), "
            f"but there are {len(rows)}. Use fewer terms, or smaller bases."
        )
    return span.basis(), span.residuals(span.root_weights * fit.working_residuals[rows])


def _normal_tails(basis: FloatArray, statistic: float) -> tuple[float, float]:
    """From the statistic's exact mean and variance (Durbin and Watson 1971)."""
    n, df = len(basis), len(basis) - basis.shape[1]
    steps = np.diff(basis, axis=0)
    inner = steps.T @ steps
    # ‖AQ‖², with each column of AQ the differences of its steps, between two zeros.
    bent = sum(np.square(np.diff(column, prepend=0, append=0)).sum() for column in steps.T)
    trace = 2 * (n - 1) - inner.trace()
    trace_of_square = 2 * (3 * n - 4) - 2 * bent + np.square(inner).sum()
    variance = 2 * (trace_of_square - trace**2 / df) / (df * (df + 2))
    z = (statistic - trace / df) / math.sqrt(variance)
    return float(special.ndtr(z)), float(special.ndtr(-z))


def _exact_tails(basis: FloatArray, statistic: float) -> tuple[float, float]:
    n, constraints = len(basis), None
    if n <= _EIGENVALUES_UP_TO:
        steps = np.diff(null_space(basis.T) if basis.size else np.eye(n), axis=0)
        values = np.linalg.eigvalsh(steps.T @ steps)
    else:
        from scipy.fft import dct

        # The cosine transform diagonalises A.
        values = 2 - 2 * np.cos(np.pi * np.arange(n) / n)
        constraints = dct(basis, norm="ortho", axis=0)
    sign = 1 if _normal_tails(basis, statistic)[0] < 0.5 else -1
    smaller = QuadraticForm(sign * (values - statistic), constraints).chance_negative()
    return (smaller, 1 - smaller) if sign > 0 else (1 - smaller, smaller)
