"""Variance that the model does not expect: too much of it, or unequal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from inspect import signature

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.family import Family
from gamstats.families.overdispersed import plain_and_overdispersed
from gamstats.families.registry import makers
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.checkup.finding import Finding, graded, p_text, rough
from gamstats.inference.diagnostics.checkup.subject import ALPHA, Subject, sampled
from gamstats.inference.diagnostics.checkup.suggestions import family_call, quoted
from gamstats.inference.diagnostics.variance import RowDispersions
from gamstats.inference.distributions import chisq_p, f_p

_LEAST_DISPERSION, _SERIOUS_DISPERSION = 1.15, 2.0
_LEAST_RATIO, _SERIOUS_RATIO = 1.25, 2.0
_LEAST_GROUP, _MOST_LEVELS = 6, 30
_QUASI: dict[object, str] = {("power", 1.0): "quasipoisson", ("binomial", 0.0): "quasibinomial"}


def overdispersion(subject: Subject) -> list[Finding] | None:
    fit = subject.fit
    if fit.scale_estimated or subject.binary or (tested := _excess_variance(subject)) is None:
        return None
    ratio = fit.pearson_squares / fit.estimate.df_residual / fit.dispersion
    if not (tested[1] < ALPHA and min(ratio, tested[0]) >= _LEAST_DISPERSION):
        return []
    evidence = (
        f"The residuals have {rough(ratio)} times the variance that the {fit.family.name} family "
        f"allows ({p_text(tested[1])}). Standard errors should be about {rough(math.sqrt(ratio))} "
        "times as large, so the p-values are too small."
    )
    severity, calls = graded(ratio >= _SERIOUS_DISPERSION), _wider(subject)
    return [Finding("overdispersion", severity, "Overdispersion", evidence, calls, tested[1])]


def _excess_variance(subject: Subject) -> tuple[float, float] | None:
    """The ratio of the variance to the family's, and its p-value by a scaled χ²."""
    fit, family = subject.fit, subject.fit.family
    if isinstance(family, ExponentialFamily):
        each = RowDispersions.of(fit, family)
        # Rows that expect next to no events have wild squares, and count for less.
        events = (fit.response.weights * family.variance(fit.mu))[each.rows]
        weights = events / (1 + events) / each.variances
        values, variances = each.values / fit.dispersion, each.variances
    elif not family.free_parameters:
        usable = subject.deletion.observed & (subject.deletion.hat < 1)
        values = subject.deletion.standardized_pearson[usable] ** 2
        weights = np.ones(len(values))
        variances = weights * max(values.var() / values.mean() ** 2, 2)
    else:
        return None
    if not len(values):
        return None
    ratio = float(np.average(values, weights=weights))
    df = min(2 * weights.sum() ** 2 / (weights**2 @ variances), fit.estimate.df_residual)
    return ratio, float(chisq_p(df * ratio, df))


def _wider(subject: Subject) -> tuple[str, ...]:
    """Refits that leave the dispersion free."""
    fit, family = subject.fit, subject.fit.family
    kernel = family.variance_kernel if isinstance(family, ExponentialFamily) else None
    # A quasi family would take counts of cases for precisions.
    quasi = _QUASI.get(kernel) if subject.origins is None else None
    names = [*filter(None, [quasi]), *_widenings(family)]
    if names:
        return tuple(family_call(name, family) for name in names)
    if isinstance(fit, AdditiveFit) and family.scale is None:
        return ("fit.update(scale=-1)",)
    return ("summary(fit, vcov=vcovHC)",)


def _widenings(family: Family) -> Iterator[str]:
    """The function that makes this family with its extra variation estimated."""
    pair = None if family.free_parameters else plain_and_overdispersed(family)
    for name, maker in makers().items():
        if pair and all(x.default is not x.empty for x in signature(maker).parameters.values()):
            with suppress(GamstatsError):
                if type(maker()) is type(pair[1]):
                    yield name


@dataclass(frozen=True, eq=False)
class _Spreads:
    """For each of `rows`: a measure of spread to test, its weight, and its squared residual."""

    rows: IntArray
    values: FloatArray
    weights: FloatArray
    squares: FloatArray

    def p_value(self, columns: FloatArray) -> float:
        """Of the weighted regression on columns that span a constant."""
        root = np.sqrt(self.weights)
        centred = root * (self.values - np.average(self.values, weights=self.weights))
        beta, _, rank, _ = np.linalg.lstsq(columns * root[:, None], centred, rcond=1e-9)
        left, df = float(np.square(centred - root * (columns @ beta)).sum()), len(root) - int(rank)
        if rank < 2 or df < 1 or left <= 1e-20 * float(self.weights @ self.values**2):
            return 1.0
        return float(f_p((centred @ centred - left) / (rank - 1) / (left / df), rank - 1, df))


@dataclass(frozen=True, eq=False)
class _Along:
    """Something the spread may depend on. `groups` sorts the rows into the `places` named."""

    label: str | None
    columns: FloatArray
    groups: IntArray
    places: list[str]
    ordered: bool = False

    def p_value(self, spreads: _Spreads) -> float:
        """Along a number, most of the test's size goes to a trend, and the rest to a bend."""
        whole = spreads.p_value(self.columns)
        if not self.ordered:
            return whole
        return min(spreads.p_value(self.columns[:, :2]) / 0.75, whole / 0.25)


def unequal_variance(subject: Subject) -> list[Finding] | None:
    fit = subject.fit
    if not fit.scale_estimated or subject.binary:
        return None
    spreads = _spreads(subject)
    if len(spreads.rows) < 3 * _LEAST_GROUP:
        return None
    candidates = list(_candidates(subject, spreads.rows))
    tested = [(x.p_value(spreads) * len(candidates), x) for x in candidates]
    for p_value, along in sorted(tested, key=lambda pair: pair[0]):
        counts = np.bincount(along.groups, minlength=len(along.places))
        sums = np.bincount(along.groups, spreads.squares, len(along.places))
        means = np.where(counts >= _LEAST_GROUP, sums / np.maximum(counts, 1), np.nan)
        if p_value < 2 * ALPHA and np.count_nonzero(means >= 0) > 1:
            ratio = math.sqrt(np.nanmax(means) / max(np.nanmin(means), 1e-300))
            if ratio >= _LEAST_RATIO:
                places = along.places[np.nanargmax(means)], along.places[np.nanargmin(means)]
                return [_unequal(fit, along.label, places, ratio, p_value)]
    return []


def _spreads(subject: Subject) -> _Spreads:
    """Absolute deviance residuals resist outliers, but for counts they vary with the mean."""
    fit, family, deletion = subject.fit, subject.fit.family, subject.deletion
    if isinstance(family, ExponentialFamily) and not _is_continuous(fit, family):
        each = RowDispersions.of(fit, family)
        kept = sampled(np.arange(len(each.rows)))
        return _Spreads(
            each.rows[kept], each.values[kept], 1 / each.variances[kept], each.squares[kept]
        )
    rows = subject.rows[deletion.hat[subject.rows] < 0.95]
    sizes = np.abs(deletion.standardized_deviance[rows])
    # This power makes them nearly normal (Wilson and Hilferty 1931).
    return _Spreads(rows, sizes ** (2 / 3), np.ones(len(rows)), sizes**2)


def _is_continuous(fit: Fit, family: ExponentialFamily) -> bool:
    kind, exponent = family.variance_kernel or ("", 0.0)
    return kind == "power" and (exponent == 0 or (exponent >= 2 and bool(fit.response.y.all())))


def _candidates(subject: Subject, rows: IntArray) -> Iterator[_Along]:
    fit, recipe = subject.fit, subject.fit.recipe
    labels = [x for term in recipe.terms for x in term.variables]
    labels += [x for term in recipe.specials for x in term.inputs]
    for label in dict.fromkeys(labels):
        variable = fit.model.frame.variables[label]
        if isinstance(variable, Factor):
            if len(variable.levels) <= _MOST_LEVELS:
                yield _by_level(label, variable.codes[rows].astype(np.intp), variable.levels)
        elif (values := subject.numbers(label)) is not None:
            yield _by_rank(label, values[rows], f"where {label} is")
    mu = fit.mu[rows]
    if np.ptp(mu) > 1e-9 * np.abs(mu).max():
        yield _by_rank(None, np.round((mu - mu.min()) / np.ptp(mu), 9), "where the fitted value is")


def _by_level(label: str, codes: IntArray, levels: tuple[str, ...]) -> _Along:
    large = np.flatnonzero(np.bincount(codes) >= _LEAST_GROUP)
    columns = np.column_stack([np.ones(len(codes)), codes[:, None] == large])
    return _Along(label, columns, codes, [f"where {label} is {level}" for level in levels])


def _by_rank(label: str | None, x: FloatArray, where: str) -> _Along:
    _, positions, counts = np.unique(x, return_inverse=True, return_counts=True)
    ranks = ((np.cumsum(counts) - counts / 2) / len(x))[positions]
    groups = 2 * positions if len(counts) == 2 else (3 * ranks).astype(np.intp)
    places = [f"{where} {size}" for size in ("low", "middling", "high")]
    return _Along(label, np.vander(ranks, 3, increasing=True), groups, places, len(counts) > 2)


def _unequal(
    fit: Fit, label: str | None, places: tuple[str, str], ratio: float, p_value: float
) -> Finding:
    plain = fit.family.least_squares and fit.model.weights is None
    residuals = "The residuals" if plain else "Beyond what the model allows for, the residuals"
    evidence = (
        f"{residuals} spread {rough(ratio)} times as widely {places[0]} as {places[1]} "
        f"({p_text(p_value)}). The estimates stand, but their standard errors do not."
    )
    calls = ["summary(fit, vcov=vcovHC)"]
    if fit.response.trials is None and _can_weight(fit, label):
        by = "" if label is None else f", by={quoted(label)}"
        calls.append(f"fit.update(weights=variance_weights(fit{by}))")
    if not fit.family.least_squares and isinstance(fit.family, ExponentialFamily):
        calls.append("variance_test(fit)")
    severity, title = graded(ratio >= _SERIOUS_RATIO), "Unequal variance"
    return Finding("unequal variance", severity, title, evidence, tuple(calls), p_value)


def _can_weight(fit: Fit, label: str | None) -> bool:
    """A level needs rows of its own to have a variance."""
    variable = None if label is None else fit.model.frame.variables[label]
    return not isinstance(variable, Factor) or bool(np.bincount(variable.codes).min() > 2)
