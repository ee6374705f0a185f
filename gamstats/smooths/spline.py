"""What the bases built on B-splines share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats._kernels.splines import MAX_DEGREE, bspline_rows
from gamstats.arrays import FloatArray
from gamstats.errors import warn
from gamstats.matrix.blocks import Banded, Block
from gamstats.smooths.basis import Basis, BasisRequest, Covariate
from gamstats.smooths.controls import bernstein_rows

DEFAULT_DIMENSION = 10
# Evenly spaced knots reach this share of the range beyond the data, as in mgcv.
_MARGIN = 0.001


@dataclass(frozen=True, eq=False)
class SplineBasis(Basis):
    """Combinations of the B-splines of one covariate.

    Attributes
    ----------
    knots : all the knots, `degree` of them beyond each end of the range.
    transform : the B-spline coefficients of each basis function, or None for the B-splines.
    cyclic : whether values beyond the range wrap round. If not, the functions go on straight.
    """

    knots: FloatArray
    degree: int
    transform: FloatArray | None = None
    cyclic: bool = False

    @property
    def limits(self) -> tuple[float, float]:
        return float(self.knots[self.degree]), float(self.knots[-self.degree - 1])

    def block(self, covariates: Sequence[Covariate]) -> Banded:
        x = covariates[0].numbers
        if self.cyclic and len(x):
            low, high = self.limits
            if x.min() < low or x.max() > high:
                x = np.where((x < low) | (x > high), low + (x - low) % (high - low), x)
        start, values = bspline_rows(x, self.knots, self.degree)
        return Banded(start, values, len(self.knots) - self.degree - 1, self.transform)

    def controls(self, order: int, low: float, high: float) -> FloatArray | None:
        if self.cyclic or self.degree < order:
            return None
        breaks = self.knots[self.degree : len(self.knots) - self.degree]
        return bernstein_rows(self._derivative, breaks, order, self.degree)

    def _derivative(self, x: FloatArray, order: int) -> FloatArray:
        return spline_derivative(x, self.knots, self.degree, order, self.transform)

    def with_block(self, request: BasisRequest) -> tuple[Self, Block]:
        return self, self.block(request.covariates)


def spline_derivative(
    x: FloatArray, knots: FloatArray, degree: int, order: int, transform: FloatArray | None = None
) -> FloatArray:
    """Derivative `order` of the B-splines, or of their combinations `transform`, at each x."""
    rows = np.eye(len(knots) - degree - 1) if transform is None else transform
    for _ in range(order):
        spans = knots[degree + 1 : -1] - knots[1 : -degree - 1]
        rows = np.diff(rows, axis=0) * (degree / spans)[:, None]
        knots, degree = knots[1:-1], degree - 1
    return Banded(*bspline_rows(x, knots, degree), len(rows), rows).to_array()


def dimension(request: BasisRequest, least: int, default: int = DEFAULT_DIMENSION) -> int:
    """The requested k, raised with a warning to the least that the basis allows."""
    k = default if request.k is None else request.k
    request.require_room(max(k, least), "Lower k." if k >= least else "Lower m.")
    if request.k is not None and k < least:
        warn(
            f"{request.label}: the basis dimension k was increased to {least}, the least possible."
        )
    return max(k, least)


def check_degree(request: BasisRequest, degree: int) -> None:
    if not 0 <= degree <= MAX_DEGREE:
        raise request.refusal(
            f"m asks for splines of degree {degree}. Use a degree from 0 to {MAX_DEGREE}."
        )


def given_knots(request: BasisRequest, *counts: int) -> FloatArray | None:
    """The user's knots, sorted, which must be distinct and of one of the `counts`."""
    covariate = request.covariates[0]
    knots = request.knots_of(covariate)
    if knots is None:
        return None
    if len(knots) not in counts:
        raise request.refusal(
            f"knots has {len(knots)} values for {covariate.name}, where this basis and k take "
            f"{' or '.join(map(str, counts))}. Change k or the knots."
        )
    knots.sort()
    if not np.diff(knots).all():
        raise request.refusal(f"the knots of {covariate.name} repeat a value. Give each once.")
    return knots


def check_covered(request: BasisRequest, low: float, high: float) -> None:
    covariate = request.covariates[0]
    least, most = covariate.numbers.min(), covariate.numbers.max()
    if least < low or most > high:
        raise request.refusal(
            f"the knots cover {low:g} to {high:g}, but {covariate.name} runs from {least:g} to "
            f"{most:g}. Give knots that include all the data."
        )


def even_knots(request: BasisRequest, k: int, degree: int, given: FloatArray | None) -> FloatArray:
    """Knots for k B-splines: all those given, or evenly spaced over two given or over the data."""
    if given is not None and len(given) > 2:
        check_covered(request, given[degree], given[k])
        return given
    x = request.covariates[0].numbers
    low, high = (x.min(), x.max()) if given is None else given
    check_covered(request, low, high)
    margin = _MARGIN * (high - low)
    step = (high - low + 2 * margin) / (k - degree)
    return np.asarray(low - margin + step * np.arange(-degree, k + 1))


def periodic_knots(knots: FloatArray, degree: int) -> FloatArray:
    """The knots of one period, continued by `degree` more at each end."""
    turns, position = np.divmod(np.arange(-degree, len(knots) + degree), len(knots) - 1)
    extended = knots[position] + turns * (knots[-1] - knots[0])
    extended[degree : degree + len(knots)] = knots
    return np.asarray(extended)


def wrapping(k: int, degree: int) -> FloatArray:
    """The map from k cyclic coefficients to those of the k + degree B-splines over one period."""
    return np.eye(k)[np.arange(k + degree) % k]
