"""R's print and summary of `survreg`, and the proportional hazards form of a Weibull model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.fitting.survival.accelerated import AcceleratedFit
from gamstats.fitting.survival.distributions import EXTREME
from gamstats.inference.distributions import checked_level, chisq_p, critical_t
from gamstats.inference.likelihoods import text
from gamstats.inference.likelihoods.ratios import comparison_df
from gamstats.inference.likelihoods.text import rounded
from gamstats.inference.reading.heading import missing_text
from gamstats.inference.reading.summary import wald_frame
from gamstats.tables.layouts import coefficient_table, frame_table, vector_table
from gamstats.tables.numbers import format_number, format_pvalue, signif
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class AcceleratedSummary(Report):
    """The components of R's `summary.survreg`. With smooths, `s_table` tests them."""

    fit: AcceleratedFit

    @property
    def table(self) -> pd.DataFrame:
        fit = self.fit
        columns = text.parametric(fit, fit.covaried)
        table = text.wald_table(fit, columns).set_axis(["Value", "Std. Error", "z", "p"], axis=1)
        table["Std. Error"] = table["Std. Error"].fillna(0)
        if fit.robust is not None:
            table.insert(2, "(Naive SE)", np.sqrt(fit.estimate.cov_unscaled.diagonal()[columns]))
            table = table.rename(columns={"Std. Error": "Std. Err"})
        return table.rename({f"Log(scale[{level}])": level for level in fit.strata_levels})

    @property
    def coefficients(self) -> pd.Series:
        """As in R, just the estimates. The tests are in `table`."""
        return text.wald_table(self.fit, self.fit.shown)["Estimate"].rename(None)

    @cached_property
    def s_table(self) -> pd.DataFrame:
        return text.term_tests(self.fit).smooths(True)

    @property
    def scale(self) -> float | pd.Series:
        scales, levels = self.fit.scales, list(self.fit.strata_levels)
        return pd.Series(scales, levels) if levels else float(scales[0])

    @property
    def loglik(self) -> FloatArray:
        return np.array([-self.fit.null_estimate.deviance / 2, self.fit.log_likelihood])

    @property
    def chi(self) -> float:
        return float(2 * (self.loglik[1] - self.loglik[0]))

    @property
    def n(self) -> int:
        return self.fit.estimate.n_observed

    def to_frame(self) -> pd.DataFrame:
        return self.table

    def describe(self) -> Iterator[Part]:
        fit, count = self.fit, self.table.shape[1] - 2
        layout = coefficient_table(self.table, 3, estimates=range(count), statistics=(count,))
        yield from ("", "Call:", text.call_of(fit), text.unstarred(layout))
        if fit.has_smooths:
            yield from ("", *text.smooth_parts(self.s_table))
        yield from (*self.scale_parts(3), "", f"{fit.distribution.title} distribution")
        yield from self.test_lines(True)
        if fit.robust is not None:
            yield "(Loglikelihood assumes independent observations)"
        yield f"Number of Newton-Raphson Iterations: {fit.estimate.iterations}"
        yield from (self.size_line(), "", *text.remark_lines(fit))

    def scale_parts(self, digits: int) -> list[Part]:
        fit = self.fit
        if fit.strata_levels:
            return ["", "Scale:", vector_table(fit.strata_levels, fit.scales, digits)]
        title = "Scale fixed at" if fit.fixed_scale else "Scale="
        return ["", f"{title} {format_number(fit.scales[0], digits)}"]

    def test_lines(self, brief: bool) -> Iterator[str]:
        null, model = (rounded(value, 1) for value in self.loglik)
        yield f"Loglik(model)= {model}   Loglik(intercept only)= {null}"
        if (df := comparison_df(self.fit.estimate) - self.fit.null_estimate.rank) > 0:
            p = float(chisq_p(self.chi, df))
            shown = format_number(signif(p, 2)) if brief else format_pvalue(p, 3)
            chi = rounded(self.chi, 2)
            yield f"\tChisq= {chi} on {rounded(df, 1)} degrees of freedom, p= {shown}"

    def size_line(self) -> str:
        missing = missing_text(self.fit.model.frame.n_missing)
        return f"n={self.n} ({missing})" if missing else f"n= {self.n}"


def printed_accelerated(fit: AcceleratedFit) -> Iterator[Part]:
    summary = AcceleratedSummary(fit)
    beta = summary.coefficients.iloc[text.parametric(fit, fit.shown)]
    title = "Coefficients:"
    if aliased := beta.isna().sum():
        title += f" ({aliased} not defined because of singularities)"
    yield from ("Call:", text.call_of(fit), "", title, vector_table(beta.index, beta))
    yield from (*text.edf_lines(fit), *summary.scale_parts(7), "", *summary.test_lines(False))
    yield from (summary.size_line(), *text.remark_lines(fit))


@dataclass(frozen=True, eq=False)
class ProportionalHazards(Report):
    """A Weibull model as the hazard λγt^(γ−1)exp(xᵀβ).

    Attributes
    ----------
    coefficients : z tests of log λ, of β and, if it was estimated, of log γ.
    covariance : of those, by the delta method.
    hazard_ratios : exp(β), with its limits.
    lambda_, gamma : the baseline's rate and shape.
    """

    coefficients: pd.DataFrame
    covariance: pd.DataFrame
    hazard_ratios: pd.DataFrame
    lambda_: float
    gamma: float

    def to_frame(self) -> pd.DataFrame:
        return self.coefficients.copy()

    def describe(self) -> Iterator[Part]:
        yield "Weibull proportional hazards: h(t) = lambda gamma t^(gamma - 1) exp(x'beta)"
        yield from ("", coefficient_table(self.coefficients), "")
        if len(self.hazard_ratios):
            yield from (frame_table(self.hazard_ratios, 4), "")
        rate, shape = format_number(self.lambda_, 4), format_number(self.gamma, 4)
        yield f"lambda = {rate}, gamma = {shape}"


def proportional_form(fit: AcceleratedFit, level: float) -> ProportionalHazards:
    """β is −1/σ times the coefficients of log time, and γ = 1/σ."""
    if fit.distribution.law is not EXTREME or not fit.distribution.logged or fit.strata_levels:
        raise GamstatsError(
            "Only a Weibull or exponential model with one scale has proportional hazards. "
            "Refit with dist='weibull' and without strata(), or use coxph."
        )
    p, shape = fit.spans[0].stop, 1 / float(fit.scales[0])
    values, names = -fit.estimate.coefficients, list(fit.names)
    values[:p] *= shape
    jacobian = -np.diag(np.where(np.arange(len(values)) < p, shape, 1.0))
    jacobian[:p, p:] = -np.nan_to_num(values[:p, None])
    names[p:] = ["Log(gamma)"] * (len(names) - p)
    first = int(fit.recipe.intercept)
    names[:first] = ["Log(lambda)"] * first
    covariance = jacobian @ fit.covariance @ jacobian.T
    table = wald_frame(names, values, np.sqrt(covariance.diagonal()), math.inf)
    effects = table.iloc[text.parametric(fit, fit.shown)[first:]]
    reach = critical_t(checked_level(level), math.inf) * effects["Std. Error"]
    beta, percent = effects["Estimate"], rounded(100 * level, 2)
    logs = {"exp(coef)": beta, f"lower .{percent}": beta - reach, f"upper .{percent}": beta + reach}
    with np.errstate(over="ignore"):
        ratios, rate = pd.DataFrame(logs).map(np.exp), float(np.exp(values[0])) if first else 1.0
    table = table.iloc[text.parametric(fit, fit.covaried)]
    return ProportionalHazards(table, pd.DataFrame(covariance, names, names), ratios, rate, shape)
