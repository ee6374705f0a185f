"""Quasi-likelihoods: another family's variance function, with a free dispersion."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import one_of
from gamstats.families.binomial import Binomial
from gamstats.families.exponential import ExponentialFamily, Slope
from gamstats.families.family import Family
from gamstats.families.gamma import GammaFamily
from gamstats.families.gaussian import Gaussian
from gamstats.families.inverse_gaussian import InverseGaussian
from gamstats.families.links import Link, as_link
from gamstats.families.poisson import Poisson
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response

_PARENTS: dict[str, type[ExponentialFamily]] = {
    "constant": Gaussian,
    "mu(1-mu)": Binomial,
    "mu": Poisson,
    "mu^2": GammaFamily,
    "mu^3": InverseGaussian,
}


@dataclass(frozen=True, repr=False)
class Quasi(ExponentialFamily):
    """`varfun` is R's name for the variance function, and `label` the family's own."""

    varfun: str
    label: str = "quasi"

    @cached_property
    def parent(self) -> ExponentialFamily:
        """The family whose variance function and estimates this one shares."""
        return _PARENTS[self.varfun](self.link)

    @property
    def name(self) -> str:
        return self.label

    @property
    def call_text(self) -> str:
        return self._call(
            self.label, variance=f'"{self.varfun}"' if self.label == "quasi" else None
        )

    @property
    def has_scale_parameter(self) -> bool:
        return False

    @property
    def canonical(self) -> bool:
        return self.parent.canonical

    @property
    def least_squares(self) -> bool:
        return self.parent.least_squares

    @property
    def variance_kernel(self) -> tuple[str, float] | None:
        return self.parent.variance_kernel

    @property
    def mean_range(self) -> tuple[float, float]:  # type: ignore[override]
        return self.parent.mean_range

    def read(self, raw: RawResponse, name: str) -> Response:
        reader = Poisson(self.link) if self.varfun == "mu^2" else self.parent
        return reader.read(raw, name)

    def first_mean(self, response: Response) -> FloatArray:
        y = response.y
        if self.label != "quasi" or self.varfun == "constant":
            return self.parent.first_mean(response)
        return np.clip(y, 0.001, 0.999) if self.varfun == "mu(1-mu)" else y + 0.1 * (y == 0)

    def variance(self, mu: FloatArray) -> FloatArray:
        return self.parent.variance(mu)

    def variance_slopes(self, mu: FloatArray) -> tuple[Slope, Slope, Slope]:
        return self.parent.variance_slopes(mu)

    def unit_deviance(self, y: FloatArray, mu: FloatArray) -> FloatArray:
        return self.parent.unit_deviance(y, mu)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        return np.full(len(eta), np.nan)


@register
def quasi(link: str | Link = "identity", variance: str = "constant") -> Family:
    """A family given by its link and variance function alone, with a free dispersion.

    Parameters
    ----------
    link : str or Link
        Any link, or ``power(lambda_)``.
    variance : {"constant", "mu(1-mu)", "mu", "mu^2", "mu^3"}
        The variance function.

    Examples
    --------
    >>> quasi(link="log", variance="mu^2").varfun
    'mu^2'
    """
    return Quasi(
        as_link(link, "quasi"), one_of("variance", str(variance).replace(" ", ""), _PARENTS)
    )


@register
def quasibinomial(link: str | Link = "logit") -> Family:
    """The binomial family with a free dispersion.

    Parameters
    ----------
    link : str or Link
        As for `binomial`.

    Examples
    --------
    >>> quasibinomial(link="probit").link.name
    'probit'
    """
    return Quasi(as_link(link, "quasibinomial"), "mu(1-mu)", "quasibinomial")


@register
def quasipoisson(link: str | Link = "log") -> Family:
    """The Poisson family with a free dispersion.

    Parameters
    ----------
    link : str or Link
        As for `poisson`.

    Examples
    --------
    >>> quasipoisson(link="sqrt").link.name
    'sqrt'
    """
    return Quasi(as_link(link, "quasipoisson"), "mu", "quasipoisson")
