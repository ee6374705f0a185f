"""Families and links made from a few plain functions. Higher derivatives are taken numerically."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.calculus import differences
from gamstats.families.exponential import ExponentialFamily, Slope
from gamstats.families.links import EPSILON, Link, as_link
from gamstats.families.parameters import number_between
from gamstats.families.response import RawResponse, Response

Function = Callable[..., Any]
Range = tuple[float, float]


def _evaluate(function: Function, *arguments: Any) -> FloatArray:
    """The user's function on arrays, where it may give a constant and is tried out of range."""
    shape = next(np.shape(each) for each in arguments if isinstance(each, np.ndarray | np.number))
    with np.errstate(all="ignore"):
        return np.array(np.broadcast_to(function(*arguments), shape), dtype=np.float64, order="C")


def _inside(mean_range: Range) -> Range:
    lowest, highest = mean_range
    below, above = EPSILON * np.clip(np.abs(mean_range), 1, 1e300)
    return lowest + below, highest - above


@dataclass(frozen=True)
class UserLink(Link):
    label: str
    forward: Function
    inverse: Function
    slope: Function | None
    means: Range

    @property
    def name(self) -> str:
        return self.label

    @property
    def mean_range(self) -> Range:  # type: ignore[override]
        return self.means

    def linkfun(self, mu: FloatArray) -> FloatArray:
        return _evaluate(self.forward, mu)

    def _unheld(self, eta: FloatArray) -> FloatArray:
        return _evaluate(self.inverse, eta)

    def linkinv(self, eta: FloatArray) -> FloatArray:
        return np.clip(self._unheld(eta), *_inside(self.means))

    def _raw_slope(self, eta: FloatArray) -> FloatArray:
        if self.slope is None:
            return np.asarray(differences(self._unheld, eta, self._domain)[0])
        return _evaluate(self.slope, eta)

    def mu_eta(self, eta: FloatArray) -> FloatArray:
        slope = self._raw_slope(eta)
        return np.copysign(np.maximum(np.abs(slope), EPSILON), slope)

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        second, third, fourth = differences(self._raw_slope, eta, self._domain) / self.mu_eta(eta)
        return second, third, fourth

    @cached_property
    def _domain(self) -> Range:
        return self.eta_range(*self.means)

    def eta_range(self, lowest: float, highest: float) -> Range:
        ends = np.clip([lowest, highest], *self.means)
        etas = self.linkfun(ends)
        # A formula such as log(exp(mu) - 1) may have no value at the very end.
        beyond = np.copysign(math.inf, np.diff(self.linkfun(_trial_means(self.means)))[0])
        etas = np.where(np.isnan(etas), [-beyond, beyond], etas)
        return float(etas.min()), float(etas.max())


@dataclass(frozen=True, repr=False)
class UserFamily(ExponentialFamily):
    label: str
    variance_function: Function
    deviance_function: Function
    means: Range
    known_scale: float | None
    log_density: Function | None
    draw: Function | None

    @property
    def name(self) -> str:
        return self.label

    @property
    def mean_range(self) -> Range:  # type: ignore[override]
        return self.means

    @property
    def scale(self) -> float | None:
        return self.known_scale

    @property
    def has_scale_parameter(self) -> bool:
        return self.scale is None and self.log_density is not None

    def read(self, raw: RawResponse, name: str) -> Response:
        y, (lowest, highest) = raw.numbers(name), self.means
        remedy = f"The {name} family cannot fit them: correct those rows, or change the family."
        raw.refuse((y < lowest) | (y > highest), f"lie outside {lowest:g} to {highest:g}", remedy)
        response = Response(y, raw.weights)
        finite = np.isfinite(self.unit_deviance(y, self.first_mean(response)))
        raw.refuse(~finite, "have no finite deviance", remedy)
        return response

    def first_mean(self, response: Response) -> FloatArray:
        """A value at the edge of the range starts a little way towards the middle."""
        y, (lowest, highest) = response.y, self.means
        middle = response.mean if lowest < response.mean < highest else _trial_means(self.means)[1]
        return np.where((lowest < y) & (y < highest), y, y + (middle - y) / 10)

    def variance(self, mu: FloatArray) -> FloatArray:
        return _evaluate(self.variance_function, mu)

    def variance_slopes(self, mu: FloatArray) -> tuple[Slope, Slope, Slope]:
        first, second, third = differences(self.variance, mu, self.means)
        return first, second, third

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return _evaluate(self.deviance_function, y, mu)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        if self.log_density is None:
            return np.full(len(eta), np.nan)
        return response.weights * _evaluate(self.log_density, response.y, self.mean(eta), scale)

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        if self.draw is None:
            raise GamstatsError(
                f"The {self.name} family cannot be drawn from. Give make_family a function as "
                "random=, or resample cases."
            )
        return _evaluate(self.draw, rng, self.mean(eta), response.row_scales(scale))


def _trial_means(means: Range) -> FloatArray:
    """Three ordinary means, on which the user's functions are tried."""
    lowest, highest = means
    shares = np.array([0.23, 0.41, 0.67])
    if math.isinf(lowest):
        return np.asarray(min(highest, 1.0) - shares[::-1])
    return np.asarray(lowest + shares * (1.0 if math.isinf(highest) else highest - lowest))


def _read_range(given: Any) -> Range:
    try:
        lowest, highest = map(float, given)
    except (TypeError, ValueError):
        lowest = highest = math.nan
    if not lowest < highest:
        raise GamstatsError(f"mean_range must be (lowest, highest), such as (0, 1), not {given!r}.")
    return lowest, highest


def _tried(argument: str, function: Function, *arguments: Any) -> FloatArray:
    try:
        values = _evaluate(function, *arguments)
    except (TypeError, ValueError) as error:
        raise GamstatsError(
            f"{argument} must be a function of NumPy arrays that gives one number for each "
            f"element, but trying it failed: {error}"
        ) from error
    if not np.isfinite(values).all():
        raise GamstatsError(f"{argument} is not finite inside mean_range. Correct one of the two.")
    return values


def _require_equal(first: FloatArray, second: FloatArray, fault: str) -> None:
    if not np.allclose(first, second, rtol=1e-5, atol=0):
        worst = np.argmax(np.abs(first - second))
        raise GamstatsError(f"{fault}: {first[worst]:.6g} should be {second[worst]:.6g}.")


def make_link(
    name: str,
    linkfun: Function,
    linkinv: Function,
    mu_eta: Function | None = None,
    *,
    mean_range: Range = (-math.inf, math.inf),
) -> Link:
    """A link of your own, for any family's ``link=``.

    The functions work on NumPy arrays. They are checked against each other.

    Parameters
    ----------
    name : str
        What summaries call it.
    linkfun, linkinv : function
        η from μ, and μ from η.
    mu_eta : function, optional
        dμ/dη as a function of η. By default it is taken numerically.
    mean_range : pair of float
        The open range of the means that the link can reach.

    Examples
    --------
    >>> loglog = make_link(
    ...     "loglog", lambda mu: -np.log(-np.log(mu)), lambda eta: np.exp(-np.exp(-eta)),
    ...     mean_range=(0, 1),
    ... )
    >>> fit = glm("cbind(numdead, numalive) ~ ldose", dataset("budworm"), binomial(loglog))
    >>> fit.converged
    True
    """
    link = UserLink(str(name), linkfun, linkinv, None, _read_range(mean_range))
    mu = _trial_means(link.means)
    eta = _tried("linkfun", linkfun, mu)
    _require_equal(_tried("linkinv", linkinv, eta), mu, "linkinv does not undo linkfun")
    if mu_eta is not None:
        given = _tried("mu_eta", mu_eta, eta)
        _require_equal(given, link.mu_eta(eta), "mu_eta is not the derivative of linkinv")
    return replace(link, slope=mu_eta)


def make_family(
    name: str,
    link: str | Link,
    variance: Function,
    deviance: Function,
    *,
    mean_range: Range | None = None,
    scale: float | None = None,
    log_density: Function | None = None,
    random: Function | None = None,
) -> ExponentialFamily:
    """A family of your own, defined as R's are by a variance function, for any fitting function.

    The functions work on NumPy arrays. `variance` and `deviance` are checked against each other.

    Parameters
    ----------
    name : str
        What summaries call it.
    link : str or Link
        A name, or the result of `power` or `make_link`.
    variance : function
        V(μ).
    deviance : function
        Of (y, μ): the deviance of a row of weight one, 2∫(y − t)/V(t) dt from μ to y.
    mean_range : pair of float, optional
        The open range of the mean; by default that of the link.
    scale : float, optional
        The dispersion, if it is known.
    log_density : function, optional
        Of (y, μ, dispersion). Without it there is no `logLik` or `AIC`.
    random : function, optional
        Of (NumPy generator, μ, dispersion), for `simulate` and the parametric bootstrap.

    Examples
    --------
    >>> from scipy.special import xlogy
    >>> geometric = make_family(
    ...     "geometric", "log", variance=lambda mu: mu * (1 + mu), scale=1,
    ...     deviance=lambda y, mu: 2 * (xlogy(y, y / mu) - xlogy(1 + y, (1 + y) / (1 + mu))),
    ... )
    >>> glm("Days ~ Eth", dataset("quine"), geometric).coefficients.round(3).tolist()
    [3.056, -0.556]
    """
    chosen = as_link(link, str(name))
    means = _read_range(chosen.mean_range if mean_range is None else mean_range)
    known = None if scale is None else number_between("scale", scale, 0)
    mu = _trial_means(means)
    y, variances = np.roll(mu, 1), _tried("variance", variance, mu)
    if (variances <= 0).any():
        raise GamstatsError("variance is not positive inside mean_range. Correct one of the two.")
    _tried("deviance", deviance, y, mu)
    slope = differences(lambda at: _evaluate(deviance, y, at), mu, means)[0]
    fault = "deviance does not belong to variance, for its slope in mu is not 2(mu - y)/V(mu)"
    _require_equal(slope, 2 * (mu - y) / variances, fault)
    return UserFamily(chosen, str(name), variance, deviance, means, known, log_density, random)
