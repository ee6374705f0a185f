"""The likelihood-ratio test of overdispersion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gamstats.errors import GamstatsError, warn
from gamstats.families.family import Family
from gamstats.families.overdispersed import plain_and_overdispersed
from gamstats.families.response import RawResponse, Response, fractional
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.inference.distributions import chisq_p
from gamstats.inference.fit_kinds import regular_fit
from gamstats.inference.hypothesis_report import HypothesisTest
from gamstats.inference.refits import refitted


def overdispersion_test(fit: Fit) -> HypothesisTest:
    """Test whether counts vary more than a Poisson or binomial model allows.

    The model is fitted with and without extra variation: Poisson against negative binomial,
    binomial against beta-binomial, or their zero-truncated kin. The null hypothesis is at the edge
    of the parameter's range, so the statistic is zero half the time and otherwise χ² on one degree
    of freedom. A GAM is compared by its marginal likelihood. `odTest` is pscl's name for the test.

    Parameters
    ----------
    fit : GLM or GAM
        With any of those families, or quasipoisson or quasibinomial.

    Returns
    -------
    HypothesisTest
        With `statistic`, `p_value`, and as `estimate` the θ or ρ of the wider family.

    Examples
    --------
    >>> test = overdispersion_test(glm("art ~ fem + ment", dataset("biochemists"), "poisson"))
    >>> bool(test.p_value < 1e-10)
    True
    """
    fit = regular_fit(fit, "overdispersion_test")
    if (pair := plain_and_overdispersed(fit.family)) is None:
        raise GamstatsError(
            f"overdispersion_test is for Poisson and binomial counts, not the {fit.family.name} "
            "family. Use od_plot to check its variance function."
        )
    response = _read_again(fit, pair[1])
    (null, plain), (best, wider) = (_maximum(fit, family, response) for family in pair)
    statistic = 0.0 if wider.limits_reached(response) and best - null < 1e-2 else 2 * (best - null)
    ((name, estimate),) = wider.parameters.items()
    return HypothesisTest(
        method="Likelihood ratio test of overdispersion",
        data_name=str(fit.recipe.formula),
        statistic_name="LR",
        statistic=max(statistic, 0.0),
        p_value=float(chisq_p(statistic, 1)) / 2 if statistic > 0 else 1.0,
        alternative=f"{wider.name.partition('(')[0]}, not {plain.name}",
        estimate_name=name,
        estimate=estimate,
    )


odTest = overdispersion_test


def _read_again(fit: Fit, wider: Family) -> Response:
    """The response as the wider family reads it, which may refuse what the other let pass."""
    y, weights, trials = fit.response.y, fit.response.weights, fit.response.trials
    if trials is not None and (trials > 1).any():
        y, weights = trials[:, None] * np.column_stack([y, 1 - y]), weights / np.maximum(trials, 1)
    raw = RawResponse(str(fit.recipe.response_label), y, weights)
    if trials is None:
        raw.refuse(fractional(y), "are not whole numbers", "The test is for counts.")
    return wider.read(raw, wider.name)


def _maximum(fit: Fit, family: Family, response: Response) -> tuple[float, Family]:
    """The greatest log-likelihood, or for a GAM marginal log-likelihood, and the family there."""
    smoothing = None
    if isinstance(fit, AdditiveFit):
        smoothing = Smoothing("ML" if fit.smoothness.smoothing.method == "ML" else "REML", 1.0)
    refit = refitted(replace(fit, family=family), response, smoothing=smoothing)
    family = refit.family
    if not refit.estimate.converged:
        warn(f"The {family.name} fit behind this test did not converge. Raise the fit's maxit.")
    if isinstance(refit, AdditiveFit):
        return -refit.smoothness.score, family
    return float(family.saturated(response, 1.0)[0]) - refit.estimate.deviance / 2, family
