"""Smoothness for a general likelihood, by the Laplace approximation to REML.

With H the penalised information at the peak γ and M unpenalised directions, the criterion of
Wood, Pya and Säfken (2016) is

    −l(γ) + γᵀSγ/2 + (log|H| − log|S|₊)/2 − (M/2) log 2π.

The changes of the information with log λ are central differences along the peak's exact path, so a
likelihood needs no derivative beyond its second.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.fitting.likelihoods.likelihood import WorkingLikelihood
from gamstats.fitting.likelihoods.newton import Peak, climb
from gamstats.fitting.smoothness.descent import Point
from gamstats.fitting.smoothness.parameters import SmoothingParameters
from gamstats.fitting.smoothness.penalties import Penalties
from gamstats.fitting.smoothness.sensitivity import trace_products
from gamstats.solvers.problem import Control, Quadratic

#: The peak, and its derivatives in ρ as columns.
State = tuple[Peak, FloatArray]

# The step of the differences, in standard errors.
_STEP = 1e-2


@dataclass(frozen=True, eq=False)
class Marginal:
    """The criterion as a function of ρ. `ridge` holds back coordinates that would run away."""

    working: WorkingLikelihood
    penalties: Penalties
    parameters: SmoothingParameters
    control: Control
    first: Peak
    ridge: FloatArray

    def evaluate(self, rho: FloatArray, near: Point[State] | None) -> Point[State] | None:
        sp, start = self.parameters.sp(rho), self.first if near is None else near.state[0]
        own = self.penalties.total(sp)
        quadratic = Quadratic(own.diagonal + self.ridge, own.root)
        peak = climb(self.working, quadratic, start.gamma, start.at, self.control)
        point = self.assess(rho, peak)
        usable = peak.converged and np.isfinite(point.value + point.hessian.sum())
        return point if usable or near is None else None

    def assess(self, rho: FloatArray, peak: Peak) -> Point[State]:
        sp, sharing = self.parameters.sp(rho), self.parameters.sharing
        size, size_gradient, size_hessian = self.penalties.log_determinant(sp)
        value = (peak.factor.log_determinant - size) / 2 - peak.height
        value -= len(self.penalties.free) / 2 * math.log(2 * math.pi)
        if not len(rho):
            return Point(rho, value, rho, np.empty((0, 0)), (peak, np.empty((len(peak.gamma), 0))))
        own = np.tensordot(sharing.T, self.penalties.each(sp), 1)
        pulls = sharing.T @ self.penalties.pulls(sp, peak.gamma)
        moves = -peak.factor.solve(pulls.T)
        gradient, hessian = self._determinant_slopes(peak, own, moves)
        gradient += pulls @ peak.gamma - size_gradient @ sharing
        hessian += np.diag(pulls @ peak.gamma) + 2 * pulls @ moves
        hessian -= sharing.T @ size_hessian @ sharing
        return Point(rho, value, gradient / 2, (hessian + hessian.T) / 4, (peak, moves))

    def _determinant_slopes(
        self, peak: Peak, own: FloatArray, moves: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The derivatives of log|H|, given the λ_j S_j and the peak's moves.

        The gradient is exact. The Hessian takes the information to change only along the moves,
        and along each independently; what that leaves out is of relative size p/n.
        """
        inverse = peak.factor.inverse()
        slopes, bends = map(np.array, zip(*(self._along(peak, v) for v in moves.T), strict=True))
        changes = own + slopes
        drift, held, bent = (np.tensordot(stack, inverse, 2) for stack in (slopes, own, bends))
        # The gradient of tr(H⁻¹ information) in γ, within the moves' span, times H⁻¹.
        roots = peak.factor.upper @ moves
        lengths = np.maximum(np.linalg.norm(roots, axis=0), 1e-150)
        unit = roots / lengths
        probe = moves / lengths @ np.linalg.lstsq(unit.T @ unit, drift / lengths, rcond=1e-8)[0]
        relative = inverse @ changes
        hessian = np.diag(held + drift + bent) - trace_products(relative, relative)
        hessian -= changes @ probe @ moves + (own @ probe @ moves).T
        return held + drift, hessian

    def _along(self, peak: Peak, move: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The first two derivatives of the information along a direction."""
        step = _STEP / math.sqrt(max(float(move @ self.working.metric @ move), 1e-200))
        if step > 1e50:
            return np.zeros_like(peak.at.information), np.zeros_like(peak.at.information)
        ahead, behind = (
            self.working.expand(peak.gamma + each * move).information for each in (step, -step)
        )
        return (ahead - behind) / (2 * step), (ahead + behind - 2 * peak.at.information) / step**2
