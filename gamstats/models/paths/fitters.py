"""Lasso and elastic net paths, and their cross-validation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.model import ModelData, build_model
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.registry import FamilyLike, as_family
from gamstats.fitting.fit import Call
from gamstats.fitting.paths.cox_loss import CoxLoss
from gamstats.fitting.paths.loss import FamilyLoss, PathLoss
from gamstats.fitting.paths.path import fit_path
from gamstats.fitting.paths.settings import PathData, PathSettings, read_strengths
from gamstats.fitting.paths.validation import cross_validate_path
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.models.calls import fitter, record
from gamstats.models.paths.methods import CvGlmnet, Glmnet, without_intercept
from gamstats.models.preparation import read_response
from gamstats.models.survival.methods import SurvivalData
from gamstats.penalties.request import per_column
from gamstats.threads import serial_blas

_ROW_ARGUMENTS = ("weights", "offset", "subset", "na_action", "contrasts", "env")
_GAMMAS = (0, 0.25, 0.5, 0.75, 1)


@fitter
def glmnet(
    formula: str,
    data: Any = None,
    family: FamilyLike = "gaussian",
    *,
    alpha: float = 1,
    lambda_: Any = None,
    nlambda: int = 100,
    lambda_min_ratio: float | None = None,
    penalty_factor: Any = None,
    adaptive: bool | float = False,
    relax: bool = False,
    lower_limits: Any = None,
    upper_limits: Any = None,
    standardize: bool = True,
    intercept: bool = True,
    dfmax: int | None = None,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    offset: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    thresh: float = 1e-12,
    maxit: int = 1000,
) -> Glmnet:
    """Fit a lasso, ridge or elastic net at a sequence of strengths λ, as R's glmnet does.

    The objective is deviance / (2 Σw) + λ Σ (α|β| + (1 − α)β²/2), over standardised columns.

    Parameters
    ----------
    formula, data, weights, subset, na_action, offset, contrasts, env
        As for `glm`. Every column but the intercept is penalised; there may be more than rows.
    family : str, function or family
        Gaussian, binomial, Poisson, or another that a variance function defines. Or "cox", for
        ``Surv()`` times and any ``strata()``, with Breslow's ties and no intercept.
    alpha : float
        From 0, ridge, to 1, the lasso.
    lambda_ : float or array_like, optional
        By default `nlambda` values, from the least that keeps every column out down to
        `lambda_min_ratio` of it (1e-4, or 0.01 with more columns than rows). That path ends early
        once the fit has stopped improving, and any path once it has over `dfmax` columns.
    penalty_factor, lower_limits, upper_limits : float, array_like or dict, optional
        For each column, or some by name: a multiplier of its penalty (0 leaves it free, and
        infinity out), and bounds on its coefficient.
    adaptive : bool or float
        The adaptive lasso: divide each penalty by this power of the size of a first estimate.
    relax : bool
        Also refit each set of columns without a penalty; see `gamma` of `coef` and `predict`.
    standardize, intercept : bool
        Coefficients are always returned on the columns' own scales.
    thresh, maxit : float, int
        The tolerance, as a share of the null deviance, and the most steps at each λ.

    Returns
    -------
    Glmnet
        For `coef`, `predict` and `plot`, with `lambda_`, `a0`, `beta`, `df` and `dev_ratio`.

    Examples
    --------
    >>> path = glmnet("Fertility ~ .", dataset("swiss"))
    >>> predict(path, s=5, type="nonzero")
    ['Examination', 'Education', 'Infant.Mortality']
    """
    given = locals()
    return _fit(record(glmnet, given), given)[0]


@fitter
def cv_glmnet(
    formula: str,
    data: Any = None,
    family: FamilyLike = "gaussian",
    *,
    nfolds: int = 10,
    foldid: Any = None,
    type_measure: str = "default",
    gamma: Any = None,
    seed: Seed = None,
    alpha: float = 1,
    lambda_: Any = None,
    nlambda: int = 100,
    lambda_min_ratio: float | None = None,
    penalty_factor: Any = None,
    adaptive: bool | float = False,
    relax: bool = False,
    lower_limits: Any = None,
    upper_limits: Any = None,
    standardize: bool = True,
    intercept: bool = True,
    dfmax: int | None = None,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    offset: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    thresh: float = 1e-12,
    maxit: int = 1000,
) -> CvGlmnet:
    """Choose the λ of a `glmnet` path by cross-validation. Other arguments are as for `glmnet`.

    Parameters
    ----------
    nfolds, seed : int
        The number of random folds, and the seed that draws them.
    foldid : str or array_like, optional
        Each row's fold instead: any labels, or an expression over the data's columns.
    type_measure : {"default", "deviance", "mse", "mae", "class", "auc", "C"}
        What is measured on held-out rows; by default the deviance. "C" is a Cox path's concordance.
    gamma : array_like, optional
        With `relax`, the blends to try: by default 0, 0.25, 0.5, 0.75 and 1.

    Returns
    -------
    CvGlmnet
        With `cvm`, `cvsd`, `lambda_min`, `lambda_1se` and `glmnet_fit`. `coef` and `predict` use
        `lambda_1se` unless given ``s="lambda.min"`` or a number.

    Examples
    --------
    >>> fit = cv_glmnet("Fertility ~ .", dataset("swiss"), foldid=np.arange(47) % 5)
    >>> round(fit.lambda_1se, 4)
    1.4006
    """
    given = locals()
    gammas = _gammas(gamma, relax)
    fit, rows = _fit(call := record(cv_glmnet, given), given)
    known = list(fit.loss.measures)
    measure = one_of("type_measure", known[0] if type_measure == "default" else type_measure, known)
    folds = _folds(fit.model, foldid, nfolds, seed)
    if measure == "auc" and len(folds) < 10 * (folds.max() + 1):
        raise GamstatsError("type_measure='auc' needs ten rows to a fold. Use fewer folds.")
    with serial_blas, np.errstate(all="ignore"):
        validation = cross_validate_path(rows, fit.settings, fit.path, folds, measure, gammas)
    if validation.unconverged:
        warn(f"The paths of {validation.unconverged} folds did not converge. Raise maxit.")
    return CvGlmnet(
        call, fit.model, fit.loss, fit.settings, fit.path, fit.classes, validation, folds
    )


def _fit(call: Call, given: Mapping[str, Any]) -> tuple[Glmnet, PathData]:
    model, loss, classes = _read(given)
    for term in model.recipe.specials:
        raise GamstatsError(
            f"{call.function} penalises every column itself, so it cannot take {term.label}. "
            "Write the plain terms, or fit this formula with glm."
        )
    call.arguments["family"] = getattr(loss, "family", given["family"])
    # A loss that ignores the intercept is solved far faster with one, which is then dropped.
    settings = _settings(model, given if loss.has_intercept else {**given, "intercept": True})
    rows = PathData(without_intercept(model.design, model.recipe), loss, model.offset)
    with serial_blas, np.errstate(all="ignore"):
        path = fit_path(rows, settings)
    for name, each in (("fit", path), ("relaxed fit", path.relaxed)):
        if each is not None and len(failed := path.strengths[~each.converged]):
            warn(
                f"The {name} did not converge at {len(failed)} values of lambda_, from "
                f"{failed[0]:.4g} down, and is not to be trusted there. Raise maxit or lambda_."
            )
    return Glmnet(call, model, loss, settings, path, classes), rows


def _read(given: Mapping[str, Any]) -> tuple[ModelData, PathLoss, tuple[str, ...] | None]:
    options = {name: given[name] for name in _ROW_ARGUMENTS}
    if not (isinstance(given["family"], str) and given["family"] == "cox"):
        model = build_model(given["formula"], given["data"], **options)
        return model, *_loss(model, given["family"])
    read = SurvivalData.read(given["formula"], given["data"], None, True, **options)
    if read.cluster is not None:
        raise GamstatsError("A path has no standard errors for cluster() to change. Use foldid.")
    return read.model, CoxLoss(read.times, read.written), None


def _loss(model: ModelData, given: FamilyLike) -> tuple[PathLoss, tuple[str, ...] | None]:
    """The loss and, for a binary response, its labels: none if it is made of numbers."""
    family = as_family(given)
    if not isinstance(family, ExponentialFamily) or family.free_parameters:
        raise GamstatsError(
            f"A path cannot be fitted with the {family.name} family. Use glm with lasso() or "
            "ridge() in the formula."
        )
    loss, response = FamilyLoss(family, read_response(model, family)), model.response
    named = response.levels if isinstance(response, Factor) and response.kind != "logical" else ()
    if len(named) > 2:
        named = (named[0], f"not {named[0]}")
    return loss, named if loss.is_binary else None


def _settings(model: ModelData, given: Mapping[str, Any]) -> PathSettings:
    names = model.recipe.column_names[int(model.recipe.intercept) :]
    if not names:
        raise GamstatsError(f"The formula {model.recipe.formula} has no terms to penalise.")
    values = {field.name: given[field.name] for field in fields(PathSettings)}
    for name, default in (
        ("penalty_factor", 1),
        ("lower_limits", -np.inf),
        ("upper_limits", np.inf),
    ):
        values[name] = per_column(given[name], names, default, name)
    if given["lambda_"] is not None:
        values["lambda_"] = -np.sort(-read_strengths(given["lambda_"], "lambda_"))
    if not model.recipe.intercept:
        values["intercept"] = False
    return PathSettings(**values)


def _gammas(gamma: Any, relax: bool) -> FloatArray:
    if gamma is None:
        return np.array(_GAMMAS if relax else [1], dtype=np.float64)
    gammas = np.unique(read_strengths(gamma, "gamma"))
    if not relax or gammas[-1] > 1:
        raise GamstatsError("gamma must be numbers from 0 to 1, and needs relax=True.")
    return gammas


def _folds(model: ModelData, foldid: Any, nfolds: int, seed: Seed) -> IntArray:
    n = model.frame.n_rows
    if foldid is None:
        if checked_count("nfolds", nfolds, 3) > n:
            raise GamstatsError(f"nfolds={nfolds} is more than the {n} rows. Lower it.")
        return generator(seed).permutation(n) % int(nfolds)
    labels = model.frame.evaluate(foldid, "foldid")
    folds = pd.factorize(
        labels.codes if isinstance(labels, Factor) else labels.values.ravel(), sort=True
    )[0]
    if labels.missing().any() or len(folds) != n or folds.max() < 2:
        raise GamstatsError("foldid must give every row one of at least three folds.")
    return np.asarray(folds)
