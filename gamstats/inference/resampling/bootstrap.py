"""The bootstrap of a fit's coefficients, with or without selection, and what it gives."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gamstats.arrays import BoolArray, FloatArray
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.fitting.fit import Fit
from gamstats.fitting.survival.cox import CoxFit
from gamstats.inference.distributions import checked_level
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.intervals.coefficients import limit_labels, picked_columns, warn_of_remarks
from gamstats.inference.randomness import Seed, checked_count
from gamstats.inference.resampling.regions import region_tests
from gamstats.inference.resampling.replicates import child_seeds, in_blocks
from gamstats.inference.resampling.samplers import (
    CoxSampler,
    FitSampler,
    Replicate,
    Sampler,
    Selector,
)
from gamstats.inference.resampling.shorth import shorth, shorth_count
from gamstats.tables.layouts import frame_table, vector_table
from gamstats.tables.report import Part, Report, TableReport


@dataclass(frozen=True, eq=False)
class Bootstrap(Report):
    """Replicates of a fit's coefficients, as `bootstrap` returns them.

    `values` has a row for each replicate, of NaN if it failed. `kept` marks the selected `terms`.
    """

    title: str
    names: tuple[str, ...]
    terms: tuple[str, ...]
    estimate: FloatArray
    values: FloatArray
    kept: BoolArray | None
    separated: BoolArray
    acceleration: FloatArray

    @property
    def B(self) -> int:
        return len(self.values)

    @cached_property
    def _usable(self) -> BoolArray:
        return np.asarray(~np.isnan(self.values).all(axis=1))

    @property
    def n_failed(self) -> int:
        return int((~self._usable).sum())

    @property
    def n_separated(self) -> int:
        return int(self.separated.sum())

    @property
    def replicates(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, columns=list(self.names), copy=True)

    @property
    def selected(self) -> pd.Series:
        """The share of replicates that kept each term."""
        shares = 1.0 if self.kept is None else self.kept[self._usable].mean(axis=0)
        return pd.Series(shares, list(self.terms), dtype=float, name="selected")

    def coef(self) -> pd.Series:
        """The estimate from the data, with zero for what selection dropped."""
        return pd.Series(self.estimate, list(self.names), copy=True)

    def vcov(self) -> pd.DataFrame:
        return self.replicates.cov()

    def confint(
        self,
        parm: Any = None,
        level: float = 0.95,
        *,
        method: str = "shorth",
        exponentiate: bool = False,
    ) -> pd.DataFrame:
        """Closed intervals: `method` is "shorth", "percentile" or "bca"."""
        method = one_of("method", str(method).lower(), ("shorth", "percentile", "bca"))
        level, columns = checked_level(level), picked_columns(parm, self.names)
        limits = np.array([self._limits(j, level, method) for j in columns]).reshape(-1, 2)
        with np.errstate(over="ignore"):
            limits = np.exp(limits) if exponentiate else limits
        return pd.DataFrame(limits, [self.names[j] for j in columns], limit_labels(level))

    def _limits(self, column: int, level: float, method: str) -> FloatArray:
        values, estimate = self.values[self._usable, column], self.estimate[column]
        tails = np.array([1 - level, 1 + level]) / 2
        if np.isnan(estimate):
            return np.full(2, np.nan)
        if method == "shorth":
            return np.asarray(shorth(values[None], shorth_count(len(values), level))[0])
        if method == "bca":
            below = ((values < estimate).mean() + (values <= estimate).mean()) / 2
            bias = special.ndtri(np.clip(below, 0.5 / len(values), 1 - 0.5 / len(values)))
            z = bias + special.ndtri(tails)
            tails = special.ndtr(bias + z / np.maximum(1 - self.acceleration[column] * z, 1e-9))
        if min(tails[0], 1 - tails[1]) * (len(values) + 1) < 1 - 1e-9:
            warn(f"A limit for {self.names[column]} is the most extreme replicate. Raise B.")
        return np.asarray(np.quantile(values, tails, method="weibull"))

    def test(self, hypothesis: Any, rhs: Any = None, level: float = 0.95) -> TableReport:
        """Test by the three confidence regions: see `gamstats.bootstrap_test`."""
        rows = Combinations.among(self.names, hypothesis, rhs)
        used = rows.matrix.any(axis=0)
        if np.isnan(self.estimate[used]).any():
            raise GamstatsError("The hypothesis has aliased coefficients. Leave those out.")
        matrix, values = rows.matrix[:, used].T, self.values[self._usable][:, used]
        frame = region_tests(
            self.estimate[used] @ matrix - rows.rhs,
            values @ matrix - rows.rhs,
            checked_level(level),
        )
        equations = (f"{a} = {b:.15g}" for a, b in zip(rows.labels, rows.rhs, strict=True))
        heading = (
            f"Bootstrap tests by {100 * level:g}% regions",
            "",
            "Hypothesis:",
            *equations,
            "",
        )
        return TableReport(frame, heading, tuple(self.remarks()), digits=4)

    def remarks(self) -> Iterator[str]:
        if self.n_failed:
            yield (
                f"{self.n_failed} of {self.B} replicates failed (no convergence, or a level or "
                "column was lost) and are left out. Merge rare levels, or simplify the model."
            )
        if self.n_separated:
            yield (
                f"{self.n_separated} of {self.B} replicates were separated. They are kept, and "
                "their huge coefficients stand for infinity, as do any limits and errors they set."
            )

    def summary(self) -> Bootstrap:
        return self

    def to_frame(self) -> pd.DataFrame:
        values = self.replicates
        columns = {"Estimate": self.coef(), "Mean": values.mean(), "Std. Error": values.std()}
        return pd.DataFrame(columns).join(self.confint().set_axis(["lower", "upper"], axis=1))

    def describe(self) -> Iterator[Part]:
        yield from (self.title, "", "Coefficients, with 95% shorth intervals:")
        yield frame_table(self.to_frame(), 3)
        if self.kept is not None:
            yield from ("", "Share of replicates that selected each term:")
            yield vector_table(list(self.terms), self.selected.round(3).tolist())
        yield from ("", f"Failed replicates: {self.n_failed}; separated: {self.n_separated}")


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
        Draw responses from the fit (the default), resample rows (the default for a Cox model), or
        resample the errors of an additive error model.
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
    usual = "cases" if isinstance(fit, CoxFit) else "parametric"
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
        raise GamstatsError(
            f"bootstrap takes fits from lm, glm, gam or coxph, not a {type(fit).__name__}."
        )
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
        raise GamstatsError(f"bootstrap_test needs bootstrap(fit), not a {type(boot).__name__}.")
    return boot.test(hypothesis, rhs, level)
