"""What `coxph`, `survreg` and `survfit` share: reading the formula, and the fits' methods."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd

from gamstats.arguments import call_checked
from gamstats.arrays import IntArray
from gamstats.design.functions.interaction import grouping
from gamstats.design.model import ModelData, build_model
from gamstats.design.rows import read_expression
from gamstats.design.table import as_table
from gamstats.errors import GamstatsError
from gamstats.families.response import Response
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.fitting.survival.times import Grouped, Times
from gamstats.formula.deparse import deparse
from gamstats.formula.formula import Formula, as_formula
from gamstats.formula.syntax import names_in
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.models.members.likelihood import LikelihoodMethods
from gamstats.plots.survival import censored_response_plot, slice_survival_plot


@dataclass(frozen=True, eq=False)
class SurvivalData:
    written: Formula
    model: ModelData
    times: Times
    cluster: IntArray | None

    @classmethod
    def read(
        cls, formula: Any, data: Any, cluster: Any, intercept: bool, **options: Any
    ) -> SurvivalData:
        """`intercept` forces one in, so that a model that cannot have one still has contrasts."""
        written = expanded(formula, data)
        grouped = Grouped.of(written)
        if cluster is not None and grouped.cluster is not None:
            raise GamstatsError("Give the clusters either as cluster() or as cluster=, not both.")
        node = read_expression(cluster) if isinstance(cluster, str) else grouped.cluster
        rest = grouped.rest
        if intercept and not rest.terms.intercept:
            rest = rest.update(". ~ . + 1")
        model = build_model(rest, data, extra=[*grouped.strata, *filter(None, [node])], **options)
        times = Times.of(model, grouped.strata_in(model.frame.variables))
        times.require_events(model.recipe.response_label)
        if node is not None:
            return cls(written, model, times, grouping(model.frame.variables[deparse(node)]).codes)
        given = None if cluster is None else grouping(model.frame.evaluate(cluster, "cluster"))
        return cls(written, model, times, None if given is None else given.codes)

    @property
    def response(self) -> Response:
        return Response(self.times.time, self.times.weights)

    @property
    def strata_levels(self) -> tuple[str, ...]:
        return () if self.times.strata is None else self.times.strata.levels


def expanded(formula: Any, data: Any) -> Formula:
    """With any `.` written out. A column that only groups the rows makes no term."""
    written = as_formula(formula)
    if "." not in written.names or data is None:
        return written
    columns = as_table(data).names
    grouped = Grouped.of(written.with_columns(columns))
    nodes = [*grouped.strata, *filter(None, [grouped.cluster])]
    used = {name for node in nodes for name in names_in(node)}
    return written.with_columns(name for name in columns if name not in used)


@dataclass(frozen=True, eq=False)
class SurvivalMethods(LikelihoodMethods, SurvivalFit):
    def _with_sandwich(self, robust: bool) -> Self:
        if robust not in (True, False):
            raise GamstatsError(f"robust must be True, False or None, not {robust!r}.")
        if robust and self.has_smooths:
            raise GamstatsError(
                "The tests of smooths cannot use a robust covariance. For clustered rows add a "
                "random effect instead, as in s(id, bs='re') with id a factor."
            )
        if robust and self.cluster is not None and not np.ptp(self.cluster[self.times.weights > 0]):
            raise GamstatsError(
                "All the rows are in one cluster, whose robust standard errors would be zero. "
                "Cluster by a variable with many values, such as the subject."
            )
        return replace(self, robust=self.sandwich()) if robust else self

    @property
    def var(self) -> pd.DataFrame:
        return self.vcov()

    @property
    def naive_var(self) -> pd.DataFrame | None:
        """The model's own covariance, where `var` is the robust one."""
        naive = self._matrix(self.estimate.cov_unscaled, self.covaried)
        return None if self.robust is None else naive

    @property
    def y(self) -> pd.DataFrame:
        times = self.times
        ends = {"time": times.time} if times.entry is None else {"start": times.entry}
        ends |= {} if times.entry is None else {"stop": times.time}
        values = np.column_stack([*ends.values(), times.status])
        return self.model.frame.table(values, [*ends, "status"])

    def simulate(self, nsim: int = 1, seed: Seed = None) -> pd.DataFrame:
        """Draw event times from each row's fitted curve, one column for each of `nsim`.

        None is censored. A Cox curve ends at its stratum's last event, and a later time is ``inf``.
        """
        count = checked_count("nsim", nsim)
        chances = np.maximum(generator(seed).random((count, len(self.times.time))), 1e-300)
        labels = [f"sim_{k + 1}" for k in range(count)]
        return self.model.frame.table(self.time_quantiles(chances).T, labels)

    def plot(self, **options: Any) -> Any:
        """The smooths, as for a GAM; or without any, `slice_survival_plot`."""
        if self.has_smooths:
            return self._plot_terms(0, options)
        return call_checked(slice_survival_plot, "plot", self, **options)

    def response_plot(self, **options: Any) -> Any:
        return call_checked(censored_response_plot, "response_plot", self, **options)

    def moments(self) -> NoReturn:
        raise GamstatsError(
            "This plot compares each response with its fitted mean or variance, which censoring "
            "hides. For a survival model use response_plot, od_plot or slice_survival_plot."
        )
