"""P(Q < 0) for a quadratic form Q in normal variables, accurate far into the tail.

The cumulant generating function K is inverted along a line through its saddle point, where the
integrand does not oscillate (Rice 1980). Small probabilities so keep their relative accuracy.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray

_STEP = 0.15
_MOST_STEPS = 400


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """Σ weights × z², for standard normal z held orthogonal to the columns of `constraints`.

    Those columns are orthonormal. They add a small determinant to K, so that the eigenvalues of
    the projected form, and its n × n matrix, are never needed.
    """

    weights: FloatArray
    constraints: FloatArray | None = None

    def cumulant(self, s: complex) -> complex:
        diagonal = 1 - 2 * s * self.weights
        total = np.log(diagonal).sum()
        if self.constraints is not None:
            inverse, basis = 1 / diagonal, self.constraints
            small = (basis.T * inverse.real) @ basis
            if s.imag:
                small = small + 1j * (basis.T * inverse.imag) @ basis
            # Each eigenvalue has a positive real part, so no logarithm crosses its cut.
            total += np.log(np.linalg.eigvals(small).astype(complex)).sum()
        return complex(-total / 2)

    def chance_negative(self) -> float:
        if self.weights.min() >= 0 or self.weights.max() <= 0:
            return float(self.weights.min() < 0)
        saddle, width = self._saddle()
        peak, total = self.cumulant(saddle).real, -0.5 / saddle
        for u in _STEP * np.arange(1, _MOST_STEPS):
            s = complex(saddle, width * math.sinh(u))
            term = -cmath.exp(self.cumulant(s) - peak) / s * math.cosh(u)
            total += term.real
            if abs(term) < 1e-12 * abs(total):
                break
        return min(max(math.exp(peak) * total * width * _STEP / math.pi, 0.0), 1.0)

    def _saddle(self) -> tuple[float, float]:
        """The negative s that minimises K(s) − log|s|, and the integrand's width there."""
        from scipy.optimize import minimize_scalar

        pole = 0.5 / float(self.weights.min())

        def height(log_share: float) -> float:
            return self.cumulant(pole * math.exp(log_share)).real - log_share

        best = minimize_scalar(
            height, bounds=(-30, -1e-3), method="bounded", options={"xatol": 1e-3}
        )
        saddle = pole * math.exp(best.x)
        bend = 2 * np.square(self.weights / (1 - 2 * saddle * self.weights)).sum()
        return saddle, 1 / math.sqrt(bend + saddle**-2)
