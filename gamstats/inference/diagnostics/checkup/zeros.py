"""Excess zeros: more of them than the family expects, and than overdispersion would explain."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.family import Family
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.checkup.finding import Finding, graded, p_text, rough
from gamstats.inference.diagnostics.checkup.subject import ALPHA, Subject
from gamstats.inference.diagnostics.checkup.suggestions import family_call, new_call

# The surplus, as a share of the rows that were expected not to be zero.
_LEAST_SURPLUS, _SERIOUS_SURPLUS = 0.02, 0.1
_LEAST_COUNT = 4
# In standard deviations: how many more zeros than overdispersion expects it may still explain.
_MARGIN = 0.75
_STEP = 1e-4


def excess_zeros(subject: Subject) -> list[Finding] | None:
    fit = subject.fit
    if subject.binary or fit.scale_estimated or (chances := _zero_chances(fit)) is None:
        return None
    observed = subject.deletion.observed
    count, expected = int((fit.response.y[observed] == 0).sum()), float(chances.sum())
    surplus = (count - expected) / max(observed.sum() - expected, 1.0)
    if count - expected < _LEAST_COUNT or surplus < _LEAST_SURPLUS:
        return []
    error = _standard_error(fit, chances)
    p_value = float(special.ndtr((expected + 0.5 - count) / error))
    if p_value >= ALPHA / 2 or count < _with_overdispersion(fit, expected):
        return []
    usual = rough(expected) if expected >= 0.5 else "none"
    evidence = (
        f"{count:,} of {observed.sum():,} responses are zero, where the model expects {usual} "
        f"({p_text(p_value)}). The zeros may have a cause of their own."
    )
    severity = graded(surplus >= _SERIOUS_SURPLUS)
    return [Finding("excess zeros", severity, "Excess zeros", evidence, _calls(fit), p_value)]


def _zero_chances(fit: Fit, family: Family | None = None, shift: float = 0.0) -> FloatArray | None:
    """Each row's chance of a zero; None unless zero is the least value and has mass."""
    if fit.response.y.min() < 0 or fit.family.mean_range[0] != 0:
        return None
    zeros = replace(fit.response, y=np.zeros(len(fit.eta)))
    try:
        with np.errstate(all="ignore"):
            below, through = (family or fit.family).cdf(zeros, fit.eta + shift, fit.dispersion)
    except GamstatsError:
        return None
    chances = np.where(fit.response.weights > 0, np.nan_to_num(through - below), 0.0)
    return chances if chances.any() or isinstance(fit.family, ExponentialFamily) else None


def _standard_error(fit: Fit, chances: FloatArray) -> float:
    """Of the surplus, less what estimation absorbs (van den Broek 1995)."""

    def slopes(family: Family | None, shift: float) -> FloatArray:
        moved = _zero_chances(fit, family, shift)
        return np.zeros(len(chances)) if moved is None else (moved - chances) / _STEP

    whole = float(chances @ (1 - chances))
    pulls = fit.chunk.design.rmatvec(slopes(None, _STEP))
    absorbed = float(pulls @ fit.covariance @ pulls)
    free, observed = np.array(fit.family.free_parameters), fit.response.weights > 0
    for step in _STEP * np.eye(len(free)):
        moved = fit.family.with_free_parameters((free + step).tolist())
        after, before = (f.log_densities(fit.response, fit.eta, 1.0) for f in (moved, fit.family))
        information = np.square((after - before)[observed] / _STEP).sum()
        absorbed += slopes(moved, 0.0).sum() ** 2 / information if information > 1e-8 else 0.0
    return math.sqrt(max(whole - absorbed, 0.05 * whole, 0.25))


def _with_overdispersion(fit: Fit, expected: float) -> float:
    """How many zeros a gamma or beta mixture with the residuals' variance could well give."""
    family, observed = fit.family, fit.response.weights > 0
    kernel = family.variance_kernel if isinstance(family, ExponentialFamily) else None
    y, mu, size = fit.response.y[observed], fit.mu[observed], fit.response.weights[observed]
    if kernel == ("power", 1.0):
        extra = max(float(np.sum(((y - mu) ** 2 - y) / (1 + mu)) / np.sum(mu**2 / (1 + mu))), 1e-8)
        chances = np.exp(-np.log1p(extra * mu) / extra)
    elif kernel == ("binomial", 0.0):
        excess = np.sum(fit.pearson_residuals[observed] ** 2 - 1) / max(
            float(np.sum(size - 1)), 1.0
        )
        total = 1 / float(np.clip(excess, 1e-6, 0.99)) - 1
        a, b = total * mu, total * (1 - mu)
        chances = np.exp(special.betaln(a, b + size) - special.betaln(a, b))
    else:
        return expected
    return float(chances.sum() + _MARGIN * math.sqrt(chances @ (1 - chances)))


def _calls(fit: Fit) -> tuple[str, ...]:
    if fit.response.trials is not None:
        return (family_call("betabinomial", fit.family),)
    formula, options = f"{fit.recipe.formula} | 1", ((), ('dist="negbin"',))
    calls = tuple(new_call(fit, "zeroinfl", formula, more) for more in options)
    return calls[1:] if fit.family.free_parameters else calls
