"""The Box-Cox profile likelihood, for the power (y^λ − 1)/λ of a positive response."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.span import Span
from gamstats.inference.diagnostics.validity import least_squares_fit
from gamstats.inference.distributions import checked_level, chisq_p
from gamstats.inference.refits import refitted
from gamstats.tables.layouts import anova_table, frame_table
from gamstats.tables.numbers import format_percents
from gamstats.tables.report import Part, Report

_FAMILIAR = (1.0, 0.0, -1.0, 0.5, 1 / 3, -0.5, -1 / 3, 2.0, -2.0)
# The search ends where y^λ would span this many powers of e either side of the geometric mean.
_WIDEST = 30.0

_Profile = Callable[[float], float]


@dataclass(frozen=True, eq=False)
class BoxCoxProfile(Report):
    """The best power, and the profile log-likelihood `y` at the powers `x`, on MASS's scale.

    Attributes
    ----------
    conf_int : the powers at which the profile falls to `cutoff`; infinite if it never does.
    loglik : its height at `lambda_`.
    tests : likelihood-ratio tests of the log and of no transformation.
    """

    response: str
    lambda_: float
    conf_int: tuple[float, float]
    level: float
    loglik: float
    cutoff: float
    x: FloatArray
    y: FloatArray
    tests: pd.DataFrame

    @classmethod
    def of(cls, fit: Fit, powers: Any, level: float) -> Self:
        least_squares_fit(fit, "boxcox", "Use link_test(fit, 'power') and variance_test(fit).")
        level, logs = checked_level(level), _logs(fit)
        profile = cache(_profile(fit, logs))
        reach = _WIDEST / float(np.abs(logs - logs.mean() * _has_constant(fit)).max())
        best = _maximum(profile, reach)
        cutoff = profile(best) - float(special.chdtri(1, 1 - level)) / 2
        lower, upper = (_crossing(profile, best, end, cutoff) for end in (-reach, reach))
        x = _grid(powers, [lower, best, upper], reach)
        drops = np.array([max(2 * (profile(best) - profile(null)), 0) for null in (0.0, 1.0)])
        columns = {"LRT": drops, "Df": 1.0, "Pr(>Chi)": chisq_p(drops, 1)}
        tests = pd.DataFrame(columns, index=["lambda = 0 (log)", "lambda = 1 (none)"])
        y = np.array([profile(power) for power in x.tolist()])
        label = str(fit.recipe.response_label)
        return cls(label, best, (lower, upper), level, profile(best), cutoff, x, y, tests)

    @property
    def rounded(self) -> float:
        """The most familiar power inside the interval, or else the estimate."""
        lower, upper = self.conf_int
        return next((power for power in _FAMILIAR if lower <= power <= upper), self.lambda_)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"lambda": self.x, "loglik": self.y})

    def describe(self) -> Iterable[Part]:
        names = [
            "Est Power",
            "Rounded Pwr",
            *format_percents([0.5 - self.level / 2, 0.5 + self.level / 2]),
        ]
        row = [self.lambda_, round(self.rounded, 2), *self.conf_int]
        estimates = pd.DataFrame([row], index=[self.response], columns=names).round(4)
        yield "Box-Cox transformation, with a profile likelihood interval"
        yield frame_table(estimates)
        yield from ("", "Likelihood ratio tests", anova_table(self.tests))


def _logs(fit: Fit) -> FloatArray:
    """log y for the rows with weight."""
    y, label = fit.response.y[fit.response.weights > 0], fit.recipe.response_label
    if (y <= 0).any():
        raise GamstatsError(
            f"boxcox needs a positive response, but {label} is zero or negative in "
            f"{np.count_nonzero(y <= 0):,} of its rows. Add a constant, or use glm with a log link."
        )
    if fit.model.offset is not None:
        raise GamstatsError(
            "boxcox cannot carry an offset to a transformed scale. Make the offset a term."
        )
    if np.ptp(y) == 0:
        raise GamstatsError(f"boxcox needs a response that varies, and {label} is constant.")
    return np.log(y)


def _has_constant(fit: Fit) -> bool:
    if fit.recipe.intercept:
        return True
    span = Span(fit.chunk.design, fit.response.weights)
    return bool(np.abs(span.residuals(span.root_weights)).max() < 1e-8 * span.root_weights.max())


def _profile(fit: Fit, logs: FloatArray) -> _Profile:
    """Dividing y by its geometric mean absorbs the Jacobian, and keeps large powers finite."""
    observed, centre = fit.response.weights > 0, float(logs.mean())
    span, constant = Span(fit.chunk.design, fit.response.weights), _has_constant(fit)

    def height(power: float) -> float:
        z = np.zeros(len(observed))
        z[observed] = (logs - centre) * special.exprel(power * (logs - centre))
        if not constant:
            z[observed] += centre * special.exprel(-power * centre)
        if isinstance(fit, AdditiveFit) and fit.recipe.smooths:
            return _marginal_likelihood(fit, z)
        squares = float(np.square(span.residuals(span.root_weights * z)).sum())
        return -len(logs) / 2 * math.log(max(squares, 1e-300))

    return height


def _marginal_likelihood(fit: AdditiveFit, z: FloatArray) -> float:
    """The smooths are integrated out, and their smoothness is chosen afresh, by ML."""
    smoothing = replace(fit.smoothness.smoothing, method="ML", scale=None, gamma=1.0)
    return -refitted(fit, replace(fit.response, y=z), smoothing=smoothing).smoothness.score


def _maximum(profile: _Profile, reach: float) -> float:
    from scipy.optimize import minimize_scalar

    # A scan first, in case the profile has several peaks.
    scan = np.sinh(np.linspace(-1, 1, 15) * math.asinh(reach)).tolist()
    top = int(np.argmax([profile(power) for power in scan]))
    bounds = scan[max(top - 1, 0)], scan[min(top + 1, len(scan) - 1)]
    best = minimize_scalar(
        lambda power: -profile(power), bounds=bounds, method="bounded", options={"xatol": 1e-8}
    )
    if abs(best.x) > reach * (1 - 1e-4):
        raise GamstatsError(
            f"The Box-Cox likelihood is still rising at the power {best.x:.3g}, so no power suits "
            "this response. Check it for ties at one end, or subtract a baseline."
        )
    return float(best.x)


def _crossing(profile: _Profile, best: float, end: float, cutoff: float) -> float:
    from scipy.optimize import brentq

    if profile(end) > cutoff:
        return math.copysign(math.inf, end)
    return float(brentq(lambda power: profile(power) - cutoff, best, end, xtol=1e-8))


def _grid(powers: Any, covered: list[float], reach: float) -> FloatArray:
    """The powers given, or MASS's −2 to 2, widened if need be to hold the interval."""
    if powers is None:
        finite = [power for power in covered if math.isfinite(power)]
        return np.linspace(min(-2, math.floor(min(finite))), max(2, math.ceil(max(finite))), 41)
    try:
        grid = np.sort(np.array(powers, dtype=np.float64).ravel())
    except (TypeError, ValueError):
        grid = np.empty(0)
    if not len(grid) or not (np.abs(grid) <= 10 * reach).all():
        raise GamstatsError(
            f"lambda_ must be powers between {-10 * reach:.3g} and {10 * reach:.3g}, such as "
            "np.linspace(-2, 2, 41)."
        )
    return grid
