"""How far each smooth can be imitated by the rest of the model (Wood 2017, 5.9)."""

from __future__ import annotations

from operator import itemgetter

import numpy as np
import pandas as pd
from scipy.linalg import orth, qr

from gamstats.arrays import FloatArray
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.selection import with_smooths

MEASURES = ("worst", "observed", "estimate")
_RANK_TOLERANCE = 1e-9


class _Measures(dict[str, pd.DataFrame]):
    """R's list, whose members can be read as attributes."""

    worst = property(itemgetter("worst"))
    observed = property(itemgetter("observed"))
    estimate = property(itemgetter("estimate"))


def concurvity(fit: AdditiveFit, full: bool = True) -> pd.DataFrame | dict[str, pd.DataFrame]:
    """Measure, from 0 to 1, how much of each smooth lies in the span of other terms.

    Parameters
    ----------
    fit : GAM
    full : bool
        Compare each term with all the rest of the model, or else with each other term.

    Returns
    -------
    DataFrame or dict of DataFrame
        A column for each term, and rows for the "worst" function that it could be, the one
        "observed", and an "estimate" from its whole basis. With ``full=False``, a table for each
        of the three, of how much of the column's term the row's explains. As in mgcv, "para"
        stands for the first parametric column, usually the intercept.

    Examples
    --------
    >>> fit = gam("Ozone ~ s(Wind) + s(Temp)", dataset("airquality"))
    >>> concurvity(fit).loc["worst"].round(1).tolist()
    [0.0, 0.5, 0.5]
    """
    smooths = with_smooths(fit, "concurvity")
    terms = [(smooth.label, smooth.columns) for smooth in smooths]
    if smooths[0].columns.start:
        terms.insert(0, ("para", slice(0, 1)))
    labels = [label for label, _ in terms]
    root, beta = _triangular_factor(fit), fit.estimate.beta
    if full:
        shares = [_shares(_span(np.delete(root, j, axis=1)), root[:, j], beta[j]) for _, j in terms]
        return pd.DataFrame(np.transpose(shares), index=list(MEASURES), columns=labels)
    spans = [_span(root[:, own]) for _, own in terms]
    pairs = np.array([[_shares(s, root[:, own], beta[own]) for _, own in terms] for s in spans])
    return _Measures(
        {name: pd.DataFrame(pairs[..., j], labels, labels) for j, name in enumerate(MEASURES)}
    )


def _triangular_factor(fit: AdditiveFit) -> FloatArray:
    """R of the model matrix, whose columns have the same lengths and angles."""
    size = fit.design.n_columns
    factor: FloatArray = np.empty((0, size))
    for _, slab in fit.design.slabs():
        factor = qr(np.vstack((factor, slab)), mode="r")[0][:size]
    return factor


def _span(columns: FloatArray) -> FloatArray:
    lengths = np.linalg.norm(columns, axis=0)
    unit = columns[:, lengths > 0] / lengths[lengths > 0]
    return np.asarray(orth(unit, _RANK_TOLERANCE) if unit.size else unit)


def _shares(span: FloatArray, columns: FloatArray, coef: FloatArray) -> list[float]:
    def explained(values: FloatArray) -> float:
        total = np.sum(values**2)
        return min(float(np.sum((span.T @ values) ** 2) / total), 1.0) if total else np.nan

    cosines = span.T @ _span(columns)
    worst = min(float(np.linalg.norm(cosines, 2)) ** 2, 1.0) if cosines.size else 0.0
    return [worst, explained(columns @ coef), explained(columns)]
