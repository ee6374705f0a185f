"""Smoothing parameters as the standard deviations of random effects."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.distributions import checked_level, critical_t
from gamstats.inference.gam.selection import with_smooths
from gamstats.tables.layouts import vector_table
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, TableReport

_FLAT = float(np.finfo(float).eps) ** 0.75


@dataclass(frozen=True, eq=False, kw_only=True)
class VarianceComponents(TableReport):
    """`vc` has the estimated components. `all` has one for each penalty, fixed and shared too."""

    all: pd.Series
    shows_all: bool = False

    @property
    def vc(self) -> pd.DataFrame:
        return self.to_frame()

    def describe(self) -> Iterable[Part]:
        every = ("", "All smooth components:", vector_table(self.all.index, self.all))
        return (*super().describe(), *every * self.shows_all)


def gam_vcomp(fit: AdditiveFit, rescale: bool = True, conf_lev: float = 0.95) -> VarianceComponents:
    """Report each penalty as a standard deviation: the root of the scale over its sp.

    Parameters
    ----------
    fit : GAM
    rescale : bool
        Undo the scaling that penalties get before fitting, so that a random effect's standard
        deviation is on the scale of the linear predictor.
    conf_lev : float
        The level of the intervals, which need a fit by REML or ML.

    Returns
    -------
    TableReport
        The columns std.dev, lower and upper, with a last row for a scale that the search
        estimated. After GCV or UBRE, std.dev alone.

    Examples
    --------
    >>> formula = "log(weight) ~ Diet + s(Time, k=6) + s(Chick, bs='re')"
    >>> fit = gam(formula, dataset("chickweight"), method="REML")
    >>> gam_vcomp(fit).loc["s(Chick)"].round(3).tolist()
    [0.158, 0.126, 0.197]
    """
    penalties = [p for smooth in with_smooths(fit, "gam_vcomp") for p in smooth.penalties]
    if not penalties:
        raise GamstatsError("gam_vcomp needs a penalised smooth, and all of these have fx=TRUE.")
    level, search = checked_level(conf_lev), fit.smoothness
    scale = search.scale or fit.dispersion
    sizes = np.array([penalty.scale if rescale else 1.0 for penalty in penalties])
    with np.errstate(divide="ignore"):
        deviations = np.sqrt(scale * sizes / search.parameters.full_sp(search.rho))
    every = pd.Series(deviations, [penalty.label for penalty in penalties])
    if not (search.smoothing.is_marginal and len(search.hessian)):
        return VarianceComponents(every.to_frame("std.dev"), all=every)
    leaders = np.flatnonzero(search.parameters.active)[
        [int(shares.argmax()) for shares in search.parameters.sharing.T]
    ]
    estimates = every.iloc[leaders]
    # Where bam estimates the scale beside a family's parameter, the search takes it as known.
    has_scale = len(search.hessian) > len(search.gradient)
    if has_scale:
        estimates = pd.concat([estimates, pd.Series({"scale": math.sqrt(scale)})])
    errors, rank = _log_errors(search.hessian, len(leaders), has_scale)
    with np.errstate(over="ignore"):
        factor = np.exp(critical_t(level, math.inf) * errors)
    table = {"std.dev": estimates, "lower": estimates / factor, "upper": estimates * factor}
    return VarianceComponents(
        pd.DataFrame(table),
        ("", f"Standard deviations and {format_number(level)} confidence intervals:", ""),
        ("", f"Rank: {rank}/{len(search.hessian)}"),
        all=every,
        shows_all=len(leaders) < len(penalties),
    )


def _log_errors(hessian: FloatArray, count: int, has_scale: bool) -> tuple[FloatArray, int]:
    """Standard errors of log σ = (log scale - log sp) / 2, and the rank of the Hessian.

    The Hessian has the `count` log sp first and any log scale last. A flat direction gets an
    interval that says nothing, not a narrow one.
    """
    slopes = -0.5 * np.eye(count + has_scale, len(hessian))
    if has_scale:
        slopes[-1] = 0.0
        slopes[:, -1] = 0.5
    values, vectors = np.linalg.eigh(hessian)
    floor = _FLAT * max(values[-1], 1.0)
    return np.sqrt((slopes @ vectors) ** 2 @ (1 / values.clip(floor))), int((values > floor).sum())
