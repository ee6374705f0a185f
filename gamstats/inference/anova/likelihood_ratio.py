"""Likelihood-ratio tests between fits that each estimated their family's extra parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.anova.columns import falls, read_test
from gamstats.inference.anova.comparability import refuse_incomparable, warn_unless_nested
from gamstats.inference.distributions import chisq_p
from gamstats.inference.fit_kinds import any_fit
from gamstats.tables.layouts import frame_table
from gamstats.tables.report import TableReport
from gamstats.tables.table import Table


@dataclass(frozen=True, eq=False)
class LikelihoodRatioReport(TableReport):
    """MASS's `anova.negbin` of several fits. Its headers are padded in print only."""

    def layout(self) -> Table:
        padded = {name: f"   {name}" for name in ("2 x log-lik.", "df")}
        # As in R, a p-value that is lost beside one prints as zero.
        shown = self.frame.assign(**{"Pr(Chi)": 1 - (1 - self.frame["Pr(Chi)"])})
        return frame_table(shown.rename(columns=padded), self.digits, na="")


def likelihood_ratio_table(
    fits: Sequence[Fit], test: str | None, dispersion: float | None
) -> TableReport:
    """The fits go from smallest to largest. Their deviances, at different θ, do not compare."""
    if read_test(test, "Cp") not in (None, "Chisq") or dispersion is not None:
        raise GamstatsError(
            f"Fits of the {fits[0].family.name} family are compared by their likelihoods alone. "
            "Leave out test= and dispersion=."
        )
    refuse_incomparable([any_fit(fit, "anova") for fit in fits])
    fits = sorted(fits, key=lambda fit: fit.likelihood_df)
    warn_unless_nested(fits)
    twice = np.array([2 * fit.log_likelihood for fit in fits])
    df = -falls(np.array([fit.likelihood_df for fit in fits], dtype=np.float64))
    table = pd.DataFrame([fit.family.parameters for fit in fits], range(1, len(fits) + 1))
    table.insert(0, "Model", [str(fit.recipe.formula).partition(" ~ ")[2] for fit in fits])
    table["Resid. df"] = [fit.estimate.df_residual for fit in fits]
    table["2 x log-lik."] = twice
    table["Test"] = ["", *(f"{k} vs {k + 1}" for k in range(1, len(fits)))]
    table["df"], table["LR stat."] = df, -falls(twice)
    table["Pr(Chi)"] = np.where(df > 0, chisq_p(np.maximum(-falls(twice), 0), df), np.nan)
    heading = (
        f"Likelihood ratio tests of {fits[0].family.name.partition('(')[0]} Models",
        "",
        f"Response: {fits[0].recipe.response_label}",
    )
    return LikelihoodRatioReport(table, heading)
