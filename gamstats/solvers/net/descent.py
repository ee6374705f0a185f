"""Solves the elastic net at one λ after another, each from the last.

Only the *working* columns are in the quadratic model: those that the strong rule (Tibshirani and
others 2012) or the optimality conditions have ever called for. The model's Hessian is kept for as
long as steps shrink quickly, since gradients, which are exact, cost far less than it does.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Working
from gamstats.solvers.net.models import QuadraticModel

# A step's squared size must shrink by this much, or the Hessian is made afresh.
_BRISK = 3e-3
_MOST_HALVINGS = 40


class NetFit(NamedTuple):
    beta: FloatArray
    deviance: float
    converged: bool


class NetDescent:
    """Minimises deviance / (2 `total`) + λ Σ (lasso |β| + ridge β²/2), within bounds.

    `columns` has a row for each column of X, and is reordered in place to put the working ones
    first. `terms` holds the lasso and ridge weights at λ = 1, and the bounds.
    """

    def __init__(
        self,
        columns: FloatArray,
        loss: Callable[[FloatArray], Working],
        offset: FloatArray | float,
        total: float,
        terms: FloatArray,
        start: FloatArray,
    ) -> None:
        self._columns, self._loss, self._offset, self._total = columns, loss, offset, total
        self._terms, self._order, self._count = terms.copy(), np.arange(len(columns)), 0
        self._beta, self._descent, self._last = start.copy(), 0 * start, math.inf
        self._admit((start != 0) | ((terms[0] == 0) & (terms[1] == 0)))
        self._settle(self._beta[: self._count], self._evaluate(self._beta[: self._count]))
        self._model = QuadraticModel(self._at, total)
        self._guess = self._beta.copy()

    @property
    def deviance(self) -> float:
        return self._at.deviance

    @property
    def descent(self) -> FloatArray:
        """Minus the loss's gradient, at about the last fit."""
        return self._descent[np.argsort(self._order)]

    def solve(self, strength: float, tolerance: float, maxit: int) -> NetFit:
        """Stop at a step whose squared size, in units of mean deviance, is under `tolerance`."""
        screen = min(2 * strength - self._last, strength) if self._last < 1e30 else strength
        self._last, before, converged = strength, math.inf, False
        for _ in range(maxit):
            self._admit(np.abs(self._descent) > max(screen, strength / 2) * self._terms[0])
            k, screen = self._count, strength
            terms = self._terms[:, :k] * [[strength], [strength], [1.0], [1.0]]
            arguments = (self._columns[:k], self._descent[:k], self._beta[:k], self._guess[:k])
            step = self._model.minimize(*arguments, terms, 1e-4 * tolerance)
            self._guess[:k] = step.beta
            if converged := step.size <= tolerance:
                break
            if not self._advance(step.beta, terms, stale=step.size > _BRISK * before):
                break
            before = step.size
        beta = self._guess if converged else self._beta
        fall = 2 * self._total * float(self._descent @ (beta - self._beta))
        return NetFit(beta[np.argsort(self._order)], self._at.deviance - fall, converged)

    def _admit(self, wanted: np.ndarray) -> None:
        vectors: list[np.ndarray] = [
            self._order,
            self._beta,
            self._descent,
            self._terms.T,
            self._columns,
        ]
        for j in (np.flatnonzero(wanted[self._count :]) + self._count).tolist():
            for values in vectors:
                values[[self._count, j]] = values[[j, self._count]]
            self._count += 1

    def _evaluate(self, beta: FloatArray) -> Working:
        return self._loss(beta @ self._columns[: len(beta)] + self._offset)

    def _settle(self, beta: FloatArray, at: Working) -> None:
        self._beta[: len(beta)], self._at = beta, at
        self._descent = self._columns @ at.score / self._total

    def _advance(self, beta: FloatArray, terms: FloatArray, stale: bool) -> bool:
        """Move to β, or as far toward it as lowers the objective."""

        def objective(beta: FloatArray, at: Working) -> float:
            penalty = float(terms[0] @ np.abs(beta) + terms[1] @ beta**2 / 2)
            return at.deviance / (2 * self._total) + penalty

        origin = self._beta[: len(beta)]
        limit = objective(origin, self._at) * (1 + 1e-12) + 1e-300
        for halving in range(_MOST_HALVINGS):
            if objective(beta, at := self._evaluate(beta)) <= limit:
                changed = not np.array_equal(at.weights, self._at.weights)
                self._settle(beta, at)
                if changed and (stale or halving):
                    self._model = QuadraticModel(at, self._total)
                return True
            beta = (beta + origin) / 2
        return False
