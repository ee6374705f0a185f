"""The log-likelihood, and the information criteria made from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from gamstats.errors import warn
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.fitting.survival.cox import CoxFit
from gamstats.inference.anova.comparability import difference_in_data
from gamstats.inference.likelihood import LogLik
from gamstats.models.dispatch import call


def logLik(fit: Any) -> LogLik:
    """The maximised log-likelihood: a float with `df` and `nobs`. NaN for a quasi family.

    Examples
    --------
    >>> logLik(lm("mpg ~ wt", dataset("mtcars")))
    'log Lik.' -80.01471 (df=3)
    """
    found: LogLik = fit if isinstance(fit, LogLik) else call(fit, "logLik")
    return found


def AIC(fit: Any, *others: Any, k: float = 2) -> Any:
    """Akaike's criterion, with penalty `k` for each parameter; for several fits, a table.

    A GAM's degrees of freedom allow for the choice of smoothness, as in mgcv.

    Examples
    --------
    >>> round(AIC(lm("mpg ~ wt", dataset("mtcars"))), 2)
    166.03
    """
    return _criterion("AIC", [fit, *others], lambda found: found.aic(k))


def BIC(fit: Any, *others: Any) -> Any:
    """Schwarz's criterion, with penalty log(n) for each parameter; for several fits, a table.

    Examples
    --------
    >>> round(BIC(lm("mpg ~ wt", dataset("mtcars"))), 2)
    170.43
    """
    return _criterion("BIC", [fit, *others], LogLik.bic)


def AICc(fit: Any, *others: Any) -> Any:
    """AIC plus 2 df (df + 1) / (n − df − 1), for small samples; for several fits, a table.

    Examples
    --------
    >>> round(AICc(lm("mpg ~ wt", dataset("mtcars"))), 2)
    166.89
    """
    return _criterion("AICc", [fit, *others], LogLik.aicc)


def _criterion(name: str, fits: Sequence[Any], value: Callable[[LogLik], float]) -> Any:
    likelihoods = [logLik(fit) for fit in fits]
    if len(fits) == 1:
        return value(likelihoods[0])
    if len({isinstance(fit, CoxFit) for fit in fits}) > 1:
        reason: str | None = "A Cox model's likelihood is only partial."
    elif all(isinstance(fit, Fit | LikelihoodFit) for fit in fits):
        reason = difference_in_data(fits)
        if isinstance(fits[0], CoxFit):
            reason = reason or next(filter(None, map(fits[0].mismatch, fits)), None)
    else:
        reason = "They use different numbers of rows." * (len({x.nobs for x in likelihoods}) > 1)
    if reason:
        warn(f"These values of {name} cannot be compared. {reason}")
    columns = {"df": [x.df for x in likelihoods], name: [value(x) for x in likelihoods]}
    return pd.DataFrame(columns, range(1, len(fits) + 1))
