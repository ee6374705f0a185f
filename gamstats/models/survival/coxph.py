"""Cox's proportional hazards model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.design.smooth import SmoothSettings
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.likelihoods.estimate import maximize, newton_settings
from gamstats.fitting.likelihoods.fit import penalized_spans
from gamstats.fitting.survival.cox import CoxFit, reference_row
from gamstats.fitting.survival.partial import PartialLikelihood
from gamstats.inference.distributions import checked_level
from gamstats.inference.survival.comparisons import cox_anova
from gamstats.inference.survival.concordance import concordance_of
from gamstats.inference.survival.cox_summary import CoxSummary, printed_cox
from gamstats.inference.survival.predictions import predict_cox
from gamstats.inference.survival.residuals import cox_residuals
from gamstats.models.calls import fitter, record, row_options
from gamstats.models.dispatch import either
from gamstats.models.survival.methods import SurvivalData, SurvivalMethods
from gamstats.tables.report import AnovaReport, Part


@dataclass(frozen=True, eq=False, repr=False)
class CoxPH(SurvivalMethods, CoxFit):
    """A Cox model, as `coxph` returns it, with R's components."""

    def describe(self) -> list[Part]:
        return list(printed_cox(self))

    def summary(self, conf_int: float = 0.95) -> CoxSummary:
        """R's summary, with intervals of level `conf_int` for the hazard ratios."""
        return CoxSummary(self, checked_level(conf_int, "conf_int"))

    def anova(self, *others: CoxFit, test: str | None = "Chisq") -> AnovaReport:
        """Likelihood-ratio tests of terms in sequence, or of nested fits."""
        return cox_anova([self, *others], test)

    def predict(
        self,
        newdata: Any = None,
        type: str = "lp",
        se_fit: bool = False,
        *,
        terms: Any = None,
        reference: str | None = None,
    ) -> Any:
        """Predict for new rows or the fit's own.

        Parameters
        ----------
        type : {"lp", "risk", "terms", "expected", "survival"}
            The log hazard ratio, the ratio, or each term's share of the former; or the cumulative
            hazard or the survival probability at each row's own time.
        reference : {"strata", "sample", "zero"}
            What the ratio compares with: the stratum's mean row, `means`, or a row of zeros.
        """
        return predict_cox(self, newdata, type, se_fit, terms, reference)

    def residuals(
        self, type: str = "martingale", *, collapse: Any = None, weighted: bool | None = None
    ) -> Any:
        """Residuals, summed within the groups of `collapse` if that is given.

        `type` is "martingale", "deviance", "score", "dfbeta", "dfbetas" or "partial"; or
        "schoenfeld" or "scaledsch", which have a row for each event, labelled by its time.
        """
        return cox_residuals(self, type, collapse, weighted)

    def nobs(self) -> int:
        """As in R, the number of events."""
        return self.nevent

    @property
    def n(self) -> int:
        return self.estimate.n_observed

    @property
    def loglik(self) -> FloatArray:
        """The partial log-likelihood at zero, and at the estimate."""
        return CoxSummary(self).loglik

    @property
    def means(self) -> pd.Series:
        return self._vector(self.centre, self.shown)

    @property
    def linear_predictors(self) -> pd.Series:
        return self.model.frame.series(self.eta)

    fitted_values = linear_predictors

    @property
    def concordance(self) -> pd.Series:
        return concordance_of(self)

    @property
    def score(self) -> float | None:
        """The score statistic for all the coefficients."""
        test = CoxSummary(self).sctest
        return None if test is None else float(test["test"])


@fitter
def coxph(
    formula: str,
    data: Any = None,
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    ties: str | None = None,
    method: str | None = None,
    robust: bool | None = None,
    cluster: Any = None,
    offset: Any = None,
    select: bool = False,
    knots: Mapping[str, Any] | None = None,
    sp: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    eps: float = 1e-9,
    iter_max: int = 100,
) -> CoxPH:
    """Fit Cox's proportional hazards model by partial likelihood.

    Parameters
    ----------
    formula : str
        With ``Surv(time, status)`` or ``Surv(start, stop, status)`` on the left. The right may hold
        ``strata()``, ``cluster()``, ``offset()`` and smooths, whose smoothness is chosen by REML.
    data, weights, subset, na_action, offset, contrasts, env
        As for `glm`.
    ties, method : {"efron", "breslow"}
        Two names for how tied events are treated. The default is Efron's way.
    robust : bool, optional
        Use the sandwich covariance. As in R, that is the default if there are clusters, or weights
        that are not whole numbers.
    cluster : str or array_like, optional
        Groups of rows that are not independent.
    select, knots, sp
        As for `gam`.
    eps, iter_max : float, int
        The gain in log-likelihood below which Newton's method stops, and its most iterations.

    Returns
    -------
    CoxPH
        An immutable fit, for `summary`, `anova`, `predict`, `survfit`, `basehaz` and the rest.

    Warns
    -----
    GamstatsWarning
        If a coefficient is infinite, or the fit does not converge.

    Examples
    --------
    >>> fit = coxph("Surv(time, status) ~ age + sex + strata(ph.ecog)", dataset("lung"))
    >>> np.exp(coef(fit)).round(3).to_dict()
    {'age': 1.011, 'sex': 0.575}
    """
    call = record(coxph, locals())
    chosen = either(ties=ties, method=method)
    if chosen == "exact":
        raise GamstatsError("ties='exact' is not available. 'efron' is close to it with few ties.")
    ties = one_of("ties", "efron" if chosen is None else chosen, ("efron", "breslow"))
    settings = newton_settings(eps=eps, iter_max=iter_max)
    read = SurvivalData.read(
        formula,
        data,
        cluster,
        True,
        smoothing=SmoothSettings(knots, select),
        **row_options(call, env),
    )
    model, times = read.model, read.times
    likelihood = PartialLikelihood.of(model.design, model.offset, times, ties == "efron")
    start = np.zeros(model.design.n_columns)
    fit = CoxPH(
        call,
        read.written,
        (model,),
        read.response,
        settings,
        maximize(likelihood, start, settings, penalized_spans([model]), sp),
        cluster=read.cluster,
        robust=None,
        strata_levels=read.strata_levels,
        centre=reference_row(model),
        method=ties,
        mean_offset=0.0 if model.offset is None else float(model.offset.mean()),
        nevent=int(times.events.sum()),
    )
    if robust is None:
        robust = read.cluster is not None or bool((times.weights % 1).any() and not fit.has_smooths)
    return fit._with_sandwich(robust)._announced()
