"""The few numbers that response, OD and EE plots need of a model.

A model that is not a `Fit`, such as a tree, joins in by having a method `moments()`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.variables import Factor
from gamstats.families.response import Response
from gamstats.families.robust import RobustFamily
from gamstats.fitting.fit import Fit
from gamstats.inference.cases import case_counts, is_binary
from gamstats.inference.simulation import known_dispersion
from gamstats.plots.arguments import require_fit


@dataclass(frozen=True, eq=False)
class Moments:
    """For each row that carries weight, what was seen and what the model expects.

    Attributes
    ----------
    model, response, predictor : names for the model, for y and for `esp`.
    esp : the estimated sufficient predictor: η, or the fitted value of a model that has no η.
    y, mean, variance : on one scale, which for binomial data is that of proportions.
    trials : the count behind each proportion, or None for other data.
    mean_at : the mean as a function of `esp`, or None if `esp` does not settle it.
    additive : whether y is the mean plus an error that does not depend on it.
    ordinal : whether y only numbers some categories.
    chances : for a count k and some rows' positions, their chances of a count below k and of one
        up to k. Only rootograms need it.
    cases : how many cases each row stands for, in a table of frequencies. `variance` is of one.
    """

    model: str
    response: str
    predictor: str
    rows: pd.Index[Any]
    esp: FloatArray
    y: FloatArray
    mean: FloatArray
    variance: FloatArray
    weights: FloatArray
    trials: FloatArray | None = None
    mean_at: Callable[[FloatArray], FloatArray] | None = None
    additive: bool = False
    ordinal: bool = False
    chances: Callable[[float, IntArray], tuple[FloatArray, FloatArray]] | None = None
    cases: IntArray | None = None

    @property
    def counted(self) -> str:
        """The name of the response on the scale of counts."""
        return self.response.removeprefix("Proportion ")

    @property
    def robustness(self) -> int:
        """lowess's iterations. They would pull the curve off the mean of skewed data."""
        return 3 if self.additive else 0


def moments_of(model: Any, plot: str) -> Moments:
    if callable(getattr(type(model), "moments", None)):
        supplied: Moments = model.moments()
        return supplied
    return fit_moments(require_fit(model, plot))


def fit_moments(fit: Fit) -> Moments:
    kept = weighted_rows(fit)
    response, eta = fit.response.take(kept), fit.eta[kept]
    # Weights on a binary response are its trials already.
    cases = None if (counts := case_counts(fit)) is None or is_binary(fit) else counts[kept]
    precisions = response.weights if cases is None else response.weights / cases
    return Moments(
        model=str(fit.recipe.formula),
        response=response_name(fit),
        predictor=predictor_name(fit),
        rows=fit.model.frame.index[kept],
        esp=eta,
        y=response.y,
        mean=fit.family.mean(eta),
        variance=_variances(fit, response, eta, precisions),
        weights=response.weights,
        trials=response.trials,
        mean_at=fit.family.mean,
        additive=fit.family.least_squares,
        ordinal=bool(fit.family.categories),
        chances=partial(_chances, fit, response, eta),
        cases=cases,
    )


def _variances(fit: Fit, response: Response, eta: FloatArray, precisions: FloatArray) -> FloatArray:
    family, estimate = fit.family, fit.estimate
    if not isinstance(family, RobustFamily):
        return fit.dispersion * family.variances(response, eta) / precisions
    # A robust loss's dispersion is no variance: for laplace it is not even in squared units.
    scale = family.drawing_scale(fit.dispersion, estimate.deviance, estimate.n_observed)
    return family.error_square * family.error_spreads(response, scale) ** 2


def _chances(
    fit: Fit, response: Response, eta: FloatArray, count: float, rows: IntArray
) -> tuple[FloatArray, FloatArray]:
    picked = response.take(rows)
    y = np.full(len(rows), count) if picked.trials is None else np.minimum(count / picked.trials, 1)
    return fit.family.cdf(replace(picked, y=y), eta[rows], known_dispersion(fit))


def weighted_rows(fit: Fit) -> slice | BoolArray:
    """The rows that plots show: as in R, not those of weight zero."""
    weighted = fit.response.weights > 0
    return slice(None) if weighted.all() else weighted


def response_name(fit: Fit) -> str:
    """The response's label, and for a binomial one what it is the proportion of."""
    label, variable = str(fit.recipe.response_label), fit.model.response
    if fit.response.trials is None:
        return label
    if isinstance(variable, Factor):
        named = len(variable.levels) == 2 and variable.kind != "logical"
        return f"{label} = {variable.levels[1]}" if named else label
    columns = () if variable is None else variable.column_names
    return f"Proportion {columns[0]}" if len(columns) == 2 and columns[0] else label


def predictor_name(fit: Fit) -> str:
    if fit.family.least_squares:
        return "Fitted values"
    kind = "Additive" if fit.recipe.smooths else "Linear"
    return f"{kind} predictor ({fit.family.link.name} scale)"


def caption(fit: Fit) -> str:
    return f"{fit.call.function}({fit.recipe.formula})"
