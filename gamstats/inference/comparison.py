"""Several fits side by side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.fitting.remarks import remarks
from gamstats.inference.anova.comparability import difference_in_data
from gamstats.inference.covariance import reference_df
from gamstats.inference.likelihood import LogLik
from gamstats.inference.reading.heading import wrapped
from gamstats.inference.reading.summary import wald_frame
from gamstats.tables.layouts import STARS_LEGEND
from gamstats.tables.numbers import format_numbers, round_to, significance_stars
from gamstats.tables.report import TableReport
from gamstats.tables.table import Table

_STATISTICS = ("Observations", "Residual df", "Deviance", "Log-likelihood", "AIC", "BIC")


@dataclass(frozen=True, eq=False)
class Comparison(TableReport):
    """`frame` has a column for each fit: its estimates, each smooth's edf, then its statistics.

    `errors` and `p_values` hold the Wald tests of the estimates.
    """

    errors: pd.DataFrame = field(default_factory=pd.DataFrame)
    p_values: pd.DataFrame = field(default_factory=pd.DataFrame)

    def layout(self) -> Table:
        labels, cells = zip(*self._rows(), strict=True)
        legend = STARS_LEGEND * bool((self.p_values < 0.1).any(axis=None))
        return Table(
            labels,
            list(self.frame.columns),
            list(zip(*cells, strict=True)),
            legend,
            gap=2,
            hanging=4,
        )

    def _rows(self) -> Iterator[tuple[str, list[str]]]:
        for k, (label, row) in enumerate(self.frame.iterrows()):
            if k >= len(self.errors):
                yield str(label), [text + "    " for text in format_numbers(row, 5, na="")]
                continue
            estimates, errors = _with_common_decimals(row, self.errors.iloc[k])
            stars = [significance_stars(p).ljust(3) for p in self.p_values.iloc[k]]
            yield str(label), [f"{x} {s}" for x, s in zip(estimates, stars, strict=True)]
            yield "", [f"({text})   " if text else "" for text in errors]


def _with_common_decimals(estimates: pd.Series, errors: pd.Series) -> tuple[list[str], list[str]]:
    """One coefficient in every fit, to the third digit of its smallest standard error."""
    sizes = estimates.abs() if errors.isna().all() else errors
    smallest = min((x for x in sizes if 0 < x < math.inf), default=1.0)
    decimals = max(2 - math.floor(math.log10(smallest)), 0)
    rounded = [round_to(x, decimals) for x in (*estimates, *errors)]
    texts = [text.strip() for text in format_numbers(rounded, 6, nsmall=decimals, na="")]
    return texts[: len(estimates)], texts[len(estimates) :]


def comparison_of(fits: Mapping[str, Fit]) -> Comparison:
    tests = {name: _parametric_tests(fit) for name, fit in fits.items()}
    estimates, errors, p_values = (
        _joined({name: table.iloc[:, j] for name, table in tests.items()}) for j in (0, 1, 3)
    )
    edf = _joined({name: _smooth_edf(fit) for name, fit in fits.items()})
    statistics = _joined({name: _statistics(fit) for name, fit in fits.items()})
    frame = pd.concat([part for part in (estimates, edf, statistics) if len(part)])
    heading = [wrapped(f"{name}: {_model_text(fit)}", "    ") for name, fit in fits.items()]
    notes = ["Standard errors are in brackets."]
    if reason := difference_in_data(list(fits.values())):
        notes.append(wrapped(f"Deviance, likelihood, AIC and BIC cannot be compared. {reason}"))
    for name, fit in fits.items():
        if fit.selection:
            notes.append(wrapped(f"{name} has no standard errors or tests: {fit.selection}."))
        notes += [wrapped(f"Warning for {name}: {x}") for x in remarks(fit.estimate, fit.recipe)]
    return Comparison(frame, (*heading, ""), tuple(notes), errors=errors, p_values=p_values)


def _joined(columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    """Side by side, with the rows in order of first appearance."""
    labels = list(dict.fromkeys(label for column in columns.values() for label in column.index))
    unique = {name: column[~column.index.duplicated()] for name, column in columns.items()}
    return pd.DataFrame({name: column.reindex(labels) for name, column in unique.items()}, labels)


def _model_text(fit: Fit) -> str:
    family = "" if fit.family.least_squares else f"  [{fit.family.name}, {fit.family.link.name}]"
    return f"{fit.recipe.formula}{family}"


def _parametric_tests(fit: Fit) -> pd.DataFrame:
    names, own = fit.recipe.column_names, slice(fit.recipe.n_parametric)
    errors = np.sqrt(fit.covariance.diagonal()[own]) * (math.nan if fit.selection else 1)
    return wald_frame(names[own], fit.estimate.coefficients[own], errors, reference_df(fit))


def _smooth_edf(fit: Fit) -> pd.Series:
    if not isinstance(fit, AdditiveFit):
        return pd.Series(dtype=float)
    edf = {f"edf of {s.label}": fit.estimate.edf[s.columns].sum() for s in fit.recipe.specials}
    return pd.Series(edf, dtype=float)


def _statistics(fit: Fit) -> pd.Series:
    estimate = fit.estimate
    likelihood = LogLik(fit.log_likelihood, fit.likelihood_df, estimate.n_observed)
    values = [estimate.n_observed, estimate.df_residual, estimate.deviance, float(likelihood)]
    return pd.Series([*values, likelihood.aic(), likelihood.bic()], _STATISTICS, dtype=float)
