"""Checks of the arguments that the tools for smooths share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gamstats.design.smooth import Smooth
from gamstats.errors import GamstatsError, described, listed, suggestion
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.likelihoods.fit import LikelihoodFit, PartOf


def require_gam(fit: object, function: str) -> None:
    if not isinstance(fit, AdditiveFit):
        raise GamstatsError(f"{function} needs a model fitted by gam, not {described(fit)}.")


def additive_part(fit: AdditiveFit | LikelihoodFit | PartOf) -> AdditiveFit:
    """A GAM itself, or a linear predictor of another kind of fit."""
    if isinstance(fit, PartOf):
        return fit.fit.predictor(fit.number)
    if not isinstance(fit, LikelihoodFit):
        return fit
    if len(fit.models) > 1:
        raise GamstatsError("Say which part's smooths: give fit.count or fit.zero, not the fit.")
    return fit.predictor()


def with_smooths(fit: AdditiveFit, function: str) -> tuple[Smooth, ...]:
    """The smooths of a fit, which must have some."""
    require_gam(fit, function)
    if not fit.recipe.smooths:
        raise GamstatsError(
            f"{function} needs a smooth, and this model has none. Add one with s()."
        )
    return fit.recipe.smooths


def selected(smooths: Sequence[Smooth], select: str | Sequence[str] | None) -> list[Smooth]:
    """The smooths with these labels, whatever their spacing.

    "s(x):g" stands for all the levels of a factor g, and so does "s(x)" if no smooth is just that.
    """
    if select is None:
        return list(smooths)
    chosen: list[Smooth] = []
    for name in [select] if isinstance(select, str) or not np.iterable(select) else select:
        wanted = str(name).replace(" ", "")
        found = [s for s in smooths if _stems(s)[0] == wanted]
        found = found or [s for s in smooths if wanted in _stems(s)]
        if not found:
            labels = [smooth.label for smooth in smooths]
            raise GamstatsError(
                f"The model has no smooth {name!r}.{suggestion(str(name), labels)} "
                f"Its smooths are {listed(labels, 12)}."
            )
        chosen += [smooth for smooth in found if smooth not in chosen]
    if not chosen:
        raise GamstatsError("select is empty. Name a smooth, or leave select out for all.")
    return chosen


def term_label(smooth: Smooth) -> str:
    """The label without the level of `by`."""
    return smooth.label.removesuffix(smooth.by_level or "")


def _stems(smooth: Smooth) -> list[str]:
    term = term_label(smooth)
    return [s.replace(" ", "") for s in (smooth.label, term, term.removesuffix(f":{smooth.by}"))]
