"""Tests whose null distributions are simulated, or come from permutations."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, one_of, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.anova.comparability import difference_in_data
from gamstats.inference.cases import case_counts, expanded
from gamstats.inference.covariance import checked_dispersion
from gamstats.inference.fit_kinds import any_fit, unpenalized_fit
from gamstats.inference.prediction.terms import named_terms, term_spans
from gamstats.inference.randomness import Seed, checked_count
from gamstats.inference.refits import FAILURES, refitted
from gamstats.inference.resampling.replicates import gains_from_threads, replicated
from gamstats.inference.resampling.schemes import parametric
from gamstats.inference.resampling.statistics import Statistic, lack_of_fit
from gamstats.matrix import Design
from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class MonteCarloTest(Report):
    """`replicates` are the statistic's values under the null hypothesis: NaN where a fit failed."""

    method: str
    data_name: str
    statistic_name: str
    statistic: float
    replicates: FloatArray
    n_separated: int
    alternative: str

    @property
    def n_failed(self) -> int:
        return int(np.isnan(self.replicates).sum())

    @property
    def p_value(self) -> float:
        """The data count as one more replicate, which keeps the test's size exact."""
        return min(self._sides * self._tail, 1.0)

    @property
    def mc_error(self) -> float:
        """The standard error of `p_value`."""
        count = len(self.replicates) - self.n_failed
        return self._sides * math.sqrt(self._tail * (1 - self._tail) / count)

    @property
    def _sides(self) -> int:
        return 1 + (self.alternative == "two.sided")

    @property
    def _tail(self) -> float:
        values = self.replicates[~np.isnan(self.replicates)]
        # Discrete data give ties, which refits reproduce only to their tolerance.
        tied = np.isclose(values, self.statistic, 1e-7, 1e-7 * np.median(np.abs(values)))
        above = (tied | (values > self.statistic)).sum()
        below = (tied | (values < self.statistic)).sum()
        count = {"greater": above, "less": below}.get(self.alternative, min(above, below))
        return float(count + 1) / (len(values) + 1)

    def to_frame(self) -> pd.DataFrame:
        row = {
            self.statistic_name: self.statistic,
            "p-value": self.p_value,
            "MC error": self.mc_error,
        }
        return pd.DataFrame(row, index=[self.method])

    def describe(self) -> Iterator[Part]:
        yield from ("", f"\t{self.method}", "", f"data:  {self.data_name}")
        yield (
            f"{self.statistic_name} = {format_number(self.statistic, 5)}, p-value = "
            f"{format_number(self.p_value, 3)} "
            f"(Monte Carlo error {format_number(self.mc_error, 2)})"
        )
        yield f"alternative hypothesis: {self.alternative}"
        count = len(self.replicates)
        yield f"{count} replicates; failed: {self.n_failed}; separated: {self.n_separated}"
        yield ""


@dataclass(frozen=True, eq=False)
class _Experiment:
    """`again` gives fits like `fits` to data for which the null hypothesis holds."""

    method: str
    name: str
    fits: tuple[Fit, ...]
    statistic: Callable[..., float]
    again: Callable[[np.random.Generator], tuple[Fit, ...]]

    def run(self, count: int, seed: Seed, alternative: str = "greater") -> MonteCarloTest:
        alternative = one_of("alternative", alternative, ("greater", "less", "two.sided"))
        count, observed = checked_count("B", count), self.statistic(*self.fits)
        if not isinstance(observed, Real) or math.isnan(observed):
            raise GamstatsError(
                f"The statistic must be one number, but for the fit is {observed!r}."
            )
        threaded = gains_from_threads(self.fits[-1].design)
        values, separated = np.array(replicated(self._one, count, seed, "Replicates", threaded)).T
        if (failed := int(np.isnan(values).sum())) == count:
            raise GamstatsError(f"All {count} replicates failed. Simplify the model.")
        if failed:
            warn(
                f"{failed} of {count} replicates failed and are left out, which may bias the test."
            )
        formulas = " against ".join(str(fit.recipe.formula) for fit in self.fits)
        return MonteCarloTest(
            self.method,
            formulas,
            self.name,
            float(observed),
            values,
            int(separated.sum()),
            alternative,
        )

    def _one(self, rng: np.random.Generator) -> tuple[float, bool]:
        try:
            fits = self.again(rng)
        except FAILURES:
            return math.nan, False
        if not all(fit.estimate.converged or fit.estimate.separation for fit in fits):
            return math.nan, False
        return float(self.statistic(*fits)), any(fit.estimate.separation for fit in fits)


def monte_carlo_test(
    fit: Any,
    statistic: Any,
    B: int = 999,
    *,
    seed: Seed = None,
    alternative: str = "greater",
    dispersion: float | None = None,
) -> MonteCarloTest:
    """Test a model by drawing responses from it, and fitting it again to each.

    Parameters
    ----------
    fit : an lm, glm or gam fit
        The null hypothesis.
    statistic : a larger fit, a function or a name
        A larger fit to the same rows gives the likelihood ratio. A function takes a fit and gives
        a number; the drawn response is in its `y`, not its `data`. The names test goodness of
        fit: "pearson", "deviance", "ks" (Kolmogorov-Smirnov), or "frequencies" (Pearson's
        statistic for the table of counts).
    B : int
        The number of replicates.
    seed : int, optional
    alternative : {"greater", "less", "two.sided"}
        Which values of the statistic speak against the model.
    dispersion : float, optional
        A known dispersion to draw with, such as 1 for the exponential as a Gamma.

    Returns
    -------
    report
        With `statistic`, `p_value`, its `mc_error`, `replicates`, `n_failed` and `n_separated`.

    Examples
    --------
    >>> small = lm("mpg ~ hp", dataset("mtcars"))
    >>> monte_carlo_test(small, small.update(". ~ . + wt"), B=99, seed=1).p_value
    0.01
    """
    given, dispersion = _refittable(fit, "monte_carlo_test"), checked_dispersion(dispersion)
    fit = expanded(given, "monte_carlo_test")
    if dispersion is not None and not fit.scale_estimated:
        raise GamstatsError(f"The {fit.family.name} family fixes its dispersion. Leave it out.")
    fits: tuple[Fit, ...] = (fit,)
    if isinstance(statistic, Fit):
        _require_comparable(given, _refittable(statistic, "monte_carlo_test"))
        # The one with fewer parameters is the null, in whichever order they came.
        fits = tuple(sorted([fit, expanded(statistic, "monte_carlo_test")], key=_size))
        method, name, statistic = "Monte Carlo likelihood-ratio test", "LR", _likelihood_ratio
    elif callable(statistic):
        method, name = "Monte Carlo test", "statistic"
    else:
        name = one_of("statistic", statistic, ("pearson", "deviance", "ks", "frequencies"))
        method = "Monte Carlo test of goodness of fit"
        statistic = lack_of_fit(fit, name, dispersion)
    scheme = parametric(fits[0], dispersion)

    def again(rng: np.random.Generator) -> tuple[Fit, ...]:
        y = scheme(rng).response.y
        return tuple(refitted(each, replace(each.response, y=y)) for each in fits)

    return _Experiment(method, name, fits, statistic, again).run(B, seed, alternative)


def _refittable(fit: object, function: str) -> Fit:
    found = any_fit(fit, function)
    found.require_refits()
    return found


def _require_comparable(fit: Fit, other: Fit) -> None:
    if (difference := difference_in_data([fit, other])) is not None:
        raise GamstatsError(difference)
    for each in (fit, other):
        if math.isnan(each.log_likelihood):
            raise GamstatsError(
                f"The {each.family.name} family has no likelihood. Use permutation_test."
            )
    if (case_counts(fit) is None) != (case_counts(other) is None):
        raise GamstatsError(
            "The weights count cases in one of these families, and are precisions in the other. "
            "Compare fits without weights."
        )


def _size(fit: Fit) -> int:
    return fit.estimate.rank + fit.extra_df


def _likelihood_ratio(null: Fit, larger: Fit) -> float:
    return 2 * (larger.log_likelihood - null.log_likelihood)


def permutation_test(
    fit: Any,
    terms: Any = None,
    B: int = 999,
    *,
    seed: Seed = None,
    statistic: Statistic | None = None,
    alternative: str = "greater",
) -> MonteCarloTest:
    """Test terms by shuffling their rows against the response.

    Without `terms` all are shuffled together, and the test is exact if the rows are exchangeable.
    Otherwise what is shuffled is the part of those terms that the others do not explain (Potter
    2005), which is close to exact. Weights and offsets stay with the response, but weights that
    count cases repeat their rows.

    Parameters
    ----------
    fit : an lm, glm or gam fit
    terms : str or list of str, optional
        The terms to test, given the rest, in an lm or glm.
    B : int
        The number of permutations.
    seed : int, optional
    statistic : function, optional
        Takes a fit and gives a number: by default, the deviance that the terms explain.
    alternative : {"greater", "less", "two.sided"}

    Returns
    -------
    report
        As for `monte_carlo_test`.

    Examples
    --------
    >>> permutation_test(lm("mpg ~ wt + hp", dataset("mtcars")), "wt", B=99, seed=1).p_value
    0.01
    """
    fit = expanded(_refittable(fit, "permutation_test"), "permutation_test")
    if not (statistic is None or callable(statistic)):
        raise GamstatsError("statistic must be a function that takes a fit and gives a number.")
    if not term_spans(fit):
        raise GamstatsError(f"The model {fit.recipe.formula} has no terms to shuffle.")
    shuffled, without = (
        (fit.design.take, fit.null_deviance) if terms is None else _partly(fit, terms)
    )
    observed = np.flatnonzero(fit.response.weights)

    def again(rng: np.random.Generator) -> tuple[Fit, ...]:
        rows = np.arange(fit.design.n_rows)
        rows[observed] = rng.permutation(observed)
        return (refitted(fit, model=replace(fit.model, design=shuffled(rows))),)

    def explained(each: Fit) -> float:
        if fit.family.free_parameters:  # Deviances under different parameters do not compare.
            gain = 2 * (each.log_likelihood - fit.log_likelihood)
            return float(without - fit.estimate.deviance + gain)
        return float(without - each.estimate.deviance)

    name = "Deviance" if statistic is None else "statistic"
    method = "Permutation test" + ("" if terms is None else f" of {', '.join(np.ravel(terms))}")
    return _Experiment(method, name, (fit,), statistic or explained, again).run(
        B, seed, alternative
    )


def _partly(fit: Fit, terms: Any) -> tuple[Callable[[Any], Design], float]:
    """The design with the terms' unexplained parts in another order, and the deviance without."""
    spans = term_spans(unpenalized_fit(fit, "permutation_test with terms="))
    tested = np.zeros(fit.design.n_columns, dtype=np.bool_)
    for label in named_terms("terms", terms, spans):
        tested[spans[label]] = True
    x, observed = fit.design.to_array(), fit.response.weights > 0
    rest = x[:, ~tested] / np.maximum(np.abs(x[:, ~tested]).max(axis=0, initial=0), 1e-300)
    explained = rest @ np.linalg.lstsq(rest[observed], x[observed][:, tested], rcond=None)[0]
    unexplained = x[:, tested] - explained

    def shuffled(rows: Any) -> Design:
        changed = x.copy()
        changed[:, tested] = explained + unexplained[rows]
        return Design.of_array(changed)

    return shuffled, fit.refit(np.flatnonzero(~tested)).deviance
