"""Measures of a fit's lack of fit, whose distributions only simulation can give."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.families.response import fractional
from gamstats.fitting.fit import Fit

_MOST_CELLS = 200

Statistic = Callable[[Fit], float]


def lack_of_fit(fit: Fit, name: str, dispersion: float | None) -> Statistic:
    """`dispersion` is the known one, if the family's own is not to be estimated."""
    if name == "ks":
        return lambda each: _kolmogorov_smirnov(each, dispersion or each.dispersion)
    if name == "frequencies":
        return _frequencies(fit)
    if fit.scale_estimated and dispersion is None:
        raise GamstatsError(
            f"The {name} statistic only measures the dispersion, which this family estimates. "
            "Use statistic='ks', or give a known dispersion=."
        )
    if name == "deviance" and fit.response.trials is not None and fit.response.weights.max() <= 1:
        raise GamstatsError(
            "The deviance of binary rows depends only on the fitted values, so it cannot test "
            "them. Use statistic='pearson', group the rows, or test against a larger model."
        )
    if name == "deviance":
        return lambda each: each.estimate.deviance
    return lambda each: each.pearson_squares


def _kolmogorov_smirnov(fit: Fit, dispersion: float) -> float:
    """The distance from uniform of each row's chance; for discrete rows, of the mid-chance."""
    below, up_to = fit.family.cdf(fit.response, fit.eta, dispersion)
    chances = np.sort(((below + up_to) / 2)[fit.response.weights > 0])
    steps = np.arange(len(chances) + 1) / len(chances)
    return float(max((steps[1:] - chances).max(), (chances - steps[:-1]).max()))


def _frequencies(fit: Fit) -> Statistic:
    """Pearson's statistic for how often each count occurs, with a last cell for larger ones."""
    response, observed = fit.response, fit.response.weights > 0
    units = np.ones(len(observed)) if response.trials is None else np.maximum(response.trials, 1)
    counts = (response.y * units)[observed]
    if fit.scale_estimated or fractional(counts).any() or not 0 <= counts.max() < _MOST_CELLS:
        raise GamstatsError(
            f"statistic='frequencies' needs a family for counts, all below {_MOST_CELLS}. "
            "Use statistic='ks'."
        )
    top, first = round(counts.max()) + 1, int(bool(fit.family.categories))

    def statistic(each: Fit) -> float:
        seen = np.minimum(np.rint(each.response.y * units)[observed], top).astype(np.intp)
        cells = (np.full(len(units), float(k)) for k in range(first, top))
        ys = (k if response.trials is None else np.minimum(k / units, 1) for k in cells)
        up_to = [
            each.family.cdf(replace(response, y=y), each.eta, 1.0)[1][observed].sum() for y in ys
        ]
        expected = np.diff([0, *up_to, len(seen)])
        excess = np.bincount(seen, minlength=top + 1)[first:] - expected
        return float((excess**2 / np.maximum(expected, 1e-12)).sum())

    return statistic
