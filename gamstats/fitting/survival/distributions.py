"""The distributions of `survreg`: a standard error law for the time or its logarithm."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamstats.arrays import BoolArray, FloatArray

#: A row's log-likelihood as a function of its standardised error z, with two derivatives.
Slopes = tuple[FloatArray, FloatArray, FloatArray]

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class ErrorLaw:
    """`slopes` uses the density at events and the survival function at censored rows."""

    slopes: Callable[[FloatArray, BoolArray], Slopes]
    quantile: Callable[[FloatArray], FloatArray]
    mean: float
    variance: float

    def log_survival(self, z: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return self.slopes(z, np.zeros(z.shape, dtype=np.bool_))[0]

    def survival(self, z: FloatArray) -> FloatArray:
        with np.errstate(under="ignore"):
            return np.exp(self.log_survival(z))


def _extreme(z: FloatArray, event: BoolArray) -> Slopes:
    hazard = np.exp(z)
    return event * z - hazard, event - hazard, -hazard


def _extreme_quantile(p: FloatArray) -> FloatArray:
    return np.asarray(np.log(-np.log1p(-p)))


def _logistic(z: FloatArray, event: BoolArray) -> Slopes:
    below, count = special.expit(z), 1.0 + event
    value = event * z - count * np.logaddexp(0, z)
    return value, event - count * below, -count * below * special.expit(-z)


def _normal(z: FloatArray, event: BoolArray) -> Slopes:
    value, first, second = -z * z / 2 - _LOG_ROOT_2PI, -z, np.full(z.shape, -1.0)
    beyond = z[~event]
    hazard = math.sqrt(2 / math.pi) / special.erfcx(beyond / math.sqrt(2))
    value[~event], first[~event] = special.log_ndtr(-beyond), -hazard
    second[~event] = -hazard * (hazard - beyond)
    return value, first, second


EXTREME = ErrorLaw(_extreme, _extreme_quantile, -np.euler_gamma, math.pi**2 / 6)
_LOGISTIC = ErrorLaw(_logistic, special.logit, 0.0, math.pi**2 / 3)
_NORMAL = ErrorLaw(_normal, special.ndtri, 0.0, 1.0)


@dataclass(frozen=True)
class Distribution:
    """`logged` is whether the law is that of log time. `scale` is σ where it is fixed."""

    title: str
    law: ErrorLaw
    logged: bool
    scale: float | None = None

    def from_time(self, time: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(time, 0)) if self.logged else time

    def to_time(self, values: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.exp(values) if self.logged else values


DISTRIBUTIONS = {
    "weibull": Distribution("Weibull", EXTREME, True),
    "exponential": Distribution("Exponential", EXTREME, True, 1.0),
    "rayleigh": Distribution("Rayleigh", EXTREME, True, 0.5),
    "lognormal": Distribution("Log Normal", _NORMAL, True),
    "loggaussian": Distribution("Log Normal", _NORMAL, True),
    "loglogistic": Distribution("Log logistic", _LOGISTIC, True),
    "extreme": Distribution("Extreme value", EXTREME, False),
    "gaussian": Distribution("Gaussian", _NORMAL, False),
    "logistic": Distribution("Logistic", _LOGISTIC, False),
}
