"""bs="tp": thin plate regression splines (Wood 2003).

The full spline has a radial function η(‖x - knot‖) at each knot and M polynomials, which its
penalty leaves free. The matrix E of η between the knots is cut down to its k dominant
eigenvectors, among which the coefficients must be orthogonal to the polynomials.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import warn
from gamstats.matrix.blocks import Block, Dense
from gamstats.matrix.limits import check_fits
from gamstats.smooths.basis import Basis, BasisRequest, Covariate
from gamstats.smooths.controls import bernstein_rows
from gamstats.smooths.distinct import distinct_rows, distinct_values
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.smooths.radial import chunks, eigenpairs, radial_constant, radial_sums
from gamstats.smooths.spline import dimension
from gamstats.smooths.subsample import population_knots, sampled_points

_MOST_KNOTS = 2000
_PENALISED_DEFAULT = (8, 27, 100)
_HIGHEST_ORDER = 10
_LOST_IN_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class ThinPlateSpline(Basis):
    """An isotropic smooth of d covariates that penalises derivatives of order m.

    Attributes
    ----------
    shift : (d,) the means of the covariates, from which knots and polynomials are measured.
    knots : (u, d), in lexical order.
    weights : (u, k - M) the radial functions' coefficients in each penalised column.
    powers : (M, d) the exponents of each polynomial.
    scales : (M,) the multiplier of each polynomial. Every column has a mean square of one.
    offsets : the means to take from the columns, where m=c(m, 0) leaves the polynomials out.
    """

    code = "tp"
    multivariate = True
    takes_extras = True
    dense = True

    order: int
    shift: FloatArray
    knots: FloatArray
    weights: FloatArray
    powers: IntArray
    scales: FloatArray
    offsets: FloatArray | None = None

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        d = len(request.covariates)
        order = _order(request)
        if request.m:
            request.require_moderate_sizes(2 * (2 * order - 1))  # No less than that of η².
        free = math.comb(order + d - 1, d)
        k = dimension(request, free + 1, free + _PENALISED_DEFAULT[min(d, 3) - 1])
        shift = _means(request)
        knots = _knots(request, shift, k, free + 1)
        n_rows = len(request.covariates[0].values)
        what = f"{request.label} has {k:,} columns of {n_rows:,} rows"
        check_fits(k * n_rows // 2, what, "Lower k, or use bs='cr' or bam(discrete=True).")
        powers = _powers(d, order)
        weights, wiggliness = _truncate(request.label, knots, order, powers, k)
        unscaled = cls((), free, order, shift, knots, weights, powers, np.ones(free))
        columns = unscaled.block(request.covariates).values
        sizes = np.sqrt(_column_means(request, unscaled, columns, 2))
        if not (np.isfinite(sizes).all() and sizes.all()):
            raise request.refusal(
                "a covariate is constant, or out of all scale. Drop or rescale it."
            )
        columns /= sizes
        matrix = np.zeros((k, k))
        matrix[:-free, :-free] = wiggliness / np.outer(sizes[:-free], sizes[:-free])
        basis = replace(
            unscaled,
            penalties=(SmoothPenalty(matrix, k - free),),
            weights=weights / sizes[:-free],
            scales=1 / sizes[-free:],
        )
        if request.order(1, 1) == 0:
            means = _column_means(request, basis, columns, 1)
            return basis._without_polynomials(columns[:, :-free], means[:-free])
        return basis, Dense(columns)

    def _without_polynomials(self, columns: FloatArray, means: FloatArray) -> tuple[Self, Block]:
        k = columns.shape[1]
        basis = replace(
            self,
            penalties=(SmoothPenalty(self.penalties[0].matrix[:k, :k].copy(), k),),
            null_space_dimension=0,
            powers=self.powers[:0],
            scales=self.scales[:0],
            offsets=means,
        )
        return basis, Dense(columns - means)

    @property
    def needs_centring(self) -> bool:
        return self.offsets is None

    def block(self, covariates: Sequence[Covariate]) -> Dense:
        points = _points(covariates, self.shift)
        penalised = self.weights.shape[1]
        columns = np.empty((len(points), penalised + len(self.powers)), order="F")
        columns[:, :penalised] = radial_sums(points, self.knots, self.weights, self.order)
        columns[:, penalised:] = _polynomials(points, self.powers) * self.scales
        return Dense(columns if self.offsets is None else columns - self.offsets)

    def controls(self, order: int, low: float, high: float) -> FloatArray | None:
        if self.knots.shape[1] > 1 or 2 * self.order - 1 < order:
            return None
        breaks = np.union1d(self.knots[:, 0], np.array([low, high]) - self.shift[0])
        return bernstein_rows(self._derivative, breaks, order, 2 * self.order - 1)

    def _derivative(self, x: FloatArray, order: int) -> FloatArray:
        """Of a smooth of one covariate, from the right, at an x measured from `shift`."""
        degree, powers = 2 * self.order - 1, self.powers[:, 0]
        parts = []
        for rows in chunks(len(x), len(self.knots)):
            gaps = x[rows, None] - self.knots[:, 0]
            parts.append((np.where(gaps < 0, -1.0, 1.0) * gaps ** (degree - order)) @ self.weights)
        radial = np.concatenate(parts) * math.perm(degree, order) * radial_constant(self.order, 1)
        factors = self.scales * [math.perm(power, order) for power in powers]
        return np.hstack([radial, factors * x[:, None] ** np.maximum(powers - order, 0)])


def _means(request: BasisRequest) -> FloatArray:
    if (every := request.population) is None:
        return np.array([covariate.numbers.mean() for covariate in request.covariates])
    return np.asarray(every.total_of(request.names, _sums) / every.n_rows)


def _sums(covariates: Sequence[Covariate]) -> FloatArray:
    return np.array([covariate.numbers.sum() for covariate in covariates])


def _column_means(
    request: BasisRequest, basis: ThinPlateSpline, columns: FloatArray, power: int
) -> FloatArray:
    """Of the basis, or its square, over all rows. `columns` is the basis on those at hand."""
    if (every := request.population) is None:
        return _power_sums(columns, power) / len(columns)
    return np.asarray(every.total_of(request.names, _power_sums_at, basis, power) / every.n_rows)


def _power_sums(columns: FloatArray, power: int) -> FloatArray:
    return np.asarray(
        columns.sum(axis=0) if power == 1 else np.einsum("ij,ij->j", columns, columns)
    )


def _power_sums_at(
    covariates: Sequence[Covariate], basis: ThinPlateSpline, power: int
) -> FloatArray:
    return _power_sums(basis.block(covariates).values, power)


def _order(request: BasisRequest) -> int:
    """m, by default the least with 2m > d + 1. As in mgcv, that replaces one with 2m <= d too."""
    d = len(request.covariates)
    order = request.order(0, 0)
    if not 0 <= order <= _HIGHEST_ORDER:
        raise request.refusal(f"m, the order of the penalty, must be from 1 to {_HIGHEST_ORDER}.")
    return order if 2 * order > d else (d + 1) // 2 + 1


def _powers(d: int, order: int) -> IntArray:
    """The exponents that sum to less than `order`, the first varying fastest."""
    rows: list[tuple[int, ...]] = [()]
    for _ in range(d):
        rows = [(power, *row) for row in rows for power in range(order - sum(row))]
    return np.array(rows)


def _points(covariates: Sequence[Covariate], shift: FloatArray) -> FloatArray:
    return np.array([c.numbers - mean for c, mean in zip(covariates, shift, strict=True)]).T


def _polynomials(points: FloatArray, powers: IntArray) -> FloatArray:
    columns = np.ones((len(points), len(powers)), order="F")
    for j, exponents in enumerate(powers.tolist()):
        for axis, exponent in enumerate(exponents):
            if exponent:
                columns[:, j] *= points[:, axis] ** exponent
    return columns


def _distinct(points: FloatArray) -> FloatArray:
    if points.shape[1] == 1:
        return distinct_values(points[:, 0])[:, None]
    return distinct_rows(points)[0]


def _knots(request: BasisRequest, shift: FloatArray, k: int, least: int) -> FloatArray:
    extras = request.extras("max.knots", "seed")
    most, seed = extras.get("max.knots", _MOST_KNOTS), extras.get("seed", 1)
    if not all(isinstance(v, int | float) and math.isfinite(v) for v in (most, seed)):
        raise request.refusal("max.knots and seed in xt must each be one number.")
    points, most = _distinct(_points(request.covariates, shift)), max(int(most), 1)
    request.require_distinct(k, len(points), least)
    if any(covariate.name in request.knots for covariate in request.covariates):
        points = _given_knots(request, shift)
    elif request.population is not None:
        points = population_knots(request, shift, most, int(seed))
    elif len(points) > most:
        points = sampled_points(points, most, int(seed))
    if len(points) < k:
        raise request.refusal(
            f"there are only {len(points)} knots for a basis of dimension k={k}. Lower k, or give "
            "more through knots= or xt=list(max.knots=)."
        )
    return points


def _given_knots(request: BasisRequest, shift: FloatArray) -> FloatArray:
    given = [request.knots_of(covariate) for covariate in request.covariates]
    columns = [knots for knots in given if knots is not None]
    if len(columns) < len(given) or len({len(knots) for knots in columns}) > 1:
        raise request.refusal("knots must hold the same number of values for each covariate.")
    return _distinct(np.column_stack(columns) - shift)


def _truncate(
    label: str, knots: FloatArray, order: int, powers: IntArray, k: int
) -> tuple[FloatArray, FloatArray]:
    """The radial coefficients of the k - M penalised columns, and their penalty."""
    polynomials = _polynomials(knots, powers)
    if len(knots) == k:
        weights = _complement(polynomials)
        wiggliness = weights.T @ radial_sums(knots, knots, weights, order)
    else:
        values, vectors = eigenpairs(knots, order, k)
        if np.abs(values).min() < _LOST_IN_ROUNDING * np.abs(values).max():
            warn(
                f"{label}: the thin plate basis has lost its finer functions to rounding, as it "
                "does when a few values lie very far from the rest, and the fit may be poor. "
                "Transform the covariate, lower k or m, or use bs='cr'."
            )
        allowed = _complement(vectors.T @ polynomials)
        weights, wiggliness = vectors @ allowed, (allowed.T * values) @ allowed
    return weights, (wiggliness + wiggliness.T) / 2


def _complement(columns: FloatArray) -> FloatArray:
    """An orthonormal basis of what is orthogonal to the columns.

    Reflecting on to the last axes, not the first, gives mgcv's coefficients.
    """
    # Symmetric knots make some entries zero, and their rounding must not choose a reflection.
    columns = np.where(np.abs(columns) < 1e-9 * np.abs(columns).max(axis=0), 0.0, columns)
    rotation = np.linalg.qr(columns[::-1], mode="complete")[0]
    return rotation[::-1, ::-1][:, : -columns.shape[1]]
