"""Olive's resistant regression: a fit to the rows whose predictors are not outlying."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.design.variables import Numeric
from gamstats.errors import GamstatsError, listed
from gamstats.extras import import_extra
from gamstats.fitting.fit import Fit
from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import Call
from gamstats.inference.distributions import checked_level
from gamstats.inference.fit_kinds import any_fit
from gamstats.inference.randomness import Seed, generator
from gamstats.models.refits.holding import HoldsFit, fitted_to
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part

# The robust covariance is learnt from at most this many rows.
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Resistant(HoldsFit):
    """`fit` is to the rows whose robust `distances` in `predictors` are within `cutoff`."""

    predictors: tuple[str, ...]
    distances: pd.Series
    cutoff: float

    @property
    def left_out(self) -> pd.Index:
        return self.distances.index[self.distances > self.cutoff]

    def describe(self) -> Iterator[Part]:
        yield (
            f"Resistant fit: {len(self.left_out)} of {len(self.distances)} rows left out, whose "
            f"robust distance in {listed(self.predictors)} exceeds {format_number(self.cutoff, 3)}"
        )
        yield f"Rows left out: {listed(self.left_out, 30) or 'none'}"
        yield from self.fit.describe()


def resistant(
    fit: Any, predictors: Any = None, level: float = 0.975, *, seed: Seed = 0
) -> Resistant:
    """Refit without the rows whose continuous predictors are outlying.

    Distances are from the minimum covariance determinant estimate. The response has no say, so
    the usual tests hold for the refit. Needs scikit-learn.

    Parameters
    ----------
    fit : an lm, glm or gam fit
    predictors : str or list of str, optional
        Expressions over the data. By default the model's numeric variables, but for those with at
        most five values or with one value in half of the rows.
    level : float
        The share of multivariate normal rows that would be kept.
    seed : int, optional
        For the estimate's random starts.

    Returns
    -------
    report
        With `fit`, `left_out`, `distances` and `cutoff`. `summary`, `coef`, `confint` and
        `predict` are those of `fit`.

    Examples
    --------
    >>> 16 in resistant(lm("mpg ~ wt", dataset("mtcars"))).left_out  # The car weighs 5,345 lb.
    True
    """
    columns = _continuous(any_fit(fit, "resistant"), predictors)
    x, frame = np.column_stack(list(columns.values())), fit.model.frame
    distances = _robust_distances(x, list(columns), generator(seed))
    cutoff = float(np.sqrt(special.chdtri(x.shape[1], 1 - checked_level(level))))
    refit = fitted_to(fit, None, frame.positions[distances <= cutoff])
    return Resistant(refit, tuple(columns), pd.Series(distances, frame.index), cutoff)


def _continuous(fit: Fit, predictors: Any) -> dict[str, FloatArray]:
    frame, recipe = fit.model.frame, fit.recipe
    if predictors is not None:
        given = {str(p): frame.evaluate(str(p), "predictors") for p in np.ravel(predictors)}
        found = {k: v.values for k, v in given.items() if isinstance(v, Numeric)}
        if not given or len(found) < len(given):
            raise GamstatsError(
                "predictors must name one or more numeric variables, and no factor."
            )
        return found
    labels = [label for term in recipe.terms for label in term.variables]
    labels += [label for smooth in recipe.smooths for label in smooth.variables]
    found = {k: v for label in labels for k, v in _numbers(fit, label) if _is_continuous(v)}
    if not found:
        raise GamstatsError(
            "The model has no continuous predictor by which rows could be outlying. Name "
            "some with predictors= or, for outlying responses, use family='huber'."
        )
    return found


def _numbers(fit: Fit, label: str) -> Iterator[tuple[str, FloatArray]]:
    """A numeric variable's values or, for a basis such as ``poly(x, 2)``, those of its argument."""
    frame, node = fit.model.frame, fit.recipe.expressions.get(label)
    variable = frame.variables[label]
    if (
        isinstance(variable, Numeric)
        and variable.values.size > len(variable)
        and isinstance(node, Call)
    ):
        label = deparse(node.arguments[0])
        variable = frame.evaluate(label, "predictors")
    if isinstance(variable, Numeric) and variable.values.size == len(variable):
        yield label, variable.values.ravel()


def _is_continuous(values: FloatArray) -> bool:
    counts = np.unique(values, return_counts=True)[1]
    return len(counts) > 5 and bool(2 * counts.max() < len(values))


def _robust_distances(x: FloatArray, names: list[str], rng: np.random.Generator) -> FloatArray:
    covariance = import_extra("sklearn.covariance", "sklearn", "resistant")
    if len(x) <= 2 * x.shape[1] + 1:
        raise GamstatsError(f"{len(x)} rows are too few for {x.shape[1]} predictors. Name fewer.")
    centred = x - np.median(x, axis=0)
    x = centred / np.maximum(np.median(np.abs(centred), axis=0), 1e-150)
    sample = x[rng.permutation(len(x))[:_MOST_ROWS]]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = covariance.MinCovDet(random_state=int(rng.integers(2**31))).fit(sample)
        is_singular = np.linalg.cond(found.covariance_) > 1e10
    except ValueError:
        is_singular = True
    if is_singular:
        raise GamstatsError(
            f"In half of the rows, {listed(names)} are constant or collinear, so they have no "
            "robust distances. Name others with predictors=."
        )
    return np.asarray(np.sqrt(found.mahalanobis(x)))
