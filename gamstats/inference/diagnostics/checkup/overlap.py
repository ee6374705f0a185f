"""Collinearity and concurvity: terms that other terms can imitate.

Terms made from the same columns of the data, like x and I(x^2), count as one, and interactions
are left out. Their overlap comes from how the model is written, and harms no conclusion.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.remarks import terms_of
from gamstats.inference.diagnostics.checkup.finding import (
    MODERATE,
    Finding,
    graded,
    joined,
    percent,
    rough,
)
from gamstats.inference.diagnostics.checkup.subject import Subject
from gamstats.inference.diagnostics.checkup.suggestions import update_call, written_term

# The usual limits: a VIF of 10, and a concurvity of 0.8.
_LEAST_INFLATION, _LEAST_SMOOTH_INFLATION, _SERIOUS_INFLATION = 10.0, 5.0, 100.0
_WIDEST_TERM = 200
_RIDGE = 1e-12


@dataclass(eq=False)
class _Group:
    """Terms of one variable. `written` is how the formula spells them."""

    labels: list[str] = field(default_factory=list)
    written: list[str] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    smooth: bool = False

    @property
    def label(self) -> str:
        return " + ".join(self.labels)


def overlap(subject: Subject) -> list[Finding] | None:
    groups, aliased = _groups(subject), _aliased(subject)
    if len(groups) < 2:
        return aliased or None
    columns = np.sort(np.concatenate([group.columns for group in groups]))
    n = len(subject.rows)
    if n < len(columns) + 5:
        return aliased or None
    correlation, beta = _standardized(subject, columns)
    places: list[IntArray] = [np.searchsorted(columns, group.columns) for group in groups]
    precision = np.linalg.inv(correlation)
    found = []
    for group, own in zip(groups, places, strict=True):
        # So many other columns would explain this much by chance.
        chance = (n - 1 - len(columns) + len(own)) / (n - 1)
        inflation = _inflation(correlation, precision, own, beta[own] if group.smooth else None)
        if inflation * chance >= (_LEAST_SMOOTH_INFLATION if group.smooth else _LEAST_INFLATION):
            found.append((inflation, group, own))
    if not found:
        return aliased
    found.sort(key=lambda entry: -entry[0])
    inflation, _, own = found[0]
    partner = _partner(correlation, own, groups, places)
    return [*aliased, _finding(subject, [group for _, group, _ in found], partner, inflation)]


def _groups(subject: Subject) -> list[_Group]:
    fit = subject.fit
    terms = [
        (t.label, t.variables, t.columns, None) for t in fit.recipe.terms if len(t.variables) == 1
    ]
    smooths = [s for s in fit.recipe.smooths if s.by is None and s.continuous == s.variables]
    entries = [*terms, *((s.label, s.variables, s.columns, s) for s in smooths)]
    named = [(frozenset().union(*map(subject.names, entry[1])), entry) for entry in entries]
    groups: dict[frozenset[str], _Group] = {}
    for names, (label, _, span, smooth) in sorted(named, key=lambda pair: len(pair[0])):
        kept = [
            j for j in range(span.start, span.stop) if not np.isnan(fit.estimate.coefficients[j])
        ]
        crossed = names not in groups and any(names & other for other in groups)
        if kept and len(kept) <= _WIDEST_TERM and not crossed:
            group = groups.setdefault(names, _Group())
            group.labels.append(label)
            group.written.append(label if smooth is None else written_term(fit, smooth)[0])
            group.columns += kept
            group.smooth |= smooth is not None
    return list(groups.values())


def _standardized(subject: Subject, columns: IntArray) -> tuple[FloatArray, FloatArray]:
    """The columns' correlations, and the coefficients of the standardised columns."""
    design = subject.fit.design.select(columns).take(subject.rows)
    means = design.rmatvec(np.full(design.n_rows, 1 / design.n_rows))
    gram = np.zeros((len(columns), len(columns)))
    for _, slab in design.slabs():
        slab -= means
        gram += slab.T @ slab
    lengths = np.sqrt(gram.diagonal())
    lengths = np.where(lengths > 0, lengths, 1.0)
    correlation = gram / np.outer(lengths, lengths)
    np.fill_diagonal(correlation, 1 + _RIDGE * len(columns))
    return correlation, subject.fit.estimate.beta[columns] * lengths


def _inflation(
    correlation: FloatArray, precision: FloatArray, own: IntArray, beta: FloatArray | None
) -> float:
    """1/(1 − R²): of a smooth's fitted curve, or else on average over a term's directions."""
    whole, inverse = correlation[np.ix_(own, own)], precision[np.ix_(own, own)]
    if beta is not None:
        left = float(beta @ np.linalg.solve(inverse, beta))
        return float(beta @ whole @ beta) / left if left > 0 else 1.0
    return math.exp((np.linalg.slogdet(whole)[1] + np.linalg.slogdet(inverse)[1]) / len(own))


def _partner(
    correlation: FloatArray, own: IntArray, groups: list[_Group], places: list[IntArray]
) -> _Group:
    """The one group that does most to imitate these columns."""

    def likeness(other: IntArray) -> float:
        both = np.concatenate([own, other])
        a, b, joint = (np.linalg.slogdet(correlation[np.ix_(j, j)])[1] for j in (own, other, both))
        return float(a + b - joint)

    scores = [-math.inf if other is own else likeness(other) for other in places]
    return groups[int(np.argmax(scores))]


def _finding(subject: Subject, found: list[_Group], partner: _Group, inflation: float) -> Finding:
    worst = found[0]
    names = joined([g.label for g in dict.fromkeys([*found, partner])], most=4)
    alone = len(subject.fit.recipe.terms) + len(subject.fit.recipe.specials) == 2
    source = partner.label if alone else f"The other terms, chiefly {partner.label},"
    evidence = f"{source} can reproduce {percent(1 - 1 / inflation)} of {worst.label}"
    if not worst.smooth:
        evidence += f", which makes its standard error {rough(math.sqrt(inflation))} times as large"
    evidence += ". Predictions stand, but the data cannot tell these effects apart."
    smooth = worst.smooth or partner.smooth
    calls = [update_call(worst.written)]
    if smooth or not np.isnan(subject.fit.estimate.coefficients).any():
        calls.insert(0, "concurvity(fit)" if smooth else "vif(fit)")
    check = "concurvity" if smooth else "collinearity"
    severity = graded(inflation >= _SERIOUS_INFLATION)
    return Finding(check, severity, f"{check.capitalize()} of {names}", evidence, tuple(calls))


def _aliased(subject: Subject) -> list[Finding]:
    recipe, missing = subject.fit.recipe, np.isnan(subject.fit.estimate.coefficients)
    if not missing.any():
        return []
    columns = np.flatnonzero(missing)
    names = joined([recipe.column_names[j] for j in columns], most=4)
    evidence = (
        f"Other columns reproduce {names} exactly, so the fit has no estimate for "
        f"{'them' if len(columns) > 1 else 'it'}, and the other estimates absorb the effect."
    )
    whole = [term.label for term in recipe.terms if missing[term.columns].all()]
    call = update_call(whole) if whole else "fit.coefficients[fit.coefficients.isna()]"
    title = f"Exact collinearity in {joined(terms_of(columns, recipe), most=4)}"
    return [Finding("collinearity", MODERATE, title, evidence, (call,))]
