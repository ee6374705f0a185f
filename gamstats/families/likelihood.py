"""Families defined by a likelihood that is not an exponential family's."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.families.family import Family
from gamstats.families.prox import newton_prox
from gamstats.families.response import Response

# A row's peak takes a search, and solvers ask for the same ones at every step.
_PEAKS: WeakKeyDictionary[Response, dict[Family, FloatArray]] = WeakKeyDictionary()
_MOST_REMEMBERED = 3


@dataclass(frozen=True, repr=False)
class LikelihoodFamily(Family):
    """The dispersion is one, and a row's weight is the number of times that it counts."""

    @property
    def scale(self) -> float:
        return 1.0

    @property
    def extended(self) -> bool:
        return True

    @abstractmethod
    def unit_log_densities(self, response: Response, eta: FloatArray) -> FloatArray:
        """The log-density of each row, counted once."""

    def repeats(self, response: Response) -> FloatArray:
        return response.weights

    def peaks(self, response: Response) -> FloatArray:
        """The most that `unit_log_densities` can be in each row."""
        known = _PEAKS.get(response, {})
        if (peaks := known.get(self)) is None:
            distinct, which = response.distinct
            peaks = self._found_peaks(distinct)[which]
            _PEAKS[response] = dict([*known.items(), (self, peaks)][-_MOST_REMEMBERED:])
        return peaks

    def _found_peaks(self, response: Response) -> FloatArray:
        """A row that can escape becomes certain. For the rest, Newton's method."""
        peaks, escapes = np.zeros(len(response.y)), self.escapes(response)
        rows = (response.weights > 0) & (True if escapes is None else escapes == 0)
        some = response.take(rows)
        start = self.start(some)
        rho, slack = 1e-9 * self.slopes(some, start)[1], np.full(len(start), 1e4)
        best, _ = newton_prox(self.slopes, self.eta_range, some, start, rho, start, slack)
        peaks[rows] = self.unit_log_densities(some, best)
        return peaks

    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        shortfall = self.peaks(response) - self.unit_log_densities(response, eta)
        return 2 * self.repeats(response) * shortfall

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        return self.repeats(response) * self.unit_log_densities(response, eta)

    def saturated(self, response: Response, scale: float) -> FloatArray:
        return np.array([self.repeats(response) @ self.peaks(response), 0.0, 0.0])

    def log_likelihood(
        self, response: Response, eta: FloatArray, deviance: float, estimate: float | None
    ) -> float:
        """From the deviance, so that it is right for a refit whose extra parameters have moved."""
        return float(self.saturated(response, 1.0)[0]) - deviance / 2

    def flat_rows(
        self, response: Response, eta: FloatArray
    ) -> tuple[BoolArray, FloatArray, FloatArray]:
        """Without the deviance and the information, which cost far more than the derivatives."""
        gradient, bends = self.slopes(response, eta)
        inside = ((self.eta_range[0] < eta) & (eta < self.eta_range[1])).all()
        return (self.derivatives(response, eta, 2)[1] < bends) & inside, -gradient, bends

    def working_residuals(self, response: Response, eta: FloatArray) -> FloatArray:
        trials = response.trials
        once = Response(response.y, np.ones(len(eta)) if trials is None else trials, trials)
        _, score, weights = self.working(once, eta)
        return np.divide(score, weights, out=np.zeros(len(eta)), where=weights > 0)
