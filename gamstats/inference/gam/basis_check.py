"""Whether a smooth's basis is large enough, judged by pattern left in the residuals."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.smooth import Smooth
from gamstats.design.variables import Numeric, Variable
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.heading import smooth_edf
from gamstats.inference.gam.selection import with_smooths
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.tables.report import TableReport

_NEIGHBOURS = 3


def k_check(
    fit: AdditiveFit, subsample: int = 5000, n_rep: int = 400, *, seed: Seed = None
) -> TableReport:
    """Test each smooth's basis dimension (Wood 2017, 5.9).

    The k-index is the residual variance estimated from differences between near neighbours, as a
    share of the usual estimate. An index well under 1, a small p-value and an edf near k' together
    suggest that k is too low. Smooths of factors are not tested, but for bs='fs'.

    Parameters
    ----------
    fit : GAM
    subsample : int
        With more rows than this, so many are drawn at random.
    n_rep : int
        The number of shuffles of the residuals behind each p-value.
    seed : int, optional

    Returns
    -------
    TableReport
        The columns k', edf, k-index and p-value.

    Examples
    --------
    >>> fit = gam("accel ~ s(times, k=5)", dataset("mcycle"))
    >>> float(k_check(fit, seed=1).loc["s(times)", "p-value"])
    0.0
    """
    smooths = with_smooths(fit, "k_check")
    subsample, n_rep = checked_count("subsample", subsample, 5), checked_count("n_rep", n_rep)
    rng, n = generator(seed), fit.design.n_rows
    rows = np.arange(n) if n <= subsample else rng.choice(n, subsample, replace=False)
    residuals, frame = fit.deviance_residuals[rows], fit.model.frame.variables
    table = []
    for smooth, edf in zip(smooths, smooth_edf(fit), strict=True):
        test = (math.nan, math.nan)
        if _is_testable(smooth) and len(rows) > _NEIGHBOURS and residuals.any():
            variables = {name: frame[name].take(rows) for name in smooth.inputs}
            pairs = _neighbours(_positions(smooth, variables, fit.estimate.beta[smooth.columns]))
            test = _shuffle_test(residuals, pairs, n_rep, rng)
        table.append((smooth.n_columns, edf, *test))
    columns, labels = ["k'", "edf", "k-index", "p-value"], [smooth.label for smooth in smooths]
    return TableReport(pd.DataFrame(table, index=labels, columns=columns, dtype=float))


def _is_testable(smooth: Smooth) -> bool:
    """As in mgcv, random curves are tested along their covariates, whatever the level."""
    random_curves = smooth.basis.random and not smooth.basis.variance_component
    return bool(smooth.continuous) and (random_curves or smooth.continuous == smooth.variables)


def _positions(smooth: Smooth, variables: Mapping[str, Variable], coef: FloatArray) -> FloatArray:
    """The rows' covariates; for a tensor product, stretched by how fast it changes along each."""
    axes = []
    for name in smooth.continuous:
        variable = variables[name]
        assert isinstance(variable, Numeric)
        x = variable.values.ravel()
        if not smooth.basis.isotropic and len(smooth.variables) > 1 and (reach := np.ptp(x)):
            step = reach / 1000
            moved = smooth.block({**variables, name: Numeric(x + step)}).to_array()
            slope = np.abs((moved - smooth.block(variables).to_array()) @ coef).mean() / step
            x = (x - x.min()) / reach * slope
        axes.append(x)
    return np.column_stack(axes)


def _neighbours(points: FloatArray) -> tuple[IntArray, IntArray]:
    """Pairs of rows: successive ones along a line, and otherwise each with its three nearest."""
    if points.shape[1] == 1:
        order = np.argsort(points[:, 0], kind="stable")
        return order[:-1], order[1:]
    from scipy.spatial import KDTree

    nearest = KDTree(points).query(points, _NEIGHBOURS + 1)[1]
    own = np.arange(len(points))
    # Among tied points a row need not come first in its own list.
    others = np.argsort(nearest == own[:, None], axis=1, kind="stable")[:, :_NEIGHBOURS]
    return own.repeat(_NEIGHBOURS), np.take_along_axis(nearest, others, axis=1).ravel()


def _shuffle_test(
    residuals: FloatArray, pairs: tuple[IntArray, IntArray], n_rep: int, rng: np.random.Generator
) -> tuple[float, float]:
    def variance(values: FloatArray) -> float:
        return float(np.mean((values[pairs[0]] - values[pairs[1]]) ** 2) / 2)

    observed = variance(residuals)
    lower = sum(variance(rng.permutation(residuals)) < observed for _ in range(n_rep))
    return observed / float(np.mean(residuals**2)), lower / n_rep
