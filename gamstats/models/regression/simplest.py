"""Pick the fitting function for callers that take any formula: the command and the estimators."""

from __future__ import annotations

import inspect
from typing import Any

from gamstats.design.specials import KINDS, kind_number
from gamstats.errors import GamstatsError, suggestion
from gamstats.families.registry import FamilyLike
from gamstats.formula.formula import as_formula
from gamstats.formula.syntax import walk
from gamstats.models.regression.gam import gam
from gamstats.models.regression.glm import glm
from gamstats.models.regression.lm import lm


def fit_simplest(formula: str, data: Any, family: FamilyLike | None, **given: Any) -> Any:
    """Fit by the first of lm, glm and gam that takes the terms and the arguments not at None."""
    arguments = {name: v for name, v in {"family": family, **given}.items() if v is not None}
    kinds = {kind_number(node) for node in walk(as_formula(formula).right)}
    additive = any(kind is not None and KINDS[kind].refusal for kind in kinds)
    fitters: list[Any] = [gam] if additive else [lm, glm, gam]
    for fitter in fitters:
        known = inspect.signature(fitter).parameters
        if arguments.keys() <= known.keys():
            return fitter(formula, data, **arguments)
    unknown = min(arguments.keys() - known.keys())
    raise GamstatsError(f"This model has no argument {unknown!r}.{suggestion(unknown, known)}")
