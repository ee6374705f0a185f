"""The log-rank test, and its weighted relatives (Harrington and Fleming 1982)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError
from gamstats.fitting.survival.risk_sets import RiskSets
from gamstats.fitting.survival.times import Times
from gamstats.inference.distributions import chisq_p
from gamstats.inference.likelihoods.text import rounded
from gamstats.inference.reading.heading import missing_text
from gamstats.matrix import Banded, Design
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_pvalue
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class LogRank(Report):
    """For each group its rows `n`, and its `obs`erved and `exp`ected events, summed over strata."""

    call: str
    n_missing: int
    n: pd.Series
    obs: pd.Series
    exp: pd.Series
    var: pd.DataFrame
    chisq: float
    df: int

    @property
    def pvalue(self) -> float:
        return float(chisq_p(self.chisq, self.df))

    def to_frame(self) -> pd.DataFrame:
        squares = (self.obs - self.exp) ** 2
        counts = {"N": self.n, "Observed": self.obs, "Expected": self.exp}
        ratios = {"(O-E)^2/E": squares / self.exp, "(O-E)^2/V": squares / np.diag(self.var)}
        return pd.DataFrame(counts | ratios)

    def describe(self) -> Iterator[Part]:
        yield from ("Call:", self.call, "")
        if self.n_missing:
            yield from (f"n={self.n.sum()}, {missing_text(self.n_missing)}.", "")
        yield from (frame_table(self.to_frame(), 3), "")
        statistic, p = rounded(self.chisq, 1, 3), format_pvalue(self.pvalue, 1)
        yield f" Chisq= {statistic}  on {self.df} degrees of freedom, p= {p}"


def log_rank(times: Times, groups: Factor, rho: float, call: str, n_missing: int) -> LogRank:
    """Each time counts by the pooled survival just before it, to the power `rho`."""
    sets, k = RiskSets.of(times), len(groups.levels)
    members = Design((Banded(groups.codes, None, k),), len(groups))
    at_risk = sets.column_sums(members, times.weights, sets.event, 0)[0]
    risk, events = at_risk.sum(axis=1), sets.by_slot(sets.event, times.weights)
    falls = np.log1p(-np.where(events < risk, events / risk, 0.0))
    stress, shares = np.exp(rho * (sets.running(falls)[:-1] - falls)), at_risk / risk[:, None]
    observed = members.rmatvec(np.append(stress, 0.0)[sets.event])
    expected = stress * events @ shares
    spread = stress**2 * events * (risk - events) / np.maximum(risk - 1, 1)
    covariance = np.diag(spread @ shares) - (shares.T * spread) @ shares
    values, vectors = np.linalg.eigh(covariance)
    if not (used := values > 1e-10 * max(values[-1], 1.0)).any():
        raise GamstatsError("No two groups are at risk at the same event, so there is no test.")
    statistic = float(np.sum(((observed - expected) @ vectors[:, used]) ** 2 / values[used]))
    names = list(groups.levels)
    n, seen, due = (pd.Series(each, names) for each in (groups.counts(), observed, expected))
    variance = pd.DataFrame(covariance, names, names)
    return LogRank(call, n_missing, n, seen, due, variance, statistic, int(used.sum()))
