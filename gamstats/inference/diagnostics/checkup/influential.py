"""Rows that disagree with the rest and move the fit. Leverage alone is no fault."""

from __future__ import annotations

import math

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.fit import Fit
from gamstats.fitting.remarks import terms_of
from gamstats.inference.diagnostics.checkup.finding import Finding, graded, joined, rough
from gamstats.inference.diagnostics.checkup.subject import ALPHA, Subject
from gamstats.inference.distributions import two_sided_p
from gamstats.inference.refits import without_rows

# Shifts are in standard errors of whichever combination of coefficients moves most.
_LEAST_SHIFT, _SERIOUS_SHIFT = 0.75, 2.0
# The larger a row's Cook's distance, the weaker may be the evidence that it disagrees.
_LARGE_COOKS, _ITS_P = 1.0, 0.002
_BENDING_COOKS = 0.3
_MOST_MASKED, _MASKED_P = 5, 1e-7
_MOST_ROWS = 10


def influential_rows(subject: Subject) -> list[Finding] | None:
    fit = subject.fit
    if fit.estimate.df_residual < 3:
        return None
    t, cooks = _discordance(subject)
    odds = np.nan_to_num(subject.deletion.hat * subject.deletion.inflation)
    shifts = np.maximum(t * np.sqrt(odds), np.sqrt(cooks * fit.estimate.model_df))
    rows = np.flatnonzero(shifts >= _LEAST_SHIFT)
    p = two_sided_p(t[rows], _residual_df(fit))
    adjusted = p * fit.estimate.n_observed
    # A single trial can never disagree by much, so there a large distance is evidence enough.
    disagrees = subject.binary | (p < _ITS_P * cooks[rows] ** 2)
    rows = rows[(adjusted < ALPHA) | ((cooks[rows] >= _LARGE_COOKS) & disagrees)]
    if not len(rows):
        return []
    return [_finding(subject, rows[np.argsort(-shifts[rows], kind="stable")], t, shifts)]


def _residual_df(fit: Fit) -> float:
    """Of a studentised residual, whose scale comes from the other rows unless it is known."""
    return fit.estimate.df_residual - 1 if fit.scale_estimated else math.inf


def _discordance(subject: Subject) -> tuple[FloatArray, FloatArray]:
    """Each row's |studentised residual| and Cook's distance."""
    fit, deletion = subject.fit, subject.deletion
    # Overdispersion makes every residual large, so they are judged by their own scale.
    extra: FloatArray | float = 1.0
    if not (fit.scale_estimated or subject.binary):
        extra = np.fmax(deletion.sigma / math.sqrt(fit.dispersion), 1.0)
    t = np.nan_to_num(np.abs(deletion.likelihood_residuals) / extra, posinf=1e12)
    cooks = np.nan_to_num(deletion.cooks) / extra**2
    worst = int(cooks.argmax())
    one_step_is_exact = fit.family.least_squares and not fit.recipe.smooths
    if cooks[worst] >= _BENDING_COOKS and not one_step_is_exact:
        t[worst] = max(t[worst], _held_out_residual(subject, worst))
    suspects = np.argsort(-cooks)[: min(_MOST_MASKED, int(fit.estimate.df_residual) // 8)]
    suspects = suspects[cooks[suspects] * fit.estimate.model_df >= _LEAST_SHIFT**2]
    if len(suspects) > 1 and not subject.binary:
        t[suspects] = np.maximum(t[suspects], _unmasked_residuals(fit, suspects))
    return t, cooks


def _unmasked_residuals(fit: Fit, rows: IntArray) -> FloatArray:
    """Wild rows that sit together vouch for each other, until all are left out at once.

    Picking the worst rows biases the test, so all but overwhelming residuals count as zero.
    """
    rest = without_rows(fit, rows)
    if not rest.estimate.converged or rest.estimate.separation:
        return np.zeros(len(rows))
    scale = max(rest.dispersion, rest.pearson_squares / rest.estimate.df_residual, 1e-300)
    response, eta = fit.response.take(rows), rest.eta[rows]
    unsure = rest.unscaled_variances(fit.chunk.design.take(rows))
    with np.errstate(all="ignore"):
        variances = scale * (1 + rest.family.information(response, eta) * unsure)
        t = np.nan_to_num(np.sqrt(rest.family.deviances(response, eta) / variances), posinf=0)
    adjusted = two_sided_p(t, rest.estimate.df_residual) * fit.estimate.n_observed
    return np.where(adjusted < _MASKED_P, t, 0.0)


def _held_out_residual(subject: Subject, row: int) -> float:
    """A fit can bend to a row and so hide it. Only a refit shows what the others predict."""
    fit, rest = subject.fit, without_rows(subject.fit, np.array([row]))
    if not rest.estimate.converged or rest.estimate.separation or rest.estimate.df_residual < 3:
        return 0.0
    scale = rest.dispersion
    if not subject.binary:
        scale = max(scale, rest.pearson_squares / rest.estimate.df_residual, 1e-300)
    if not fit.recipe.smooths:
        return math.sqrt(max(fit.estimate.deviance - rest.estimate.deviance, 0) / scale)
    unsure = rest.unscaled_variances(fit.chunk.design.take(np.array([row])))[0]
    # A row that the smooth follows has a fitted value that stands in for its own.
    gap = fit.eta[row] - rest.eta[row]
    return float(abs(gap) / math.sqrt(scale * (1 / fit.working_weights[row] + unsure)))


def _finding(subject: Subject, rows: IntArray, t: FloatArray, shifts: FloatArray) -> Finding:
    fit, worst, positions = subject.fit, int(rows[0]), tuple(rows.tolist())
    frame = fit.model.frame
    # Cases that come from one row of the data are named once.
    rows = rows[np.sort(np.unique(frame.positions[rows], return_index=True)[1])]
    labels = frame.index[rows].tolist()
    if not frame.data.index.is_unique:
        labels = [f"{x} (position {j})" for x, j in zip(labels, frame.positions[rows], strict=True)]
    side = "above" if fit.deviance_residuals[worst] > 0 else "below"
    evidence = (
        f"Row {labels[0]} lies {rough(t[worst])} standard deviations {side} what the other rows "
        f"predict. It alone moves the fit by {rough(shifts[worst])} standard errors, chiefly the "
        f"{_most_moved(fit, worst)} (Cook's distance {subject.deletion.cooks[worst]:.2g}). Check "
        f"{'these rows' if len(rows) > 1 else 'it'} for errors, and see if the conclusions hold "
        f"without {'them' if len(rows) > 1 else 'it'}."
    )
    title = f"Influential row{'s' * (len(rows) > 1)} {joined(labels, most=5)}"
    severity = graded(shifts[worst] >= _SERIOUS_SHIFT)
    calls = (_without(fit, rows[:_MOST_ROWS]),)
    p_value = min(float(two_sided_p(t[worst], _residual_df(fit))) * fit.estimate.n_observed, 1.0)
    return Finding("influential rows", severity, title, evidence, calls, p_value, positions)


def _most_moved(fit: Fit, row: int) -> str:
    covariance = fit.estimate.cov_unscaled
    x = fit.chunk.design.take(np.array([row])).to_array()[0]
    moves = np.abs(covariance @ x) / np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
    first = int(fit.recipe.intercept and len(moves) > 1)
    return "estimate for " + terms_of([first + int(moves[first:].argmax())], fit.recipe)[0]


def _without(fit: Fit, rows: IntArray) -> str:
    frame = fit.model.frame
    labels = frame.index[rows].tolist()
    if frame.data.index.is_unique and all(isinstance(label, int | str) for label in labels):
        source = "fit.y" if "subset" in fit.call.arguments else "fit.data"
        return f"fit.update(subset={source}.index.drop({labels!r}))"
    kept = "set(fit.model.frame.positions)"
    return f"fit.update(subset=sorted({kept} - {set(frame.positions[rows].tolist())}))"
