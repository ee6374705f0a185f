"""The numbers of a fit to a Dask frame: each that needs the rows is a sum over partitions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.families.response import Response
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.fit import Fit, null_model
from gamstats.matrix import Design
from gamstats.models.partitioned.outlines import ELSEWHERE, DesignOutline, Tether
from gamstats.models.partitioned.totals import (
    Totals,
    log_density_sum,
    log_likelihood_of,
    median_start,
    working_products_of,
    working_squares_of,
)
from gamstats.partitions.rows import PartitionRows
from gamstats.solvers.problem import Problem
from gamstats.solvers.rows import Rows, Sums

#: Cached properties that are worked out with the fit, so that they outlive the cluster.
SETTLED = ("dispersion", "log_likelihood", "null_deviance", "null_directions")


@dataclass(frozen=True, eq=False, repr=False)
class PartitionedFit(Fit):
    """`settled` has the values of `SETTLED`."""

    totals: Totals
    settled: dict[str, Any]
    tether: Tether

    @property
    def in_memory(self) -> bool:
        return False

    @property
    def rows(self) -> Rows:
        return self.tether.rows

    @property
    def figures(self) -> Any:
        return self.totals

    def residual_quartiles(self, kind: str) -> FloatArray:
        return self.totals.residual_quartiles

    @cached_property
    def column_means(self) -> FloatArray:
        return self.totals.column_means

    @property
    def working_squares(self) -> float:
        return self.totals.working_squares

    @property
    def pearson_squares(self) -> float:
        return self.totals.pearson_squares

    def _mean_skew(self) -> float:
        return self.totals.mean_skew

    @cached_property
    def dispersion(self) -> float:
        return float(self.settled["dispersion"] if self.settled else super().dispersion)

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.settled["log_likelihood"] if self.settled else super().log_likelihood)

    @cached_property
    def eta(self) -> FloatArray:
        return ELSEWHERE  # type: ignore[no-any-return]

    def log_likelihood_at(
        self, eta: FloatArray, deviance: float, scale: float | None = None
    ) -> float:
        if eta is not self.eta:
            ELSEWHERE()
        rate = deviance / self.totals.likelihood_size
        return log_likelihood_of(self.rows, self.family, self.estimate.beta, rate, scale)

    def _log_density_sum(self, scale: float) -> float:
        return float(self.rows.total(log_density_sum, self.family, self.estimate.beta, scale)[0])

    @cached_property
    def null_deviance(self) -> float:
        return float(self.settled["null_deviance"] if self.settled else super().null_deviance)

    def _null_rows(self, constant: bool, with_offset: bool = True) -> Rows:
        return self.rows.mapped(null_model, constant, with_offset)

    def _deviance_at_mean(self) -> float:
        level = self.family.link.linkfun(np.array([self.totals.mean_response]))
        return Problem(self._null_rows(True, False), self.family).linearize(level).deviance

    def _median_start(self) -> float:
        assert isinstance(self.rows, PartitionRows)
        return median_start(self.rows, self.family)

    @cached_property
    def null_directions(self) -> FloatArray:
        return np.asarray(
            self.settled["null_directions"] if self.settled else super().null_directions
        )

    def working_products(self, vectors: FloatArray) -> Sums:
        return working_products_of(self.rows, self.family, self.estimate, vectors)

    def rows_with(self, design: Design, response: Response | None = None) -> Rows:
        if response is not None or not isinstance(design, DesignOutline):
            return ELSEWHERE()  # type: ignore[no-any-return]
        return self.rows.select(design.columns)

    def _rows_of_refit(
        self, columns: IntArray | None, design: Design | None, *others: object
    ) -> Rows:
        """Only the columns can be changed."""
        if any(other is not None for other in others):
            ELSEWHERE()
        design = self.design if design is None else design
        if columns is not None:
            design = design.select(np.asarray(columns, dtype=np.intp))
        return self.rows_with(design)

    def of_submodel(self, design: Design, estimate: Estimate) -> Fit:
        """For the dispersion and likelihood of a refit."""
        rows = self.rows_with(design)
        sums = working_squares_of(rows, self.family, estimate)
        totals, model = (
            replace(self.totals, working_squares=sums),
            replace(self.model, design=design),
        )
        given = (self.call, model, self.family, ELSEWHERE, self.settings, estimate)
        return PartitionedFit(*given, totals, {}, Tether(rows, self.tether.source))
