"""R's `anova` tables for Cox and parametric survival fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.fitting.survival.accelerated import AcceleratedFit
from gamstats.fitting.survival.cox import CoxFit
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.formula.deparse import deparse
from gamstats.inference.likelihoods.ratios import (
    Ladder,
    comparison_of,
    sequence_of,
    wald_terms,
    wants_test,
)
from gamstats.tables.numbers import format_number
from gamstats.tables.report import AnovaReport, TableReport

_SEQUENTIAL = "Terms added sequentially (first to last)"


@dataclass(frozen=True, eq=False)
class _Rungs:
    ladder: Ladder
    labels: Sequence[object]

    @classmethod
    def of(cls, fits: Sequence[SurvivalFit]) -> _Rungs:
        for fit in fits:
            if isinstance(fit, SurvivalFit) and fit.ratio_obstacle:
                raise GamstatsError(fit.ratio_obstacle)
        if len(fits) > 1:
            return cls(comparison_of(fits), range(1, len(fits) + 1))
        return cls(sequence_of(fits[0]), ["NULL", *fits[0].term_columns])


def cox_anova(fits: Sequence[CoxFit], test: str | None) -> AnovaReport:
    first = fits[0]
    if len(fits) == 1 and first.has_smooths:
        return wald_terms(first)
    rungs, response = _Rungs.of(fits), first.recipe.response_label
    ladder = rungs.ladder
    columns = {"loglik": ladder.loglik, "Chisq": np.abs(ladder.gain), "Df": np.abs(ladder.step)}
    if wants_test(test):
        columns["Pr(>|Chi|)"] = ladder.p_values
    heading = [f" Cox model: response is {response}", _SEQUENTIAL, ""]
    if len(fits) > 1:
        heading = [f" Cox model: response is  {response}"]
        heading += [f" Model {k}: ~ {deparse(fit.written.right)}" for k, fit in enumerate(fits, 1)]
    frame = pd.DataFrame(columns, list(rungs.labels))
    return AnovaReport(frame, ("Analysis of Deviance Table", *heading))


def accelerated_anova(fits: Sequence[AcceleratedFit], test: str | None) -> TableReport:
    first = fits[0]
    if len(fits) == 1 and first.has_smooths:
        return wald_terms(first)
    rungs = _Rungs.of(fits)
    ladder, labels = rungs.ladder, list(rungs.labels)
    changes = {"Df": ladder.step, "Deviance": ladder.gain}
    sizes = {"Resid. Df": first.estimate.n_observed - ladder.df, "-2*LL": -2 * ladder.loglik}
    tests = {"Pr(>Chi)": ladder.p_values} if wants_test(test) else {}
    if len(fits) > 1:
        terms = {"Terms": [deparse(fit.written.right) for fit in fits]}
        changed = {"Test": ["", *"=" * (len(fits) - 1)]}
        return TableReport(pd.DataFrame({**terms, **sizes, **changed, **changes, **tests}, labels))
    scale = f"fixed at {format_number(first.fixed_scale)}" if first.fixed_scale else "estimated"
    link = "log" if first.distribution.logged else "identity"
    heading = (
        "Analysis of Deviance Table\n",
        f"{first.distribution.title} distribution with {link} link\n",
        f"Response: {first.recipe.response_label}\n",
        f"Scale {scale}\n",
        _SEQUENTIAL,
    )
    return AnovaReport(pd.DataFrame(changes | sizes | tests, labels), heading)
