"""Generalised additive models."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from gamstats.design.model import ModelData
from gamstats.design.smooth import SmoothSettings
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.families.family import Family
from gamstats.families.registry import FamilyLike, as_family
from gamstats.fitting.estimate import Settings
from gamstats.fitting.fit import Call, Fit
from gamstats.fitting.penalized import estimate_penalized
from gamstats.fitting.posterior import PenalizedEstimate
from gamstats.fitting.remarks import with_limits
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.inference.gam.comparison import compare_gams
from gamstats.inference.gam.heading import printed_gam
from gamstats.inference.gam.summary import GamSummary, gam_anova, gam_summary
from gamstats.models.calls import fitter, record, row_options
from gamstats.models.members.additive import AdditiveMethods
from gamstats.models.partitioned.methods import Partitioned
from gamstats.models.preparation import model_of, read_response, rows_of
from gamstats.models.regression.finishing import finished
from gamstats.models.regression.regularized import RegularizedModel, fit_regularized, needs_splits
from gamstats.tables.report import Part, Report
from gamstats.threads import using_threads

_METHODS = ("GCV.Cp", "REML", "ML")


@dataclass(frozen=True, eq=False, repr=False)
class GAM(AdditiveMethods):
    """A generalised additive model, as `gam` and `bam` return it, with mgcv's components."""

    estimate: PenalizedEstimate

    def describe(self) -> list[Part]:
        return list(printed_gam(self))

    def summary(
        self,
        dispersion: float | None = None,
        *,
        freq: bool = False,
        re_test: bool = True,
        vcov: Any = None,
    ) -> GamSummary:
        """mgcv's summary: see `gamstats.summary`.

        `freq` tests the parametric terms with the frequentist covariance. ``re_test=False`` leaves
        out random effects and other fully penalised smooths, whose tests cost p³ each.
        """
        return gam_summary(self, dispersion, freq, re_test, vcov)

    def anova(
        self,
        *others: Fit,
        test: str | None = None,
        dispersion: float | None = None,
        freq: bool = False,
    ) -> Report:
        """Wald tests of each term given the rest; or, with other fits, an analysis of deviance."""
        if not others:
            if test is not None:
                warn(f"test={test!r} is not used: the terms of a single GAM get Wald tests.")
            return gam_anova(self, dispersion, freq)
        if freq:
            warn("freq=True is not used: it bears on the Wald tests of a single GAM.")
        return compare_gams([self, *others], test, dispersion)


@dataclass(frozen=True, eq=False, repr=False)
class PartitionedGAM(Partitioned, GAM):
    """The same, fitted to a Dask frame."""


@fitter
def gam(
    formula: str,
    data: Any = None,
    family: FamilyLike = "gaussian",
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    offset: Any = None,
    method: str = "GCV.Cp",
    scale: float = 0,
    select: bool = False,
    knots: Mapping[str, Any] | None = None,
    sp: Any = None,
    gamma: float = 1,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    epsilon: float = 1e-8,
    maxit: int = 200,
    solver: str = "admm",
) -> GAM | RegularizedModel:
    """Fit a generalised additive model, choosing how smooth its terms are.

    Parameters
    ----------
    formula : str
        An R formula that may hold ``s()``, ``te()`` and ``ti()`` terms, shapes such as
        ``s(x, shape="increasing")``, ``s(x, bs="tf")``, and the penalised terms that `lm` lists.
    data, family, weights, subset, na_action, offset, contrasts, env
        As for `glm`.
    method : {"GCV.Cp", "REML", "ML"}
        The criterion for smoothness. "GCV.Cp" is GCV, or UBRE if the dispersion is known.
    scale : float
        The dispersion if positive. Zero leaves it to the family; negative has it estimated.
    select : bool
        Also penalise what each smooth's penalty leaves free, so that whole terms can vanish.
    knots : dict, optional
        Knots for the bases, by covariate.
    sp : array_like, optional
        A value for each smoothing parameter; those that are negative are estimated.
    gamma : float
        Above 1, makes the fit smoother, as if there were fewer rows by this factor.
    epsilon, maxit : float, int
        The tolerance of the fit at each smoothness, and its most iterations.
    solver : {"admm", "irls"}
        How those fits are made.

    Returns
    -------
    GAM
        An immutable fit, for `summary`, `anova`, `predict`, `plot` and the rest.

    Examples
    --------
    >>> fit = gam("accel ~ s(times, k=20)", dataset("mcycle"), method="REML")
    >>> round(float(fit.edf.sum()), 1)
    13.2
    """
    family = as_family(family).for_smoothing()
    call = record(gam, locals())
    smoothing = _smoothing(one_of("method", method, _METHODS), family, scale, gamma)
    settings = Settings(one_of("solver", solver, ("admm", "irls")), epsilon, maxit)
    model = model_of(
        formula, data, smoothing=SmoothSettings(knots, select), **row_options(call, env)
    )
    return _fit(call, model, family, settings, smoothing, sp)


@fitter
def bam(
    formula: str,
    data: Any = None,
    family: FamilyLike = "gaussian",
    *,
    method: str = "fREML",
    discrete: bool | int = False,
    nthreads: int | None = None,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    offset: Any = None,
    scale: float = 0,
    select: bool = False,
    knots: Mapping[str, Any] | None = None,
    sp: Any = None,
    gamma: float = 1,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    epsilon: float = 1e-8,
    maxit: int = 200,
    solver: str = "admm",
) -> GAM | RegularizedModel:
    """Fit a generalised additive model to many rows. Other arguments are as for `gam`.

    Parameters
    ----------
    method : {"fREML", "GCV.Cp", "REML", "ML"}
        "fREML" applies REML to each scoring step's working linear model, as mgcv's `bam` does.
        The others are exactly those of `gam`.
    discrete : bool or int
        Round covariates to bins (this many, if a number) where that makes a basis cheaper.
        Cubic and B-spline bases are cheap already, and stay exact.
    nthreads : int, optional
        The number of threads; by default one for each core. The answer does not depend on it.

    Returns
    -------
    GAM
        An ordinary GAM fit.

    Examples
    --------
    >>> fit = bam("wage ~ s(age, bs='cr') + education", dataset("wage"), discrete=True)
    >>> fit.method
    'fREML'
    """
    family = as_family(family).for_smoothing()
    call = record(bam, locals())
    smoothing = _smoothing(one_of("method", method, ("fREML", *_METHODS)), family, scale, gamma)
    settings = Settings(one_of("solver", solver, ("admm", "irls")), epsilon, maxit)
    with using_threads(nthreads):
        model = model_of(
            formula,
            data,
            smoothing=SmoothSettings(knots, select, discrete),
            **row_options(call, env),
        )
        return _fit(call, model, family, settings, smoothing, sp)


def _smoothing(method: str, family: Family, scale: float, gamma: float) -> Smoothing:
    if not (isinstance(gamma, Real) and 0 < gamma < math.inf):
        raise GamstatsError(f"gamma must be a positive number, such as 1.4, not {gamma!r}.")
    if not (isinstance(scale, Real) and math.isfinite(scale)):
        raise GamstatsError(f"scale must be a number (0 leaves it to the family), not {scale!r}.")
    if method == "GCV.Cp" and family.extended:
        method = "REML"
    known = family.scale if scale == 0 else float(scale) if scale > 0 else None
    if method != "GCV.Cp" and family.scale is not None and known != family.scale:
        warn(
            f"scale={scale} is not used: under {method} the {family.name} family's dispersion is "
            f"{family.scale:g}, as in mgcv. For another dispersion use a quasi family."
        )
        known = family.scale
    if method == "GCV.Cp":
        method = "GCV" if known is None else "UBRE"
    return Smoothing(method, known, float(gamma))


def _fit(
    call: Call, model: ModelData, family: Family, settings: Settings, smoothing: Smoothing, sp: Any
) -> GAM | RegularizedModel:
    if needs_splits(model, family):
        return fit_regularized(call, model, family, settings, smoothing, sp)
    response = read_response(model, family)
    family = family.adapted_to(response)
    spans = [(smooth.columns, smooth.penalties) for smooth in model.recipe.smooths]
    rows = rows_of(model, response, compact=False)
    estimate, family = estimate_penalized(rows, family, spans, settings, smoothing, sp)
    estimate = with_limits(estimate, family, response, rows)
    return finished(GAM(call, model, family, response, settings, estimate))
