"""What ADMM and its polish ask of a split, and of the quadratic that is left."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.matrix.cholesky import Factorization, cholesky
from gamstats.solvers.splits.arrow import Arrow, Symmetric

RELAXATION = 1.6


class Sweep(NamedTuple):
    """After z and y have moved: Aᵀy, Aᵀρ(Aβ − z), Σ ρ(Aβ − z)² and Σ ρ(Δz)², all at level one."""

    force: FloatArray
    tension: FloatArray
    primal: float
    dual: float


class Envelope(NamedTuple):
    """The split's share of the augmented Lagrangian at β, once z is minimised out.

    `primal` is Σ ρ(Aβ − z)² at level one, and `size` is about Σ ρ(|A||β|)², for rounding.
    """

    gradient: FloatArray
    hessian: FloatArray
    primal: float
    size: float


class Split(Protocol):
    """One split's z and y, which its methods update."""

    def gram(self) -> FloatArray:
        """AᵀρA at level one."""

    def sweep(self, beta: FloatArray, level: float) -> Sweep:
        """ADMM's relaxed update of z, and then of y."""

    def envelope(self, beta: FloatArray, level: float) -> Envelope:
        """Set z to its best value at β, leaving y as it is."""

    def aim(self, direction: FloatArray) -> None:
        """Choose the line along which `slope` looks, from the β of the last `envelope`."""

    def slope(self, distance: float, level: float) -> float:
        """How much the envelope's slope along that line has grown at this distance."""

    def ascend(self) -> None:
        """Update y from the last `envelope`."""


@dataclass(frozen=True, eq=False)
class Bowl:
    """A convex quadratic, given by its Hessian and by minus its gradient at `origin`."""

    hessian: Symmetric
    descent: FloatArray
    origin: FloatArray

    def descent_at(self, beta: FloatArray) -> FloatArray:
        return self.descent - self.hessian @ (beta - self.origin)

    def bend(self, direction: FloatArray) -> float:
        return float(direction @ (self.hessian @ direction))


@dataclass(frozen=True, eq=False)
class Program:
    """What is to be minimised: a quadratic plus any splits."""

    bowl: Bowl
    splits: Sequence[Split]

    @cached_property
    def gram(self) -> Symmetric:
        """The splits' AᵀρA at level one."""
        return sum((split.gram() for split in self.splits), 0.0 * self.bowl.hessian)


def damped_cholesky(matrix: Symmetric, floor: FloatArray) -> Factorization:
    """A factor of a semi-definite matrix plus diag(`floor`), and as little more as will do."""
    sizes = matrix.diagonal() + floor
    sizes = np.where(sizes > 0, sizes, 1.0)
    for damping in (0.0, 1e-15, 1e-13, 1e-10, 1e-6):
        ridge = floor + damping * sizes
        if factor := matrix.factor(ridge) if isinstance(matrix, Arrow) else cholesky(matrix, ridge):
            return factor
    raise GamstatsError(
        "The fit overflowed: the response, a term or a strength is too large for floating point. "
        "Divide it by a power of ten and fit again."
    )
