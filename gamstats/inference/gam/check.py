"""The text of `gam_check`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.basis_check import k_check
from gamstats.inference.gam.selection import require_gam
from gamstats.inference.randomness import Seed
from gamstats.inference.reading.heading import warning_lines
from gamstats.tables.layouts import coefficient_table
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class GamCheck(Report):
    """How the search for smoothing parameters ended, and the table of `k_check`."""

    convergence: tuple[str, ...]
    k_table: pd.DataFrame

    def describe(self) -> Iterator[Part]:
        yield from self.convergence
        if len(self.k_table):
            yield ""
            yield "Basis dimension (k) checking results. Low p-value (k-index<1) may"
            yield from ("indicate that k is too low, especially if edf is close to k'.", "")
            yield coefficient_table(self.k_table, 3)

    def to_frame(self) -> pd.DataFrame:
        return self.k_table.copy()


def check_report(fit: AdditiveFit, k_sample: int, k_rep: int, seed: Seed) -> GamCheck:
    require_gam(fit, "gam_check")
    table = pd.DataFrame(columns=["k'", "edf", "k-index", "p-value"], dtype=float)
    if fit.recipe.smooths:
        table = k_check(fit, k_sample, k_rep, seed=seed).frame
    return GamCheck(tuple(_convergence(fit)), table)


def _convergence(fit: AdditiveFit) -> Iterator[str]:
    search = fit.smoothness
    yield from ("", f"Method: {search.smoothing.method}   Optimizer: outer newton")
    if len(search.gradient):
        outcome = "no convergence" if search.unsettled.any() else "full convergence"
        yield f"{outcome} after {search.iterations} iteration{'s' * (search.iterations != 1)}."
        yield f"Gradient range {_range(search.gradient)}"
        yield f"(score {format_number(search.score)} & scale {format_number(fit.dispersion)})."
        curvatures = np.linalg.eigvalsh(search.hessian)
        kind = "Hessian positive definite, eigenvalue" if curvatures[0] > 0 else "eigenvalue"
        yield f"{kind} range {_range(curvatures)}."
    else:
        yield "Model required no smoothing parameter selection"
    yield f"Model rank =  {fit.estimate.rank} / {len(fit.estimate.beta)}"
    yield from warning_lines(fit)


def _range(values: FloatArray) -> str:
    return f"[{format_number(values.min())},{format_number(values.max())}]"
