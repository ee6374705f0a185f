"""Whether fits can be compared: the same observations, and one model within the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gamstats.errors import GamstatsError, warn
from gamstats.fitting.fit import Fit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.inference.anova.statistics import unexplained


def difference_in_data(fits: Sequence[Fit | LikelihoodFit]) -> str | None:
    """Why these fits' likelihoods are not of the same observations, if they are not."""
    first = fits[0]
    for number, fit in enumerate(fits[1:], 2):
        ours, theirs = first.model.frame, fit.model.frame
        remedy = "Fit all to the same rows, dropping first those with missing values in any."
        if ours.n_rows != theirs.n_rows:
            return (
                f"Model 1 uses {ours.n_rows} rows and model {number} uses {theirs.n_rows}. {remedy}"
            )
        rows, response, weights = _agreement(first, fit)
        if not rows:
            return f"Models 1 and {number} use different rows of the data. {remedy}"
        if not response:
            labels = dict.fromkeys(str(each.recipe.response_label) for each in (first, fit))
            return (
                f"Models 1 and {number} have different responses ({' and '.join(labels)}). "
                "Fit all to the same response on the same rows."
            )
        if not weights:
            return f"Models 1 and {number} have different weights. Give all the same."
    return None


def _agreement(first: Fit | LikelihoodFit, second: Fit | LikelihoodFit) -> tuple[bool, bool, bool]:
    """Whether fits to as many rows have the same rows, the same response and the same weights."""
    if (
        isinstance(first, Fit)
        and isinstance(second, Fit)
        and not (first.in_memory and second.in_memory)
    ):
        a, b = first.figures, second.figures
        close = np.isclose(a.checksums, b.checksums, rtol=1e-11, atol=0)
        same_rows = a.table_rows != b.table_rows or a.position_sum == b.position_sum
        return same_rows, bool(close[:3].all()), bool(close[3:].all())
    ours, theirs = first.model.frame, second.model.frame
    same_rows = len(ours.data) != len(theirs.data) or (
        ours.index.equals(theirs.index) or bool((ours.positions == theirs.positions).all())
    )
    if not same_rows:
        return False, False, False
    return (
        True,
        np.allclose(first.response.y, second.response.y, rtol=1e-12, atol=0),
        np.allclose(first.response.weights, second.response.weights, rtol=1e-12, atol=0),
    )


def refuse_incomparable(fits: Sequence[Fit]) -> None:
    if reason := difference_in_data(fits):
        raise GamstatsError(f"These fits cannot be compared. {reason}")
    names = list(dict.fromkeys(fit.family.name for fit in fits))
    if len({type(fit.family) for fit in fits}) > 1:
        raise GamstatsError(
            f"The deviances of different families ({', '.join(names)}) cannot be compared. "
            "Use AIC, or fit all with one family."
        )


def refuse_unlike_deviances(fits: Sequence[Fit]) -> None:
    """Families of one kind still measure deviance differently if a variance function or θ does."""
    first = fits[0].sampled()[0]
    own = first.family.deviances(first.response, first.eta)
    for number, fit in enumerate(fits[1:], 2):
        other = replace(fit.family, link=first.family.link).deviances(first.response, first.eta)
        if not np.allclose(own, other, rtol=1e-9, atol=0):
            raise GamstatsError(
                f"The families of models 1 and {number} differ in their variance function or a "
                "parameter, so their deviances cannot be compared. Fit all with one family."
            )


def warn_unless_nested(fits: Sequence[Fit]) -> None:
    """Of each fit and the next, in either order."""
    for number, pair in enumerate(pairwise(fits), 1):
        small, large = sorted(pair, key=lambda fit: fit.estimate.model_df)
        # With smooths, the model of fewer terms can have the more degrees of freedom.
        if not (is_nested(small, large) or (large.recipe.specials and is_nested(large, small))):
            warn(
                f"Models {number} and {number + 1} are not nested, so the test between them is "
                "not valid. Compare them by AIC."
            )


def is_nested(small: Fit, large: Fit) -> bool:
    """Whether the large model can reproduce the small one's linear predictor.

    A smooth's basis changes with its neighbours and its size, so a GAM is judged by its variables.
    """
    if small.family.link.name != large.family.link.name:
        return False
    if small.recipe.specials or large.recipe.specials:
        return set(small.recipe.inputs) <= set(large.recipe.inputs)
    if not (small.in_memory and large.in_memory):
        return _is_nested_on_sample(small, large.sampled()[0])
    target = small.eta if large.model.offset is None else small.eta - large.model.offset
    weights = large.response.weights
    return unexplained(large.design, target, weights) <= 1e-16 * float(weights @ small.eta**2)


def _is_nested_on_sample(small: Fit, large: Fit) -> bool:
    """For Dask frames. The answer decides only whether a table comes with a warning."""
    data = large.model.frame.columns(large.model.frame.snapshot().names)
    try:
        new = small.recipe.replay(data)
    except GamstatsError:  # It has a variable that the large model lacks.
        return False
    if new.complete is not None:
        return False
    eta = new.design.matvec(small.estimate.beta) + (0.0 if new.offset is None else new.offset)
    weights = large.response.weights
    target = large.chunk.without_offset(eta)
    return unexplained(large.design, target, weights) <= 1e-16 * float(weights @ eta**2)
