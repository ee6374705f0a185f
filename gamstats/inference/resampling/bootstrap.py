"""The bootstrap of a fit's coefficients, with or without selection."""

from __future__ import annotations

from typing import Any

import numpy as np

from gamstats.errors import GamstatsError, described, one_of, warn
from gamstats.families.robust import RobustFamily
from gamstats.fitting.fit import Fit
from gamstats.fitting.survival.cox import CoxFit
from gamstats.inference.cases import draws_ignore_weights, expanded
from gamstats.inference.intervals.coefficients import warn_of_remarks
from gamstats.inference.randomness import Seed, checked_count
from gamstats.inference.resampling.bootstrap_report import Bootstrap
from gamstats.inference.resampling.replicates import child_seeds, in_blocks
from gamstats.inference.resampling.samplers import (
    CoxSampler,
    FitSampler,
    Replicate,
    Sampler,
    Selector,
)
from gamstats.tables.report import TableReport


def bootstrap(
    fit: Any,
    B: int = 1000,
    kind: str | None = None,
    select: str | None = None,
    seed: Seed = None,
    *,
    criterion: str = "AIC",
) -> Bootstrap:
    """Bootstrap a fit's coefficients, and with them the selection of its terms.

    Parameters
    ----------
    fit : an lm, glm, gam or coxph fit
        With `select`, the full model. Smoothness and parameters such as θ are estimated afresh.
    B : int
        The number of replicates.
    kind : {"parametric", "cases", "residuals"}
        Draw responses from the fit (the default), resample rows (the default for a Cox model or a
        robust loss), or resample the errors of an additive error model.
    select : {None, "backward", "forward", "lasso"}
        Select each replicate's terms afresh, and count dropped coefficients as zero. The searches
        are those of `step`. The lasso is cross-validated, and its terms refitted unpenalised.
    seed : int, optional
    criterion : {"AIC", "BIC"}
        For the backward and forward searches.

    Returns
    -------
    report
        For `confint` (with ``method=`` "shorth", "percentile" or "bca"), `coef`, `vcov` and
        `bootstrap_test`. It has `replicates`, `selected`, `n_failed` and `n_separated`.

    Examples
    --------
    >>> fit = glm("possums ~ .", dataset("possums"), "poisson")
    >>> boot = bootstrap(fit, B=200, select="backward", seed=1)
    >>> float(confint(boot).loc["stumps", "97.5 %"])
    0.0
    """
    count, selector = checked_count("B", B, 2), _selector(select, criterion)
    # Neither a partial likelihood nor a robust loss assumes a distribution of the response.
    robust = isinstance(getattr(fit, "family", None), RobustFamily)
    usual = "cases" if isinstance(fit, CoxFit) or robust else "parametric"
    kind = one_of("kind", kind or usual, ("parametric", "cases", "residuals"))
    sampler, (own, *seeds) = _sampler(fit, kind, selector), child_seeds(seed, count + 1)
    if (original := sampler.original(np.random.default_rng(own))) is None:
        raise GamstatsError("The fit did not converge, so it cannot be bootstrapped. Raise maxit.")
    found = in_blocks(
        lambda block: sampler.many([seeds[k] for k in block]),
        count,
        sampler.size,
        "Bootstrap",
        sampler.threaded,
    )
    boot = _gathered(fit, _title(fit, kind, count, selector), sampler, original, found)
    for remark in boot.remarks():
        warn(remark)
    return boot


def _gathered(
    fit: Any, title: str, sampler: Sampler, original: Replicate, found: list[Replicate | None]
) -> Bootstrap:
    if (usable := sum(each is not None for each in found)) < 2:
        raise GamstatsError(
            f"Only {usable} of {len(found)} replicates could be fitted. Merge rare levels, "
            "simplify the model, or try another kind."
        )
    blank = np.where(np.isnan(fit.estimate.coefficients) & (original.kept is None), np.nan, 0.0)
    failed = original._replace(coefficients=blank + np.nan, separated=False)
    values, kept, separated = zip(*(each or failed for each in found), strict=True)
    shown = fit.shown if isinstance(fit, CoxFit) else np.arange(len(blank))
    return Bootstrap(
        title,
        tuple(fit.recipe.column_names[j] for j in shown),
        tuple(term.label for term in fit.recipe.terms),
        (original.coefficients + blank)[shown],
        (np.array(values) + blank)[:, shown],
        None if original.kept is None else np.array(kept),
        np.array(separated),
        sampler.acceleration()[shown],
    )


def _selector(select: str | None, criterion: str) -> Selector | None:
    criterion = one_of("criterion", criterion, ("AIC", "BIC"))
    method = None if select is None else one_of("select", select, ("backward", "forward", "lasso"))
    if criterion != "AIC" and method in (None, "lasso"):
        raise GamstatsError("criterion is used only with select='backward' or 'forward'.")
    return None if method is None else Selector(method, criterion)


def _sampler(fit: Any, kind: str, selector: Selector | None) -> Sampler:
    if isinstance(fit, CoxFit):
        return CoxSampler(fit, kind, selector)
    if not isinstance(fit, Fit):
        raise GamstatsError(f"bootstrap takes lm, glm, gam or coxph fits, not {described(fit)}.")
    fit.require_refits()
    if kind != "parametric" or draws_ignore_weights(fit):
        fit = expanded(fit, "bootstrap")
    if fit.estimate.df_residual <= 0 and (fit.scale_estimated or kind == "cases"):
        raise GamstatsError(
            "The model fits every row exactly, so there is nothing to resample. Use fewer terms, "
            "or data_split."
        )
    warn_of_remarks(fit)
    if fit.selection is not None and selector is None:
        warn(
            f"These replicates show the estimate's variability, but are no basis for tests or "
            f"intervals: {fit.selection}. Bootstrap the plain model with select='lasso'."
        )
    return FitSampler(fit, kind, selector)


def _title(fit: Any, kind: str, count: int, selector: Selector | None) -> str:
    title = f"Bootstrap ({kind}) of {fit.formula}: {count} replicates"
    if selector is None:
        return title
    if selector.method == "lasso":
        return f"{title}, each selected by the lasso"
    return f"{title}, each selected {selector.method} by {selector.criterion}"


def bootstrap_test(
    boot: Bootstrap, hypothesis: Any, rhs: Any = None, level: float = 0.95
) -> TableReport:
    """Test a linear hypothesis by three bootstrap confidence regions.

    With T the estimate and M the replicates' mean, the prediction region is centred at M and
    takes its cutoff from the replicates' distances to M. Bickel and Ren's uses T for both, and
    the hybrid is centred at T with the first cutoff. Distances are Mahalanobis.

    Parameters
    ----------
    boot : the result of `bootstrap`
    hypothesis : str, list of str, or array_like
        Coefficients that are all zero, equations such as "a = 2 * b", or a matrix.
    rhs : array_like, optional
        The values that the hypothesis gives them, by default zero.
    level : float
        Of the regions.

    Returns
    -------
    report
        For each region the hypothesis' `distance` from the centre, the `cutoff`, the share of
        replicates as far out (`p-value`), and whether to `reject`.

    Examples
    --------
    >>> boot = bootstrap(glm("possums ~ .", dataset("possums"), "poisson"), B=200, seed=1)
    >>> bootstrap_test(boot, ["acacia", "shrubs", "stumps"])["reject"].tolist()
    [False, False, False]
    """
    if not isinstance(boot, Bootstrap):
        raise GamstatsError(f"bootstrap_test needs bootstrap(fit), not {described(boot)}.")
    return boot.test(hypothesis, rhs, level)
