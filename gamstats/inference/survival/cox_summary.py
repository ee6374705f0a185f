"""R's print and summary of a Cox model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.fitting.survival.cox import CoxFit
from gamstats.inference.covariance import wald_statistic
from gamstats.inference.distributions import chisq_p, critical_t
from gamstats.inference.likelihoods import text
from gamstats.inference.likelihoods.ratios import comparison_df
from gamstats.inference.likelihoods.text import rounded
from gamstats.inference.reading.heading import missing_text
from gamstats.inference.survival.concordance import concordance_of
from gamstats.tables.layouts import coefficient_table, frame_table
from gamstats.tables.numbers import format_number, format_pvalue
from gamstats.tables.report import Part, Report
from gamstats.tables.table import Table

_ROBUST_NOTE = (
    "  (Note: the likelihood ratio and score tests assume independence of",
    "     observations within a cluster, the Wald and robust score tests do not).",
)


@dataclass(frozen=True, eq=False)
class CoxSummary(Report):
    """The components of R's `summary.coxph`. With smooths, `s_table` tests them as mgcv does."""

    fit: CoxFit
    level: float = 0.95

    @property
    def n(self) -> int:
        return self.fit.estimate.n_observed

    @property
    def nevent(self) -> int:
        return self.fit.nevent

    @property
    def loglik(self) -> FloatArray:
        return np.array([self.fit.at_null.value, self.fit.log_likelihood])

    @property
    def used_robust(self) -> bool:
        return self.fit.robust is not None

    @property
    def coefficients(self) -> pd.DataFrame:
        columns = text.parametric(self.fit, self.fit.shown)
        wald = text.wald_table(self.fit, columns)
        table = wald.iloc[:, :1].set_axis(["coef"], axis=1)
        with np.errstate(over="ignore"):
            table["exp(coef)"] = np.exp(table["coef"])
        table["se(coef)"] = np.sqrt(self.fit.estimate.cov_unscaled.diagonal()[columns])
        if self.used_robust:
            table["robust se"] = np.sqrt(self.fit.covariance.diagonal()[columns])
        return table.assign(**{"z": wald["z value"], "Pr(>|z|)": wald["Pr(>|z|)"]})

    @property
    def conf_int(self) -> pd.DataFrame:
        wald = text.wald_table(self.fit, text.parametric(self.fit, self.fit.shown))
        beta, reach = wald["Estimate"], critical_t(self.level, np.inf) * wald["Std. Error"]
        percent = rounded(100 * self.level, 2)
        logs = {"exp(coef)": beta, "exp(-coef)": -beta}
        logs |= {f"lower .{percent}": beta - reach, f"upper .{percent}": beta + reach}
        with np.errstate(over="ignore"):
            return pd.DataFrame(logs).map(np.exp)

    @cached_property
    def s_table(self) -> pd.DataFrame:
        return text.term_tests(self.fit).smooths(True)

    @cached_property
    def concordance(self) -> pd.Series:
        return concordance_of(self.fit)[["concordance", "std"]].set_axis(["C", "se(C)"])

    @property
    def logtest(self) -> pd.Series:
        return self._test(2 * (self.loglik[1] - self.loglik[0]))

    @property
    def waldtest(self) -> pd.Series | None:
        """As in R, rounded to two decimals. A model with smooths has none."""
        if (test := self._quadratic(self.fit.estimate.beta, self.fit.covariance)) is not None:
            test["test"] = round(test["test"], 2)
        return test

    @property
    def sctest(self) -> pd.Series | None:
        return self._quadratic(self.fit.at_null.score, self.fit.at_null.information)

    @property
    def robscore(self) -> pd.Series | None:
        if not self.used_robust:
            return None
        scores = self.fit.by_cluster(self.fit.row_scores(self.fit.start()))
        return self._quadratic(scores.sum(axis=0), scores.T @ scores)

    @property
    def rsq(self) -> pd.Series:
        exponents = np.array([-self.logtest["test"], 2 * self.loglik[0]]) / self.n
        return pd.Series(-np.expm1(exponents), ["rsq", "maxrsq"])

    def _quadratic(self, vector: FloatArray, covariance: FloatArray) -> pd.Series | None:
        kept = self.fit.estimate.kept
        if self.fit.has_smooths:
            return None
        return self._test(wald_statistic(vector[kept], covariance[np.ix_(kept, kept)]))

    def _test(self, statistic: float) -> pd.Series:
        df = comparison_df(self.fit.estimate)
        return pd.Series([statistic, df, float(chisq_p(statistic, df))], ["test", "df", "pvalue"])

    def to_frame(self) -> pd.DataFrame:
        return self.coefficients

    def describe(self) -> Iterator[Part]:
        fit = self.fit
        if not len(fit.shown):
            yield from printed_cox(fit)
            return
        yield from ("Call:", text.call_of(fit), "", f"  {_sizes(fit)}", *_missing(fit, "   "), "")
        if len(self.coefficients):
            yield from (_layout(self.coefficients), "", frame_table(self.conf_int, 4), "")
        if fit.has_smooths:
            yield from (*text.smooth_parts(self.s_table), "")
        value, error = (rounded(x, 3) for x in self.concordance)
        yield f"Concordance= {value}  (se = {error} )"
        yield f"Likelihood ratio test= {_test_text(self.logtest)}"
        if (wald := self.waldtest) is not None and (score := self.sctest) is not None:
            yield f"Wald test            = {_test_text(wald)}"
            yield f"Score (logrank) test = {_test_text(score)}{_robust_text(self.robscore)}"
        yield from ("", *_ROBUST_NOTE * self.used_robust, *text.remark_lines(fit))


def printed_cox(fit: CoxFit) -> Iterator[Part]:
    if not len(fit.shown):
        yield from (text.call_of(fit, "Call:  "), "", "Null model")
        yield f"  log likelihood= {format_number(fit.log_likelihood)}"
        count, missing = fit.estimate.n_observed, _missing(fit, "")
        yield f"  n={count} {missing[0]}" if missing else f"  n= {count}"
        return
    summary = CoxSummary(fit)
    yield from ("Call:", text.call_of(fit), "")
    if len(table := summary.coefficients.rename(columns={"Pr(>|z|)": "p"})):
        yield from (text.unstarred(_layout(table)), "")
    yield from text.edf_lines(fit)
    test, df, p = summary.logtest
    statistic = f"{rounded(test, 2, 4)}  on {rounded(df, 2)} df"
    yield f"Likelihood ratio test={statistic}, p={format_pvalue(p)}"
    yield from (_sizes(fit), *_missing(fit, "   "), *text.remark_lines(fit))


def _layout(table: pd.DataFrame) -> Table:
    count = table.shape[1] - 2
    return coefficient_table(table, estimates=range(count), statistics=(count,))


def _sizes(fit: CoxFit) -> str:
    return f"n= {fit.estimate.n_observed}, number of events= {fit.nevent}"


def _missing(fit: CoxFit, indent: str) -> list[str]:
    said = missing_text(fit.model.frame.n_missing)
    return [f"{indent}({said})"] if said else []


def _test_text(test: pd.Series) -> str:
    statistic, df, p = test
    return f"{rounded(statistic, 2, 4)}  on {rounded(df, 2)} df,   p={format_pvalue(p, 1)}"


def _robust_text(test: pd.Series | None) -> str:
    if test is None:
        return ""
    return f",   Robust = {rounded(test['test'], 2, 4)}  p={format_pvalue(test['pvalue'], 1)}"
