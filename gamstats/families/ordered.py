"""Ordered categories: the proportional odds model.

A latent η + logistic noise falls between two cut points. The first is fixed at −1, as in mgcv, so
the model keeps its intercept. With s(x) = log(1 + eˣ), a row between the cuts a and b has the
loss s(a − η) + s(η − b) − log(1 − exp(a − b)).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Self

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, listed
from gamstats.families.family import Family
from gamstats.families.likelihood import LikelihoodFamily
from gamstats.families.links import EPSILON, Link, as_link
from gamstats.families.parameters import given_theta
from gamstats.families.registry import register
from gamstats.families.response import RawResponse, Response, fractional

_MOST_CATEGORIES = 100
_WIDEST_GAP = 200.0


@dataclass(frozen=True, repr=False)
class OrderedCategorical(LikelihoodFamily):
    """`gaps` lie between successive cuts. What is None here is learnt from the response."""

    n_categories: int | None
    gaps: tuple[float, ...] | None
    free: bool = False
    levels: tuple[str, ...] = ()

    @cached_property
    def cuts(self) -> FloatArray:
        return np.cumsum([-1.0, *(self.gaps or ())])

    @cached_property
    def _edges(self) -> FloatArray:
        return np.concatenate([[-math.inf], self.cuts, [math.inf]])

    @property
    def name(self) -> str:
        if self.gaps is None:
            return "Ordered Categorical"
        return f"Ordered Categorical({','.join(f'{round(cut, 2) + 0:g}' for cut in self.cuts)})"

    @property
    def call_text(self) -> str:
        return self._call("ocat", theta=None if self.free else self.gaps)

    @property
    def canonical(self) -> bool:
        return True

    @property
    def categories(self) -> tuple[str, ...]:
        return self.levels or tuple(str(k + 1) for k in range(len(self.cuts) + 1))

    def read(self, raw: RawResponse, name: str) -> Response:
        y = raw.numbers("ocat") if raw.levels is None else raw.values + 1
        most = self.n_categories or _MOST_CATEGORIES
        if raw.levels is not None and len(raw.levels) != (self.n_categories or len(raw.levels)):
            raise GamstatsError(
                f"The response {raw.label} has {len(raw.levels)} levels ({listed(raw.levels)}), "
                f"but the ocat family was given R={most} categories. Leave R out."
            )
        remedy = "The ocat family needs an ordered factor, or categories numbered 1, 2, ..., R."
        bad = (y < 0.5) | (y > most + 0.5) | fractional(y)
        raw.refuse(bad, f"are not whole numbers from 1 to {most}", remedy)
        if raw.is_whole and len(np.unique(y[raw.weights > 0])) < 2:
            raise GamstatsError(
                f"The response {raw.label} has only one category in the rows used, so there is "
                "nothing to explain. Include rows of other categories."
            )
        return Response(np.rint(y), raw.weights, levels=raw.levels)

    def adapted_to(self, response: Response) -> Self:
        count = self.n_categories or len(response.levels or ()) or int(response.y.max())
        totals = np.bincount(response.y.astype(np.intp) - 1, response.weights, count)
        totals = totals + totals.sum() / (2 * len(response.y))
        marginal = np.diff(special.logit(np.cumsum(totals)[:-1] / totals.sum()))
        gaps = tuple(marginal.tolist()) if self.gaps is None else self.gaps
        return replace(self, n_categories=count, gaps=gaps, levels=response.levels or ())

    def _around(self, response: Response) -> tuple[FloatArray, FloatArray]:
        """The cuts below and above each row's category."""
        codes = response.y.astype(np.intp)
        return self._edges[codes - 1], self._edges[codes]

    def start(self, response: Response) -> FloatArray:
        lowest, highest = self.cuts[0] - 2, self.cuts[-1] + 2
        below, above = self._around(response)
        return np.asarray((np.maximum(below, lowest) + np.minimum(above, highest)) / 2)

    def escapes(self, response: Response) -> FloatArray | None:
        signs = 1.0 * (response.y == len(self.cuts) + 1) - (response.y == 1)
        return signs if signs.any() else None

    def _chances_above(self, eta: FloatArray) -> FloatArray:
        """The chance of passing each cut, along a new last axis."""
        return np.asarray(special.expit(np.asarray(eta)[..., None] - self.cuts))

    def probabilities(self, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        below, above = self._edges[:-1], self._edges[1:]
        short, past = special.expit(below - eta[:, None]), special.expit(eta[:, None] - above)
        chances = np.exp(_log_chances(below, above, eta[:, None]))
        return chances, chances * (short - past)

    def mean(self, eta: FloatArray) -> FloatArray:
        """The expected number of the category."""
        return np.asarray(1 + self._chances_above(eta).sum(axis=-1))

    def mean_slope(self, eta: FloatArray) -> FloatArray:
        chances = self._chances_above(eta)
        return np.asarray(np.maximum((chances * (1 - chances)).sum(axis=-1), EPSILON))

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        distances = np.arange(1, len(self.cuts) + 2) - self.mean(eta)[:, None]
        variances = (self.probabilities(eta)[0] * distances**2).sum(axis=1)
        return np.asarray(np.maximum(variances, EPSILON))

    def fitted(self, eta: FloatArray) -> FloatArray:
        """As in mgcv, the mean of the latent variable."""
        return eta

    def response_residuals(self, response: Response, eta: FloatArray) -> FloatArray:
        """As in mgcv, the category less the one in which η lies."""
        return response.y - 1 - np.searchsorted(self.cuts, eta)

    def residual_signs(self, response: Response, eta: FloatArray) -> FloatArray:
        below, above = self._around(response)
        return np.where(below - eta > eta - above, 1.0, -1.0)

    def peaks(self, response: Response) -> FloatArray:
        """The saturated model may move the cuts too, and is then certain of every row."""
        return np.zeros(len(response.y))

    def unit_log_densities(self, response: Response, eta: FloatArray) -> FloatArray:
        return _log_chances(*self._around(response), eta)

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        below, above = self._around(response)
        short, past = special.expit(below - eta), special.expit(eta - above)
        u, v = short * (1 - short), past * (1 - past)
        slopes = [past - short, np.maximum(u + v, EPSILON)]
        if order > 2:
            slopes += [v * (1 - 2 * past) - u * (1 - 2 * short), u * (1 - 6 * u) + v * (1 - 6 * v)]
        return [response.weights * slope for slope in slopes[:order]]

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        """The observed curvature, as in mgcv. It is always positive."""
        return self.derivatives(response, eta, 2)[1]

    def slopes(self, response: Response, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        gradient, curvature = self.derivatives(response, eta, 2)
        return gradient, curvature

    def random(
        self, rng: np.random.Generator, response: Response, eta: FloatArray, scale: float
    ) -> FloatArray:
        return 1.0 + np.searchsorted(self.cuts, rng.logistic(eta))

    def cdf(
        self, response: Response, eta: FloatArray, scale: float
    ) -> tuple[FloatArray, FloatArray]:
        below, above = self._around(response)
        return special.expit(below - eta), special.expit(above - eta)

    @property
    def orthogonal(self) -> bool:
        return False

    @property
    def parameters(self) -> dict[str, float]:
        names = map("|".join, pairwise(self.categories))
        return dict(zip(names, self.cuts.tolist(), strict=True))

    @property
    def working_parameters(self) -> tuple[float, ...]:
        return tuple(map(math.log, self.gaps or ()))

    @property
    def free_parameters(self) -> tuple[float, ...]:
        return self.working_parameters if self.free else ()

    def free_bounds(self) -> tuple[tuple[float, float], ...]:
        return ((-18.0, math.log(_WIDEST_GAP)),) * len(self.free_parameters)

    def with_free_parameters(self, values: Sequence[float]) -> Self:
        return replace(self, gaps=tuple(map(math.exp, values))) if self.free else self

    def limits_reached(self, response: Response) -> tuple[str, ...]:
        values, totals = response.tally
        seen = values[totals > 0]
        if empty := [name for k, name in enumerate(self.categories, 1) if k not in seen]:
            return (
                f"No row is in category {listed(empty)}, so the cut points around it ran to their "
                "boundary and its probability is zero. Number the categories without gaps.",
            ) * self.free
        if self.free and max(self.gaps or (), default=0) > _WIDEST_GAP / 2:
            return (
                "The cut points ran to their boundary far apart: the predictors separate some "
                "categories perfectly, so estimates and standard errors mean nothing. Merge "
                "categories, or drop terms.",
            )
        return ()


def _log_chances(below: FloatArray, above: FloatArray, eta: FloatArray) -> FloatArray:
    inside = special.log_expit(eta - below) + special.log_expit(above - eta)
    return np.asarray(inside + np.log(-np.expm1(below - above)))


@register
def ocat(
    theta: Sequence[float] | None = None, link: str | Link = "identity", R: int | None = None
) -> Family:
    """The ordered categorical family: proportional odds, with the first cut point at −1.

    The response is a factor whose levels are in order, or the numbers 1 to `R`.
    ``predict(fit, type="response")`` gives a column of probabilities for each category. As in
    mgcv, the fitted values are those of the latent variable.

    Parameters
    ----------
    theta : sequence of float, optional
        The R − 2 gaps between cut points. If all are positive they are fixed; if any is negative,
        their sizes are where the search starts.
    link : str
        Only "identity".
    R : int, optional
        The number of categories. By default it is read from `theta` or the response.

    Examples
    --------
    >>> fit = gam("cut(mpg, c(0, 16, 22, 40)) ~ disp", dataset("mtcars"), ocat())
    >>> predict(fit, type="response").shape
    (32, 3)
    """
    if R is not None and not (isinstance(R, Real) and R in range(2, _MOST_CATEGORIES + 1)):
        raise GamstatsError(
            f"R must be a number of categories, 2 to {_MOST_CATEGORIES}, not {R!r}."
        )
    count = None if R is None else int(R)
    values, free = given_theta(theta, "ocat", count and count - 2)
    chosen = as_link(link, "ocat", ["identity"])
    if values is None:
        return OrderedCategorical(chosen, count, None, True)
    return OrderedCategorical(chosen, len(values) + 2, tuple(values), free)
