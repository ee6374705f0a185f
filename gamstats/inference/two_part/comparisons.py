"""Likelihood-ratio tests of two-part fits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gamstats.fitting.two_part.fit import PREFIXES, TwoPartFit
from gamstats.inference.likelihoods import ratios
from gamstats.tables.report import AnovaReport


def two_part_anova(fits: Sequence[TwoPartFit], test: str | None) -> AnovaReport:
    """In the layout of lmtest's `lrtest`."""
    first = fits[0]
    if len(fits) == 1 and first.has_smooths:
        return ratios.wald_terms(first, PREFIXES)
    if len(fits) == 1:
        ladder, labels = ratios.sequence_of(first), ["NULL", *first.term_columns]
        heading = [f"Model: {first.written}", "Terms added sequentially (first to last)"]
    else:
        ladder, labels = ratios.comparison_of(fits), [str(k + 1) for k in range(len(fits))]
        heading = [f"Model {k}: {fit.written}" for k, fit in enumerate(fits, 1)]
    columns = {"#Df": ladder.df, "LogLik": ladder.loglik, "Df": ladder.step}
    columns["Chisq"] = np.abs(ladder.gain)
    if ratios.wants_test(test):
        columns["Pr(>Chisq)"] = ladder.p_values
    return AnovaReport(pd.DataFrame(columns, labels), ("Likelihood ratio test\n", *heading))
