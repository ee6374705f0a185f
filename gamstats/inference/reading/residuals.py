"""Residuals of each of R's types."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.inference.diagnostics.transformed_residuals import (
    anscombe_residuals,
    constant_information_residuals,
    quantile_residuals,
)
from gamstats.inference.prediction.terms import term_effects, term_spans
from gamstats.inference.randomness import Seed


def _working(fit: Fit) -> FloatArray:
    """mgcv iterates with the observed curvature, so its working residuals are Newton's."""
    if fit.family.canonical or not fit.recipe.smooths:
        return fit.working_residuals
    gradient, curvature = fit.family.derivatives(fit.response, fit.eta, 2)
    return np.divide(-gradient, curvature, out=fit.working_residuals.copy(), where=curvature != 0)


_TYPES: dict[str, Callable[[Fit], FloatArray]] = {
    "deviance": lambda fit: fit.deviance_residuals,
    "pearson": lambda fit: fit.pearson_residuals,
    "scaled.pearson": lambda fit: fit.pearson_residuals / math.sqrt(fit.dispersion or math.nan),
    "working": _working,
    "response": lambda fit: fit.family.response_residuals(fit.response, fit.eta),
    "anscombe": anscombe_residuals,
    "constant.information": constant_information_residuals,
}


def residuals_of(fit: Fit, kind: str | None = None, seed: Seed = None) -> pd.Series | pd.DataFrame:
    """By default the working residuals of a linear model, and the deviance residuals of others."""
    if kind is None:
        kind = "working" if isinstance(fit, LinearFit) else "deviance"
    kind = residual_type(kind, "partial")
    if kind != "partial":
        return fit.model.frame.series(residual_values(fit, kind, seed))
    _refuse_seed(kind, seed)
    spans = term_spans(fit)
    effects = term_effects(fit, fit.design, spans.values())
    return fit.model.frame.table(effects + fit.working_residuals[:, None], list(spans))


def residual_type(kind: str, *others: str) -> str:
    """The full name of a type that has one value a row, or of one of the `others`."""
    return one_of("type", str(kind).lower().replace("_", "."), [*_TYPES, *others, "quantile"])


def residual_values(fit: Fit, kind: str, seed: Seed = None) -> FloatArray:
    if kind == "quantile":
        return quantile_residuals(fit, seed)
    _refuse_seed(kind, seed)
    return _TYPES[kind](fit)


def _refuse_seed(kind: str, seed: Seed) -> None:
    if seed is not None:
        raise GamstatsError(f"Only type='quantile' is random. Leave out seed for {kind!r}.")
