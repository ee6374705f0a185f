"""Cross-validation of a whole recipe: each fold learns its own knots, scaling and smoothness."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.frame import OFFSET
from gamstats.design.rebuild import rebuild_model
from gamstats.design.values import number_vector
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.inference.cases import case_counts
from gamstats.inference.fit_kinds import any_fit
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.inference.refits import FAILURES, refitted
from gamstats.inference.resampling.replicates import gains_from_threads, in_blocks
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, Report

Loss = Callable[[FloatArray, FloatArray], Any]

_LOSSES: dict[str, Loss] = {
    "mse": lambda y, mu: (y - mu) ** 2,
    "mae": lambda y, mu: np.abs(y - mu),
    "class": lambda y, mu: np.where(mu > 0.5, 1 - y, y),
}


@dataclass(frozen=True, eq=False)
class CrossValidation(Report):
    """`estimate` is the mean held-out loss, and `se` its standard error over the folds.

    `folds` has each fold's weight, loss and state, and `predictions` the held-out means.
    """

    title: str
    loss: str
    estimate: float
    se: float
    folds: pd.DataFrame
    predictions: pd.Series

    @property
    def n_failed(self) -> int:
        return int(self.folds["loss"].isna().sum())

    @property
    def n_separated(self) -> int:
        return int(self.folds["separated"].sum())

    def to_frame(self) -> pd.DataFrame:
        return self.folds.copy()

    def describe(self) -> Iterator[Part]:
        estimate, se = format_number(self.estimate, 5), format_number(self.se, 3)
        yield from (self.title, "", f"Mean held-out {self.loss}: {estimate} (standard error {se})")
        yield f"Failed folds: {self.n_failed}; separated: {self.n_separated}"


@dataclass(frozen=True, eq=False)
class _HeldOut:
    """One fold's means and deviance, or else why it has none."""

    mu: FloatArray | float = math.nan
    deviance: float = math.nan
    separated: bool = False
    failure: str | None = None


def cross_validate(
    fit: Any,
    k: int | str | None = None,
    *,
    groups: Any = None,
    loss: str | Loss = "deviance",
    seed: Seed = None,
) -> CrossValidation:
    """Estimate a model's loss on new rows, by fitting it without each fold in turn.

    Knots, polynomials, scaling, smoothness and a family's parameters are all learnt again from
    each training set. The choice of terms is not repeated.

    Parameters
    ----------
    fit : an lm, glm or gam fit
    k : int or "loo"
        The number of folds: 10, or as many as there are rows or groups if that is fewer. "loo"
        leaves out one row, or group, at a time.
    groups : str or array_like, optional
        Rows with the same value stay in one fold. With "loo" these are your own folds.
    loss : {"deviance", "mse", "mae", "class"} or function
        A function takes arrays of responses and predicted means, and gives a loss for each row
        or their mean. Means are weighted by the prior weights, but the deviance is per row.
    seed : int, optional

    Returns
    -------
    report
        With `estimate`, `se`, `folds`, `predictions`, `n_failed` and `n_separated`.

    Examples
    --------
    >>> round(cross_validate(lm("mpg ~ wt", dataset("mtcars")), "loo").estimate, 3)
    10.251
    """
    any_fit(fit, "cross_validate").require_refits()
    name = _loss_name(fit, loss)
    if groups is None and case_counts(fit) is not None:
        warn(
            "The weights seem to count repeated rows, whose cases are held out together. That "
            "overstates the loss: repeat the rows instead."
        )
    folds = fold_numbers(_units(fit, groups), k, seed)
    count = int(folds.max()) + 1
    scorer = loss if callable(loss) else _LOSSES.get(name)
    if count == len(folds) and _has_closed_form(fit):
        mu, table = _each_row_left_out(fit, scorer)
    else:
        mu, table = _each_fold_left_out(fit, folds, scorer)
    table.index += 1
    title = f"{count}-fold cross-validation of {fit.recipe.formula}"
    return CrossValidation(title, name, *_pooled(table), table, fit.model.frame.series(mu))


def fold_numbers(units: IntArray, k: int | str | None, seed: Seed) -> IntArray:
    """A fold for each row, the same for all those of one unit. Units are numbered from 0."""
    n = int(units.max()) + 1
    if isinstance(k, str):
        one_of("k", k, ("loo",))
    count = n if isinstance(k, str) else min(10, n) if k is None else checked_count("k", k, 2)
    if not 2 <= count <= n:
        raise GamstatsError(
            f"{max(count, 2)} folds need as many rows or groups, and there are {n}."
        )
    return units if count == n else (generator(seed).permutation(n) % count)[units]


def _units(fit: Fit, groups: Any) -> IntArray:
    if groups is None:
        return np.arange(fit.design.n_rows)
    labels = fit.model.frame.evaluate(groups, "groups")
    values = labels.codes if isinstance(labels, Factor) else number_vector(labels, "groups")
    return np.unique(values, return_inverse=True)[1]


def _loss_name(fit: Fit, loss: str | Loss) -> str:
    if callable(loss):
        return "loss"
    name = one_of("loss", loss, ("deviance", *_LOSSES))
    if name == "class" and fit.response.trials is None:
        raise GamstatsError("loss='class' needs a binomial response. Use 'deviance' or 'mse'.")
    return name


def _has_closed_form(fit: Fit) -> bool:
    """Least squares on columns that learnt nothing from the rows, and can spare any one."""
    learnt = fit.recipe.learnt
    is_plain = fit.family.least_squares and not isinstance(fit, AdditiveFit)
    has_learnt = learnt.states or learnt.functions or learnt.settings or learnt.constants
    return is_plain and not has_learnt and fit.leverage.max() < 1 - 1e-6


def _each_row_left_out(fit: Fit, loss: Loss | None) -> tuple[FloatArray, pd.DataFrame]:
    y, weights = fit.response.y, fit.response.weights
    mu = y - (y - fit.mu) / (1 - fit.leverage)
    if loss is None:
        losses: FloatArray = weights * (y - mu) ** 2
        weights = np.sign(weights)
    elif not (losses := _losses(loss, y, mu)).ndim:
        losses = np.array([_losses(loss, y[[k]], mu[[k]]) for k in range(len(y))])
    return mu, pd.DataFrame({"weight": weights, "loss": losses, "separated": False})


def _each_fold_left_out(
    fit: Fit, folds: IntArray, loss: Loss | None
) -> tuple[FloatArray, pd.DataFrame]:
    members = np.split(np.argsort(folds, kind="stable"), np.cumsum(np.bincount(folds))[:-1])
    found = in_blocks(
        lambda block: [_held_out(fit, folds, fold) for fold in block],
        len(members),
        1,
        "Folds",
        gains_from_threads(fit.design),
    )
    _announce(found)
    mu, rows = np.empty(len(folds)), []
    for own, each in zip(members, found, strict=True):
        mu[own] = each.mu
        rows.append((*_scored(fit, own, each, loss), each.separated))
    return mu, pd.DataFrame(rows, columns=["weight", "loss", "separated"])


def _held_out(fit: Fit, folds: IntArray, fold: int) -> _HeldOut:
    training, rows = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
    frame = fit.model.frame
    offset = number_vector(frame.variables[OFFSET])[rows] if OFFSET in frame.variables else None
    try:
        model = rebuild_model(fit.model, rows=training, isolated=True)
        new = model.recipe.replay(frame.columns(model.recipe.inputs).iloc[rows], offset=offset)
        if model.frame.n_rows != len(training) or new.complete is not None:
            return _HeldOut(failure="A term is undefined for some rows.")
        trained = refitted(fit, fit.response.take(training), model)
    except FAILURES as error:
        return _HeldOut(failure=str(error))
    estimate, family = trained.estimate, trained.family
    if not (estimate.converged or estimate.separation):
        return _HeldOut(failure="The fit did not converge.")
    eta = new.design.matvec(estimate.beta) + (0.0 if new.offset is None else new.offset)
    if not ((family.eta_range[0] <= eta) & (eta <= family.eta_range[1])).all():
        return _HeldOut(failure="A prediction is outside the family's range.")
    deviance = _deviance(fit, family, fit.response.take(rows), eta)
    return _HeldOut(family.mean(eta), deviance, estimate.separation is not None)


def _deviance(fit: Fit, family: Family, response: Response, eta: FloatArray) -> float:
    """From the fit's saturated model: under a fold's own θ, say, it would have another origin."""
    deviance = float(family.deviances(response, eta)[response.weights > 0].sum())
    if not family.free_parameters:
        return deviance
    shift = fit.family.saturated(response, 1.0) - family.saturated(response, 1.0)
    return deviance + 2 * float(shift[0])


def _scored(fit: Fit, rows: IntArray, held: _HeldOut, loss: Loss | None) -> tuple[float, float]:
    """The fold's weight, and its mean loss."""
    response = fit.response.take(rows)
    weight = float(response.n_observed if loss is None else response.weights.sum())
    if held.failure is not None or not weight:
        return weight, math.nan if held.failure else 0.0
    if loss is None:
        return weight, held.deviance / weight
    losses = _losses(loss, response.y, np.asarray(held.mu))
    return weight, float((losses * response.weights).sum()) / weight


def _losses(loss: Loss, y: FloatArray, mu: FloatArray) -> FloatArray:
    losses = np.asarray(loss(y.copy(), mu.copy()))
    are_numbers = losses.dtype.kind in "fiub" and losses.shape in ((), y.shape)
    if not are_numbers or np.isnan(losses).any():
        raise GamstatsError("loss(y, mu) must give one number, or one for each row, and no NaN.")
    return losses.astype(np.float64)


def _pooled(folds: pd.DataFrame) -> tuple[float, float]:
    used = folds[folds["loss"].notna() & (folds["weight"] > 0)]
    mean = float(np.average(used["loss"], weights=used["weight"]))
    variance = float(np.average((used["loss"] - mean) ** 2, weights=used["weight"]))
    return mean, math.sqrt(variance / (len(used) - 1 or math.nan))


def _announce(found: list[_HeldOut]) -> None:
    failures = [each.failure for each in found if each.failure is not None]
    if len(failures) > len(found) - 2:
        raise GamstatsError(
            f"{len(failures)} of {len(found)} folds failed. The first: {failures[0]}"
        )
    if failures:
        warn(f"{len(failures)} of {len(found)} folds failed and are left out. First: {failures[0]}")
    if separated := sum(each.separated for each in found):
        warn(f"The training rows of {separated} folds were separated, so their losses may be huge.")
