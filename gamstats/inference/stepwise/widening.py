"""Columns for terms that a fit does not have, on the fit's own rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gamstats.design.model import ModelData, build_model
from gamstats.errors import warn
from gamstats.fitting.fit import Fit
from gamstats.formula.formula import Formula

_DATA_ARGUMENTS = ("weights", "offset", "subset", "na_action", "contrasts")


def with_terms(formula: Formula, labels: Sequence[str]) -> Formula:
    return formula.update(" + ".join([". ~ .", *labels]))


def warn_of_lost_rows(left: int, before: int) -> None:
    warn(
        f"The terms to add have missing values, so all the models use {left} of the fit's "
        f"{before} rows. To choose the rows yourself, drop them from the data."
    )


def widened(fit: Fit, labels: Sequence[str]) -> tuple[Fit, ModelData]:
    """The model with more terms, and the fit on those of its rows where they are not missing."""
    if not labels:
        return fit, fit.model
    frame, given = fit.model.frame, fit.call.arguments
    arguments = {name: given[name] for name in _DATA_ARGUMENTS if name in given}
    formula = with_terms(fit.recipe.formula, labels)
    # Variables that the formula subtracts still drop rows, and `update` forgets them.
    extra = [
        node
        for label, node in fit.recipe.expressions.items()
        if label in fit.recipe.formula.terms.variables
    ]
    model = build_model(formula, frame.snapshot(), env=frame.env, extra=extra, **arguments)
    if model.frame.n_rows == frame.n_rows:
        return fit, model
    warn_of_lost_rows(model.frame.n_rows, frame.n_rows)
    rows = np.flatnonzero(np.isin(frame.positions, model.frame.positions))
    fewer = replace(fit.model, design=fit.design.take(rows), frame=model.frame, offset=model.offset)
    estimate = fit.refit(rows=rows)
    return replace(fit, model=fewer, response=fit.response.take(rows), estimate=estimate), model
