"""The summary of a fit with penalty splits or a robust loss. It has no test that is not valid."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.design.penalized_terms import PenalizedTerm
from gamstats.errors import GamstatsError, listed, one_of
from gamstats.fitting.regularized.fit import REPLICATES, SEED, RegularizedFit
from gamstats.inference.covariance import reference_df
from gamstats.inference.gam.heading import heading, smooth_edf
from gamstats.inference.gam.term_tests import TermTests
from gamstats.inference.randomness import checked_count
from gamstats.inference.reading.heading import missing_rows_lines, warning_lines, wrapped
from gamstats.tables.layouts import coefficient_table, frame_table, vector_table
from gamstats.tables.numbers import format_c, format_number
from gamstats.tables.report import Part, Report
from gamstats.tables.table import Table

_MOST_ITEMS = 40
_MOST_LINES = 20


@dataclass(frozen=True, eq=False)
class RegularizedSummary(Report):
    """What was kept, merged and bound, and the tests that are still valid.

    Attributes
    ----------
    p_table : the unpenalised coefficients. After selection or shrinkage it has estimates alone.
    s_table : the smooths' edf, and tests of those for which they hold.
    penalty_table : each penalty's strength, how that was chosen, and its term's edf.
    findings : for each penalised term, pairs such as ("kept", names) and ("merged", levels).
    estimates : the coefficients of the penalised terms that are not smooths.
    """

    heading: tuple[str, ...]
    notes: tuple[str, ...]
    p_table: pd.DataFrame
    s_table: pd.DataFrame
    penalty_table: pd.DataFrame
    findings: dict[str, list[tuple[str, list[str]]]]
    estimates: pd.Series
    dev_expl: float
    scale: float
    edf: float
    residual_df: float
    n: int

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.p_table.copy()

    def to_frame(self) -> pd.DataFrame:
        """The unpenalised coefficients, and then the penalised ones."""
        if not len(self.estimates):
            return self.p_table.copy()
        return pd.concat([self.p_table, self.estimates.to_frame("Estimate")])

    def describe(self) -> Iterator[Part]:
        yield from self.heading
        if len(self.p_table):
            yield from ("", "Parametric coefficients:", _laid_out(self.p_table, (0, 1)))
        if len(self.s_table):
            yield from ("", "Smooth terms:", _laid_out(self.s_table, (0,)))
        if len(self.penalty_table):
            yield from ("", "Penalties:", frame_table(self.penalty_table, 4))
        for label, findings in self.findings.items():
            yield from finding_lines(label, findings)
        if 0 < len(kept := self.estimates[self.estimates != 0]) <= _MOST_ITEMS:
            yield from ("", "Penalised coefficients that are not zero:")
            yield vector_table(kept.index, kept, 4, gap=2)
        scale = "" if math.isnan(self.scale) else f"  Scale est. = {format_c(self.scale, 5)}"
        yield ""
        yield (
            f"Deviance explained = {format_c(100 * self.dev_expl, 3)}%  "
            f"edf = {format_c(self.edf, 4)}{scale}  n = {self.n}"
        )
        yield from self.notes


def _laid_out(frame: pd.DataFrame, estimates: tuple[int, ...]) -> Table:
    if frame.shape[1] == 1:
        return frame_table(frame, 4)
    return coefficient_table(frame, estimates=estimates, nan="NA")


def findings_of(fit: RegularizedFit) -> dict[str, list[tuple[str, list[str]]]]:
    findings: dict[str, list[tuple[str, list[str]]]] = {}
    for each, outcome in zip(fit.recipe.regularizers, fit.estimate.outcomes, strict=True):
        findings.setdefault(each.label, []).extend(each.penalty.describe(outcome.pinned))
    return findings


def finding_lines(label: str, findings: list[tuple[str, list[str]]]) -> Iterator[str]:
    if findings:
        yield from ("", label)
    for title, items in findings[:_MOST_LINES]:
        yield wrapped(f"  {title}: {listed(items, _MOST_ITEMS) or 'none'}", "    ")
    if len(findings) > _MOST_LINES:
        yield f"  and {len(findings) - _MOST_LINES} more: see the summary's findings."


def penalty_table(fit: RegularizedFit) -> pd.DataFrame:
    rows = {
        each.label: (
            outcome.strength,
            "given" if outcome.path is None else outcome.path.criterion,
            round(float(fit.estimate.edf[each.columns].sum()), 8),
        )
        for each, outcome in zip(fit.recipe.regularizers, fit.estimate.outcomes, strict=True)
        if each.penalty.has_strength
    }
    return pd.DataFrame(list(rows.values()), list(rows), ["lambda", "chosen by", "edf"])


def describe_regularized(fit: RegularizedFit) -> Iterator[Part]:
    """What `print` shows."""
    yield from heading(fit)
    count = fit.recipe.smooths[0].columns.start if fit.recipe.smooths else None
    names, values = fit.recipe.column_names[:count], fit.estimate.coefficients[:count]
    if 0 < len(names) <= _MOST_ITEMS:
        yield from ("", "Coefficients:", vector_table(names, values, 4, gap=2))
    if fit.recipe.smooths:
        labels = [smooth.label for smooth in fit.recipe.smooths]
        yield from ("", "Estimated degrees of freedom:", vector_table(labels, smooth_edf(fit), 3))
    if len(table := penalty_table(fit)):
        yield from ("", "Penalties:", frame_table(table, 4))
    deviance, edf = (format_number(x, 4) for x in (fit.estimate.deviance, fit.estimate.model_df))
    yield from ("", f"Deviance = {deviance}  edf = {edf}  n = {fit.design.n_rows}")
    yield from (*missing_rows_lines(fit), *warning_lines(fit))


def summarize_regularized(
    fit: RegularizedFit, se: str | None, count: int | None, seed: int | None
) -> RegularizedSummary:
    if not fit.is_robust and (se, count, seed) != (None, None, None):
        raise GamstatsError("se, R and seed are for the bootstrap of a laplace or huber fit.")
    p_table, s_table, notes = _tests(fit, se, count, seed)
    estimate, names = fit.estimate, fit.recipe.column_names
    terms = [term for term in fit.recipe.specials if isinstance(term, PenalizedTerm)]
    columns = [j for term in terms for j in range(term.columns.start, term.columns.stop)]
    return RegularizedSummary(
        heading=heading(fit),
        notes=(*missing_rows_lines(fit), *map(wrapped, notes), *warning_lines(fit)),
        p_table=p_table,
        s_table=s_table,
        penalty_table=penalty_table(fit),
        findings=findings_of(fit),
        estimates=pd.Series(estimate.beta[columns], [names[j] for j in columns]),
        dev_expl=1 - estimate.deviance / fit.null_deviance if fit.null_deviance else math.nan,
        scale=math.nan if fit.is_robust else fit.dispersion,
        edf=estimate.model_df,
        residual_df=estimate.df_residual,
        n=fit.design.n_rows,
    )


def _tests(
    fit: RegularizedFit, se: str | None, count: int | None, seed: int | None
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    tests = TermTests(fit, fit.dispersion, reference_df(fit))
    labels = [smooth.label for smooth in fit.recipe.smooths]
    untested = pd.DataFrame({"edf": np.round(smooth_edf(fit), 8)}, labels)
    if fit.selection is not None:
        estimates = tests.coefficients(np.zeros(fit.estimate.gram.shape)).iloc[:, :1]
        return estimates, untested, [f"No standard errors or p-values: {fit.selection}."]
    if fit.is_robust:
        covariance, note = _robust_covariance(fit, se, count, seed)
        return tests.coefficients(covariance), untested, [note]
    pairs = zip(fit.recipe.regularizers, fit.estimate.outcomes, strict=True)
    bound = [each.label for each, outcome in pairs if outcome.pinned.any()]
    s_table = tests.smooths(True)
    s_table.loc[bound, s_table.columns[1:]] = np.nan
    notes = [f"No test of {listed(bound)}: the shape binds, which makes it invalid."] * bool(bound)
    return tests.coefficients(fit.covariance), untested if bound == labels else s_table, notes


def _robust_covariance(
    fit: RegularizedFit, se: str | None, count: int | None, seed: int | None
) -> tuple[np.ndarray, str]:
    if one_of("se", se or "boot", ("boot", "iid")) == "iid":
        if (count, seed) != (None, None):
            raise GamstatsError("R and seed have no use with se='iid'. Leave them out.")
        note = "Standard errors are for large samples in which all rows' errors are alike."
        return fit.estimate.cov_unscaled * fit.dispersion, note
    count = checked_count("R", REPLICATES if count is None else count, 2)
    seed = checked_count("seed", SEED if seed is None else seed, 0)
    usual = (count, seed) == (REPLICATES, SEED)
    covariance = fit.covariance if usual else fit.bootstrap_covariance(count, seed)
    return covariance, f"Standard errors are from {count} bootstrap replicates."
