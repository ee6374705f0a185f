"""R's `predict` for lm, glm and gam."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.frame import OFFSET
from gamstats.design.recipe import INTERCEPT
from gamstats.design.table import is_dask_frame
from gamstats.errors import GamstatsError, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import (
    reference_df,
    requested_covariance,
)
from gamstats.inference.intervals.multiples import Simultaneity
from gamstats.inference.prediction.lazy import predict_lazily
from gamstats.inference.prediction.new_responses import response_limits
from gamstats.inference.prediction.new_weights import new_weights
from gamstats.inference.prediction.parameters import share_of_parameters
from gamstats.inference.prediction.request import Request
from gamstats.inference.prediction.result import Prediction
from gamstats.inference.prediction.rows import TargetRows
from gamstats.inference.prediction.terms import (
    named_terms,
    term_constant,
    term_effects,
    term_spans,
    term_variances,
)
from gamstats.matrix.design import Design

Predicted: TypeAlias = pd.Series | pd.DataFrame | Prediction


def predict_from(fit: Fit, newdata: Any, request: Request) -> Predicted:
    if is_dask_frame(newdata) or (newdata is None and not fit.in_memory):
        predict = partial(predict_from, request=request)
        return predict_lazily(fit, newdata, predict, vars(request))
    spans, dropped = _chosen_terms(fit, request)
    rows = TargetRows.of(fit, newdata, _offset(fit, request), dropped)
    if request.type in ("terms", "iterms"):
        return _by_term(fit, rows, spans, request)
    mask = np.ones(len(fit.estimate.beta))
    for span in dropped.values():
        mask[span] = 0
    if request.type == "lpmatrix":
        return rows.source.table(rows.mapped(Design.to_array) * mask, fit.recipe.column_names)
    if not dropped:
        rows.warn_if_not_estimable()
    return _by_row(fit, rows, mask if dropped else None, request)


def _chosen_terms(fit: Fit, request: Request) -> tuple[dict[str, slice], dict[str, slice]]:
    """The terms to report, and those to set to zero."""
    spans = term_spans(fit)
    if request.terms is None and request.exclude is None:
        return spans, {}
    by_term = request.type in ("terms", "iterms")
    if request.terms is not None and not (by_term or fit.is_additive):
        raise GamstatsError(
            "For an lm or glm, terms= picks the columns of type='terms'. Add that, or set terms "
            "to zero with exclude=."
        )
    known = {INTERCEPT: slice(0, 1), **spans} if fit.recipe.intercept else spans
    wanted = list(known) if request.terms is None else named_terms("terms", request.terms, known)
    excluded = [] if request.exclude is None else named_terms("exclude", request.exclude, known)
    wanted = [label for label in wanted if label not in excluded]
    dropped = {label: span for label, span in known.items() if label not in wanted}
    return {label: spans[label] for label in wanted if label in spans}, dropped


def _offset(fit: Fit, request: Request) -> Any:
    if request.offset is not None or OFFSET not in fit.recipe.offsets:
        return request.offset
    if request.type not in ("link", "response"):
        return 0.0
    if not fit.is_additive:
        return None
    warn(
        "As in mgcv, a GAM's offset= argument is left out of its predictions. Pass offset= to "
        "predict (0 to go without), or write offset(...) in the formula."
    )
    return 0.0


def _by_term(fit: Fit, rows: TargetRows, spans: dict[str, slice], request: Request) -> Predicted:
    table = rows.by_term(spans, lambda design, some: term_effects(fit, design, some))
    table.attrs["constant"] = term_constant(fit)
    if not request.se_fit and request.interval == "none":
        return table
    covariance, with_mean = _covariance(fit, request), request.type == "iterms"
    variances = rows.by_term(spans, lambda d, s: term_variances(fit, d, s, covariance, with_mean))
    found = _with_errors(fit, table, np.sqrt(variances), request)
    if request.interval == "none":
        return found
    family = Simultaneity.of(request.adjust, table.size, fit.estimate.rank)
    reach = family.multiple(request.level, found.df) * np.sqrt(variances.to_numpy())
    return replace(found, lwr=table - reach, upr=table + reach)


def _by_row(fit: Fit, rows: TargetRows, mask: FloatArray | None, request: Request) -> Predicted:
    beta = fit.estimate.beta if mask is None else fit.estimate.beta * mask
    offset = 0.0 if rows.offset is None else rows.offset
    by_category = request.type == "response" and fit.family.categories
    if by_category or (not request.se_fit and request.interval == "none"):
        eta = rows.mapped(lambda design: design.matvec(beta)) + offset
        if by_category:
            return _by_category(fit, rows, eta, mask, request)
        return rows.source.series(_on_scale(fit, eta, request))

    variances_of = _variances(fit, mask, request)
    linear, variances = rows.mapped(lambda d: np.column_stack([d.matvec(beta), variances_of(d)])).T
    eta = linear + offset
    if request.type == "response" and not fit.family.orthogonal:
        slopes = fit.family.mean_slope(eta)
        share = share_of_parameters(rows, lambda f: f.mean(eta), slopes, mask)
        variances = np.maximum(variances + share / slopes**2, 0)
    errors = np.sqrt(variances)
    if request.interval == "none":
        values = rows.source.series(_on_scale(fit, eta, request))
    else:
        values = rows.source.table(
            _limits(fit, rows, eta, variances, request), ["fit", "lwr", "upr"]
        )
    if not request.se_fit:
        return values
    if request.type == "response":
        with np.errstate(all="ignore"):
            errors = errors * np.abs(fit.family.mean_slope(eta))
    return _with_errors(fit, values, rows.source.series(errors), request)


def _by_category(
    fit: Fit, rows: TargetRows, eta: FloatArray, mask: FloatArray | None, request: Request
) -> Predicted:
    """A column of probabilities for each category."""
    if request.interval == "prediction" and not request.se_fit:
        likeliest = fit.family.probabilities(eta)[0].argmax(axis=1) + 1.0
        limits = np.column_stack([likeliest, _drawn_limits(fit, rows, eta, request)])
        return rows.source.table(limits, ["fit", "lwr", "upr"])
    if request.interval != "none":
        raise GamstatsError(
            "The probabilities of categories have no intervals. Use se_fit=True, or type='link'."
        )
    chances, slopes = fit.family.probabilities(eta)
    table = rows.source.table(chances, fit.family.categories)
    if not request.se_fit:
        return table
    variances = rows.mapped(_variances(fit, mask, request))[:, None] * slopes**2
    variances += share_of_parameters(rows, lambda f: f.probabilities(eta)[0], slopes, mask)
    errors = rows.source.table(np.sqrt(np.maximum(variances, 0)), fit.family.categories)
    return _with_errors(fit, table, errors, request)


def _on_scale(fit: Fit, eta: FloatArray, request: Request) -> FloatArray:
    if request.type == "link":
        return eta
    lowest, highest = fit.family.eta_range
    if outside := np.count_nonzero((eta < lowest) | (eta > highest)):
        warn(
            f"{outside} of the predictions lie outside the range of the {fit.family.name} family "
            f"with the {fit.family.link.name} link. The model does not extend to those rows."
        )
    with np.errstate(all="ignore"):
        return fit.family.mean(eta)


def _covariance(fit: Fit, request: Request) -> FloatArray:
    return requested_covariance(fit, request.unconditional, False, request.dispersion)


def _variances(
    fit: Fit, mask: FloatArray | None, request: Request
) -> Callable[[Design], FloatArray]:
    """The function that gives the variance of the linear predictor in each row of a design."""
    if mask is None and not request.unconditional:
        return lambda design: (
            fit.unscaled_variances(design) * (request.dispersion or fit.dispersion)
        )
    covariance = _covariance(fit, request)
    masked = covariance if mask is None else covariance * np.outer(mask, mask)
    return lambda design: np.maximum(design.row_quadratic(masked), 0)


def _limits(
    fit: Fit, rows: TargetRows, eta: FloatArray, variances: FloatArray, request: Request
) -> FloatArray:
    """Estimates with their limits, which are symmetric on the scale of the link."""
    if request.interval == "prediction" and not fit.family.least_squares:
        return np.column_stack(
            [_on_scale(fit, eta, request), _drawn_limits(fit, rows, eta, request)]
        )
    dimension = min(len(eta), fit.estimate.rank)
    if request.interval == "prediction":
        variances, dimension = variances + _response_variances(fit, rows, request), len(eta)
    family = Simultaneity.of(request.adjust, len(eta), dimension)
    multiple = family.multiple(request.level, _df(fit, request))
    ends = eta + np.outer([-multiple, multiple], np.sqrt(variances))
    if request.type == "response":
        with np.errstate(all="ignore"):
            ends = np.sort([fit.family.mean(e) for e in np.clip(ends, *fit.family.eta_range)], 0)
    return np.column_stack([_on_scale(fit, eta, request), *ends])


def _drawn_limits(fit: Fit, rows: TargetRows, eta: FloatArray, request: Request) -> FloatArray:
    if request.type != "response":
        raise GamstatsError(
            f"A new {fit.family.name} response has no interval on the scale of the link. "
            "Add type='response'."
        )
    if request.pred_var is not None or request.adjust != "none" or request.unconditional:
        raise GamstatsError(
            f"pred_var, adjust and unconditional need normal errors, not the {fit.family.name} "
            "family's. Use weights or dispersion for the spread, and level for several rows."
        )
    weights = np.broadcast_to(new_weights(rows, request.weights), len(eta))
    draws = 1000 if request.B is None else request.B
    options = request.level, request.seed, draws, request.small_sample, request.dispersion
    return response_limits(fit, eta, weights, *options)


def _response_variances(fit: Fit, rows: TargetRows, request: Request) -> FloatArray | float:
    if request.pred_var is not None:
        return rows.positive_values(request.pred_var, "pred_var")
    with np.errstate(divide="ignore"):
        return np.divide(request.dispersion or fit.dispersion, new_weights(rows, request.weights))


def _df(fit: Fit, request: Request) -> float:
    return reference_df(fit) if request.dispersion is None else request.df or math.inf


def _with_errors(fit: Fit, values: Any, errors: Any, request: Request) -> Prediction:
    scale = math.sqrt(request.dispersion or fit.dispersion)
    return Prediction(values, errors, _df(fit, request), scale)
