"""The split v = Dβ."""

from __future__ import annotations

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.solvers.splits.split import RELAXATION, Envelope, Sweep
from gamstats.solvers.splits.stack import Stack

_STIFF = 1e6


class PenaltySplit:
    """Each row's ρ is the loss's curvature along it, so the units of columns do not matter."""

    def __init__(self, stack: Stack, curvatures: FloatArray, beta: FloatArray, dual: FloatArray):
        self.stack, self.dual = stack, dual
        self.rho = stack.stiffness(curvatures)
        self.v: FloatArray = stack.operator.matvec(beta)
        self._target = self._next_dual = self._move = dual

    def gram(self) -> FloatArray:
        return self.stack.operator.gram(self.rho)

    def sweep(self, beta: FloatArray, level: float) -> Sweep:
        image, before, rho = self.stack.operator.matvec(beta), self.v, level * self.rho
        target = before + RELAXATION * (image - before) + self.dual / rho
        self.v = self.stack.prox(target, rho)
        self.dual = rho * (target - self.v)
        gap, change = image - self.v, self.v - before
        pull, adjoint = self.rho * gap, self.stack.operator.rmatvec
        return Sweep(
            adjoint(self.dual), adjoint(pull), float(pull @ gap), float(self.rho @ change**2)
        )

    def envelope(self, beta: FloatArray, level: float) -> Envelope:
        image, rho = self.stack.operator.matvec(beta), level * self.rho
        self._target = image + self.dual / rho
        self.v = self.stack.prox(self._target, rho)
        self._next_dual = self._force(self._target, self.v, level)
        return Envelope(
            self.stack.operator.rmatvec(self._next_dual),
            self.stack.hessian(self.v, rho),
            float(self.rho @ (image - self.v) ** 2),
            float(self.rho @ (4 * self.stack.operator.squared.matvec(beta**2) + self._target**2)),
        )

    def _force(self, target: FloatArray, v: FloatArray, level: float) -> FloatArray:
        force = level * self.rho * (target - v)
        if level < _STIFF:
            return force
        # Off the corners the force is g's gradient, which has no rounding for ρ to magnify.
        return np.where(self.stack.pinned(v), force, self.stack.weights(v) * v)

    def aim(self, direction: FloatArray) -> None:
        self._move = self.stack.operator.matvec(direction)

    def slope(self, distance: float, level: float) -> float:
        target, rho = self._target + distance * self._move, level * self.rho
        force = self._force(target, self.stack.prox(target, rho), level)
        return float((force - self._next_dual) @ self._move)

    def ascend(self) -> None:
        self.dual = self._next_dual
