"""pscl's predictions: the mean, each part, and the probabilities of counts."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, as_numbers
from gamstats.design.frame import padded
from gamstats.errors import GamstatsError, one_of
from gamstats.families.response import fractional
from gamstats.fitting.two_part.counts import Counts
from gamstats.fitting.two_part.fit import Mixture, TwoPartFit
from gamstats.inference.likelihoods.rows import linear_predictor, target_rows

_MOST_PROBABILITIES = 2e8


def predict_two_part(fit: TwoPartFit, newdata: Any, type: str, at: Any) -> Any:
    kind = one_of("type", type, ("response", "prob", "count", "zero"))
    if at is not None and kind != "prob":
        raise GamstatsError("at= goes with type='prob'.")
    mixture, labelled = fit.mixture if newdata is None else None, fit.model.frame.table
    if mixture is None:
        mixture, labelled = _new_mixture(fit, newdata, kind)
    with np.errstate(all="ignore"):
        if kind == "prob":
            counts = _checked_counts(fit, at, len(mixture.eta))
            masses = [mixture.masses(np.full(len(mixture.eta), count)) for count in counts]
            return labelled(np.column_stack(masses), [f"{count:.0f}" for count in counts])
        values = _part_values(fit, mixture, kind)
    return labelled(values[:, None], [kind])[kind].rename(None)


def _part_values(fit: TwoPartFit, mixture: Mixture, kind: str) -> FloatArray:
    if kind != "zero":
        return mixture.mean if kind == "response" else np.exp(mixture.eta)
    if not fit.is_hurdle:
        return 1 - mixture.chance
    whole = Counts(mixture.counts.theta, False)
    return mixture.chance / -np.expm1(whole.log_masses(np.zeros(len(mixture.eta)), mixture.eta))


def _new_mixture(fit: TwoPartFit, newdata: Any, kind: str) -> tuple[Mixture, Any]:
    """On the rows that are complete for the parts needed, with a way to label results."""
    needed = {"count": (0, 0), "zero": (0, 1) if fit.is_hurdle else (1, 1)}.get(kind, (0, 1))
    etas = {}
    for part in set(needed):
        rows = target_rows(fit, newdata, part)
        etas[part] = rows.source.series(linear_predictor(rows))
    both = np.array([etas[part] for part in needed])
    complete, index = ~np.isnan(both).any(axis=0), etas[needed[0]].index

    def labelled(values: FloatArray, columns: list[str]) -> pd.DataFrame:
        return pd.DataFrame(padded(values, complete), index, columns)

    return fit.mixture_at(*both[:, complete]), labelled


def _checked_counts(fit: TwoPartFit, at: Any, n_rows: int) -> FloatArray:
    if at is None:
        if n_rows * (fit.largest + 1) > _MOST_PROBABILITIES:
            raise GamstatsError(
                f"Counts up to {fit.largest:,.0f} are too many. Choose some by at=."
            )
        return np.arange(fit.largest + 1)
    counts = as_numbers(at)
    valid = len(counts) and ((counts >= 0) & (counts < math.inf)).all()
    if not valid or fractional(counts).any():
        raise GamstatsError(f"at must be counts, such as range(5), not {at!r}.")
    return np.rint(counts)
