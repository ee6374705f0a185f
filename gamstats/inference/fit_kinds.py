"""Checks that an argument is a fit of the kind that a function needs, from any to the plainest."""

from __future__ import annotations

from gamstats.errors import GamstatsError, described
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.fit import LikelihoodFit


def not_defined(given: object, function: str) -> GamstatsError:
    """The refusal of something that the public `function` cannot take as its fit."""
    if isinstance(given, LikelihoodFit):
        remedy = (
            "It needs one linear predictor with a family, as lm, glm and gam have. This fit's "
            "terms are tested by summary, anova, Anova and drop1, and fits are compared by AIC."
        )
    elif isinstance(getattr(given, "__dict__", {}).get("fit"), Fit):
        remedy = "Give it the fit that this result holds, as in result.fit."
    elif isinstance(given, str | float | int):
        remedy = "Give it a fit by lm, glm or gam, and any options by name."
    else:
        remedy = "Give it a fit, such as the result of lm, glm or gam."
    return GamstatsError(f"{function} is not defined for {described(given)}. {remedy}")


def any_fit(fit: object, function: str) -> Fit:
    """A fit of one linear predictor with a family."""
    if not isinstance(fit, Fit):
        raise not_defined(fit, function)
    return fit


def wald_fit(fit: object, function: str) -> Fit | LikelihoodFit:
    """A fit with one vector of coefficients, and their covariance."""
    return fit if isinstance(fit, LikelihoodFit) else any_fit(fit, function)


def without_smooths(fit: LikelihoodFit, function: str) -> LikelihoodFit:
    """A survival or two-part fit whose submodels are found by leaving out columns."""
    if fit.has_smooths:
        raise GamstatsError(
            f"{function} cannot refit smooth terms. anova(fit) tests each term given the rest, "
            "and AIC compares fits."
        )
    return fit


def regular_fit(fit: object, function: str) -> Fit:
    """A fit whose estimate is a smooth function of the data, so that the usual theory applies."""
    found = any_fit(fit, function)
    found.require_regular(function)
    return found


def unpenalized_fit(fit: object, function: str) -> Fit:
    """A fit whose submodels are found by leaving out columns."""
    found = regular_fit(fit, function)
    if found.is_additive or found.recipe.specials:
        raise GamstatsError(
            f"{function} needs an unpenalised fit, because a smooth's degrees of freedom change "
            "with the other terms. For a GAM, anova(fit) tests each term given the rest, "
            "select=True drops needless smooths, and AIC compares fits."
        )
    return found
