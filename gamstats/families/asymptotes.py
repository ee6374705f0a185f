"""Means that are reached only as η runs to infinity, and the responses that pull towards them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.families.links import Link

# A mean has arrived at an asymptote once it is this much nearer to it than the response is.
_ARRIVED = 1e-3


class Asymptote(NamedTuple):
    """`mean` is reached as η runs to `sign` times infinity.

    `side` is −1 or 1 if the family allows responses below or above it, which the link cannot
    reach, as a Gaussian family allows negative ones under the log link. Otherwise it is 0.
    """

    mean: float
    sign: float
    side: int

    def attracts(self, y: FloatArray) -> BoolArray:
        """The rows whose loss falls all the way there."""
        return self.side * (y - self.mean) >= 0 if self.side else y == self.mean

    def has_taken(self, y: FloatArray, mu: FloatArray) -> BoolArray:
        """The rows whose fitted mean is there, whatever their own response."""
        return np.asarray(np.abs(mu - self.mean) < _ARRIVED * np.abs(y - self.mean))


def asymptotes_of(link: Link, mean_range: tuple[float, float]) -> tuple[Asymptote, ...]:
    """Those of a family with this link and range of means."""
    ends = np.clip(mean_range, *link.mean_range)
    with np.errstate(all="ignore"):
        etas = link.linkfun(ends)
    # The reciprocal has a second branch, on which it reaches the means beyond zero.
    has_one_branch = all(abs(eta) > 1e15 or eta in link.eta_range(*mean_range) for eta in etas)
    return tuple(
        Asymptote(float(end), math.copysign(1.0, eta), side if end != own and has_one_branch else 0)
        for end, eta, own, side in zip(ends, etas, mean_range, (-1, 1), strict=True)
        if math.isfinite(end) and abs(eta) > 1e15
    )
