"""Power by simulating the study, and testing each copy by the likelihood ratio or F."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gamstats.arrays import IntArray
from gamstats.errors import GamstatsError, warn
from gamstats.inference.cases import repeated
from gamstats.inference.distributions import f_p
from gamstats.inference.planning.scenario import Scenario
from gamstats.progress import with_progress


def simulated_power(
    scenario: Scenario, n: int, size: float, side: int, nsim: int, rng: np.random.Generator
) -> float:
    """The share of studies that reject. `side` is ±1 for a one-sided test, and otherwise 0."""
    p_values = np.array(
        [_p_value(scenario, n, side, rng) for _ in with_progress(range(nsim), "power", nsim)]
    )
    if failed := int(np.isnan(p_values).sum()):
        warn(
            f"In {failed:,} of {nsim:,} simulated studies the model did not converge, or the rows "
            "could not test the hypothesis. They count as not rejecting it."
        )
    return float(np.mean(p_values < size))


def _study_rows(scenario: Scenario, n: int, rng: np.random.Generator) -> IntArray:
    """Whole copies of the design and a random part of one more, with a row for each case."""
    (copies, rest), counts = divmod(n, len(scenario.rows)), scenario.cases[1]
    rows = np.concatenate([np.tile(scenario.rows, copies), rng.choice(scenario.rows, rest, False)])
    return rows if counts is None else repeated(rows, counts[rows], "power_test")


def _p_value(scenario: Scenario, n: int, side: int, rng: np.random.Generator) -> float:
    fit, rows, null = scenario.fit, _study_rows(scenario, n, rng), scenario.restriction
    response = scenario.cases[0].take(rows)
    y = fit.family.random(rng, response, scenario.eta[rows], scenario.dispersion)
    response = replace(response, y=y)
    design = fit.chunk.design.take(rows)
    offset = np.zeros(len(rows)) if fit.model.offset is None else fit.model.offset[rows]
    try:
        whole = fit.refit(design=design, response=response, offset=offset)
        part = fit.refit(design=null.design.take(rows), response=response, offset=null.offset[rows])
    except GamstatsError:
        return math.nan
    df = whole.rank - part.rank
    if not (whole.converged and part.converged and df > 0):
        return math.nan
    scale, df_residual = scenario.dispersion, math.inf
    if fit.scale_estimated:
        eta, df_residual = design.matvec(whole.beta) + offset, whole.df_residual
        squares = (y - fit.family.mean(eta)) ** 2 / fit.family.variances(response, eta)
        scale = float(response.weights @ squares) / df_residual
    p_value = float(f_p((part.deviance - whole.deviance) / df / scale, df, df_residual))
    if not side:
        return p_value
    departure = scenario.hypothesis.matrix[0] @ whole.beta - scenario.hypothesis.rhs[0]
    return p_value / 2 if side * departure > 0 else 1 - p_value / 2
