"""Whether there is an estimate to diagnose: convergence, separation and exact fits."""

from __future__ import annotations

import numpy as np

from gamstats.errors import listed
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.fitting.remarks import terms_of
from gamstats.inference.diagnostics.checkup.finding import FATAL, Finding, joined
from gamstats.inference.diagnostics.checkup.subject import Subject
from gamstats.inference.diagnostics.checkup.suggestions import update_call


def convergence(subject: Subject) -> list[Finding] | None:
    fit, estimate = subject.fit, subject.fit.estimate
    if estimate.separation is not None:
        return None
    if estimate.converged:
        return []
    what = f"The solver was still moving after {estimate.iterations} iteration"
    what += "s" * (estimate.iterations != 1)
    other = "irls" if estimate.solver == "admm" else "admm"
    calls: tuple[str, ...] = (
        f"fit.update(maxit={max(10 * int(fit.settings.maxit), 200)})",
        f'fit.update(solver="{other}")',
    )
    if isinstance(fit, AdditiveFit) and fit.smoothness.unsettled.any():
        what = "The search for the best smoothness did not settle"
        method = "ML" if fit.smoothness.smoothing.method == "REML" else "REML"
        calls = (calls[0], f'fit.update(method="{method}")')
    evidence = f"{what}, so none of the fit's numbers can be trusted."
    return [Finding("convergence", FATAL, "No convergence", evidence, calls)]


def separation(subject: Subject) -> list[Finding] | None:
    fit, found = subject.fit, subject.fit.estimate.separation
    if isinstance(fit, AdditiveFit) and found is None and fit.estimate.splits_rows:
        evidence = (
            "The model predicts every row perfectly, and only its penalties keep the estimates "
            "finite. Its standard errors and p-values mean nothing."
        )
        call = f"fit.update(sp=[1.0] * {len(fit.estimate.sp)})"
        return [Finding("separation", FATAL, "Separation", evidence, (call,))]
    if found is None:
        return None if fit.family.escapes(fit.response) is None else []
    terms = terms_of(np.flatnonzero(found.direction), fit.recipe)
    names = listed(fit.recipe.column_names[j] for j in np.flatnonzero(found.unbounded))
    rows = "every row" if found.complete else f"{found.n_rows:,} row{'s' * (found.n_rows != 1)}"
    cause, calls = f"The model can predict {rows} perfectly", _without_separation(fit, terms)
    if found.beyond_link:
        cause = f"The fitted mean of {rows} runs to the limit of what the link can reach"
        calls = ('fit.update(family="gaussian")', *calls)
    evidence = (
        f"{cause}, so there is no finite estimate for {names}. "
        "The printed values, standard errors and Wald tests of those mean nothing."
    )
    return [Finding("separation", FATAL, f"Separation by {joined(terms, most=3)}", evidence, calls)]


def exact_fit(fit: Fit) -> Finding:
    spare = fit.estimate.df_residual >= 1
    cause = "a term may restate the response" if spare else "it has a coefficient for every row"
    evidence = (
        f"The model reproduces every row ({cause}), which leaves no residuals to check it by."
    )
    last = [term.label for term in fit.recipe.terms[-1:]]
    call = update_call(last) if last and not spare else "summary(fit)"
    return Finding("exact fit", FATAL, "Exact fit", evidence, (call,))


def _without_separation(fit: Fit, terms: list[str]) -> tuple[str, ...]:
    calls = []
    if fit.call.function == "glm" and fit.response.trials is not None and not fit.scale_estimated:
        calls.append("fit.update(firth=True)")
    written = fit.recipe.formula.terms.labels
    if droppable := [label for label in terms if label in written]:
        calls.append(update_call(droppable[-1:]))
    return tuple(calls) or ("fit.y.value_counts()",)
