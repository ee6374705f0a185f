"""The inner problem: the best β for given smoothing parameters."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.matrix.cholesky import Factorization
from gamstats.solvers.edge import rows_at_edge
from gamstats.solvers.problem import Control, History, Linearization, Problem, Quadratic, Solution
from gamstats.solvers.rows import Rows

Solver = Callable[[Problem, Linearization, Control], Solution]


@dataclass(frozen=True, eq=False)
class Mode:
    """The minimum at one ψ, with XᵀWX and the factor of H there, for the observed weights W.

    `rows` is None where W does not depend on β, so that nothing more is needed of them.
    """

    family: Family
    quadratic: Quadratic
    beta: FloatArray
    deviance: float
    gram: FloatArray
    factor: Factorization
    rows: Rows | None = None
    solution: Solution | None = None


class AtEdge(Exception):
    """A mode is at the edge of the family's range, where the criteria have no derivatives."""


class Modes(Protocol):
    def find(self, family: Family, quadratic: Quadratic, near: Mode | None) -> Mode | None:
        """The mode, or None if H is not positive definite there."""


@dataclass(frozen=True, eq=False)
class QuadraticModes:
    """Modes of a deviance that is exactly the quadratic `at`: one solve each, and no rows."""

    at: Linearization
    diagonal: slice | None

    def find(self, family: Family, quadratic: Quadratic, near: Mode | None) -> Mode | None:
        at, origin = self.at, self.at.origin
        factor = quadratic.factor_with(at.gram, self.diagonal)
        if factor is None:
            return None
        change = factor.solve(at.score - quadratic.times(origin))
        deviance = at.deviance - float(change @ (2 * at.score - at.gram @ change))
        return Mode(family, quadratic, origin + change, max(deviance, 0.0), at.gram, factor)

    def history(self, mode: Mode) -> History:
        """ADMM's residuals after the one solve. z is η itself, so only the dual can be above 0."""
        at = self.at
        slope = at.score - at.gram @ (mode.beta - at.origin) - mode.quadratic.times(mode.beta)
        return History(np.zeros(1), np.sqrt(np.abs([slope @ mode.factor.solve(slope)])), 1)


@dataclass(frozen=True, eq=False)
class RowModes:
    """Modes found by a solver, which starts from the Gram matrix of the nearest mode."""

    rows: Rows
    start: Linearization
    solver: Solver
    control: Control
    avoid_edge: bool = False

    def find(self, family: Family, quadratic: Quadratic, near: Mode | None) -> Mode | None:
        problem = Problem(self.rows, family, quadratic)
        at = self.start if near is None or near.solution is None else near.solution.at
        if family.free_parameters:
            at = problem.linearize(at.coefficients, observed=True)
        solution = self.solver(problem, at, self.control)
        if self.avoid_edge and rows_at_edge(problem, solution.coefficients):
            raise AtEdge
        at = solution.at
        found = problem.exact_hessian(at)
        # At the edge of the family's range the true Hessian need not be positive.
        if found is None and (factor := problem.factor(at.gram)):
            found = at.gram, factor
        return found and Mode(
            family, quadratic, at.origin, at.deviance, *found, self.rows, solution
        )


def with_information(mode: Mode) -> Mode | None:
    """The mode with W the expected information, from which mgcv takes edf and covariances."""
    if mode.rows is None or mode.family.canonical:
        return mode
    problem = Problem(mode.rows, mode.family, mode.quadratic)
    gram = problem.linearize(mode.beta).gram
    factor = problem.factor(gram)
    return None if factor is None else replace(mode, gram=gram, factor=factor)
