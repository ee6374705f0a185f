"""pscl's print and summary."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gamstats.fitting.two_part.fit import PARTS, PREFIXES, TwoPartFit
from gamstats.inference.likelihoods import text
from gamstats.inference.likelihoods.text import rounded
from gamstats.inference.reading.heading import wrapped
from gamstats.inference.reading.summary import QUARTILES
from gamstats.inference.two_part.residuals import pearson_residuals
from gamstats.tables.layouts import STARS_LEGEND, coefficient_table, vector_table
from gamstats.tables.numbers import format_c
from gamstats.tables.report import Part, Report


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
