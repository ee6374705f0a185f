"""Parametric models for survival times."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.model import ModelData
from gamstats.design.smooth import SmoothSettings
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.likelihoods.estimate import maximize, newton_settings
from gamstats.fitting.likelihoods.fit import n_parametric, penalized_spans
from gamstats.fitting.survival.accelerated import AcceleratedFit, AcceleratedLikelihood, check_times
from gamstats.fitting.survival.distributions import DISTRIBUTIONS
from gamstats.inference.survival.accelerated_summary import (
    AcceleratedSummary,
    ProportionalHazards,
    printed_accelerated,
    proportional_form,
)
from gamstats.inference.survival.comparisons import accelerated_anova
from gamstats.inference.survival.predictions import predict_accelerated
from gamstats.inference.survival.residuals import accelerated_residuals
from gamstats.models.calls import fitter, record, row_options
from gamstats.models.survival.methods import SurvivalData, SurvivalMethods
from gamstats.tables.report import Part, TableReport


@dataclass(frozen=True, eq=False, repr=False)
class SurvReg(SurvivalMethods, AcceleratedFit):
    """An accelerated failure time model, as `survreg` returns it, with R's components."""

    def describe(self) -> list[Part]:
        return list(printed_accelerated(self))

    def summary(self) -> AcceleratedSummary:
        """R's summary. Its `table` holds the tests."""
        return AcceleratedSummary(self)

    def anova(self, *others: AcceleratedFit, test: str | None = "Chisq") -> TableReport:
        """Likelihood-ratio tests of terms in sequence, or of nested fits."""
        return accelerated_anova([self, *others], test)

    def predict(
        self,
        newdata: Any = None,
        type: str = "response",
        se_fit: bool = False,
        *,
        terms: Any = None,
        p: Any = None,
    ) -> Any:
        """Predict for new rows or the fit's own.

        Parameters
        ----------
        type : {"response", "lp", "link", "linear", "terms", "quantile", "uquantile"}
            As in R, "response" is exp(η), which is not the mean. The next three are all η.
            "quantile" gives quantiles of the time, and "uquantile" of its logarithm.
        p : float or array_like, default (0.1, 0.9)
            The quantiles' probabilities.
        """
        return predict_accelerated(self, newdata, type, se_fit, terms, p)

    def residuals(
        self, type: str = "response", *, collapse: Any = None, weighted: bool = False
    ) -> Any:
        """Residuals, summed within the groups of `collapse` if that is given.

        `type` is "response", "deviance", "working", "dfbeta", "dfbetas", "ldcase", "ldresp",
        "ldshape" or "matrix", as in R.
        """
        return accelerated_residuals(self, type, collapse, weighted)

    def proportional_hazards(self, level: float = 0.95) -> ProportionalHazards:
        """A Weibull or exponential fit as log hazard ratios, comparable with those of `coxph`."""
        return proportional_form(self._announced(), level)

    @property
    def scale(self) -> float | pd.Series:
        return self.summary().scale

    @property
    def loglik(self) -> FloatArray:
        """The log-likelihood of the intercept alone, and of the model."""
        return self.summary().loglik

    @property
    def df(self) -> float:
        return self.estimate.model_df

    @property
    def linear_predictors(self) -> pd.Series:
        return self.model.frame.series(self.eta)

    @property
    def fitted_values(self) -> pd.Series:
        return self.model.frame.series(self.distribution.to_time(self.eta))


@fitter
def survreg(
    formula: str,
    data: Any = None,
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    dist: str = "weibull",
    scale: float = 0,
    robust: bool | None = None,
    cluster: Any = None,
    offset: Any = None,
    select: bool = False,
    knots: Mapping[str, Any] | None = None,
    sp: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    rel_tolerance: float = 1e-9,
    maxiter: int = 100,
) -> SurvReg:
    """Fit an accelerated failure time model, log(time) = η + σe, by maximum likelihood.

    Parameters
    ----------
    formula : str
        With ``Surv(time, status)`` on the left. The right may hold smooths, ``offset()``,
        ``cluster()``, and ``strata()``, which gives each group a σ of its own.
    data, weights, subset, na_action, offset, contrasts, env
        As for `glm`.
    dist : {"weibull", "exponential", "lognormal", "loglogistic", "rayleigh"}
        Or "gaussian", "logistic" or "extreme", which model the time itself and not its logarithm.
    scale : float
        σ if positive. Zero has it estimated.
    robust, cluster
        As for `coxph`, but only clusters make the sandwich the default.
    select, knots, sp
        As for `gam`.
    rel_tolerance, maxiter : float, int
        The gain in log-likelihood below which Newton's method stops, and its most iterations.

    Returns
    -------
    SurvReg
        An immutable fit. For a Weibull model, ``fit.proportional_hazards()`` gives hazard ratios.

    Examples
    --------
    >>> fit = survreg("Surv(time, status) ~ age + sex + ph.ecog", dataset("lung"))
    >>> round(fit.scale, 4)
    0.7311
    """
    call = record(survreg, locals())
    dist = one_of("dist", dist, DISTRIBUTIONS)
    fixed = _fixed_scale(dist, scale)
    settings = newton_settings(rel_tolerance=rel_tolerance, maxiter=maxiter)
    read = SurvivalData.read(
        formula,
        data,
        cluster,
        False,
        smoothing=SmoothSettings(knots, select),
        **row_options(call, env),
    )
    model = read.model
    check_times(model, read.times, dist, fixed)
    likelihood = AcceleratedLikelihood.of(model.design, model.offset, read.times, dist, fixed)
    start = likelihood.start(n_parametric(model))
    fit = SurvReg(
        call,
        read.written,
        (model,),
        read.response,
        settings,
        maximize(likelihood, start, settings, penalized_spans([model]), sp),
        cluster=read.cluster,
        robust=None,
        strata_levels=read.strata_levels,
        centre=_centre(model),
        dist=dist,
        fixed_scale=fixed,
    )
    return fit._with_sandwich(read.cluster is not None if robust is None else robust)._announced()


def _fixed_scale(dist: str, scale: float) -> float:
    if not (isinstance(scale, Real) and 0 <= scale < math.inf):
        raise GamstatsError(f"scale must be positive, or 0 to have it estimated, not {scale!r}.")
    own = DISTRIBUTIONS[dist].scale
    if own and scale and scale != own:
        raise GamstatsError(
            f"The {dist} distribution has the scale {own:g}. For another, use dist='weibull'."
        )
    return own or float(scale)


def _centre(model: ModelData) -> FloatArray:
    """Terms are measured from their means if there is an intercept, and smooths from zero."""
    design = model.design
    centre = design.rmatvec(np.ones(design.n_rows)) / design.n_rows * model.recipe.intercept
    centre[n_parametric(model) :] = 0
    return np.asarray(centre)
