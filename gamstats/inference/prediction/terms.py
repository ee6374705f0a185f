"""Each term's share of the linear predictor.

For lm and glm the columns are centred if the model has an intercept; mgcv leaves them as they are.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, listed, suggestion
from gamstats.fitting.fit import Fit
from gamstats.matrix.design import Design


def term_spans(fit: Fit) -> dict[str, slice]:
    """The columns of each term but the intercept."""
    recipe = fit.recipe
    return {t.label: t.columns for t in recipe.terms} | {
        s.label: s.columns for s in recipe.specials
    }


def named_terms(argument: str, given: Any, known: Collection[str]) -> list[str]:
    """The labels that `given` names, whatever their spacing."""
    by_text = {label.replace(" ", ""): label for label in known} | {name: name for name in known}
    found = []
    for name in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        label = by_text.get(str(name)) or by_text.get(str(name).replace(" ", ""))
        if label is None:
            raise GamstatsError(
                f"{argument} names {name!r}, which is not a term of the model."
                f"{suggestion(str(name), known)} The terms are {listed(known, 12)}."
            )
        found.append(label)
    return list(dict.fromkeys(found))


def term_constant(fit: Fit) -> float:
    """What the terms' effects leave of the linear predictor, the offset aside."""
    return (
        float(fit.estimate.beta[0] + _centre(fit)[1:] @ fit.estimate.beta[1:])
        if fit.recipe.intercept
        else 0.0
    )


def term_effects(fit: Fit, design: Design, spans: Collection[slice]) -> FloatArray:
    """A column for each term, for the rows of `design`."""
    beta, centre = fit.estimate.beta, _centre(fit)
    effects = np.empty((design.n_rows, len(spans)), order="F")
    for k, span in enumerate(spans):
        effects[:, k] = _columns(design, span).matvec(beta[span]) - centre[span] @ beta[span]
    return effects


def term_variances(
    fit: Fit, design: Design, spans: Collection[slice], covariance: FloatArray, with_mean: bool
) -> FloatArray:
    """The variances of `term_effects`; `with_mean` adds to each centred smooth the mean's."""
    centred = [smooth.columns for smooth in fit.recipe.smooths if smooth.transform is not None]
    variances = np.empty((design.n_rows, len(spans)), order="F")
    for k, span in enumerate(spans):
        shift: FloatArray = np.zeros(len(covariance))
        shift[span] = -_centre(fit)[span]
        if with_mean and span in centred:
            shift = mean_of_others(fit, span)
        variances[:, k] = shifted_quadratic(_columns(design, span), span, shift, covariance)
    return variances


def mean_of_others(fit: Fit, span: slice, parametric_only: bool = False) -> FloatArray:
    """The columns' means outside a smooth's span, which carry the overall mean's uncertainty.

    Random effects and smooths with a `by` variable have a share in it, as their means are not zero.
    """
    means = fit.column_means.copy()
    means[span] = 0
    if parametric_only:
        means[fit.recipe.n_parametric :] = 0
    return means


def shifted_quadratic(
    columns: Design, span: slice, shift: FloatArray, covariance: FloatArray
) -> FloatArray:
    """(x + shift)ᵀV(x + shift) for each row x, which is `columns` in the span and zero outside."""
    inner, outer = shift[span].copy(), shift.copy()
    outer[span] = 0
    cross, block = covariance @ outer, covariance[span, span]
    total = np.empty(columns.n_rows)
    for rows, slab in columns.slabs():
        slab += inner
        total[rows] = np.einsum("ij,ij->i", slab @ block + 2 * cross[span], slab)
    return np.maximum(total + outer @ cross, 0)


def _columns(design: Design, span: slice) -> Design:
    return design.select(np.arange(span.start, span.stop))


def _centre(fit: Fit) -> FloatArray:
    is_centred = fit.recipe.intercept and not fit.is_additive
    return fit.column_means if is_centred else np.zeros(len(fit.estimate.beta))
