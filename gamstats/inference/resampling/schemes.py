"""The three ways to make a bootstrap data set."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.response import Response
from gamstats.families.robust import RobustFamily
from gamstats.fitting.fit import Fit
from gamstats.inference.cases import require_drawable
from gamstats.inference.simulation import known_dispersion, predictor_in_range


class Draw(NamedTuple):
    """A response for every row or else, with `rows`, the original one."""

    response: Response
    rows: IntArray | None = None

    @property
    def weights(self) -> FloatArray:
        """Weights on the original rows that give the same estimate."""
        weights = self.response.weights
        return weights * (1 if self.rows is None else np.bincount(self.rows, None, len(weights)))


Scheme = Callable[[np.random.Generator], Draw]


def parametric(fit: Fit, dispersion: float | None = None) -> Scheme:
    require_drawable(fit)
    scale, eta = dispersion or known_dispersion(fit), predictor_in_range(fit)

    def draw(rng: np.random.Generator) -> Draw:
        y = fit.family.random(rng, fit.response, eta, scale)
        return Draw(replace(fit.response, y=np.asarray(y, dtype=np.float64)))

    draw(np.random.default_rng(0))  # A family that cannot be drawn from says so now.
    return draw


def cases(response: Response) -> Scheme:
    """Rows without weight are no observations, so they keep their places."""
    observed = np.flatnonzero(response.weights)

    def draw(rng: np.random.Generator) -> Draw:
        rows = np.arange(len(response.weights))
        rows[observed] = rng.choice(observed, len(observed))
        return Draw(response, rows)

    return draw


def residuals(fit: Fit) -> Scheme:
    if not has_additive_errors(fit):
        raise GamstatsError(
            f"kind='residuals' needs errors that can be swapped between rows, and those of the "
            f"{fit.family.name} family depend on the mean. Use kind='parametric' or 'cases'."
        )
    known_dispersion(fit)
    errors, spreads = exchangeable_errors(fit), error_spreads(fit, fit.response)
    return lambda rng: Draw(
        replace(fit.response, y=fit.mu + spreads * rng.choice(errors, len(spreads)))
    )


def has_additive_errors(fit: Fit) -> bool:
    """Whether y is its mean plus an error of any sign, whose size does not depend on the mean."""
    variances = fit.family.variances(fit.response, fit.eta)
    unbounded = getattr(fit.family, "parent", fit.family).mean_range == (-math.inf, math.inf)
    return unbounded and not fit.family.categories and not np.ptp(variances)


def error_spreads(fit: Fit, response: Response) -> FloatArray:
    """Each row's error as a multiple of one of `exchangeable_errors`."""
    ones = np.ones(len(response.weights))
    if isinstance(fit.family, RobustFamily):
        return 1 / fit.family.comparable(1 / response.row_scales(1.0), ones)
    return np.sqrt(response.row_scales(1.0))


def exchangeable_errors(fit: Fit) -> FloatArray:
    """The residuals on one scale, and enlarged by what fitting took from them."""
    response = fit.response
    errors = ((response.y - fit.mu) / error_spreads(fit, response))[response.weights > 0]
    if isinstance(fit.family, RobustFamily):
        return errors
    return np.asarray((errors - errors.mean()) * math.sqrt(len(errors) / fit.estimate.df_residual))
