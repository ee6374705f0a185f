"""Residuals of survival models, of R's types."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import xlogy

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.survival.accelerated import AcceleratedFit
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.inference.likelihoods.rows import target_rows, term_shares

_COX_TYPES = ("martingale", "deviance", "score", "schoenfeld", "dfbeta", "dfbetas", "scaledsch")
_LIKELIHOOD_DISPLACEMENTS = ("ldcase", "ldresp", "ldshape")
_ACCELERATED_TYPES = ("response", "deviance", "working", "dfbeta", "dfbetas", "matrix")


def cox_residuals(fit: CoxFit, type: str, collapse: Any, weighted: bool | None) -> Any:
    kind = one_of("type", type, (*_COX_TYPES, "partial"))
    weighted = kind in ("dfbeta", "dfbetas") if weighted is None else weighted
    weights = fit.times.weights if weighted else np.ones(len(fit.times.weights))
    if kind in ("schoenfeld", "scaledsch"):
        if collapse is not None:
            raise GamstatsError("Schoenfeld residuals belong to events, and cannot be collapsed.")
        return _schoenfeld(fit, weights, kind == "scaledsch")
    martingale = fit.times.status - fit.hazard.expected
    if kind == "deviance":
        both = np.column_stack([martingale * weights, fit.times.status])
        totals = _labelled(fit, both, ["residual", "events"], collapse)
        residual, events = totals["residual"], totals["events"]
        squares = -2 * (residual + xlogy(events, (events - residual) / events.clip(lower=1)))
        return (np.sign(residual) * np.sqrt(squares.clip(lower=0))).rename(None)
    if kind == "martingale":
        return _labelled(fit, martingale * weights, None, collapse)
    if kind == "partial":
        shares = term_shares(fit, target_rows(fit, None), fit.centre, None, False)
        values = (shares.dropna(how="all").to_numpy().T + martingale * weights).T
        return _labelled(fit, values, list(shares.columns), collapse)
    scores = fit.row_scores(fit.estimate.beta) * weights[:, None]
    values = (scores if kind == "score" else _deletions(fit, scores, kind))[:, fit.shown]
    return _squeezed(_labelled(fit, values, [fit.names[j] for j in fit.shown], collapse))


def _schoenfeld(fit: CoxFit, weights: FloatArray, scaled: bool) -> Any:
    rows, values = fit.schoenfeld()
    values *= weights[rows, None]
    if scaled:
        values = len(rows) * values @ fit.estimate.cov_unscaled + fit.estimate.coefficients
    index = pd.Index(fit.times.time[rows], name="time")
    return _squeezed(pd.DataFrame(values, index, list(fit.names)).iloc[:, fit.shown])


def _deletions(fit: SurvivalFit, scores: FloatArray, kind: str) -> FloatArray:
    """Roughly what each row adds to each coefficient; for "dfbetas", in standard errors."""
    covariance = fit.estimate.cov_unscaled
    errors = np.sqrt(covariance.diagonal()) if kind == "dfbetas" else 1.0
    with np.errstate(invalid="ignore"):
        return np.asarray(scores @ covariance / errors)


def _labelled(fit: SurvivalFit, values: FloatArray, columns: Any, collapse: Any) -> Any:
    """With the data's index, or summed within the groups of `collapse`."""
    frame = fit.model.frame
    if collapse is None:
        return frame.series(values) if columns is None else frame.table(values, columns)
    groups = frame.evaluate(collapse, "collapse")
    levels = getattr(groups, "levels", None)
    keys = groups.values if levels is None else pd.Categorical.from_codes(groups.codes, levels)  # type: ignore[union-attr]
    table = pd.Series(values) if columns is None else pd.DataFrame(values, columns=columns)
    return table.groupby(keys, observed=True).sum()


def _squeezed(table: pd.DataFrame) -> Any:
    """As in R, a model of one coefficient gives a vector."""
    return table.iloc[:, 0] if table.shape[1] == 1 else table


def accelerated_residuals(fit: AcceleratedFit, type: str, collapse: Any, weighted: bool) -> Any:
    kind = one_of("type", type, (*_ACCELERATED_TYPES, *_LIKELIHOOD_DISPLACEMENTS))
    with np.errstate(all="ignore"):
        values, columns = _accelerated_values(fit, kind)
    values = (values.T * fit.times.weights).T if weighted else values
    return _labelled(fit, values, columns, collapse)


def _accelerated_values(fit: AcceleratedFit, kind: str) -> tuple[FloatArray, list[str] | None]:
    likelihood, beta = fit.likelihood, fit.estimate.beta
    eta, log_scale = likelihood.predictors(beta)
    if kind == "response":
        return fit.times.time - fit.distribution.to_time(eta), None
    if kind in ("dfbeta", "dfbetas"):
        return _deletions(fit, fit.row_scores(beta), kind), list(fit.names)
    values, first, second = likelihood.terms([eta, log_scale])
    if kind == "working":
        return -first[0] / second[0, 0], None
    if kind == "deviance":
        best = np.where(fit.times.status, likelihood.terms([likelihood.y, log_scale]).values, 0.0)
        return np.sign(first[0]) * np.sqrt(2 * np.maximum(best - values, 0)), None
    if kind == "matrix":
        own = values + fit.times.status * likelihood.y * fit.distribution.logged
        columns = [own, first[0], second[0, 0], first[1], second[1, 1], second[0, 1]]
        return np.column_stack(columns), ["g", "dg", "ddg", "ds", "dds", "dsg"]
    # Escobar and Meeker (1992): the score's change with a row's weight, response or scale.
    slopes = {
        "ldcase": first,
        "ldresp": (second[0, 0] * np.exp(log_scale), second[0, 1] * np.exp(log_scale)),
        "ldshape": (second[0, 1], second[1, 1]),
    }[kind]
    changes = likelihood.spread(slopes)
    return np.einsum("ij,ij->i", changes @ fit.estimate.cov_unscaled, changes), None
