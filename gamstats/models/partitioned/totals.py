"""The figures of a summary that need the rows, summed while the partitions are at hand."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.fitting.additive import skews
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.fitting.row_figures import response_checksums
from gamstats.partitions.column import Column, sorted_values
from gamstats.partitions.rows import PartitionRows
from gamstats.solvers.rows import Chunk, Rows, Sums


@dataclass(frozen=True, eq=False)
class ChunkFit(Fit):
    """A fit's values for each row of one chunk."""

    @classmethod
    def of(cls, chunk: Chunk, family: Family, estimate: Estimate) -> ChunkFit:
        unused: Any = None
        fit = cls(unused, unused, family, chunk.response, unused, estimate)
        vars(fit)["chunk"] = chunk
        return fit


@dataclass(frozen=True, eq=False)
class Totals:
    """The members of `RowFigures`, as numbers, and the sums behind the dispersion."""

    fitted_square: float
    explained: float
    weights_vary: bool
    response_varies: bool
    weighted_variances: tuple[float, float]
    checksums: FloatArray
    position_sum: int
    table_rows: int
    working_squares: float
    pearson_squares: float
    mean_skew: float
    mean_response: float
    likelihood_size: float
    column_means: FloatArray
    residual_quartiles: FloatArray


def totals_of(fit: Fit, rows: PartitionRows, position_sum: int, table_rows: int) -> Totals:
    """`fit` has the estimate, and rows that include the ends of the response and the weights."""
    family, estimate, n = fit.family, _light(fit.estimate), rows.n_rows
    sums, columns, checksums = rows.total(_first_sums, family, estimate)
    weight, y, fitted, square, working, pearson, skew, size = sums.tolist()
    centres = y / weight, fitted / weight if fit.recipe.intercept else 0.0
    explained, firsts, seconds = rows.total(_centred_sums, family, estimate, *centres)
    about_mean, about_fit = (seconds / n - (firsts / n) ** 2).tolist()
    quartiles: FloatArray = np.empty(0)
    if not (fit.is_additive or fit.irregularity):
        kind = "pearson" if isinstance(fit, LinearFit) else "deviance"
        residuals = Column(rows.swept(_residuals, family, estimate, kind))
        quartiles = residuals.quantiles(np.linspace(0, 1, 5))
    return Totals(
        fitted_square=square / n,
        explained=explained,
        weights_vary=bool(np.ptp(fit.response.weights)),
        response_varies=bool(np.ptp(fit.response.y)),
        weighted_variances=(about_mean, about_fit),
        checksums=checksums,
        position_sum=position_sum,
        table_rows=table_rows,
        working_squares=working,
        pearson_squares=pearson,
        mean_skew=skew / rows.n_observed,
        mean_response=centres[0],
        likelihood_size=size,
        column_means=columns / n,
        residual_quartiles=quartiles,
    )


def _light(estimate: Estimate) -> Estimate:
    """What a chunk needs of it: nothing of size p × p."""
    unused: Any = None
    return Estimate(estimate.coefficients, 0, 0, unused, estimate.weighted_at, "", 0, True)


def _first_sums(chunk: Chunk, family: Family, estimate: Estimate) -> Sums:
    fit, weights = ChunkFit.of(chunk, family, estimate), chunk.response.weights
    sums = [
        weights.sum(),
        weights @ chunk.response.y,
        weights @ chunk.without_offset(fit.mu),
        weights @ fit.mu**2,
        fit.working_squares,
        fit.pearson_squares,
        skews(family, chunk.response, fit.mu).sum(),
        family.likelihood_size(chunk.response),
    ]
    columns = chunk.design.rmatvec(np.ones(len(weights)))
    return np.array(sums), columns, response_checksums(chunk.response)


def _centred_sums(
    chunk: Chunk, family: Family, estimate: Estimate, mean: float, centre: float
) -> Sums:
    mu = family.mean(chunk.predictor(estimate.beta))
    y, weights = chunk.response.y, chunk.response.weights
    gaps = np.sqrt(weights) * np.array([y - mean, y - mu])
    explained = float(weights @ (chunk.without_offset(mu) - centre) ** 2)
    return explained, gaps.sum(axis=1), np.square(gaps).sum(axis=1)


def _residuals(chunks: list[Chunk], family: Family, estimate: Estimate, kind: str) -> FloatArray:
    fits = (ChunkFit.of(chunk, family, estimate) for chunk in chunks)
    return sorted_values(np.concatenate([getattr(fit, f"{kind}_residuals") for fit in fits]))


def log_likelihood_of(
    rows: Rows, family: Family, beta: FloatArray, rate: float, scale: float | None
) -> float:
    """Each chunk has its share of the deviance, at `rate`, and so infers the same dispersion."""
    return float(rows.total(_log_likelihood, family, beta, rate, scale)[0])


def _log_likelihood(
    chunk: Chunk, family: Family, beta: FloatArray, rate: float, scale: float | None
) -> Sums:
    if not (size := family.likelihood_size(chunk.response)):
        return (0.0,)
    return (family.log_likelihood(chunk.response, chunk.predictor(beta), rate * size, scale),)


def log_density_sum(chunk: Chunk, family: Family, beta: FloatArray, scale: float) -> Sums:
    densities = family.log_densities(chunk.response, chunk.predictor(beta), scale)
    return (float(densities[chunk.response.weights > 0].sum()),)


def working_products_of(
    rows: Rows, family: Family, estimate: Estimate, vectors: FloatArray
) -> Sums:
    return rows.total(_working_products, family, _light(estimate), vectors)


def _working_products(
    chunk: Chunk, family: Family, estimate: Estimate, vectors: FloatArray
) -> Sums:
    return ChunkFit.of(chunk, family, estimate).working_products(vectors)


def median_start(rows: PartitionRows, family: Family) -> float:
    return float(Column(rows.swept(_starts, family)).quantiles(np.array([0.5]))[0])


def _starts(chunks: list[Chunk], family: Family) -> FloatArray:
    starts = [chunk.without_offset(family.start(chunk.response)) for chunk in chunks]
    return sorted_values(np.concatenate(starts))


def working_squares_of(rows: Rows, family: Family, estimate: Estimate) -> float:
    return float(rows.total(_working_squares, family, _light(estimate))[0])


def _working_squares(chunk: Chunk, family: Family, estimate: Estimate) -> Sums:
    return (ChunkFit.of(chunk, family, estimate).working_squares,)
