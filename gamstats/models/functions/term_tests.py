"""Tests of single terms, and the stepwise search built on them."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any, NamedTuple

from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.formula.formula import Formula
from gamstats.inference.anova.comparability import refuse_incomparable
from gamstats.inference.anova.partial import likelihood_partial_table, partial_table
from gamstats.inference.anova.submodels import Submodel
from gamstats.inference.covariance import checked_dispersion
from gamstats.inference.fit_kinds import any_fit, unpenalized_fit, without_smooths
from gamstats.inference.likelihoods.ratios import deletions
from gamstats.inference.stepwise.criterion import Criterion
from gamstats.inference.stepwise.plan import Plan
from gamstats.inference.stepwise.single_terms import additions_table, deletions_table
from gamstats.inference.stepwise.step import chosen_formula
from gamstats.models.dispatch import either
from gamstats.models.functions.hypotheses import given_covariance
from gamstats.models.members.dual import StepPath
from gamstats.models.members.likelihood import LikelihoodMethods
from gamstats.models.refits.additions import additions
from gamstats.models.survival.methods import SurvivalMethods
from gamstats.models.survival.step import stepped
from gamstats.tables.report import AnovaReport


class ExtractedAIC(NamedTuple):
    edf: float
    AIC: float


def drop1(
    fit: Any, scope: Any = None, *, test: str | None = None, scale: float = 0, k: float = 2
) -> AnovaReport:
    """Drop each term in turn from an `lm`, `glm`, survival or two-part fit.

    Parameters
    ----------
    scope : str or list of str, optional
        The terms to drop, as in ``"~ x + z"``. By default, all that are in no interaction.
    test : {None, "F", "Chisq", "LRT", "Rao", "Wald"}
    scale : float
        If positive, a known dispersion; a linear model then shows Mallows' Cp.
    k : float
        The penalty for each coefficient in the AIC.

    Examples
    --------
    >>> table = drop1(lm("mpg ~ wt + hp", dataset("mtcars")), test="F")
    >>> print(round(table.loc["hp", "F value"], 2))
    12.38
    """
    if isinstance(fit, LikelihoodFit):
        _refuse_scale(fit, scale)
        return deletions(without_smooths(fit, "drop1"), _as_scope(scope), test, k)
    return deletions_table(unpenalized_fit(fit, "drop1"), _as_scope(scope), test, k, scale)


def add1(
    fit: Any, scope: Any = None, *, test: str | None = None, scale: float = 0, k: float = 2
) -> AnovaReport:
    """Add each of some terms in turn to an `lm`, `glm`, survival or two-part fit.

    Parameters
    ----------
    scope : str or list of str
        A larger model, such as ``"~ . + x"`` or ``"~ .^2"``, or a list of terms.
    test, scale, k
        As for `drop1`.

    Examples
    --------
    >>> table = add1(lm("mpg ~ wt", dataset("mtcars")), "~ . + hp + qsec", test="F")
    >>> print(round(table.loc["hp", "F value"], 2))
    12.38
    """
    if isinstance(fit, LikelihoodMethods):
        _refuse_scale(fit, scale)
        without_smooths(fit, "add1")
        return additions(fit, _as_scope(scope), test, k)
    return additions_table(unpenalized_fit(fit, "add1"), _as_scope(scope), test, k, scale)


def _refuse_scale(fit: LikelihoodFit, scale: float) -> None:
    if scale:
        raise GamstatsError(f"A {fit.call.function} fit has no dispersion for scale= to give.")


def Anova(
    fit: Any,
    type: int | str = 2,
    *,
    test_statistic: str | None = None,
    test: str | None = None,
    vcov: Any = None,
    vcov_: Any = None,
    white_adjust: bool | str = False,
) -> AnovaReport:
    """Tests of the terms of a fit without smooths that do not depend on their order, as in car.

    Parameters
    ----------
    type : {2, 3, "II", "III"}
        Type 2 tests a term given all that do not contain it. Type 3 tests it given all others,
        which beside an interaction makes sense only with ``contrasts="contr.sum"``.
    test_statistic, test : {"LR", "Wald", "F"}, optional
        Two names for one option. The default is "F" for an `lm`, and "LR" for a `glm` or survival
        fit; but "Wald" with strata or robust errors, and for a two-part fit.
    vcov, vcov_ : DataFrame or function, optional
        Two names for a covariance for Wald tests, such as `vcovHC` or its result.
    white_adjust : bool or {"hc3", "hc0", "hc1", "hc2", "hc4"}
        Use that type of `vcovHC`; True is "hc3".

    Examples
    --------
    >>> table = Anova(lm("mpg ~ wt * hp", dataset("mtcars")))
    >>> table["Sum Sq"].round(2).tolist()
    [252.63, 83.27, 65.29, 129.76]
    """
    test = either(test_statistic=test_statistic, test=test)
    vcov = given_covariance(vcov, vcov_, white_adjust)
    if isinstance(fit, LikelihoodFit):
        return likelihood_partial_table(without_smooths(fit, "Anova"), type, test, vcov)
    return partial_table(unpenalized_fit(fit, "Anova"), type, test, vcov)


def step(
    fit: Any,
    scope: Any = None,
    *,
    scale: float = 0,
    direction: str | None = None,
    trace: int = 1,
    steps: int = 1000,
    k: float = 2,
) -> Any:
    """Choose the terms of an `lm` or `glm` by AIC, one at a time, and return that fit.

    Its `anova` attribute is the table of steps taken, as in R, and is still called for its tests.
    Its p-values and intervals take no account of the search, and so overstate the evidence.

    Parameters
    ----------
    scope : str or dict, optional
        The largest model, as in ``"~ .^2"``, or ``{"lower": ..., "upper": ...}``.
    scale : float
        If positive, a known dispersion; a linear model is then chosen by Mallows' Cp.
    direction : {"both", "backward", "forward"}, optional
        The default is "both" with a scope, and "backward" without.
    trace : int
        Unless 0, print each model and the moves considered.
    steps : int
        The most moves to make.
    k : float
        The penalty for each coefficient: log(n) gives BIC.

    Examples
    --------
    >>> step(lm("mpg ~ .", dataset("mtcars")), trace=0).formula
    'mpg ~ wt + qsec + am'
    """
    if isinstance(fit, SurvivalMethods) and not scale:
        return stepped(fit, scope, direction, bool(trace), steps, k)
    plan = Plan.of(unpenalized_fit(fit, "step"), _as_scope(scope), direction)
    formula, path = chosen_formula(plan, k, scale, steps, bool(trace))
    chosen = copy.copy(_refitted(fit, plan, formula))
    vars(chosen)["anova"] = StepPath(path, fit=chosen)
    return chosen


def _as_scope(scope: Any) -> Any:
    """As in R, a fit stands for its formula."""
    if isinstance(scope, Mapping):
        return {limit: _as_scope(value) for limit, value in scope.items()}
    if isinstance(scope, LikelihoodFit):
        return scope.written
    return scope.recipe.formula if isinstance(scope, Fit) else scope


def _refitted(fit: Any, plan: Plan, formula: Formula) -> Any:
    frame = plan.wide.frame
    if formula is fit.recipe.formula and plan.fit is fit:
        return fit
    changes: dict[str, Any] = {name: None for name in ("start",) if name in fit.call.arguments}
    if "contrasts" in fit.call.arguments:
        changes["contrasts"] = plan.wide.recipe.contrasts
    chosen = fit.update(formula, **changes)
    if chosen.model.frame.n_rows == frame.n_rows:
        return chosen
    # Rows that only a dropped term lacked had no say in the choice, and stay out.
    return fit.update(formula, subset=frame.positions, **changes)


def extractAIC(fit: Any, scale: float = 0, k: float = 2) -> ExtractedAIC:
    """The degrees of freedom and the criterion that `step` uses.

    For an `lm` that is n log(RSS/n) + k edf, or Mallows' Cp if `scale` gives the variance.

    Examples
    --------
    >>> edf, criterion = extractAIC(lm("mpg ~ wt", dataset("mtcars")))
    >>> edf, round(criterion, 2)
    (2, 73.22)
    """
    if isinstance(fit, LikelihoodFit):
        return ExtractedAIC(
            fit.estimate.model_df, fit.estimate.deviance + k * fit.estimate.model_df
        )
    criterion = Criterion(any_fit(fit, "extractAIC"), k, scale)
    if fit.is_additive:
        edf = float(fit.estimate.model_df)
        return ExtractedAIC(edf, fit.aic + (k - 2) * edf)
    whole = Submodel.whole(fit)
    return ExtractedAIC(criterion.edf(whole), criterion.value(whole, fit.design))


def mallows_cp(fit: Any, full: Any = None, *, scale: float | None = None) -> float:
    """Mallows' Cp, deviance / dispersion + 2 p − n: near p for a model that lacks nothing.

    Parameters
    ----------
    full : fit, optional
        The largest model considered, which gives the dispersion.
    scale : float, optional
        The dispersion itself. A family with a known dispersion needs neither.

    Examples
    --------
    >>> full = lm("mpg ~ wt + hp", dataset("mtcars"))
    >>> round(mallows_cp(update(full, ". ~ wt"), full), 2)
    13.38
    """
    estimate = any_fit(fit, "mallows_cp").estimate
    if either(full=full, scale=scale) is None and fit.scale_estimated:
        raise GamstatsError(
            "Cp needs a dispersion that does not come from the model itself. Give the largest "
            "model as full=, or a number as scale=."
        )
    if full is not None:
        refuse_incomparable([fit, any_fit(full, "mallows_cp")])
    dispersion = checked_dispersion(scale, "scale") or (fit if full is None else full).dispersion
    return float(estimate.deviance / dispersion + 2 * estimate.model_df - estimate.n_observed)
