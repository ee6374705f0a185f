"""The two things that a smooth learns from data: its basis, and then its constraint and scale.

The basis needs only the covariates' distinct values, and the rest only a `BlockSummary`, so rows
that come in partitions can be summarised one partition at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.smooth.spec import SmoothSettings, SmoothSpec
from gamstats.design.smooth.term import Smooth
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError
from gamstats.matrix.blocks import Block
from gamstats.matrix.limits import check_fits
from gamstats.smooths.basis import BasisRequest, Columns, Covariate
from gamstats.smooths.centring import BlockSummary, constrained_space
from gamstats.smooths.choice import learn_basis
from gamstats.smooths.penalty import SmoothPenalty, null_space_penalty
from gamstats.smooths.population import Population
from gamstats.smooths.tensor import MarginRequest, learn_tensor


def learn_columns(
    spec: SmoothSpec,
    covariates: tuple[Covariate, ...],
    settings: SmoothSettings,
    population: Population | None = None,
) -> tuple[Columns, Block]:
    """The smooth's basis, and its block at the covariates."""
    knots = {} if settings.knots is None else settings.knots
    margins, first = [], 0
    for margin in spec.margins:
        own = covariates[first : first + margin.n_covariates]
        first += margin.n_covariates
        request = BasisRequest(
            spec.label, own, margin.k, margin.m, margin.xt, knots, settings.bins, population
        )
        if spec.function == "s":
            return learn_basis(margin.code, request)
        margins.append(
            MarginRequest(margin.code, request, margin.fixed, margin.centred, spec.by_values)
        )
    return learn_tensor(margins, interaction=spec.function == "ti")


def constrained_smooths(
    spec: SmoothSpec,
    basis: Columns,
    summary: BlockSummary,
    by: Variable | None,
    select: bool,
    first_column: int,
) -> list[Smooth]:
    """The smooth, or one for each level of `by`, of which only levels and constancy matter."""
    constraint = _constraint(spec, basis, summary, by)
    transform = None if constraint is None else constrained_space(constraint)
    size = len(summary.column_sums) - (transform is not None)
    if size == 0:
        raise GamstatsError(f"{spec.label}: the constraint leaves no coefficients. Raise k.")
    levels = _levels(spec, by)
    _check_size(spec, size * len(levels), first_column)
    fixed = all(margin.fixed for margin in spec.margins)
    free = size if fixed else max(basis.null_space_dimension - (transform is not None), 0)
    penalties = () if fixed else tuple(_scaled(p, summary, transform) for p in basis.penalties)
    if select and free and penalties:
        penalties, free = (*penalties, null_space_penalty(penalties, free)), 0
    if spec.sp and len(spec.sp) != len(penalties):
        raise GamstatsError(
            f"{spec.label}: sp has {len(spec.sp)} values, and needs one for each of the smooth's "
            f"{len(penalties)} penalties. A negative one is estimated."
        )
    smooths = []
    for i, level in enumerate(levels):
        label = spec.label if spec.by is None else f"{spec.label}:{spec.by}{level or ''}"
        columns = slice(first_column + i * size, first_column + (i + 1) * size)
        named = _named(penalties, label, spec)
        smooths.append(
            Smooth(label, spec.variables, spec.by, level, columns, free, named, basis, transform)
        )
    return smooths


def _check_size(spec: SmoothSpec, size: int, earlier: int) -> None:
    what = f"{spec.label} brings the model to {earlier + size:,} coefficients"
    check_fits((earlier + size) ** 2, what, "Lower k, or use factors of fewer levels.")


def _levels(spec: SmoothSpec, by: Variable | None) -> Sequence[str | None]:
    """As in mgcv, a logical `by` is a number, and an ordered factor's first level has no smooth."""
    if not isinstance(by, Factor) or by.kind == "logical":
        return [None]
    return by.levels[1:] if by.ordered and len(by.levels) > 1 else by.levels


def _constraint(
    spec: SmoothSpec, basis: Columns, summary: BlockSummary, by: Variable | None
) -> FloatArray | None:
    if spec.point:
        if basis.random:
            raise GamstatsError(f"{spec.label}: a random effect takes no pc. Leave it out.")
        point = zip(spec.variables, spec.point, strict=True)
        return basis.block([Covariate(name, np.array([x])) for name, x in point]).column_sums()
    if by is not None and _levels(spec, by) == [None]:
        # A varying coefficient has a level of its own to estimate.
        values = by.codes if isinstance(by, Factor) else by.values
        if values.min() != values.max():
            return None
    return summary.column_sums if basis.needs_centring else None


def _scaled(
    penalty: SmoothPenalty, summary: BlockSummary, transform: FloatArray | None
) -> SmoothPenalty:
    """mgcv gives S the size of XᵀX for one row, before constraints and `by`."""
    scale = penalty.one_norm() / (summary.row_norm**2 or 1.0)
    scaled = SmoothPenalty(penalty.matrix / scale, penalty.rank, scale=scale)
    return scaled if transform is None else scaled.transformed(transform)


def _named(
    penalties: tuple[SmoothPenalty, ...], label: str, spec: SmoothSpec
) -> tuple[SmoothPenalty, ...]:
    return tuple(
        replace(
            penalty,
            label=label if len(penalties) == 1 else f"{label}{j + 1}",
            sp=spec.sp[j] if spec.sp and spec.sp[j] >= 0 else None,
            link=None if spec.link is None else f"{spec.link}:{j + 1}",
        )
        for j, penalty in enumerate(penalties)
    )
