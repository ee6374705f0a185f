"""Tables and lines that the reports of all such fits use."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gamstats.arrays import IntArray
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.inference.gam.heading import smooth_edf
from gamstats.inference.gam.term_tests import TermTests
from gamstats.inference.reading.heading import wrapped, written_call
from gamstats.inference.reading.summary import wald_frame
from gamstats.tables.layouts import coefficient_table
from gamstats.tables.numbers import format_number, round_to
from gamstats.tables.report import Part
from gamstats.tables.table import Table


def call_of(fit: LikelihoodFit, prefix: str = "") -> str:
    return written_call(fit.call, fit.written, prefix)


def parametric(fit: LikelihoodFit, columns: IntArray) -> IntArray:
    """Those of the columns that belong to no smooth."""
    smooth = np.zeros(len(fit.names), dtype=np.bool_)
    for model, span in zip(fit.models, fit.spans, strict=True):
        for term in model.recipe.smooths:
            smooth[span][term.columns] = True
    return columns[~smooth[columns]]


def wald_table(fit: LikelihoodFit, columns: IntArray) -> pd.DataFrame:
    """Estimates, standard errors and z tests."""
    errors = np.sqrt(fit.covariance.diagonal()[columns])
    names = [fit.names[j] for j in columns]
    return wald_frame(names, fit.estimate.coefficients[columns], errors, math.inf)


def term_tests(fit: LikelihoodFit, part: int = 0) -> TermTests:
    return TermTests(fit.predictor(part), 1.0, math.inf)


def smooth_parts(table: pd.DataFrame, legend: bool = True) -> list[Part]:
    """The tests of smooths under their title, if there are any."""
    if not len(table):
        return []
    layout = coefficient_table(table, estimates=(0,), legend=legend)
    return ["Approximate significance of smooth terms:", layout]


def edf_lines(fit: LikelihoodFit, part: int = 0) -> list[str]:
    if not (smooths := fit.models[part].recipe.smooths):
        return []
    pairs = zip(smooths, smooth_edf(fit.predictor(part)), strict=True)
    text = ", ".join(f"{smooth.label} {rounded(edf, 2)}" for smooth, edf in pairs)
    return [wrapped(f"Estimated degrees of freedom: {text}", "  ")]


def unstarred(table: Table) -> Table:
    count = len(table.columns) - (table.columns[-1] == "")
    return Table(table.rows, table.columns[:count], table.cells[:count])


def rounded(value: float, decimals: int, digits: int = 7) -> str:
    return format_number(round_to(value, decimals), digits)


def remark_lines(fit: LikelihoodFit) -> Iterator[str]:
    for remark in fit.remarks():
        yield from ("", wrapped(f"Warning: {remark}"))
