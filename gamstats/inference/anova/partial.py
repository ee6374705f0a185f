"""car's `Anova`: each term given all that do not contain it (type 2) or all others (type 3)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.recipe import INTERCEPT
from gamstats.errors import GamstatsError, listed, one_of
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.inference.anova.statistics import Comparer, warn_if_unconverged
from gamstats.inference.anova.submodels import Submodel
from gamstats.inference.covariance import chosen_covariance, wald_statistic
from gamstats.inference.distributions import chisq_p, f_p
from gamstats.inference.intervals.coefficients import warn_of_remarks
from gamstats.progress import with_progress
from gamstats.tables.report import AnovaReport

_TYPES = {"2": "II", "II": "II", "3": "III", "III": "III"}


@dataclass(frozen=True, eq=False)
class _Hypothesis:
    """A term's columns, and those of the terms that are set aside while it is tested."""

    columns: IntArray
    aside: IntArray


def partial_table(fit: Fit, kind: Any, test: str | None, vcov: Any) -> AnovaReport:
    kind, is_linear = _TYPES[one_of("type", str(kind), _TYPES)], isinstance(fit, LinearFit)
    if not fit.recipe.terms:
        kind = "III"
    default = "F" if is_linear else "LR" if vcov is None else "Wald"
    test = one_of(
        "test_statistic",
        {"Chisq": "Wald", "LRT": "LR"}.get(str(test), test) or default,
        ("LR", "Wald", "F"),
    )
    if test == "LR" and vcov is not None:
        raise GamstatsError("A likelihood ratio test has no use for vcov. Use 'Wald' or 'F'.")
    by_wald = test == "Wald" or vcov is not None
    if by_wald or kind == "III":
        _refuse_aliased(fit)
    hypotheses = _hypotheses(fit, kind, with_intercept=by_wald or is_linear or not fit.recipe.terms)
    title = (
        "Anova Table" if is_linear and test == "F" and not by_wald else "Analysis of Deviance Table"
    )
    heading = [f"{title} (Type {kind} tests)", "", f"Response: {fit.recipe.response_label}"]
    if by_wald:
        return AnovaReport(_wald_frame(fit, hypotheses, test, vcov), tuple(heading))
    frame = _deviance_frame(fit, hypotheses, test)
    if test == "F" and not is_linear:
        heading += ["Error estimate based on Pearson residuals ", ""]
        frame = frame.rename(columns={"F value": "F values"}) if kind == "III" else frame
    return AnovaReport(frame, tuple(heading))


def _refuse_aliased(fit: Fit) -> None:
    aliased = np.flatnonzero(np.isnan(fit.estimate.coefficients))
    if len(aliased):
        raise GamstatsError(
            f"The coefficients {listed(fit.recipe.column_names[j] for j in aliased)} are aliased, "
            "so Wald and type 3 tests depend on which were dropped. Use type=2 with its default "
            "test, or simplify the model."
        )


def _hypotheses(fit: Fit, kind: str, with_intercept: bool) -> dict[str, _Hypothesis]:
    terms, found = fit.recipe.terms, {}
    if kind == "III" and with_intercept and fit.recipe.intercept:
        found[INTERCEPT] = _Hypothesis(np.arange(1), np.arange(0))
    for term in terms:
        wider = [
            t.columns for t in terms if kind == "II" and set(term.variables) < set(t.variables)
        ]
        found[term.label] = _Hypothesis(np.r_[term.columns], np.r_[:0, *wider])
    return found


def _deviance_frame(fit: Fit, hypotheses: dict[str, _Hypothesis], test: str) -> pd.DataFrame:
    comparer, whole = Comparer.of(fit, None), Submodel.whole(fit)
    pairs = []
    for hypothesis in with_progress(hypotheses.values(), "Refitting"):
        kept = np.setdiff1d(whole.columns, hypothesis.aside)
        large = comparer.on(kept, whole) if len(hypothesis.aside) else whole
        pairs.append((comparer.on(np.setdiff1d(kept, hypothesis.columns), large), large))
    warn_if_unconverged(model for pair in pairs for model in pair)
    df = np.array([float(large.rank - small.rank) for small, large in pairs])
    changes = np.where(df > 0, [comparer.statistic(*pair) for pair in pairs], np.nan)
    with np.errstate(all="ignore"):
        if test == "F":
            return _f_frame(fit, list(hypotheses), changes, df)
        scaled = changes / fit.dispersion
    columns = {"LR Chisq": scaled, "Df": df, "Pr(>Chisq)": chisq_p(scaled, df)}
    return pd.DataFrame(columns, list(hypotheses))


def _f_frame(fit: Fit, labels: list[str], changes: FloatArray, df: FloatArray) -> pd.DataFrame:
    df_residual, error = fit.estimate.df_residual, fit.pearson_squares
    ratios = np.append(changes / df / (error / (df_residual or math.nan)), np.nan)
    df = np.append(df, df_residual)
    columns = {"Sum Sq": np.append(changes, error), "Df": df, "F value": ratios}
    return pd.DataFrame(columns | {"Pr(>F)": f_p(ratios, df, df_residual)}, [*labels, "Residuals"])


def _wald_frame(fit: Fit, hypotheses: dict[str, _Hypothesis], test: str, vcov: Any) -> pd.DataFrame:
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
