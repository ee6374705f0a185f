"""Too small a basis: residual pattern in a smooth's covariates, finer than it can follow."""

from __future__ import annotations

import math

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.smooth import Smooth
from gamstats.fitting.additive import AdditiveFit
from gamstats.formula.deparse import deparse
from gamstats.inference.diagnostics.checkup.finding import Finding, graded, p_text, percent
from gamstats.inference.diagnostics.checkup.subject import Pattern, Subject
from gamstats.inference.diagnostics.checkup.suggestions import update_call, written_term

# Every basis misses something. It matters if it is this share of the smooth, or of the noise.
_SHARE_OF_SMOOTH, _SHARE_OF_NOISE = 0.04, 0.25
_LEAST_SIZE, _SERIOUS_SIZE = 0.002, 0.1
_MOST_BUMPS = 150
# The share of the check's size that goes to the test of the broadest patterns.
_BROAD_SHARE = 0.75


def small_basis(subject: Subject) -> list[Finding] | None:
    fit = subject.fit
    smooths = [smooth for smooth in fit.recipe.smooths if smooth.continuous]
    if not smooths or subject.tests.span.df_residual < 10:
        return None
    assert isinstance(fit, AdditiveFit)
    found = []
    for smooth in smooths:
        pattern = _missed(subject, smooth, len(smooths))
        if pattern is not None and _matters(subject, smooth, pattern):
            found.append((pattern, smooth))
    found.sort(key=lambda pair: -pair[0].size)
    return [_finding(subject, fit, smooth, pattern) for pattern, smooth in found[:3]]


def _missed(subject: Subject, smooth: Smooth, n_smooths: int) -> Pattern | None:
    """The pattern in all that a finer basis adds or, if it is larger, in the broadest of that.

    What a basis misses is mostly just too fine for it, and a test of few columns has more power.
    """
    if (whole := subject.tests.gain(_finer_basis(subject, smooth))) is None:
        return None
    broad = subject.judged(whole.leading(_size(smooth)), n_smooths / _BROAD_SHARE)
    fine = subject.judged(whole, n_smooths / (1 - _BROAD_SHARE))
    return max(filter(None, (broad, fine)), key=lambda pattern: pattern.size, default=None)


def _size(smooth: Smooth) -> int:
    """Its k or, if it has a factor among its variables, the usual k of one curve."""
    return smooth.n_columns + 1 if smooth.continuous == smooth.variables else 10


def _points(subject: Subject, smooth: Smooth) -> FloatArray:
    columns = [subject.numbers(label) for label in smooth.continuous]
    return np.column_stack([x[subject.rows] for x in columns if x is not None])


def _finer_basis(subject: Subject, smooth: Smooth) -> FloatArray:
    """Gaussian bumps on a grid over the covariates' ranks, twice as many as its own columns."""
    points = _points(subject, smooth)
    size = _size(smooth)
    count = min(max(2 * size, 20), _MOST_BUMPS, size - 1 + subject.tests.span.df_residual / 4)
    side = max(round(count ** (1 / points.shape[1])), 2)
    basis = np.ones((len(points), 1))
    for x in points.T[: int(math.log2(_MOST_BUMPS))]:
        distinct, ranks = np.unique(x, return_inverse=True)
        steps = ranks * ((side - 1) / max(len(distinct) - 1, 1))
        bumps = np.exp(-0.7 * (steps[:, None] - np.arange(side)) ** 2)
        basis = (basis[:, :, None] * bumps[:, None, :]).reshape(len(points), -1)
    if smooth.by is not None:
        basis *= smooth.multiplier(subject.fit.model.frame.variables[smooth.by])[subject.rows, None]
    return basis


def _matters(subject: Subject, smooth: Smooth, pattern: Pattern) -> bool:
    fit, weights = subject.fit, subject.tests.span.weights
    own = np.zeros(fit.design.n_columns)
    own[smooth.columns] = fit.estimate.beta[smooth.columns]
    curve = fit.chunk.design.matvec(own)[subject.rows]
    captured = float(weights @ (curve - np.average(curve, weights=weights)) ** 2)
    missed = pattern.gain.explained - pattern.gain.df * pattern.gain.scale
    large = missed >= _SHARE_OF_SMOOTH * captured or pattern.size >= _SHARE_OF_NOISE
    return large and pattern.size >= _LEAST_SIZE


def _finding(subject: Subject, fit: AdditiveFit, smooth: Smooth, pattern: Pattern) -> Finding:
    edf = float(fit.estimate.edf[smooth.columns].sum())
    evidence = (
        f"The residuals have a pattern too fine for its {smooth.n_columns} basis functions, of "
        f"which it uses {edf:.1f} ({p_text(pattern.p_value)}). A larger basis would explain "
        f"{percent(pattern.share)} of their variance."
    )
    severity, title = graded(pattern.size >= _SERIOUS_SIZE), f"Basis too small in {smooth.label}"
    calls = (_larger_call(subject, smooth),)
    return Finding("basis size", severity, title, evidence, calls, pattern.p_value)


def _larger_call(subject: Subject, smooth: Smooth) -> str:
    """The term as it was written, with about twice as many basis functions."""
    label, node = written_term(subject.fit, smooth)
    points = _points(subject, smooth)
    size = _size(smooth)
    k = min(max(2 * size, 20), size + int(subject.tests.span.df_residual) // 2)
    if node.function == "s":
        k = min(k, len(np.unique(points, axis=0)))
    else:
        k = min(math.ceil(k ** (1 / points.shape[1])) + 1, *(len(np.unique(x)) for x in points.T))
    kept = [(name, value) for name, value in node.items() if name != "k"]
    arguments = [
        deparse(value) if name is None else f"{name}={deparse(value)}" for name, value in kept
    ]
    call = update_call([label], [f"{node.function}({', '.join(arguments)}, k={k})"])
    # Knots that the user placed fix the size of the basis.
    return call[:-1] + ", knots=None)" if subject.fit.call.arguments.get("knots") else call
