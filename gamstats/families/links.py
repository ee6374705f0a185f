"""Link functions η = g(μ), each with its inverse and the inverse's derivatives."""

from __future__ import annotations

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, suggestion
from gamstats.families.parameters import number_between

EPSILON = float(np.finfo(np.float64).eps)


class Link(ABC):
    """The contract of a link."""

    #: The means that the link can reach.
    mean_range: ClassVar[tuple[float, float]] = (-math.inf, math.inf)

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    @property
    def call_text(self) -> str:
        """What a family's ``link=`` was given, as a printed fit shows it."""
        return json.dumps(self.name)

    @property
    def kernel(self) -> tuple[str, float] | None:
        """The compiled kernels' name for this link and its power, if they have it."""
        return None

    @property
    def pole(self) -> float | None:
        """The η at which the mean is infinite, if there is one."""
        return None

    @abstractmethod
    def linkfun(self, mu: FloatArray) -> FloatArray:
        """η from μ."""

    @abstractmethod
    def linkinv(self, eta: FloatArray) -> FloatArray:
        """μ from η."""

    @abstractmethod
    def mu_eta(self, eta: FloatArray) -> FloatArray:
        """dμ/dη."""

    @abstractmethod
    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The second, third and fourth derivatives of μ in η, each divided by the first."""

    def slopes(self, eta: FloatArray, order: int) -> list[FloatArray]:
        """The first `order` derivatives of μ in η."""
        slope = self.mu_eta(eta)
        return (
            [slope, *(slope * bend for bend in self.bends(eta)[: order - 1])]
            if order > 1
            else [slope]
        )

    def eta_range(self, lowest: float, highest: float) -> tuple[float, float]:
        """The open range of η whose means lie between `lowest` and `highest`."""
        with np.errstate(all="ignore"):
            ends = self.linkfun(np.clip([lowest, highest], *self.mean_range))
        return float(ends.min()), float(ends.max())


class _Compiled(Link):
    @property
    def kernel(self) -> tuple[str, float]:
        return self.name, 0.0


@dataclass(frozen=True)
class Identity(_Compiled):
    def linkfun(self, mu: FloatArray) -> FloatArray:
        return mu

    def linkinv(self, eta: FloatArray) -> FloatArray:
        return eta

    def mu_eta(self, eta: FloatArray) -> FloatArray:
        return np.ones_like(eta)

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        return (np.zeros_like(eta),) * 3


@dataclass(frozen=True)
class Log(_Compiled):
    mean_range = (0.0, math.inf)

    def linkfun(self, mu: FloatArray) -> FloatArray:
        return np.log(mu)

    def linkinv(self, eta: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.maximum(np.exp(eta), EPSILON)

    def mu_eta(self, eta: FloatArray) -> FloatArray:
        return self.linkinv(eta)

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        return (np.ones_like(eta),) * 3


class _Probability(_Compiled):
    """The quantile function of a distribution. As in R, μ is held off 0 and 1."""

    mean_range = (0.0, 1.0)

    @abstractmethod
    def _cdf(self, eta: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _density(self, eta: FloatArray) -> FloatArray: ...

    def linkinv(self, eta: FloatArray) -> FloatArray:
        return np.minimum(np.maximum(self._cdf(eta), EPSILON), 1 - EPSILON)

    def mu_eta(self, eta: FloatArray) -> FloatArray:
        return np.maximum(self._density(eta), EPSILON)

    def eta_range(self, lowest: float, highest: float) -> tuple[float, float]:
        return -math.inf, math.inf


@dataclass(frozen=True)
class Logit(_Probability):
    def linkfun(self, mu: FloatArray) -> FloatArray:
        return np.log(mu / (1 - mu))

    def _cdf(self, eta: FloatArray) -> FloatArray:
        return np.asarray(1 / (1 + np.exp(np.minimum(-eta, 700.0))))

    def _density(self, eta: FloatArray) -> FloatArray:
        odds = np.exp(-np.abs(eta))
        return np.asarray(odds / (1 + odds) ** 2)

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        lean = -np.tanh(eta / 2)
        square = lean * lean
        return lean, 1.5 * square - 0.5, lean * (3 * square - 2)


@dataclass(frozen=True)
class Probit(_Probability):
    def linkfun(self, mu: FloatArray) -> FloatArray:
        return np.asarray(special.ndtri(mu))

    def _cdf(self, eta: FloatArray) -> FloatArray:
        return np.asarray(special.ndtr(eta))

    def _density(self, eta: FloatArray) -> FloatArray:
        return np.exp(-eta * eta / 2) / math.sqrt(2 * math.pi)

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        return -eta, eta * eta - 1, eta * (3 - eta * eta)


@dataclass(frozen=True)
class Cloglog(_Probability):
    def linkfun(self, mu: FloatArray) -> FloatArray:
        return np.log(-np.log1p(-mu))

    def _cdf(self, eta: FloatArray) -> FloatArray:
        return -np.expm1(-_hazard(eta))

    def _density(self, eta: FloatArray) -> FloatArray:
        hazard = _hazard(eta)
        return hazard * np.exp(-hazard)

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        h = _hazard(eta)
        return 1 - h, 1 + h * (h - 3), 1 - h * (7 + h * (h - 6))


def _hazard(eta: FloatArray) -> FloatArray:
    return np.exp(np.minimum(eta, 100.0))


@dataclass(frozen=True)
class Cauchit(_Probability):
    def linkfun(self, mu: FloatArray) -> FloatArray:
        return np.tan(math.pi * (mu - 0.5))

    def _cdf(self, eta: FloatArray) -> FloatArray:
        return 0.5 + np.arctan(eta) / math.pi

    def _density(self, eta: FloatArray) -> FloatArray:
        return 1 / (math.pi * (1 + eta * eta))

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        u = 1 / (1 + eta * eta)
        return -2 * eta * u, (6 * eta * eta - 2) * u * u, 24 * eta * (1 - eta * eta) * u**3


@dataclass(frozen=True)
class Power(Link):
    """η = μ to the power `exponent`."""

    exponent: float
    mean_range = (0.0, math.inf)

    @property
    def name(self) -> str:
        known = {-1.0: "inverse", 0.5: "sqrt", -2.0: "1/mu^2"}
        return known.get(self.exponent, f"mu^{round(self.exponent, 3):g}")

    @property
    def call_text(self) -> str:
        return super().call_text if self.name in LINKS else f"power({self.exponent:.7g})"

    @property
    def kernel(self) -> tuple[str, float]:
        return "power", self.exponent

    @property
    def pole(self) -> float | None:
        return 0.0 if self.exponent < 0 else None

    def linkfun(self, mu: FloatArray) -> FloatArray:
        return mu**self.exponent

    def linkinv(self, eta: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return eta ** (1 / self.exponent)

    def mu_eta(self, eta: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return eta ** (1 / self.exponent - 1) / self.exponent

    def bends(self, eta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        a = 1 / self.exponent
        second = (a - 1) / eta
        third = second * (a - 2) / eta
        return second, third, third * (a - 3) / eta

    def eta_range(self, lowest: float, highest: float) -> tuple[float, float]:
        # The reciprocal alone reaches negative means.
        if self.exponent == -1 and lowest < 0:
            return -math.inf, math.inf
        return super().eta_range(lowest, highest)


LINKS: dict[str, Link] = {
    link.name: link
    for link in (
        *(Identity(), Log(), Logit(), Probit(), Cloglog(), Cauchit()),
        *(Power(-1.0), Power(0.5), Power(-2.0)),
    )
}

PROBABILITY_LINKS = ("logit", "probit", "cloglog", "cauchit")


def power(lambda_: float = 1) -> Link:
    """The link η = μ^λ, for a family's ``link=``. As in R, λ ≤ 0 gives the log link.

    Parameters
    ----------
    lambda_ : float
        The exponent λ.

    Examples
    --------
    >>> quasi(link=power(1 / 3), variance="mu").link.name
    'mu^0.333'
    """
    lambda_ = number_between("lambda_", lambda_, -math.inf)
    return Log() if lambda_ <= 0 else Identity() if lambda_ == 1 else Power(float(lambda_))


def as_link(link: str | Link, family: str, allowed: Sequence[str] = tuple(LINKS)) -> Link:
    """The link that a user named. As in R, any known link goes with any family by default."""
    if isinstance(link, Link) and (len(allowed) > 1 or link.name in allowed):
        return link
    if isinstance(link, str) and link in allowed:
        return LINKS[link]
    raise GamstatsError(
        f"The link {link!r} is not available for the {family} family."
        f"{suggestion(str(link), allowed)} Use one of {', '.join(allowed)}."
    )
