"""The table of candidate models, with Olive's rules of thumb for a good submodel."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.inference.distributions import chisq_p, f_p
from gamstats.inference.selection.candidates import Candidate, Candidates
from gamstats.inference.selection.searches import WORTH_A_LOOK
from gamstats.inference.stepwise.criterion import Criterion

LEGEND = (
    "k: coefficients. delta: excess over the least criterion. corr: of the linear",
    "predictor with the full model's. p: of the test against the full model, as a",
    "guide only. Rules of thumb that a model breaks: c, corr below 0.95; p, p below",
    "0.01; n, under 10 rows (or rarer outcomes) a coefficient; d, delta above 7;",
    "g, deviance over 3 root df above its df.",
    "The chosen fit's own tests are too hopeful: see bootstrap and data_split.",
)


def candidate_table(
    candidates: Candidates, found: list[Candidate], chosen: Candidate
) -> pd.DataFrame:
    """`found` is in the order to show. A full model with under 2 rows a column is no guide."""
    wide, least = candidates.subject.plan.wide, min(each.value for each in found)
    comparable = candidates.n >= 2 * wide.design.n_columns
    full = candidates.of(candidates.largest) if comparable else None
    reference = None if full is None else _predictor(candidates, full)
    initial = next(each for each in found if each.value <= least + 2)
    rows = []
    for each in found:
        row = {
            "k": each.model.rank,
            "deviance": each.model.deviance,
            candidates.criterion: each.value,
            "delta": each.value - least,
            "corr": _correlation(_predictor(candidates, each), reference),
            "p": math.nan if full is None else _p_value(candidates, each, full),
        }
        note = "chosen" if each is chosen else "simplest" if each is initial else ""
        labels = " + ".join(candidates.subject.plan.terms[term].label for term in each.terms)
        rows.append(
            row
            | {"breaks": "".join(_broken(candidates, row)), "note": note, "terms": labels or "1"}
        )
    return pd.DataFrame(rows, index=range(1, len(rows) + 1))


def _predictor(candidates: Candidates, each: Candidate) -> FloatArray:
    eta = each.pool.design.matvec(each.pool.submodels.coefficients(each.model))
    offset = candidates.fit.model.offset
    return (eta if offset is None else eta + offset)[candidates.fit.response.weights > 0]


def _correlation(a: FloatArray, b: FloatArray | None) -> float:
    if b is None or any(np.ptp(v) <= 1e-10 * np.abs(v).max() for v in (a, b)):
        return math.nan
    return float(np.corrcoef(a, b)[0, 1])


def _p_value(candidates: Candidates, each: Candidate, full: Candidate) -> float:
    fit, df = candidates.fit, full.model.rank - each.model.rank
    change = max(each.model.deviance - full.model.deviance, 0.0)
    if df <= 0:
        return math.nan
    if fit.family.free_parameters and candidates.criterion != "Cp":
        return float(chisq_p(max(each.misfit - full.misfit, 0.0), df))
    change /= Criterion(fit).dispersion(full.model, full.pool.design) or math.nan
    if fit.scale_estimated:
        return float(f_p(change / df, df, candidates.n - full.model.rank))
    return float(chisq_p(change, df))


def _broken(candidates: Candidates, row: dict[str, float]) -> Iterator[str]:
    fit, k = candidates.fit, row["k"]
    response, room, df = fit.response, float(candidates.n), max(candidates.n - k, 0)
    if response.trials is not None:
        successes = float(response.weights @ response.y)
        room = min(successes, float(response.weights.sum()) - successes)
    # The deviance of binary rows says nothing of their fit.
    gauged = fit.family.scale is not None and (
        response.trials is None or response.weights.max() > 1
    )
    rules = {
        "c": row["corr"] < 0.95,
        "p": row["p"] < 0.01,
        "n": k > room / 10,
        "d": row["delta"] > WORTH_A_LOOK,
        "g": gauged and row["deviance"] > df + 3 * math.sqrt(df),
    }
    return (letter for letter, is_broken in rules.items() if is_broken)
