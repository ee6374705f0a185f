"""Survival curves, their comparison, and baseline hazards."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gamstats.design.functions.interaction import grouping
from gamstats.design.model import ModelData, build_model
from gamstats.design.specials import kind_number
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, described, one_of
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.times import Grouped, Times
from gamstats.formula.deparse import deparse
from gamstats.formula.formula import Formula
from gamstats.formula.syntax import Call, Keyword, Node, Number, error_at, is_call
from gamstats.inference.distributions import checked_level
from gamstats.inference.reading.heading import wrapped
from gamstats.inference.survival.curves import CONF_TYPES, Curves
from gamstats.inference.survival.log_rank import LogRank, log_rank
from gamstats.inference.survival.steps import cox_curves, kaplan_meier, new_curves, typical_offset
from gamstats.models.dispatch import either
from gamstats.models.saving import Saveable
from gamstats.models.survival.methods import expanded
from gamstats.plots.survival import plot_curves


@dataclass(frozen=True, eq=False)
class SurvFit(Curves, Saveable):
    """Survival curves, as `survfit` returns them."""

    def plot(self, *, conf_int: bool | None = None, mark_time: bool = False, ax: Any = None) -> Any:
        """Draw the curves: a single one with its band, and censored times if `mark_time`."""
        return plot_curves(self, conf_int=conf_int, mark_time=mark_time, ax=ax)


def survfit(
    formula: Any,
    data: Any = None,
    *,
    newdata: Any = None,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    conf_int: float = 0.95,
    conf_type: str = "log",
    env: Mapping[str, Any] | None = None,
) -> SurvFit:
    """Kaplan-Meier curves from a formula, or the curves that a Cox model predicts.

    Parameters
    ----------
    formula : str or CoxPH
        ``"Surv(time, status) ~ g"`` gives a curve for each group, and ``~ 1`` one for all rows.
    data, newdata : DataFrame, optional
        The formula's data; or for a Cox model the rows to predict for, by default its `means`.
        Rows that do not say their stratum get a curve in each.
    weights, subset, na_action, env
        For a formula, as for `glm`.
    conf_int : float
    conf_type : {"log", "log-log", "plain", "logit", "arcsin", "none"}
        The level of the pointwise intervals, and the scale on which they are symmetric.

    Returns
    -------
    SurvFit
        It prints the medians, and has R's components (`time`, `surv`, `lower`, `upper`, ...),
        ``summary(times=)``, ``quantile()``, ``plot()`` and ``to_frame()``.

    Examples
    --------
    >>> survfit("Surv(time, status) ~ sex", dataset("lung")).table["median"].to_dict()
    {'sex=1': 270.0, 'sex=2': 426.0}
    """
    shown = checked_level(conf_int, "conf_int"), one_of("conf_type", conf_type, CONF_TYPES)
    if isinstance(formula, CoxFit):
        if any(value is not None for value in (weights, subset, env)) or na_action != "na.omit":
            raise GamstatsError(
                "A Cox model brings its own rows: leave out weights, subset, na_action and env."
            )
        return _from_cox(formula, either(data=data, newdata=newdata), *shown)
    if not isinstance(formula, str | Formula) or newdata is not None:
        raise GamstatsError(
            "survfit takes a formula and data, or a fit by coxph and newdata. For the curves of "
            "a survreg fit, use predict(fit, newdata, type='quantile', p=...)."
        )
    written = expanded(formula, data)
    options: Any = {"weights": weights, "subset": subset, "na_action": na_action, "env": env}
    model, groups = _grouped(written, data, **options)
    times, n_missing = Times.of(model, groups), model.frame.n_missing
    call, robust = wrapped(f"Call: survfit(formula = {written})"), bool((times.weights % 1).any())
    return SurvFit(call, kaplan_meier(times, robust), (), *shown, n_missing, logse=not robust)


def _grouped(
    formula: Formula, data: Any, extra: Sequence[Node] = (), **options: Any
) -> tuple[ModelData, Factor | None]:
    """The rows, and their group: the combination of the formula's variables, if it has any."""
    terms = formula.terms
    used = dict.fromkeys([*(label for t in terms.terms for label in t.variables), *terms.offsets])
    nodes = [terms.variables[label] for label in used]
    for node in nodes:
        if is_call(node, "cluster", "offset") or kind_number(node) is not None:
            raise error_at(node, "This formula takes only variables that group the rows.")
    groups = Call("strata", (*nodes, Keyword("FALSE")), (*[None] * len(nodes), "shortlabel"))
    extra = [*extra, groups] if nodes else extra
    model = build_model(Formula(formula.response, Number(1.0)), data, extra=extra, **options)
    return model, grouping(model.frame.variables[deparse(groups)]) if nodes else None


def _from_cox(fit: CoxFit, newdata: Any, level: float, kind: str) -> SurvFit:
    call = wrapped(f"Call: survfit(formula = coxph({fit.written}))", "    ")
    if newdata is None:
        return SurvFit(
            call, cox_curves(fit, fit.centre[None], typical_offset(fit)), (), level, kind
        )
    return SurvFit(call, *new_curves(fit, newdata), level, kind)


def basehaz(fit: Any, centered: bool = True) -> pd.DataFrame:
    """A Cox model's cumulative hazard at each time: at ``fit.means``, or else at a row of zeros.

    Returns
    -------
    DataFrame
        With the columns `hazard`, `time` and, if the model has any, `strata`.

    Examples
    --------
    >>> basehaz(coxph("Surv(time, status) ~ age + sex + ph.ecog", dataset("lung"))).round(4).head(2)
       hazard  time
    0  0.0040   5.0
    1  0.0159  11.0
    """
    if not isinstance(fit, CoxFit):
        raise GamstatsError(f"basehaz needs a fit by coxph, not {described(fit)}.")
    if centered not in (True, False):
        raise GamstatsError(f"centered must be True or False, not {centered!r}.")
    every = cox_curves(fit, fit.centre[None] * centered, typical_offset(fit))
    hazard = np.concatenate([steps.cumhaz[:, 0] for steps in every])
    table = pd.DataFrame({"hazard": hazard, "time": np.concatenate([s.time for s in every])})
    if fit.strata_levels:
        labels = np.repeat([steps.label for steps in every], [len(steps.time) for steps in every])
        table["strata"] = pd.Categorical(labels, fit.strata_levels)
    return table


def survdiff(
    formula: str,
    data: Any = None,
    *,
    subset: Any = None,
    na_action: str | None = "na.omit",
    rho: float = 0,
    env: Mapping[str, Any] | None = None,
) -> LogRank:
    """The log-rank test that groups have the same survival curve, within any ``strata()``.

    ``rho=1`` gives Peto and Peto's test, which weighs early times more.

    Examples
    --------
    >>> round(survdiff("Surv(time, status) ~ sex", dataset("lung")).chisq, 2)
    10.33
    """
    if not (isinstance(rho, Real) and abs(rho) < 100):
        raise GamstatsError(f"rho must be a number, usually 0 or 1, not {rho!r}.")
    written = expanded(formula, data)
    rest, strata = written.without_calls("strata")
    model, groups = _grouped(rest, data, strata, subset=subset, na_action=na_action, env=env)
    if groups is None or len(groups.levels) < 2:
        raise GamstatsError("survdiff needs two groups or more, as in Surv(time, status) ~ g.")
    times = Times.of(model, Grouped(rest, strata, None).strata_in(model.frame.variables))
    times.require_events(model.recipe.response_label)
    call = wrapped(f"survdiff(formula = {written}{f', rho = {rho}' if rho else ''})", "    ")
    return log_rank(times, groups, float(rho), call, model.frame.n_missing)
