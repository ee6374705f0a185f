"""The check loss of quantile regression (Koenker and Bassett 1978)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.links import Identity
from gamstats.families.parameters import r_call
from gamstats.families.registry import register
from gamstats.families.response import Response
from gamstats.families.robust import Residuals, RobustFamily


@dataclass(frozen=True, repr=False)
class Laplace(RobustFamily):
    """The loss is w r (τ − [r < 0]), and `curvature` is the residuals' density at zero."""

    tau: float = 0.5

    @property
    def name(self) -> str:
        return f"laplace(tau={self.tau:g})"

    @property
    def call_text(self) -> str:
        return r_call("laplace", tau=self.tau)

    @property
    def has_scale_parameter(self) -> bool:
        # As in quantreg's AIC.
        return False

    def influence(self, weights: FloatArray, residuals: FloatArray) -> FloatArray:
        return weights * (self.tau - (residuals < 0))

    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        residuals = response.y - eta
        return 2 * residuals * self.influence(response.weights, residuals)

    def envelope(
        self, weights: FloatArray, target: FloatArray, level: float | FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        stiffness = level * self.curvature
        wanted = stiffness * target
        force = np.minimum(np.maximum(wanted, self.tau - 1), self.tau)
        return weights * force, weights * stiffness * (force == wanted)

    def calibrated(self, residuals: Residuals, df: float) -> Self:
        """A difference quotient of quantiles, at the bandwidth of Hall and Sheather (1988).

        It steps over the `df` residuals that the fit has made zero, and widens over ties.
        """
        tau, z = self.tau, float(special.ndtri(self.tau))
        shape = 1.5 * math.exp(-z * z) / (2 * math.pi) / (2 * z * z + 1)
        width = (1.96**2 * shape / residuals.count) ** (1 / 3)
        zeros, typical = df / residuals.count, residuals.quantile(0.9, absolute=True)
        while width < 2:
            low, high = max(tau - width, 0.0), min(tau + width, 1.0)
            spread = residuals.quantile(high + zeros * (1 - high))
            spread -= residuals.quantile(low * (1 - zeros))
            if spread > 1e-6 * typical and spread * self.curvature > 1e-9:
                return replace(self, curvature=(high - low) / spread)
            width *= 2
        return self

    def agrees_with(self, other: Self) -> bool:
        # The loss is the same whatever the density, which only sets the solver's scale.
        return 0.1 < self.curvature / other.curvature < 10

    def misfit(self, deviance: float, n: int) -> float:
        return 2 * n * math.log(deviance / n)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        """Those of the asymmetric Laplace distribution."""
        constant = math.log(self.tau * (1 - self.tau) / scale)
        return constant - self.deviances(response, eta) / (2 * scale)

    def drawing_scale(self, dispersion: float, deviance: float, n: int) -> float:
        """That of the likelihood. The dispersion knows only the density at the quantile."""
        return deviance / (2 * n)

    def error_spreads(self, response: Response, scale: float) -> FloatArray:
        return response.row_scales(scale)

    @property
    def error_square(self) -> float:
        return 2 * self.tau / (1 - self.tau) ** 2 + 2 * (1 - self.tau) / self.tau**2

    def error_cdf(self, errors: FloatArray) -> FloatArray:
        tail = np.exp(-errors * (self.tau - (errors < 0)))
        return np.where(errors < 0, self.tau * tail, 1 - (1 - self.tau) * tail)

    def error_quantile(self, chances: FloatArray) -> FloatArray:
        tau = self.tau
        below, above = np.log(chances / tau) / (1 - tau), -np.log((1 - chances) / (1 - tau)) / tau
        return np.asarray(np.where(chances < tau, below, above))

    def likelihood_size(self, response: Response) -> float:
        return response.n_observed

    def log_likelihood(
        self, response: Response, eta: FloatArray, deviance: float, estimate: float | None
    ) -> float:
        return super().log_likelihood(response, eta, deviance, deviance / (2 * response.n_observed))

    def saturated(self, response: Response, scale: float) -> FloatArray:
        n = response.n_observed
        return np.array([n * math.log(self.tau * (1 - self.tau) / scale), -n, 0.0])


@register
def laplace(tau: float = 0.5) -> Family:
    """The loss of least absolute deviations and quantile regression, as in quantreg's `rq`.

    Weights multiply the rows' losses. Standard errors come from a bootstrap.

    Parameters
    ----------
    tau : float
        The quantile of the response to fit, between 0 and 1.

    Examples
    --------
    >>> glm("foodexp ~ income", dataset("engel"), laplace(tau=0.9)).coefficients.round(3).tolist()
    [67.351, 0.686]
    """
    if not (isinstance(tau, Real) and 0 < tau < 1):
        raise GamstatsError(
            f"tau must be one number between 0 and 1, not {tau!r}. Fit each quantile in turn."
        )
    return Laplace(Identity(), tau=float(tau))
