"""Estimates and credible bands for linear functions of a GAM's coefficients."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import one_of
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.covariance import own_covariance
from gamstats.inference.distributions import checked_level, critical_t
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.matrix.blocks import Block
from gamstats.matrix.design import Design
from gamstats.matrix.roots import matrix_root

_DRAW_CELLS = 2**21


@dataclass(frozen=True, eq=False)
class Bands:
    """Bands at `level`, simultaneous if there are `n_sim` draws and otherwise pointwise."""

    beta: FloatArray
    covariance: FloatArray
    level: float
    n_sim: int | None
    rng: np.random.Generator

    @classmethod
    def of(
        cls,
        fit: AdditiveFit,
        level: float,
        interval: str,
        unconditional: bool,
        n_sim: int,
        seed: Seed,
    ) -> Bands:
        kind = one_of("interval", interval, ("confidence", "simultaneous"))
        draws = checked_count("n_sim", n_sim) if kind == "simultaneous" else None
        covariance = own_covariance(fit, unconditional)
        rng = generator(seed)
        return cls(fit.estimate.beta, covariance, checked_level(level), draws, rng)

    def around(self, blocks: list[Block], columns: IntArray, name: str) -> dict[str, FloatArray]:
        """The blocks times those coefficients, under `name`, with "se", "lower" and "upper"."""
        design = Design(tuple(blocks), blocks[0].n_rows)
        covariance = self.covariance[np.ix_(columns, columns)]
        values = design.matvec(self.beta[columns])
        errors = np.sqrt(design.row_quadratic(covariance).clip(0))
        reach = self._critical_value(design, covariance, errors) * errors
        return {name: values, "se": errors, "lower": values - reach, "upper": values + reach}

    def _critical_value(self, design: Design, covariance: FloatArray, errors: FloatArray) -> float:
        """For a simultaneous band, a quantile of the largest standardised posterior deviation
        (Ruppert, Wand and Carroll 2003, 6.5)."""
        pointwise = critical_t(self.level, math.inf)
        if self.n_sim is None or not errors.any():
            return pointwise
        used = errors > 1e-8 * errors.max()
        loadings = design.matmat(matrix_root(covariance).T)[used] / errors[used, None]
        step = max(_DRAW_CELLS // max(loadings.shape), 1)
        sizes = [min(step, self.n_sim - first) for first in range(0, self.n_sim, step)]
        draws = (self.rng.standard_normal((size, len(covariance))) for size in sizes)
        largest = np.concatenate([np.abs(z @ loadings.T).max(axis=1) for z in draws])
        return max(float(np.quantile(largest, self.level)), pointwise)
