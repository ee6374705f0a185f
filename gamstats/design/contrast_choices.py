"""Read the `contrasts=` argument."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gamstats.design.contrasts import matrix_contrast, named_contrast
from gamstats.design.functions.coded import as_contrast
from gamstats.design.learning import Learner
from gamstats.design.variables import Contrast, Factor, Variable
from gamstats.errors import GamstatsError, listed, suggestion, warn
from gamstats.formula.deparse import deparse
from gamstats.formula.parser import parse
from gamstats.formula.syntax import Name, Node, names_in


def read_contrasts(
    contrasts: object, variables: Mapping[str, Variable], learner: Learner
) -> dict[str, Contrast]:
    """The choice for each factor, by its label. A single name serves every unordered factor."""
    if contrasts is None:
        return {}
    factors = {label: value for label, value in variables.items() if isinstance(value, Factor)}
    if isinstance(contrasts, str):
        choice = named_contrast(contrasts)
        return {label: choice for label, f in factors.items() if not (f.ordered or f.contrast)}
    if not isinstance(contrasts, Mapping):
        raise GamstatsError("contrasts must be a dict by factor, such as {'g': 'contr.sum'}.")
    choices = {}
    for key, value in contrasts.items():
        node = Name(str(key)) if str(key) in learner.table else _parsed(str(key))
        label = deparse(node)
        if label in factors:
            choices[label] = _choice(value, label, len(factors[label].levels), learner)
        elif not isinstance(value, Contrast):  # Those come from a larger model, on a refit.
            _complain(node, label in variables, list(factors), learner)
    return choices


def _parsed(key: str) -> Node:
    try:
        return parse(key)
    except GamstatsError:
        return Name(key)


def _complain(node: Node, is_numeric: bool, factors: list[str], learner: Learner) -> None:
    label = deparse(node)
    if is_numeric:
        raise GamstatsError(
            f"contrasts names {label}, which is numeric. Write factor({label}) in the formula and "
            "in contrasts."
        )
    message = (
        f"contrasts names {label}, which is not in the model.{suggestion(label, factors)} "
        f"Its factors are: {listed(factors) or 'none'}."
    )
    # As in R, a model that update() has taken a factor from still fits.
    if not all(name in learner.table or name in learner.env for name in names_in(node)):
        raise GamstatsError(message)
    warn(message)


def _choice(value: Any, label: str, n_levels: int, learner: Learner) -> Contrast:
    try:
        if isinstance(value, Contrast):
            return value
        if not isinstance(value, str):
            return matrix_contrast(_called(value, n_levels) if callable(value) else value)
        if "(" not in value:
            return named_contrast(value)
        with np.errstate(all="ignore"):
            return as_contrast(learner.value(parse(value)))
    except GamstatsError as error:
        raise GamstatsError(f"In the contrasts for {label}: {error}") from None


def _called(function: Callable[[int], Any], n_levels: int) -> Any:
    try:
        return function(n_levels)
    except TypeError as error:
        raise GamstatsError(f"The function must take the number of levels ({error}).") from error
