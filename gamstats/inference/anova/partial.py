"""car's `Anova`: each term given all that do not contain it (type 2) or all others (type 3)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.recipe import INTERCEPT
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.inference.anova.statistics import Comparer, warn_if_unconverged
from gamstats.inference.anova.submodels import Submodel
from gamstats.inference.covariance import chosen_covariance, refuse_aliased, wald_statistic
from gamstats.inference.distributions import chisq_p, f_p
from gamstats.inference.intervals.coefficients import warn_of_remarks
from gamstats.progress import with_progress
from gamstats.tables.report import AnovaReport

_TYPES = {"2": "II", "II": "II", "3": "III", "III": "III"}
_TITLE = "Analysis of Deviance Table"
_ALIASED = (
    "so Wald and type 3 tests depend on which were dropped. Use type=2 with a test that refits "
    "(the default of lm and glm, or 'LR'), or simplify the model."
)


@dataclass(frozen=True, eq=False)
class _Hypothesis:
    """A term's columns, and those of the terms that are set aside while it is tested."""

    columns: IntArray
    aside: IntArray


def partial_table(fit: Fit, kind: Any, test: str | None, vcov: Any) -> AnovaReport:
    kind, is_linear = _read_type(kind), isinstance(fit, LinearFit)
    if not fit.recipe.terms:
        kind = "III"
    test = _read_test(test, "F" if is_linear else "LR" if vcov is None else "Wald", vcov)
    by_wald = test == "Wald" or vcov is not None
    if by_wald or kind == "III":
        refuse_aliased(fit, _ALIASED)
    terms = {term.label: (set(term.variables), np.r_[term.columns]) for term in fit.recipe.terms}
    with_intercept = fit.recipe.intercept and (by_wald or is_linear or not terms)
    hypotheses = _hypotheses(terms, kind, with_intercept)
    title = "Anova Table" if is_linear and test == "F" and not by_wald else _TITLE
    heading = [f"{title} (Type {kind} tests)", "", f"Response: {fit.recipe.response_label}"]
    if by_wald:
        return AnovaReport(_wald_frame(fit, hypotheses, test, vcov), tuple(heading))
    changes, df = _deviance_changes(Comparer.of(fit, None).on, Submodel.whole(fit), hypotheses)
    with np.errstate(all="ignore"):
        if test == "F":
            frame = _f_frame(fit, list(hypotheses), changes, df)
        else:
            frame = _ratio_frame(list(hypotheses), changes / fit.dispersion, df)
    if test == "F" and not is_linear:
        heading += ["Error estimate based on Pearson residuals ", ""]
        frame = frame.rename(columns={"F value": "F values"}) if kind == "III" else frame
    return AnovaReport(frame, tuple(heading))


def likelihood_partial_table(
    fit: LikelihoodFit, kind: Any, test: str | None, vcov: Any
) -> AnovaReport:
    """For survival and two-part fits. As in car, only the plainest of the former default to LR."""
    kind = _read_type(kind)
    plain = isinstance(fit, SurvivalFit) and not (fit.strata_levels or fit.ratio_obstacle)
    test = _read_test(test, "LR" if plain and vcov is None else "Wald", vcov)
    if test != "LR" or kind == "III":
        refuse_aliased(fit, _ALIASED)
    terms = {label: (own, fit.term_columns[label]) for label, own in fit.term_variables.items()}
    if not terms:
        raise GamstatsError(f"{fit.written} has no terms for Anova to test. Use summary.")
    hypotheses = _hypotheses(terms, kind, test != "LR" and fit.names[fit.shown[0]] == INTERCEPT)
    title = f"{_TITLE} (Type {kind} tests)"
    if test != "LR":
        heading = (title, "", f"Response: {fit.recipe.response_label}")
        return AnovaReport(_wald_frame(fit, hypotheses, test, vcov), heading)
    if fit.ratio_obstacle:
        raise GamstatsError(fit.ratio_obstacle)
    whole = Submodel.of(np.arange(len(fit.names)), fit.estimate)
    changes = _deviance_changes(
        lambda columns, _: Submodel.of(columns, fit.restricted(columns)), whole, hypotheses
    )
    return AnovaReport(_ratio_frame(list(hypotheses), *changes), (title,))


def _read_type(kind: Any) -> str:
    return _TYPES[one_of("type", str(kind), _TYPES)]


def _read_test(test: str | None, default: str, vcov: Any) -> str:
    named = {"Chisq": "Wald", "LRT": "LR"}.get(str(test), test)
    test = one_of("test_statistic", named or default, ("LR", "Wald", "F"))
    if test == "LR" and vcov is not None:
        raise GamstatsError("A likelihood ratio test has no use for vcov. Use 'Wald' or 'F'.")
    return test


def _hypotheses(
    terms: dict[str, tuple[set[str], IntArray]], kind: str, with_intercept: bool
) -> dict[str, _Hypothesis]:
    """`terms` has the variables and the columns of each."""
    found = {}
    if kind == "III" and with_intercept:
        found[INTERCEPT] = _Hypothesis(np.arange(1), np.arange(0))
    for label, (variables, columns) in terms.items():
        wider = [theirs for others, theirs in terms.values() if kind == "II" and variables < others]
        found[label] = _Hypothesis(columns, np.r_[:0, *wider])
    return found


def _deviance_changes(
    refit: Callable[[IntArray, Submodel], Submodel],
    whole: Submodel,
    hypotheses: dict[str, _Hypothesis],
) -> tuple[FloatArray, FloatArray]:
    """The rise in deviance under each hypothesis, and its degrees of freedom."""
    pairs = []
    for hypothesis in with_progress(hypotheses.values(), "Refitting"):
        kept = np.setdiff1d(whole.columns, hypothesis.aside)
        large = refit(kept, whole) if len(hypothesis.aside) else whole
        pairs.append((refit(np.setdiff1d(kept, hypothesis.columns), large), large))
    warn_if_unconverged(model for pair in pairs for model in pair)
    df = np.array([float(large.rank - small.rank) for small, large in pairs])
    changes = [max(small.deviance - large.deviance, 0.0) for small, large in pairs]
    return np.where(df > 0, changes, np.nan), df


def _ratio_frame(labels: list[str], ratios: FloatArray, df: FloatArray) -> pd.DataFrame:
    return pd.DataFrame({"LR Chisq": ratios, "Df": df, "Pr(>Chisq)": chisq_p(ratios, df)}, labels)


def _f_frame(fit: Fit, labels: list[str], changes: FloatArray, df: FloatArray) -> pd.DataFrame:
    df_residual, error = fit.estimate.df_residual, fit.pearson_squares
    ratios = np.append(changes / df / (error / (df_residual or math.nan)), np.nan)
    df = np.append(df, df_residual)
    columns = {"Sum Sq": np.append(changes, error), "Df": df, "F value": ratios}
    return pd.DataFrame(columns | {"Pr(>F)": f_p(ratios, df, df_residual)}, [*labels, "Residuals"])


def _wald_frame(
    fit: Fit | LikelihoodFit, hypotheses: dict[str, _Hypothesis], test: str, vcov: Any
) -> pd.DataFrame:
    warn_of_remarks(fit)
    covariance, beta = chosen_covariance(fit, vcov), fit.estimate.beta

    def joint(columns: IntArray) -> float:
        return wald_statistic(beta[columns], covariance[np.ix_(columns, columns)])

    each = hypotheses.values()
    statistics = np.array([joint(np.append(h.aside, h.columns)) - joint(h.aside) for h in each])
    df = np.array([float(len(h.columns)) for h in each])
    if test == "Wald":
        columns = {"Df": df, "Chisq": statistics, "Pr(>Chisq)": chisq_p(statistics, df)}
        return pd.DataFrame(columns, list(hypotheses))
    ratios, df_residual = np.append(statistics / df, np.nan), fit.estimate.df_residual
    df = np.append(df, df_residual)
    columns = {"Df": df, "F": ratios, "Pr(>F)": f_p(ratios, df, df_residual)}
    return pd.DataFrame(columns, [*hypotheses, "Residuals"])
