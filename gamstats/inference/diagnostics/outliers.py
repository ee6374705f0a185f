"""The Bonferroni test of the largest studentised residuals."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.deletion import Deletion
from gamstats.inference.diagnostics.validity import with_residuals
from gamstats.inference.distributions import two_sided_p
from gamstats.inference.randomness import checked_count
from gamstats.tables.layouts import frame_table
from gamstats.tables.numbers import format_number, signif
from gamstats.tables.report import TableReport
from gamstats.tables.table import Table


@dataclass(frozen=True, eq=False)
class OutlierTest(TableReport):
    """car's components. `signif` says whether any row passed the cutoff."""

    signif: bool = False

    def layout(self) -> Table:
        shown = self.to_frame()
        for name in shown.columns[1:]:
            shown[name] = [signif(p, 5) for p in shown[name]]
        return frame_table(shown)

    @property
    def rstudent(self) -> pd.Series:
        return self.to_frame()["rstudent"]

    @property
    def p(self) -> pd.Series:
        return self.to_frame()["unadjusted p-value"]

    @property
    def bonf_p(self) -> pd.Series:
        return self.to_frame()["Bonferroni p"]


def outlierTest(
    fit: Fit, cutoff: float = 0.05, n_max: float = 10, order: bool = True
) -> OutlierTest:
    """Test whether the largest studentised residuals are larger than chance allows.

    Least squares fits use Student's t, and so does `glm_nb`, as in car. Others use the normal
    distribution. A Bonferroni p-value above one is shown as NA.

    Parameters
    ----------
    cutoff : float
        Report the rows whose Bonferroni p-value is at most this, or else the most extreme row.
    n_max : int
        The most rows to report.
    order : bool
        Put the most extreme first, rather than keep the data's order.

    Examples
    --------
    >>> outlierTest(lm("Volume ~ Girth", dataset("trees")))
    No Studentized residuals with Bonferroni p < 0.05
    Largest |rstudent|:
       rstudent unadjusted p-value Bonferroni p
    30 2.837732          0.0083576      0.25909
    """
    if not (isinstance(cutoff, Real) and cutoff > 0):
        raise GamstatsError(f"cutoff must be a positive number, such as 0.05, not {cutoff!r}.")
    most = None if n_max == math.inf else checked_count("n_max", n_max)
    deletion = Deletion(with_residuals(fit, "outlierTest"))
    rows = np.flatnonzero(deletion.observed & ~np.isnan(deletion.studentized))
    if not len(rows):
        raise GamstatsError(
            "outlierTest needs two residual degrees of freedom. Use fewer terms or more rows."
        )
    t = deletion.studentized[rows]
    p = two_sided_p(t, _reference_df(deletion))
    picked = np.flatnonzero(len(rows) * p <= cutoff)
    heading: tuple[str, ...] = ()
    if not len(picked):
        picked = np.abs(t).argmax(keepdims=True)
        none = f"No Studentized residuals with Bonferroni p < {format_number(cutoff)}"
        heading = (none, "Largest |rstudent|:")
    picked = (picked[np.argsort(-np.abs(t[picked]), kind="stable")] if order else picked)[:most]
    adjusted = len(rows) * p[picked]
    columns = {
        "rstudent": t[picked],
        "unadjusted p-value": p[picked],
        "Bonferroni p": np.where(adjusted > 1, np.nan, adjusted),
    }
    frame = pd.DataFrame(columns, index=fit.model.frame.index[rows[picked]])
    return OutlierTest(frame, heading, signif=not heading)


def _reference_df(deletion: Deletion) -> float:
    """Student's t is exact for least squares, and is car's choice for the negative binomial."""
    fit = deletion.fit
    is_t = fit.family.least_squares if fit.scale_estimated else deletion.studentizes
    return fit.estimate.df_residual - 1 if is_t else math.inf
