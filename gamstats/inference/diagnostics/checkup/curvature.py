"""Non-linearity: in each covariate, and in the linear predictor as a whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.term_columns import TermColumns
from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import Name
from gamstats.inference.diagnostics.checkup.finding import Finding, graded, joined, p_text, percent
from gamstats.inference.diagnostics.checkup.subject import Pattern, Subject
from gamstats.inference.diagnostics.checkup.suggestions import smooth_call, update_call
from gamstats.inference.diagnostics.link import squared_predictor

BENT_FIT = "Non-linearity in the fitted values"

_LEAST_SIZE, _SERIOUS_SIZE = 0.001, 0.1
_MOST_KNOTS, _ROWS_PER_KNOT = 6, 25


@dataclass(frozen=True, eq=False)
class _Covariate:
    """A number that the model uses through the parametric `terms`, and perhaps interactions."""

    label: str
    values: FloatArray
    terms: list[str]
    interacts: bool

    @property
    def n_distinct(self) -> int:
        return len(np.unique(self.values))


def non_linearity(subject: Subject) -> list[Finding] | None:
    covariates = list(_covariates(subject))
    link = subject.pattern(squared_predictor(subject.fit)[subject.rows, None], 2)
    found = [
        (x, pattern)
        for x in covariates
        if (pattern := subject.pattern(_bends(x.values), len(covariates))) is not None
        and pattern.size >= _LEAST_SIZE
    ]
    if found:
        found.sort(key=lambda pair: -pair[1].size)
        return [_curved(subject, found[:3], link)]
    return [_wrong_scale(subject, link)] if link and link.size >= _LEAST_SIZE else []


def _covariates(subject: Subject) -> Iterator[_Covariate]:
    recipe = subject.fit.recipe
    smoothed = {name for s in recipe.smooths for x in s.variables for name in subject.names(x)}
    groups: dict[frozenset[str], list[TermColumns]] = {}
    for term in recipe.terms:
        if len(term.variables) == 1 and term.codings[0] is None:
            groups.setdefault(subject.names(term.variables[0]), []).append(term)
    crossed = {x for term in recipe.terms if len(term.variables) > 1 for x in term.variables}
    for names, terms in groups.items():
        label = terms[0].variables[0]
        values = subject.numbers(label) if len(terms) == 1 else None
        if values is None and len(names) == 1:
            label, values = _raw_column(subject, next(iter(names)))
        if values is None or not names.isdisjoint(smoothed):
            continue
        interacts = any(term.variables[0] in crossed for term in terms)
        found = _Covariate(label, values[subject.rows], [t.label for t in terms], interacts)
        if found.n_distinct > 2:
            yield found


def _raw_column(subject: Subject, name: str) -> tuple[str, FloatArray | None]:
    """The data's own column behind a polynomial or a spline."""
    frame = subject.fit.model.frame
    column = frame.columns([name])[name] if name in frame.data else None
    if column is None or column.dtype.kind not in "fiu":
        return name, None
    values = column.to_numpy(dtype=float, na_value=np.nan)
    return deparse(Name(name)), values if np.isfinite(values).all() else None


def _bends(x: FloatArray) -> FloatArray:
    """A natural cubic spline with knots at quantiles, in the truncated power basis."""
    distinct = np.unique(x)
    count = min(len(distinct), _MOST_KNOTS, 3 + len(x) // _ROWS_PER_KNOT)
    knots = np.quantile(distinct, np.linspace(0, 1, count))
    x, knots = (x - knots[0]) / np.ptp(knots), (knots - knots[0]) / np.ptp(knots)
    cubes = np.maximum(x[:, None] - knots[:-1], 0) ** 3 / (1 - knots[:-1])
    return np.column_stack([x, cubes[:, :-1] - cubes[:, -1:]])


def _curved(
    subject: Subject, found: list[tuple[_Covariate, Pattern]], link: Pattern | None
) -> Finding:
    (first, worst), rest = found[0], found[1:]
    others = "".join(f", and one in {x.label} {percent(p.share)}" for x, p in rest)
    evidence = (
        f"The residuals bend with {first.label} ({p_text(worst.p_value)}). A curve in it would "
        f"explain {percent(worst.share)} of their variance{others}. As it is, predictions are too "
        "high in some ranges and too low in others."
    )
    calls = [_bending_call(subject, [x for x, _ in found])]
    if link is not None and link.gain.explained > worst.gain.explained:
        evidence += " Another scale for the response might do even better."
        calls.append(_scale_call(subject))
    title = f"Non-linearity in {joined([x.label for x, _ in found])}"
    severity = graded(worst.size >= _SERIOUS_SIZE)
    return Finding("non-linearity", severity, title, evidence, tuple(calls), worst.p_value)


def _bending_call(subject: Subject, curved: list[_Covariate]) -> str:
    fit = subject.fit
    room = int(fit.estimate.n_observed - fit.design.n_columns) // (2 * len(curved))
    dropped: list[str] = []
    added = []
    for x in curved:
        k = min(x.n_distinct, room, 20 if len(x.terms) > 1 or x.terms != [x.label] else 10)
        if x.interacts or k < 3:
            # A smooth would overlap the interaction's own slopes.
            power = 2 + (f"I({x.label}^2)" in x.terms or x.terms != [x.label])
            added.append(f"I({x.label}^{power})")
        else:
            dropped += x.terms
            added.append(f"s({x.label})" if k == 10 else f"s({x.label}, k={k})")
    return smooth_call(fit, dropped, added) if dropped else update_call([], added)


def _wrong_scale(subject: Subject, link: Pattern) -> Finding:
    scale = "another scale" if subject.fit.family.least_squares else "another link"
    evidence = (
        f"The residuals bend with the fitted values ({p_text(link.p_value)}), which explains "
        f"{percent(link.share)} of their variance, though with no one covariate. The terms may add "
        f"up on {scale}, or an interaction may be missing."
    )
    calls = [_scale_call(subject)]
    recipe = subject.fit.recipe
    if len(recipe.terms) > 1 and subject.fit.call.function in ("lm", "glm"):
        calls.append(
            f'add1(fit, "~ .^2", test="{"F" if subject.fit.scale_estimated else "Chisq"}")'
        )
    severity = graded(link.size >= _SERIOUS_SIZE)
    return Finding("non-linearity", severity, BENT_FIT, evidence, tuple(calls), link.p_value)


def _scale_call(subject: Subject) -> str:
    fit = subject.fit
    if fit.family.least_squares and fit.model.offset is None and (fit.response.y > 0).all():
        return "boxcox(fit)"
    kind = (fit.family.link.kernel or ("", 0.0))[0]
    if kind in ("logit", "cloglog"):
        return 'link_test(fit, "aranda-ordaz")'
    powers = kind in ("identity", "log", "power") and (fit.family.link.linkinv(fit.eta) > 0).all()
    return 'link_test(fit, "power")' if powers else "link_test(fit)"
