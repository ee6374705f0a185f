"""The rows that a fit predicts for, and linear functions of its coefficients on them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.inference.prediction.result import Prediction
from gamstats.inference.prediction.rows import TargetRows
from gamstats.inference.prediction.terms import named_terms
from gamstats.matrix import Design


def target_rows(fit: LikelihoodFit, newdata: Any, part: int = 0) -> TargetRows:
    return TargetRows.of(fit.predictor(part), newdata, None, ())


def linear_predictor(rows: TargetRows) -> FloatArray:
    eta = rows.mapped(lambda design: design.matvec(rows.fit.estimate.beta))
    return eta if rows.offset is None else eta + rows.offset


def on_rows(rows: TargetRows, values: Any) -> Any:
    """Of values for every row of new data, those of the complete rows."""
    complete = getattr(rows.source, "complete", None)
    return values if complete is None else values[complete]


def row_variances(rows: TargetRows, covariance: FloatArray, shifts: FloatArray) -> FloatArray:
    """(x − s)ᵀV(x − s), where s is one row for all or a row for each."""
    shifts, found, done = np.atleast_2d(shifts), [np.empty(0)], 0

    def add(design: Design) -> FloatArray:
        nonlocal done
        for _, slab in design.slabs():
            slab -= shifts if len(shifts) == 1 else shifts[done : done + len(slab)]
            found.append(np.einsum("ij,ij->i", slab @ covariance, slab))
            done += len(slab)
        return np.empty(0)

    rows.mapped(add)
    return np.maximum(np.concatenate(found), 0)


def term_shares(
    fit: LikelihoodFit, rows: TargetRows, centre: FloatArray, terms: Any, se_fit: bool
) -> Any:
    """Each term's share of the linear predictor, measured from the row `centre`."""
    every = fit.term_columns
    labels = list(every) if terms is None else named_terms("terms", terms, every)

    def shares(design: Design, errors: bool) -> FloatArray:
        found = np.empty((design.n_rows, len(labels)))
        for k, label in enumerate(labels):
            found[:, k] = _share(fit, design, every[label], centre, errors)
        return found

    values = rows.source.table(rows.mapped(lambda design: shares(design, False)), labels)
    values.attrs["constant"] = float(centre @ rows.fit.estimate.beta)
    if not se_fit:
        return values
    errors = rows.source.table(rows.mapped(lambda design: shares(design, True)), labels)
    return with_errors(values, errors)


def _share(
    fit: LikelihoodFit, design: Design, own: IntArray, centre: FloatArray, errors: bool
) -> FloatArray:
    beta, block, found = fit.estimate.beta[own], fit.covariance[np.ix_(own, own)], [np.empty(0)]
    for _, slab in design.select(own).slabs():
        slab -= centre[own]
        found.append(
            np.sqrt(((slab @ block) * slab).sum(axis=1).clip(0)) if errors else slab @ beta
        )
    return np.concatenate(found)


def with_errors(values: pd.Series | pd.DataFrame, errors: pd.Series | pd.DataFrame) -> Prediction:
    return Prediction(values, errors, np.inf, 1.0)
