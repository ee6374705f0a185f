"""The analysis of deviance between GAMs (Wood 2017, 6.12.4)."""

from __future__ import annotations

from collections.abc import Sequence

from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.inference.anova.nested import nested_deviance_table
from gamstats.inference.fit_kinds import any_fit
from gamstats.tables.report import AnovaReport


def compare_gams(fits: Sequence[Fit], test: str | None, dispersion: float | None) -> AnovaReport:
    dfs = [_residual_df(any_fit(fit, "anova")) for fit in fits]
    if not any(fit.family.extended for fit in fits):
        return nested_deviance_table(fits, test, dispersion, dfs)
    # Deviances under different extra parameters have different origins. Likelihoods do not.
    scale = dispersion or fits[dfs.index(min(dfs))].dispersion
    deviances = [-2 * scale * fit.log_likelihood for fit in fits]
    return nested_deviance_table(fits, "Chisq" if test == "F" else test, dispersion, dfs, deviances)


def _residual_df(fit: Fit) -> float:
    """What is left after the reference degrees of freedom, and those spent choosing smoothness."""
    if not isinstance(fit, AdditiveFit):
        return fit.estimate.df_residual
    used = float(fit.estimate.edf1.sum())
    if fit.corrected_edf is not None:
        used += float(fit.corrected_edf.sum()) - fit.estimate.model_df
    return fit.estimate.n_observed - used
