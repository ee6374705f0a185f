"""`diagnose`: every check that applies, as one short report."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.checkup.basis_size import small_basis
from gamstats.inference.diagnostics.checkup.curvature import BENT_FIT, non_linearity
from gamstats.inference.diagnostics.checkup.estimation import convergence, exact_fit, separation
from gamstats.inference.diagnostics.checkup.finding import MODERATE, SEVERITIES, Finding, joined
from gamstats.inference.diagnostics.checkup.influential import influential_rows
from gamstats.inference.diagnostics.checkup.overlap import overlap
from gamstats.inference.diagnostics.checkup.spread import overdispersion, unequal_variance
from gamstats.inference.diagnostics.checkup.subject import Subject
from gamstats.inference.diagnostics.checkup.zeros import excess_zeros
from gamstats.inference.diagnostics.validity import is_exact
from gamstats.inference.fit_kinds import regular_fit
from gamstats.inference.reading.heading import wrapped
from gamstats.inference.refits import without_rows
from gamstats.tables.report import Part, Report
from gamstats.tables.table import CONSOLE_WIDTH, Folded

_Results = dict[str, list[Finding] | None]
_Checks = dict[str, Callable[[Subject], list[Finding] | None]]

_OF_THE_ESTIMATE: _Checks = {"convergence": convergence, "separation": separation}
# Causes come before what they can cause, which settles the order of equally bad findings.
_OF_THE_RESIDUALS: _Checks = {
    "non-linearity": non_linearity,
    "basis size": small_basis,
    "excess zeros": excess_zeros,
    "overdispersion": overdispersion,
    "unequal variance": unequal_variance,
    "influential rows": influential_rows,
}
_FEW_RESIDUALS, _FEW_ROWS = 20, 3
_GROSS_P = 1e-5


@dataclass(frozen=True, eq=False)
class Diagnosis(Report):
    """The `findings`, worst first, and the checks that `passed`. With no findings it is false."""

    model: str
    findings: tuple[Finding, ...]
    passed: tuple[str, ...]
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.findings)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def to_frame(self) -> pd.DataFrame:
        rows = [(x.check, x.severity, x.title, x.evidence, x.p_value, x.calls[0]) for x in self]
        columns = ["check", "severity", "finding", "evidence", "p_value", "call"]
        return pd.DataFrame(rows, columns=columns).astype({"p_value": float})

    def describe(self) -> Iterable[Part]:
        yield from (wrapped(f"Diagnosis of {self.model}", "    "), "")
        if not self.findings:
            yield f"No problems found in {len(self.passed)} checks."
        for number, finding in enumerate(self.findings, 1):
            yield f"{number}. {finding.title} ({finding.severity})"
            yield _indented(finding.evidence)
            for position, call in enumerate(finding.calls):
                yield f"   {'Or: ' if position else 'Try:'} {call}"
            yield ""
        if self.findings:
            yield f"{len(self.passed)} other check{'s' * (len(self.passed) != 1)} found nothing."
        yield from map(wrapped, self.notes)


def diagnose(fit: Fit) -> Diagnosis:
    """Look for what is wrong with a fit, and say what to try next.

    It checks convergence, separation, non-linearity, the size of each smooth's basis, excess
    zeros, overdispersion, unequal variance, influential rows, and collinearity or concurvity. A
    fault is reported only if it is both beyond chance and large enough to matter.

    Returns
    -------
    Report
        Its `findings` come worst first. Each has the name of its `check`, a `severity`, a
        `title`, the `evidence`, and `calls` that run where the fit is named ``fit``. `passed`
        names the checks that found nothing.

    Examples
    --------
    >>> fit = glm("breaks ~ wool * tension", dataset("warpbreaks"), "poisson")
    >>> worst = diagnose(fit).findings[0]
    >>> worst.check, worst.calls[0]
    ('overdispersion', 'fit.update(family=quasipoisson())')
    """
    subject = Subject(regular_fit(fit, "diagnose"))
    results = {name: check(subject) for name, check in _OF_THE_ESTIMATE.items()}
    if not any(results.values()) and is_exact(fit):
        results["exact fit"] = [exact_fit(fit)]
    usable = not any(results.values())
    if usable:
        subject = subject.by_case()
        results |= _of_the_residuals(subject)
    results["concurvity" if fit.recipe.smooths else "collinearity"] = overlap(subject)
    findings = [_in_own_rows(subject, x) for found in results.values() for x in found or ()]
    findings.sort(key=lambda finding: (SEVERITIES.index(finding.severity), not _is_gross(finding)))
    passed = tuple(name for name, found in results.items() if found == [])
    return Diagnosis(_model(fit), tuple(findings), passed, tuple(_notes(subject, usable, findings)))


def _of_the_residuals(subject: Subject) -> _Results:
    results = {name: check(subject) for name, check in _OF_THE_RESIDUALS.items()}
    if results["basis size"] and any(x.title == BENT_FIT for x in results["non-linearity"] or ()):
        # What a basis misses also bends the residuals against the fitted values.
        results["non-linearity"] = None
    for influence in results["influential rows"] or ():
        if _is_gross(influence):
            results |= _due_to_rows(subject.fit, influence, results)
        elif influence.severity == MODERATE and (
            results["overdispersion"] or results["unequal variance"]
        ):
            # The widest rows of a wrong variance model are bound to look a little outlying.
            results["influential rows"] = None
    return results


def _in_own_rows(subject: Subject, finding: Finding) -> Finding:
    if subject.origins is None:
        return finding
    rows = dict.fromkeys(subject.origins[list(finding.rows)].tolist())
    return replace(finding, rows=tuple(rows))


def _is_gross(finding: Finding) -> bool:
    """Whether it is about a few rows so wild that they are more likely causes than effects."""
    return 0 < len(finding.rows) <= _FEW_ROWS and finding.p_value < _GROSS_P


def _due_to_rows(fit: Fit, influence: Finding, results: _Results) -> _Results:
    """Findings that vanish without the influential rows become part of the finding about those."""
    others = [name for name, found in results.items() if found and name != influence.check]
    if not others:
        return {}
    rest = without_rows(fit, np.array(influence.rows))
    if not rest.estimate.converged or rest.estimate.separation is not None:
        return {}
    subject = Subject(rest)
    gone = [name for name in others if is_exact(rest) or not _OF_THE_RESIDUALS[name](subject)]
    if not gone:
        return {}
    faults = joined(["too small a basis" if name == "basis size" else name for name in gone])
    rows = "they" if len(influence.rows) > 1 else "it"
    evidence = f"{influence.evidence} The fit's signs of {faults} go when {rows} "
    evidence += "do." if len(influence.rows) > 1 else "does."
    return {**dict.fromkeys(gone), influence.check: [replace(influence, evidence=evidence)]}


def _model(fit: Fit) -> str:
    family = "" if fit.family.least_squares else f"{fit.family.name} "
    return f"{fit.recipe.formula} ({family}{fit.call.function}, {fit.estimate.n_observed:,} rows)"


def _notes(subject: Subject, usable: bool, findings: list[Finding]) -> Iterator[str]:
    fit = subject.fit
    if subject.origins is not None:
        yield f"The weights count repeated rows, so {len(subject.origins):,} cases were checked."
    if not usable:
        yield "The residuals cannot be checked until the first problem is solved."
    elif len(findings) > 1:
        yield "One fault can cause others, so fix the first and diagnose again."
    elif fit.estimate.df_residual < _FEW_RESIDUALS:
        df = fit.estimate.df_residual
        yield f"With {df:.0f} residual degrees of freedom, only gross faults could show."


def _indented(text: str) -> str:
    # A p-value stays on one line.
    tied = text.replace("p < ", "p\0<\0").replace("p = ", "p\0=\0")
    lines = textwrap.wrap(tied, CONSOLE_WIDTH - 4, break_long_words=False, break_on_hyphens=False)
    return Folded.of(text, ["   " + line.replace("\0", " ") for line in lines])
