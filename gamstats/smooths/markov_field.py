"""bs="mrf": a Markov random field over regions (Wood 2017, 5.8.1)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError, listed
from gamstats.matrix.blocks import Banded, Block
from gamstats.smooths.basis import Basis, BasisRequest, Covariate
from gamstats.smooths.natural import natural_parameters
from gamstats.smooths.neighbours import laplacian, region_name, touching
from gamstats.smooths.penalty import SmoothPenalty, given_penalty, numerical_rank
from gamstats.smooths.spline import dimension


@dataclass(frozen=True, eq=False)
class MarkovRandomField(Basis):
    """A value for each region, with squared differences between neighbours penalised.

    With k below the number of regions, `transform` holds the k smoothest patterns.
    """

    code = "mrf"
    takes_factors = True
    takes_extras = True
    by_values = True

    regions: tuple[str, ...]
    transform: FloatArray | None = None

    @classmethod
    def learn(cls, request: BasisRequest) -> tuple[Self, Block]:
        regions, matrix = _structure(request)
        size = len(regions)
        free = size - numerical_rank(matrix)
        k = dimension(request, min(free + 1, size), size)
        if k > size:
            raise request.refusal(f"there are only {size} regions. Use k={size} or less.")
        if k == size:
            basis = cls((SmoothPenalty(matrix, size - free),), free, regions)
            return basis, basis.block(request.covariates)
        request.require_all_rows("a Markov field of reduced rank", "Leave k out.")
        # A region without data counts as one row, so that it has a value in each pattern.
        counts = np.bincount(_positions(request.covariates[0], regions), minlength=size).clip(1)
        roughness, patterns = natural_parameters(np.diag(counts / counts.sum()), matrix)
        roughness[size - free :] = 0.0
        penalty = SmoothPenalty(roughness[-k:].copy(), k - free)
        basis = cls((penalty,), free, regions, np.ascontiguousarray(patterns[:, -k:]))
        return basis, basis.block(request.covariates)

    def levels_of(self, position: int) -> tuple[str, ...]:
        return self.regions

    def block(self, covariates: Sequence[Covariate]) -> Banded:
        positions = _positions(covariates[0], self.regions)
        return Banded(positions, None, len(self.regions), self.transform)


def _as_factor(covariate: Covariate) -> Covariate:
    if covariate.levels is not None:
        return covariate
    numbers, codes = np.unique(covariate.values, return_inverse=True)
    return Covariate(covariate.name, codes, tuple(map(region_name, numbers.tolist())))


def _positions(covariate: Covariate, regions: tuple[str, ...]) -> IntArray:
    factor = _as_factor(covariate)
    positions = factor.codes(regions)
    if positions.min(initial=0) < 0:
        codes = np.unique(factor.values[positions < 0]).tolist()
        raise GamstatsError(
            f"{factor.name} has regions that the neighbourhood in xt lacks: "
            f"{listed((factor.levels or ())[code] for code in codes)}. Add them to it."
        )
    return positions


def _structure(request: BasisRequest) -> tuple[tuple[str, ...], FloatArray]:
    """The regions and their penalty: those with data in the factor's order, then any others."""
    levels = _as_factor(request.covariates[0]).levels or ()
    names, matrix = _given_structure(request, request.extras("nb", "polys", "penalty"), levels)
    rank = {level: position for position, level in enumerate(levels)}
    order = sorted(range(len(names)), key=lambda i: rank.get(names[i], len(rank)))
    return tuple(names[i] for i in order), matrix[np.ix_(order, order)]


def _given_structure(
    request: BasisRequest, extras: Mapping[str, Any], levels: tuple[str, ...]
) -> tuple[tuple[str, ...], FloatArray]:
    if "penalty" in extras:
        table = extras["penalty"]
        names = tuple(map(region_name, getattr(table, "columns", levels)))
        return names, given_penalty(table, len(names), f"{request.label}: xt$penalty").matrix
    given = extras.get("nb", extras.get("polys"))
    if isinstance(given, list | tuple) and len(given) == len(levels):
        given = dict(zip(levels, given, strict=True))
    if not isinstance(given, Mapping):
        raise request.refusal(
            "bs='mrf' needs the neighbours of each region. Write xt=list(nb=nb) and pass "
            "env={'nb': {region: [its neighbours], ...}}; or give polys or penalty in place of nb."
        )
    request.require_room(len(given), "Merge some regions.")
    neighbours = given if "nb" in extras else touching(given, request.label)
    return tuple(map(region_name, neighbours)), laplacian(neighbours, request.label)
