"""R's `predict` for Cox and parametric survival fits."""

from __future__ import annotations

from typing import Any

import numpy as np

from gamstats.arrays import FloatArray, IntArray, as_numbers
from gamstats.design.functions.factors import refuse_unseen
from gamstats.design.variables import Numeric
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.survival.accelerated import AcceleratedFit
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.inference.likelihoods.rows import (
    linear_predictor,
    on_rows,
    row_variances,
    target_rows,
    term_shares,
    with_errors,
)
from gamstats.inference.prediction.rows import TargetRows
from gamstats.inference.survival.baseline import Baseline
from gamstats.tables.numbers import format_number

_ACCELERATED_TYPES = ("response", "link", "lp", "linear", "terms", "quantile", "uquantile")


def strata_of(fit: SurvivalFit, rows: TargetRows, levels: tuple[str, ...]) -> IntArray:
    """Each row's place among the fit's strata, which are `levels`; −1 where it is missing."""
    if rows.newdata is None:
        return fit.times.codes
    variables = {label: fit.recipe.evaluate(label, rows.newdata) for label in fit.grouped.labels}
    strata = fit.grouped.strata_in(variables)
    if strata is None:
        return np.zeros(rows.source.n_rows, dtype=np.int64)
    codes = refuse_unseen(strata, levels, " and ".join(fit.grouped.labels)).codes
    return np.asarray(on_rows(rows, codes), dtype=np.int64)


def _result(rows: TargetRows, values: FloatArray, errors: FloatArray | None) -> Any:
    found = rows.source.series(values)
    return found if errors is None else with_errors(found, rows.source.series(errors))


def predict_cox(
    fit: CoxFit, newdata: Any, type: str, se_fit: bool, terms: Any, reference: str | None
) -> Any:
    kind = one_of("type", type, ("lp", "risk", "expected", "terms", "survival"))
    if reference is not None and kind in ("expected", "survival"):
        raise GamstatsError(f"type={kind!r} compares with no other row. Leave out reference.")
    usual = "sample" if kind == "terms" else "strata"
    reference = one_of("reference", reference or usual, ("strata", "sample", "zero"))
    rows = target_rows(fit, newdata)
    centre = np.zeros(len(fit.centre)) if reference == "zero" else fit.centre
    if kind == "terms":
        if reference == "strata" and fit.strata_levels:
            raise GamstatsError(
                "Terms are measured from one row. Use reference='sample' or 'zero'."
            )
        return term_shares(fit, rows, centre, terms, se_fit)
    if terms is not None:
        raise GamstatsError("terms= goes with type='terms'.")
    if kind in ("expected", "survival"):
        values, errors = _expected(fit, rows, se_fit)
        if kind == "survival":
            values = np.exp(-values)
            errors = None if errors is None else errors * values
        return _result(rows, values, errors)
    if reference == "strata" and fit.strata_levels:
        means = np.vstack([fit.stratum_means, np.full(len(centre), np.nan)])
        centre = means[strata_of(fit, rows, fit.strata_levels)]
    values = linear_predictor(rows) - centre @ fit.estimate.beta - fit.mean_offset
    errors = np.sqrt(row_variances(rows, fit.covariance, centre)) if se_fit else None
    if kind == "risk":
        with np.errstate(over="ignore"):
            values = np.exp(values)
        errors = None if errors is None else errors * values
    return _result(rows, values, errors)


def _expected(fit: CoxFit, rows: TargetRows, se_fit: bool) -> tuple[FloatArray, FloatArray | None]:
    """The cumulative hazard over each row's time at risk."""
    if rows.newdata is None and not se_fit:
        return fit.hazard.expected, None
    response = fit.model.response if rows.newdata is None else _new_response(fit, rows)
    assert isinstance(response, Numeric)
    baseline, codes = Baseline(fit), strata_of(fit, rows, fit.strata_levels)
    ends = [baseline.sets.slots_at(codes, column) for column in response.values.T[:-1]]

    def over_time(running: FloatArray) -> FloatArray:
        return running[ends[-1]] - (running[ends[0]] if len(ends) == 2 else 0)

    risk, hazard = baseline.risk(linear_predictor(rows)), over_time(baseline.cumulative)
    risk[(codes < 0) | np.isnan(response.values[:, :-1]).any(axis=1)] = np.nan
    values = fit.hazard.expected if rows.newdata is None else risk * hazard
    if not se_fit:
        return values, None
    means = over_time(baseline.drift) / np.where(hazard > 0, hazard, 1.0)[:, None]
    spread = row_variances(rows, fit.covariance, means + fit.likelihood.centre)
    return values, risk * np.sqrt(over_time(baseline.variance) + hazard**2 * spread)


def _new_response(fit: CoxFit, rows: TargetRows) -> Numeric:
    label = str(fit.recipe.response_label)
    try:
        response = fit.recipe.evaluate(label, rows.newdata)
    except GamstatsError as error:
        raise GamstatsError(
            f"{error} This type is taken at each row's own time, so it needs the columns of "
            f"{label}. For whole curves use survfit(fit, newdata)."
        ) from None
    assert isinstance(response, Numeric)
    return Numeric(on_rows(rows, response.values))


def predict_accelerated(
    fit: AcceleratedFit, newdata: Any, type: str, se_fit: bool, terms: Any, p: Any
) -> Any:
    kind, rows = one_of("type", type, _ACCELERATED_TYPES), target_rows(fit, newdata)
    if kind == "terms":
        return term_shares(fit, rows, fit.centre, terms, se_fit)
    if terms is not None or (p is not None and "quantile" not in kind):
        raise GamstatsError("terms= goes with type='terms', and p= with type='quantile'.")
    values, span = linear_predictor(rows)[:, None], fit.spans[0]
    variances: FloatArray = np.zeros(values.shape)
    chances: FloatArray = np.zeros(1)
    if se_fit:
        variances += row_variances(rows, fit.covariance[span, span], np.zeros(span.stop))[:, None]
    if "quantile" in kind:
        chances = checked_chances((0.1, 0.9) if p is None else p, "p")
        values, variances = _quantiles(fit, rows, chances, values, variances)
    errors = np.sqrt(variances)
    if kind in ("response", "quantile") and fit.distribution.logged:
        values = fit.distribution.to_time(values)
        errors = errors * values
    if len(chances) == 1:
        return _result(rows, values[:, 0], errors[:, 0] if se_fit else None)
    labels = [format_number(chance) for chance in chances]
    table = rows.source.table(values, labels)
    return with_errors(table, rows.source.table(errors, labels)) if se_fit else table


def _quantiles(
    fit: AcceleratedFit, rows: TargetRows, p: FloatArray, eta: FloatArray, variances: FloatArray
) -> tuple[FloatArray, FloatArray]:
    codes, first = strata_of(fit, rows, fit.strata_levels), fit.spans[0].stop
    shifts = np.outer(np.append(fit.scales, np.nan)[codes], fit.distribution.law.quantile(p))
    if fit.fixed_scale or not variances.any():
        return eta + shifts, variances + 0 * shifts
    across = rows.mapped(lambda design: design.matmat(fit.covariance[:first, first:]))
    own = fit.covariance.diagonal()[first:][codes, None]
    cross = across[np.arange(len(codes)), codes, None]
    return eta + shifts, variances + 2 * shifts * cross + shifts**2 * own


def checked_chances(given: Any, argument: str) -> FloatArray:
    chances = as_numbers(given)
    if not len(chances) or not ((chances > 0) & (chances < 1)).all():
        raise GamstatsError(f"{argument} must be probabilities between 0 and 1, not {given!r}.")
    return chances
