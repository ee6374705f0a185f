"""Coefficients inside the family's range, where R would ask the user for start values."""

from __future__ import annotations

import math

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.solvers.problem import Linearization, Problem, working_at
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import Step


def feasible_start(problem: Problem, first: Linearization, step: Step) -> Linearization:
    """Fit a constant η, moved ever further from the range's edge until every row is inside."""
    family = problem.family
    ones, offsets, total, n = problem.rows.total(_constant_sums, family, first.observed)
    centre = total / n
    edge = next(filter(math.isfinite, family.eta_range), 0.0)
    for distance in 2.0 ** np.arange(12):
        level = edge + (centre - edge) * distance
        for right in (level * ones - offsets, level * ones):
            at = problem.linearize(step.factor.solve(right), first.observed)
            if math.isfinite(at.deviance):
                return at
    raise GamstatsError(
        f"No coefficients were found that keep every mean inside the range of the {family.name} "
        f"family with the {family.link.name} link. Add an intercept, give start=, or use a link "
        "that cannot leave the range, such as log or logit."
    )


def _constant_sums(chunk: Chunk, family: Family, observed: bool) -> Sums:
    eta, working = working_at(chunk, family, None, observed)
    offset = np.zeros(len(eta)) if chunk.offset is None else chunk.offset
    weights = working.weights
    return (
        chunk.design.rmatvec(weights),
        chunk.design.rmatvec(weights * offset),
        eta.sum(),
        len(eta),
    )
