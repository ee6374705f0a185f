"""Tables that add a model's terms one at a time."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd

from gamstats.errors import warn
from gamstats.fitting.fit import Fit
from gamstats.inference.anova.columns import Scale, deviance_columns, falls, read_test
from gamstats.inference.anova.statistics import Comparer, warn_if_unconverged
from gamstats.inference.anova.submodels import Submodel
from gamstats.inference.distributions import f_p
from gamstats.matrix.cholesky import Cholesky
from gamstats.progress import with_progress
from gamstats.tables.report import AnovaReport


def variance_table(fit: Fit) -> AnovaReport:
    """R's `anova.lm`, which leaves out terms that are wholly aliased."""
    estimate, labels = fit.estimate, np.array([term.label for term in fit.recipe.terms], object)
    owners = fit.recipe.assign[estimate.kept]
    df = np.bincount(owners, minlength=len(labels) + 1)[1:]
    if isinstance(estimate.factor, Cholesky):
        effects = estimate.factor.upper @ estimate.beta[estimate.kept]
        squares = np.bincount(owners, effects**2, len(labels) + 1)[1:]
    else:
        models = _growing(Comparer.of(fit, None))
        squares = np.maximum(falls(np.array([model.deviance for model in models]))[1:], 0)
    if estimate.deviance <= 1e-10 * squares.sum() or not estimate.df_residual:
        warn("The fit is essentially perfect, so its F tests are unreliable.")
    shown = df > 0
    df = np.append(df[shown], float(estimate.df_residual))
    squares = np.append(squares[shown], estimate.deviance)
    with np.errstate(all="ignore"):
        means = np.append(squares[:-1] / df[:-1], fit.dispersion)
        ratios = np.append(means[:-1] / fit.dispersion, np.nan)
    columns = {"Df": df, "Sum Sq": squares, "Mean Sq": means, "F value": ratios}
    columns["Pr(>F)"] = f_p(ratios, df, estimate.df_residual)
    heading = ("Analysis of Variance Table", "", f"Response: {fit.recipe.response_label}")
    return AnovaReport(pd.DataFrame(columns, [*labels[shown], "Residuals"]), heading)


def sequential_deviance_table(fit: Fit, test: str | None, dispersion: float | None) -> AnovaReport:
    """R's `anova.glm` of one model."""
    test = read_test(test, "Cp")
    scale, comparer = Scale.of(fit, dispersion, test), Comparer.of(fit, test)
    models = _growing(comparer)
    deviances = np.array([model.deviance for model in models])
    df_residual = fit.estimate.n_observed - np.array([float(model.rank) for model in models])
    statistics = np.array([np.nan, *(comparer.statistic(*pair) for pair in pairwise(models))])
    columns = {
        "Df": falls(df_residual),
        "Deviance": np.maximum(falls(deviances), 0),
        "Resid. Df": df_residual,
        "Resid. Dev": deviances,
    } | deviance_columns(df_residual, deviances, statistics, test, scale, fit.design.n_rows)
    heading = (
        "Analysis of Deviance Table\n",
        f"Model: {fit.family.name}, link: {fit.family.link.name}\n",
        f"Response: {fit.recipe.response_label}\n",
        "Terms added sequentially (first to last)\n\n",
    )
    labels = ["NULL", *(term.label for term in fit.recipe.terms)]
    return AnovaReport(pd.DataFrame(columns, labels), heading)


def _growing(comparer: Comparer) -> list[Submodel]:
    """The null model, and the model as far as each term."""
    models: list[Submodel] = []
    for term in with_progress(comparer.fit.recipe.terms, "Refitting"):
        models.append(comparer.on(np.arange(term.columns.start), models[-1] if models else None))
    warn_if_unconverged(models)
    return [*models, Submodel.whole(comparer.fit)]
