"""A family with a logarithmic barrier against the edge of its range."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.asymptotes import Asymptote
from gamstats.families.family import Family, Working
from gamstats.families.response import Response


@dataclass(frozen=True, repr=False)
class Barred(Family):
    """`inner`, with `height` (u − 1 − log u) added to each row's loss. u is |η − `edge`|/`unit`.

    The logarithm alone would drive separated rows away from the edge without limit.
    """

    inner: Family
    edge: float
    unit: float
    height: float

    @property
    def name(self) -> str:
        return self.inner.name

    @property
    def scale(self) -> float | None:
        return self.inner.scale

    @cached_property
    def asymptotes(self) -> tuple[Asymptote, ...]:
        return self.inner.asymptotes

    def working(self, response: Response, eta: FloatArray, observed: bool = False) -> Working:
        deviance, score, weights = self.inner.working(response, eta, observed)
        if math.isinf(deviance):
            return Working(deviance, score, weights)
        heights, gaps = self._heights(response), eta - self.edge
        u = np.where(heights > 0, abs(gaps) / self.unit, 1.0)
        deviance += 2 * float(heights @ (u - 1 - np.log(u)))
        return Working(deviance, score + heights * (1 - u) / gaps, weights + heights / gaps**2)

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        heights, gaps = self._heights(response), self.edge - eta
        own = self.inner.derivatives(response, eta, order)
        own[0] = own[0] - heights * np.sign(gaps) / self.unit
        return [d + heights * math.factorial(k) / gaps ** (k + 1) for k, d in enumerate(own)]

    def information_slopes(
        self, response: Response, eta: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        heights, gaps = self._heights(response), self.edge - eta
        first, second = self.inner.information_slopes(response, eta)
        return first + 2 * heights / gaps**3, second + 6 * heights / gaps**4

    @property
    def free_parameters(self) -> tuple[float, ...]:
        return self.inner.free_parameters

    def first_free_parameters(self) -> tuple[float, ...]:
        return self.inner.first_free_parameters()

    def free_bounds(self) -> tuple[tuple[float, float], ...]:
        return self.inner.free_bounds()

    def with_free_parameters(self, values: Sequence[float]) -> Self:
        return replace(self, inner=self.inner.with_free_parameters(values))

    def _heights(self, response: Response) -> FloatArray:
        return self.height * (response.weights > 0)

    def start(self, response: Response) -> FloatArray:
        return self.inner.start(response)

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.inner.variances(response, eta)

    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.inner.deviances(response, eta)

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        own = self.inner.information(response, eta)
        return own + self._heights(response) / (eta - self.edge) ** 2

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        return self.inner.log_densities(response, eta, scale)

    def saturated(self, response: Response, scale: float) -> FloatArray:
        return self.inner.saturated(response, scale)
