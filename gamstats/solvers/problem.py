"""What the solvers share: the problem, its quadratic model at a point, and a solution.

The problem is to minimise Σ loss(η) + βᵀSβ/2 over β, where η = Xβ + offset.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from gamstats._kernels.losses import residual_squares
from gamstats.arrays import FloatArray
from gamstats.families.family import Family, Working
from gamstats.matrix.cholesky import Factorization, factorize
from gamstats.solvers.rows import Chunk, Rows, Sums, add


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The matrix S = diag(`diagonal`) + `root`ᵀ`root`."""

    diagonal: FloatArray
    root: FloatArray | None = None

    def times(self, values: FloatArray) -> FloatArray:
        """S times a vector or a matrix."""
        product = (self.diagonal * values.T).T
        return product if self.root is None else product + self.root.T @ (self.root @ values)

    def value(self, beta: FloatArray) -> float:
        """βᵀSβ, as a sum of squares."""
        total = float(self.diagonal @ (beta * beta))
        return total if self.root is None else total + float(np.square(self.root @ beta).sum())

    def factor_with(self, gram: FloatArray, diagonal: slice | None) -> Factorization | None:
        """Factorise `gram` + S. `diagonal` names a diagonal block of `gram`."""
        if self.root is None:
            return factorize(gram, diagonal, self.diagonal)
        spoilt = diagonal is not None and self.root[:, diagonal].any()
        return factorize(
            gram + self.root.T @ self.root, None if spoilt else diagonal, self.diagonal
        )


@dataclass(frozen=True, eq=False)
class Linearization:
    """The loss's quadratic model at `coefficients` or, if they are None, at the family's start.

    Attributes
    ----------
    gram : XᵀWX, where W is the information, or the curvature if `observed`.
    score : minus the model's gradient at `coefficients`, or at zero if they are None.
    squares, least_square : the sum and the least of the model's weighted squared residuals at
        that same point.
    borrowed : whether `gram` is that of a point nearby, which is good enough to judge convergence.
    """

    coefficients: FloatArray | None
    observed: bool
    deviance: float
    gram: FloatArray
    score: FloatArray
    squares: float = math.nan
    least_square: float = 0.0
    borrowed: bool = False

    @property
    def origin(self) -> FloatArray:
        return np.zeros(len(self.score)) if self.coefficients is None else self.coefficients


@dataclass(frozen=True, eq=False)
class Problem:
    rows: Rows
    family: Family
    quadratic: Quadratic | None = None

    def linearize(
        self,
        coefficients: FloatArray | None,
        observed: bool = False,
        gram: FloatArray | None = None,
    ) -> Linearization:
        """One pass over the rows, a cheap one if it may borrow a `gram`.

        Outside the family's range the deviance is infinite.
        """
        observed, borrowed = observed and not self.family.canonical, gram is not None
        arguments = (self.family, coefficients, observed, not borrowed)
        sums = self.rows.total(_model_sums, *arguments, combine=_add_models)
        deviance, own, score, squares, least = sums
        gram = own if gram is None else gram
        return Linearization(
            coefficients, observed, deviance, gram, score, squares, least, borrowed
        )

    def with_curvature(self, at: Linearization) -> Linearization:
        """The model at the same point, weighted by the observed curvature."""
        return at if at.observed or self.family.canonical else self.linearize(at.coefficients, True)

    def exact_hessian(self, at: Linearization) -> tuple[FloatArray, Factorization] | None:
        """XᵀWX with no floor on the curvature, and the factor of that plus S, if it has one."""
        gram = at.gram
        if not self.family.canonical:
            gram = self.rows.total(_hessian_sums, self.family, at.origin)[0]
        factor = self.factor(gram)
        return None if factor is None else (gram, factor)

    def objective(self, at: Linearization) -> float:
        """The penalised deviance: twice the objective."""
        return at.deviance + (0.0 if self.quadratic is None else self.quadratic.value(at.origin))

    def descent(self, score: FloatArray, coefficients: FloatArray) -> FloatArray:
        """Minus the objective's gradient, given minus the loss's."""
        return score if self.quadratic is None else score - self.quadratic.times(coefficients)

    def factor(self, gram: FloatArray) -> Factorization | None:
        """Factorise `gram` + S."""
        diagonal = self.rows.template.diagonal
        if self.quadratic is None:
            return factorize(gram, diagonal)
        return self.quadratic.factor_with(gram, diagonal)

    def size(self, objective: float) -> float:
        """What changes in the objective are measured against. Only a known scale gives a unit."""
        return abs(objective) + (0.0 if self.family.scale is None else 0.1)


@dataclass(frozen=True)
class Control:
    """When to stop, as in R's ``glm.control``."""

    epsilon: float = 1e-8
    maxit: int = 200


@dataclass(frozen=True, eq=False)
class History:
    """ADMM's residuals after each iteration, in units of the square root of the deviance."""

    primal: FloatArray
    dual: FloatArray
    factorizations: int
    newton_steps: int = 0


@dataclass(frozen=True, eq=False)
class Solution:
    """Where a solver stopped.

    Attributes
    ----------
    at : the quadratic model there.
    last_step : for IRLS, the coefficients that its last step began from (None for the family's
        start) and the factor that it used. R's standard errors are those of that factor.
    rows_at_edge : the number of rows whose η is held back only by the family's range.
    """

    at: Linearization
    iterations: int
    converged: bool
    history: History | None = None
    last_step: tuple[FloatArray | None, Factorization] | None = None
    rows_at_edge: int = 0

    @property
    def coefficients(self) -> FloatArray:
        return self.at.origin

    def followed_by(self, later: Solution) -> Solution:
        """Where further Newton steps ended, with the work of both on its record."""
        steps, history = later.iterations, self.history
        history = history and replace(history, newton_steps=history.newton_steps + steps)
        return replace(later, iterations=self.iterations + steps, history=history)


def working_at(
    chunk: Chunk, family: Family, coefficients: FloatArray | None, observed: bool
) -> tuple[FloatArray, Working]:
    """A chunk's η and working values at the coefficients, or at the family's start."""
    eta = family.start(chunk.response) if coefficients is None else chunk.predictor(coefficients)
    return eta, family.working(chunk.response, eta, observed)


def scoring_terms(
    chunk: Chunk, family: Family, coefficients: FloatArray | None, observed: bool
) -> Working:
    """Working values whose scores, at the family's start, are those of the model at β = 0."""
    eta, working = working_at(chunk, family, coefficients, observed)
    if coefficients is not None or math.isinf(working.deviance):
        return working
    deviance, score, weights = working
    return Working(deviance, score + weights * chunk.without_offset(eta), weights)


def _model_sums(
    chunk: Chunk, family: Family, coefficients: FloatArray | None, observed: bool, with_gram: bool
) -> Sums:
    deviance, score, weights = scoring_terms(chunk, family, coefficients, observed)
    mass, squares, least = residual_squares(score, weights)
    if not math.isfinite(deviance + mass):
        return math.inf, np.zeros((1, 1)), np.zeros(chunk.design.n_columns), math.inf, 0.0
    gram = chunk.design.gram(weights) if with_gram else np.zeros((1, 1))
    return deviance, gram, chunk.design.rmatvec(score), squares, least


def _add_models(first: Sums, second: Sums) -> Sums:
    """The last of a model's sums is its least square, which is a minimum."""
    return (*add(first[:-1], second[:-1]), min(first[-1], second[-1]))


def _hessian_sums(chunk: Chunk, family: Family, coefficients: FloatArray) -> Sums:
    curvature = family.derivatives(chunk.response, chunk.predictor(coefficients), 2)[1]
    return (chunk.design.gram(np.where(chunk.response.weights > 0, curvature, 0.0)),)
