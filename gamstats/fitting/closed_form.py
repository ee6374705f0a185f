"""Estimators of logistic and Poisson regression that take one least squares fit (Olive, ch. 4)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.gaussian import gaussian
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate, Settings, spread
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.matrix import Design
from gamstats.matrix.cholesky import cholesky
from gamstats.solvers.rows import LocalRows

SETTINGS = Settings("qr", tol=1e-7)


def _least_squares(design: Design, response: Response, offset: FloatArray | None) -> Estimate:
    rows = LocalRows.of(design.compacted(), response, offset)
    return estimate_unpenalized(rows, gaussian(), SETTINGS, None, False)


def minimum_chi_square(design: Design, response: Response, offset: FloatArray | None) -> Estimate:
    """log Z on the design with weights Z, where Z is the count, or a half in place of zero."""
    counts = np.where(response.y > 0, response.y, 0.5)
    return _least_squares(design, Response(np.log(counts), response.weights * counts), offset)


def discriminant_function(design: Design, y: FloatArray) -> Estimate:
    """The slopes are Σ⁻¹(μ₁ − μ₀), for the groups' means and their pooled covariance.

    They are a multiple of the least squares slopes of y. The first column is the intercept.
    """
    n, ones = len(y), float(y.sum())
    ols = _least_squares(design, Response(y, np.ones(n)), None)
    if not ols.deviance > 1e-12 * n:
        raise GamstatsError(
            "The discriminant function does not exist, because the response, or a combination of "
            "the predictors, does not vary within the two groups. Use fewer terms or more rows."
        )
    columns = ols.kept[1:]
    means = np.array([design.rmatvec(1 - y) / (n - ones), design.rmatvec(y) / ones])[:, columns]
    b = ols.beta[columns]
    precision = ols.cov_unscaled[np.ix_(columns, columns)] + np.outer(b, b) / ols.deviance
    slopes, middle = b * (n - 2) / ols.deviance, means.mean(axis=0)
    intercept = np.log(ones / (n - ones)) - slopes @ middle
    covariance = _covariance(slopes, (n - 2) * precision, means, n - ones, ones)
    factor = cholesky(np.linalg.inv(covariance))
    if factor is None:
        raise GamstatsError("The predictors are too nearly collinear. Centre them, or drop some.")
    coefficients = spread(np.append(intercept, slopes), ols.kept, design.n_columns, np.nan)
    return replace(ols, coefficients=coefficients, factor=factor)


def _covariance(
    slopes: FloatArray, precision: FloatArray, means: FloatArray, zeros: float, ones: float
) -> FloatArray:
    """By the delta method, for normal predictors: first with η at the midpoint as intercept."""
    distance, share = float(slopes @ (means[1] - means[0])), 1 / zeros + 1 / ones
    covariance = np.empty((len(slopes) + 1,) * 2)
    covariance[0, 0] = share * (1 + distance / 4)
    covariance[0, 1:] = covariance[1:, 0] = slopes * (1 / zeros - 1 / ones) / 2
    of_pooling = (distance * precision + np.outer(slopes, slopes)) / (zeros + ones)
    covariance[1:, 1:] = share * precision + of_pooling
    shift = np.eye(len(covariance))
    shift[0, 1:] = -means.mean(axis=0)
    return shift @ covariance @ shift.T
