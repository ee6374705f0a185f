"""What a path asks of its loss, and the loss of a family."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.families.exponential import PowerFamily
from gamstats.families.family import Family, Working
from gamstats.families.response import Response
from gamstats.fitting.paths.measures import held_out_scores

#: glmnet's `fdev`: a path ends when the share of deviance explained grows by less than this.
LEAST_GAIN = 1e-5


class PathLoss(Protocol):
    """A loss of all the rows' η together. It need not be a sum over rows."""

    @property
    def weights(self) -> FloatArray:
        """The rows' weights, for standardising. The loss is divided by their sum."""

    @property
    def has_intercept(self) -> bool:
        """Whether a constant added to η changes the loss."""

    @property
    def measures(self) -> dict[str, str]:
        """The titles of what cross-validation can measure, by name. The first is the default."""

    def working(self, eta: FloatArray) -> Working:
        """The deviance, minus the gradient of half of it, and diagonal weights for its Hessian."""

    def mean(self, eta: FloatArray) -> FloatArray:
        """What `predict` gives as the response."""

    def first_intercept(self, offset: FloatArray | float) -> float:
        """An intercept to start from."""

    def ridge_unit(self, null_deviance: float) -> float:
        """What the ridge part of the penalty is divided by."""

    def has_levelled(self, explained: Sequence[float]) -> bool:
        """Whether to end a path along which these shares of the deviance were explained."""

    def take(self, rows: IntArray) -> Self: ...

    def held_out(
        self, measure: str, rows: IntArray, predictor: Callable[[IntArray], FloatArray]
    ) -> tuple[FloatArray, FloatArray]:
        """Scores, a column for each fit, and a weight for each row of them.

        The fits have not seen `rows`. `predictor` gives their η for any rows.
        """


@dataclass(frozen=True, eq=False)
class FamilyLoss:
    family: Family
    response: Response

    has_intercept = True

    @property
    def weights(self) -> FloatArray:
        return self.response.weights

    @property
    def is_binary(self) -> bool:
        return self.family.mean_range == (0, 1)

    @property
    def measures(self) -> dict[str, str]:
        errors = {"mse": "Mean-Squared Error", "mae": "Mean Absolute Error"}
        if self.family.least_squares:
            return {**errors, "deviance": errors["mse"]}
        classes = {"class": "Misclassification Error", "auc": "AUC"} if self.is_binary else {}
        return {"deviance": f"{self.family.name.capitalize()} Deviance", **errors, **classes}

    def working(self, eta: FloatArray) -> Working:
        return self.family.working(self.response, eta, not self.family.canonical)

    def mean(self, eta: FloatArray) -> FloatArray:
        return self.family.mean(eta)

    def first_intercept(self, offset: FloatArray | float) -> float:
        level = float(self.family.link.linkfun(np.array(self.response.mean)))
        return level - float(np.mean(offset))

    def ridge_unit(self, null_deviance: float) -> float:
        """glmnet scales a Gaussian response to variance one, and its λ with it."""
        return math.sqrt(null_deviance / self.weights.sum()) if self.family.least_squares else 1.0

    def has_levelled(self, explained: Sequence[float]) -> bool:
        """glmnet's rules: one for Poisson counts, one for a constant variance, one for the rest."""
        family, last = self.family, explained[-1]
        power = family.exponent if isinstance(family, PowerFamily) else None
        if power == 1 and family.scale is not None:
            return last - explained[-5] < 10 * LEAST_GAIN * last
        return last - explained[-2] < LEAST_GAIN * (last if power == 0 else 1)

    def take(self, rows: IntArray) -> Self:
        return replace(self, response=self.response.take(rows))

    def held_out(
        self, measure: str, rows: IntArray, predictor: Callable[[IntArray], FloatArray]
    ) -> tuple[FloatArray, FloatArray]:
        response = self.response.take(rows)
        return held_out_scores(measure, self.family, response, predictor(rows), self.is_binary)
