"""What the beta and beta-binomial families share: a beta law with shapes μφ and (1 − μ)φ."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.calculus import chain
from gamstats.families.family import LEAST_CURVATURE
from gamstats.families.likelihood import LikelihoodFamily
from gamstats.families.log_parameter import LogParameterFamily
from gamstats.families.response import Response


@dataclass(frozen=True, repr=False)
class BetaShapes(LikelihoodFamily, LogParameterFamily):
    phi: float
    free: bool = False

    mean_range = (0.0, 1.0)
    parameter_field = "phi"

    @property
    def orthogonal(self) -> bool:
        return False

    @abstractmethod
    def in_mean(self, response: Response, mu: FloatArray, order: int) -> list[FloatArray]:
        """The loss's first `order` derivatives in μ."""

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        return chain(self.in_mean(response, self.mean(eta), order), self.link.slopes(eta, order))

    def slopes(self, response: Response, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The loss is convex in μ, which gives a floor that needs no expectation."""
        in_mean, of_link = self.in_mean(response, self.mean(eta), 2), self.link.slopes(eta, 2)
        gradient, curvature = chain(in_mean, of_link)
        return gradient, np.maximum(curvature, LEAST_CURVATURE * in_mean[1] * of_link[0] ** 2)
