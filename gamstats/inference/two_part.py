"""pscl's print, summary and predictions for hurdle and zero-inflated models."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.design.frame import padded
from gamstats.errors import GamstatsError, one_of
from gamstats.families.response import fractional
from gamstats.fitting.two_part.counts import Counts
from gamstats.fitting.two_part.fit import PARTS, PREFIXES, Mixture, TwoPartFit
from gamstats.inference.likelihoods import ratios, text
from gamstats.inference.likelihoods.rows import linear_predictor, target_rows
from gamstats.inference.likelihoods.text import rounded
from gamstats.inference.randomness import Seed, generator
from gamstats.inference.reading.heading import wrapped
from gamstats.inference.reading.summary import QUARTILES
from gamstats.tables.layouts import STARS_LEGEND, coefficient_table, vector_table
from gamstats.tables.numbers import format_c
from gamstats.tables.report import AnovaReport, Part, Report

_MOST_PROBABILITIES = 2e8


@dataclass(frozen=True, eq=False)
class TwoPartSummary(Report):
    """`coefficients` and `s_table` hold a table of tests for each part, "count" and "zero"."""

    fit: TwoPartFit

    @property
    def coefficients(self) -> dict[str, pd.DataFrame]:
        return {name: part_table(self.fit, part, True) for part, name in enumerate(PARTS)}

    @cached_property
    def s_table(self) -> dict[str, pd.DataFrame]:
        return {name: text.term_tests(self.fit, k).smooths(True) for k, name in enumerate(PARTS)}

    @property
    def loglik(self) -> float:
        return self.fit.log_likelihood

    @property
    def theta(self) -> float | None:
        return self.fit.counts.theta if self.fit.has_theta else None

    def to_frame(self) -> pd.DataFrame:
        return text.wald_table(self.fit, text.parametric(self.fit, np.arange(len(self.fit.names))))

    def describe(self) -> Iterator[Part]:
        fit = self.fit
        pearson = pearson_residuals(fit)[fit.response.weights > 0]
        quartiles = vector_table(QUARTILES, np.quantile(pearson, np.linspace(0, 1, 5)), 4)
        yield from ("", "Call:", text.call_of(fit), "", "Pearson residuals:", quartiles)
        for part, name in enumerate(PARTS):
            yield from [""] * (part == 0 or not fit.is_hurdle or fit.has_smooths)
            yield _title(fit, part)
            if len(table := self.coefficients[name]):
                yield coefficient_table(table, legend=False)
            yield from text.smooth_parts(self.s_table[name], legend=False)
        tables = [*self.coefficients.values(), *self.s_table.values()]
        if any((table.iloc[:, -1] < 0.1).any() for table in tables):
            yield from ("---", STARS_LEGEND)
        yield ""
        if self.theta is not None:
            yield f"Theta{': count' * fit.is_hurdle} = {rounded(self.theta, 4)}"
        yield f"Number of iterations in Newton optimization: {fit.estimate.iterations}"
        df = rounded(fit.estimate.corrected_df, 2)
        yield from (f"Log-likelihood: {format_c(self.loglik, 4)} on {df} Df", *_footing(fit))


def part_table(fit: TwoPartFit, part: int, with_theta: bool) -> pd.DataFrame:
    columns = text.parametric(fit, fit.shown[fit.spans[part]])
    if with_theta and fit.has_theta and part == 0:
        columns = np.append(columns, len(fit.names) - 1)
    return text.wald_table(fit, columns).rename(lambda name: name.removeprefix(PREFIXES[part]))


def printed_two_part(fit: TwoPartFit) -> Iterator[Part]:
    yield from ("", "Call:", text.call_of(fit), "")
    for part in range(2):
        beta = part_table(fit, part, False)["Estimate"]
        yield from (_title(fit, part), vector_table(beta.index, beta, 4, gap=2))
        yield from text.edf_lines(fit, part)
        if part == 0 and fit.has_theta:
            yield f"Theta = {rounded(fit.counts.theta, 4)}"
        yield ""
    yield from _footing(fit)


def _title(fit: TwoPartFit, part: int) -> str:
    if part == 0:
        return f"Count model coefficients ({'truncated ' * fit.is_hurdle}{fit.dist} with log link):"
    model = "Zero hurdle" if fit.is_hurdle else "Zero-inflation"
    kind = f"binomial with {fit.zero_link.name}"
    if fit.zero_dist != "binomial":
        kind = f"censored {fit.zero_dist} with log"
    return f"{model} model coefficients ({kind} link):"


def _footing(fit: TwoPartFit) -> list[str]:
    notes = [line for note in fit.notes for line in ("", wrapped(f"Note: {note}"))]
    return [*notes, *text.remark_lines(fit)]


def pearson_residuals(fit: TwoPartFit) -> FloatArray:
    precision = fit.response.weights / fit.mixture.variance
    return (fit.response.y - fit.mixture.mean) * np.sqrt(precision)


def quantile_residuals(fit: TwoPartFit, seed: Seed) -> FloatArray:
    below, through = fit.mixture.cdf(fit.response.y)
    chance = below + generator(seed).random(len(below)) * (through - below)
    return np.asarray(special.ndtri(np.clip(chance, 1e-300, 1 - 2.0**-53)))


def two_part_anova(fits: Sequence[TwoPartFit], test: str | None) -> AnovaReport:
    """In the layout of lmtest's `lrtest`."""
    first = fits[0]
    if len(fits) == 1 and first.has_smooths:
        return ratios.wald_terms(first, PREFIXES)
    if len(fits) == 1:
        ladder, labels = ratios.sequence_of(first), ["NULL", *first.term_columns]
        heading = [f"Model: {first.written}", "Terms added sequentially (first to last)"]
    else:
        ladder, labels = ratios.comparison_of(fits), [str(k + 1) for k in range(len(fits))]
        heading = [f"Model {k}: {fit.written}" for k, fit in enumerate(fits, 1)]
    columns = {"#Df": ladder.df, "LogLik": ladder.loglik, "Df": ladder.step}
    columns["Chisq"] = np.abs(ladder.gain)
    if ratios.wants_test(test):
        columns["Pr(>Chisq)"] = ladder.p_values
    return AnovaReport(pd.DataFrame(columns, labels), ("Likelihood ratio test\n", *heading))


def predict_two_part(fit: TwoPartFit, newdata: Any, type: str, at: Any) -> Any:
    kind = one_of("type", type, ("response", "prob", "count", "zero"))
    if at is not None and kind != "prob":
        raise GamstatsError("at= goes with type='prob'.")
    mixture, labelled = fit.mixture if newdata is None else None, fit.model.frame.table
    if mixture is None:
        mixture, labelled = _new_mixture(fit, newdata, kind)
    with np.errstate(all="ignore"):
        if kind == "prob":
            counts = _checked_counts(fit, at, len(mixture.eta))
            masses = [mixture.masses(np.full(len(mixture.eta), count)) for count in counts]
            return labelled(np.column_stack(masses), [f"{count:.0f}" for count in counts])
        values = _part_values(fit, mixture, kind)
    return labelled(values[:, None], [kind])[kind].rename(None)


def _part_values(fit: TwoPartFit, mixture: Mixture, kind: str) -> FloatArray:
    if kind != "zero":
        return mixture.mean if kind == "response" else np.exp(mixture.eta)
    if not fit.is_hurdle:
        return 1 - mixture.chance
    whole = Counts(mixture.counts.theta, False)
    return mixture.chance / -np.expm1(whole.log_masses(np.zeros(len(mixture.eta)), mixture.eta))


def _new_mixture(fit: TwoPartFit, newdata: Any, kind: str) -> tuple[Mixture, Any]:
    """On the rows that are complete for the parts needed, with a way to label results."""
    needed = {"count": (0, 0), "zero": (0, 1) if fit.is_hurdle else (1, 1)}.get(kind, (0, 1))
    etas = {}
    for part in set(needed):
        rows = target_rows(fit, newdata, part)
        etas[part] = rows.source.series(linear_predictor(rows))
    both = np.array([etas[part] for part in needed])
    complete, index = ~np.isnan(both).any(axis=0), etas[needed[0]].index

    def labelled(values: FloatArray, columns: list[str]) -> pd.DataFrame:
        return pd.DataFrame(padded(values, complete), index, columns)

    return fit.mixture_at(*both[:, complete]), labelled


def _checked_counts(fit: TwoPartFit, at: Any, n_rows: int) -> FloatArray:
    if at is None:
        if n_rows * (fit.largest + 1) > _MOST_PROBABILITIES:
            raise GamstatsError(
                f"Counts up to {fit.largest:,.0f} are too many. Choose some by at=."
            )
        return np.arange(fit.largest + 1)
    try:
        counts = np.array(at, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        counts = np.empty(0)
    valid = counts.ndim == 1 and len(counts) and ((counts >= 0) & (counts < math.inf)).all()
    if not valid or fractional(counts).any():
        raise GamstatsError(f"at must be counts, such as range(5), not {at!r}.")
    return np.rint(counts)
