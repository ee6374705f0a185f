"""A score test of the variance function, embedded in a family of powers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.exponential import ExponentialFamily
from gamstats.fitting.fit import Fit
from gamstats.inference.cases import case_counts, is_binary
from gamstats.inference.diagnostics.deletion import Deletion
from gamstats.inference.diagnostics.validity import variance_family, with_residuals
from gamstats.inference.distributions import chisq_p, critical_t
from gamstats.inference.hypothesis_report import HypothesisTest

# A row with more leverage than this says next to nothing about its own variance.
_MOST_LEVERAGE = 0.95


@dataclass(frozen=True, eq=False)
class RowDispersions:
    """An estimate of the dispersion from each of `rows`, and its variance over the square of it.

    `values` are squared Pearson residuals less their regression on y − μ. That removes the part
    which only reflects skewness, and with it the effect of having estimated the mean (Dean 1992).
    """

    rows: IntArray
    squares: FloatArray
    values: FloatArray
    variances: FloatArray

    @classmethod
    def of(cls, fit: Fit, family: ExponentialFamily) -> RowDispersions:
        deletion, scale = Deletion(fit), fit.dispersion
        weights, mu = fit.response.weights, fit.mu
        slope, bend, _ = family.variance_slopes(mu)
        variances = 2 + scale * bend / np.where(weights > 0, weights, 1.0)
        rows = np.flatnonzero((weights > 0) & (deletion.hat < _MOST_LEVERAGE) & (variances > 0.1))
        squares = deletion.pearson_residuals**2 * deletion.inflation
        skews = scale * slope * (fit.response.y - mu) / family.variance(mu)
        return cls(rows, squares[rows], (squares - skews)[rows], variances[rows])

    def trend(self, z: FloatArray) -> float:
        """Koenker's χ² on one degree of freedom, for a trend along z (which covers `rows`)."""
        weights = 1 / self.variances
        excess = self.values - np.average(self.values, weights=weights)
        z = z - np.average(z, weights=weights)
        spread = np.mean(weights * excess**2) * (weights @ z**2)
        return float((weights @ (excess * z)) ** 2 / spread) if spread > 0 else 0.0


def variance_test(fit: Fit) -> HypothesisTest:
    """Test whether the variance changes with the mean as the family says.

    A variance function μ^k is embedded in μ^ζ, so that the estimate of ζ points to a family: 0
    is gaussian, 1 Poisson, 2 Gamma and 3 inverse Gaussian. Any other V(μ) is embedded in V(μ)^ζ,
    and a constant one with means that are not all positive in exp(ζμ).

    Returns
    -------
    Report
        With `statistic`, `p_value`, and the `estimate` of ζ with an approximate `conf_int`.

    Examples
    --------
    >>> test = variance_test(glm("foodexp ~ log(income)", dataset("engel"), gaussian("log")))
    >>> test.p_value < 0.001
    True
    """
    family = variance_family(with_residuals(fit, "variance_test"), "variance_test")
    if is_binary(fit):
        raise GamstatsError(
            "variance_test has nothing to test, because the mean of a binary response fixes its "
            "variance. Group the rows into counts of successes and failures."
        )
    if case_counts(fit) is not None:
        raise GamstatsError(
            "variance_test needs a row for each case, but these weights count repeated rows. "
            "Repeat the rows instead, or use diagnose(fit)."
        )
    dispersions = RowDispersions.of(fit, family)
    form, null, z = variance_embedding(family, fit.mu[dispersions.rows])
    if len(z) < 4 or np.ptp(z) <= 1e-9 * np.abs(z).max():
        raise GamstatsError(
            "variance_test needs several rows with different fitted variances. Add a term, or rows."
        )
    statistic = dispersions.trend(z)
    slope, error = log_linear_slope(dispersions.squares, z)
    margin = critical_t(0.95, len(z) - 2) * error
    return HypothesisTest(
        f"Score test of the variance function, against {form}",
        str(fit.recipe.formula),
        "X-squared",
        statistic,
        float(chisq_p(statistic, 1)),
        {"df": 1},
        f"true zeta is not equal to {null:g}",
        "zeta",
        null + slope,
        (null + slope - margin, null + slope + margin),
    )


def variance_embedding(family: ExponentialFamily, mu: FloatArray) -> tuple[str, float, FloatArray]:
    """The wider family's formula, the ζ that gives this one, and ∂ log V/∂ζ."""
    match family.variance_kernel:
        case ("power", exponent):
            return ("mu^zeta", exponent, np.log(mu)) if (mu > 0).all() else ("exp(zeta mu)", 0, mu)
    return "V(mu)^zeta", 1.0, np.log(family.variance(mu))


def log_linear_slope(squares: FloatArray, z: FloatArray) -> tuple[float, float]:
    """The slope of log E(squares) in z by gamma regression, and its sandwich standard error."""
    from scipy.optimize import minimize_scalar

    unit = float(z.std())
    z = (z - z.mean()) / unit
    logs = np.log(np.maximum(squares, 1e-300))
    slope = minimize_scalar(
        lambda b: special.logsumexp(logs - b * z),
        bounds=(-20, 20),
        method="bounded",
        options={"xatol": 1e-9},
    ).x
    ratios = special.softmax(logs - slope * z) * len(z)
    return float(slope / unit), math.sqrt(np.square((ratios - 1) * z).sum()) / len(z) / unit
