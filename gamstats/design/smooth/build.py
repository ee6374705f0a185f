"""All the smooths of a model, with their blocks of the design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gamstats.design.smooth.learn import constrained_smooths, learn_columns
from gamstats.design.smooth.nesting import without_overlaps
from gamstats.design.smooth.spec import SmoothSettings, SmoothSpec
from gamstats.design.smooth.term import Smooth, covariates_of
from gamstats.design.variables import Factor, Variable
from gamstats.errors import GamstatsError, suggestion, warn
from gamstats.matrix.blocks import Banded, Block, Dense
from gamstats.smooths.basis import Columns, Covariate, too_many_rows
from gamstats.smooths.centring import BlockSummary, summarise, summary_at
from gamstats.smooths.distinct import distinct_rows
from gamstats.smooths.population import Population


def build_smooths(
    specs: Sequence[SmoothSpec],
    variables: Mapping[str, Variable],
    first_column: int,
    settings: SmoothSettings,
    intercept: bool = True,
    population: Population | None = None,
) -> tuple[tuple[Smooth, ...], tuple[Block, ...]]:
    """Learn the smooths from complete rows.

    There is one block for each spec, so the smooths of a factor `by` share one. `intercept` says
    whether the parametric columns span a constant. With a `population`, the smooths are those of
    all its rows, and `variables` and the blocks have only some.
    """
    _check_knots(specs, settings)
    groups, blocks, column = [], [], first_column
    for spec in specs:
        linked = [other for other in specs if spec.link is not None and other.link == spec.link]
        if linked:
            # Smooths with one id take their basis, and any fixed sp, from the first of them.
            spec = replace(spec, margins=linked[0].margins, sp=linked[0].sp)
        basis, block, summary = _learn(spec, linked, variables, settings, population)
        by = None if spec.by is None else variables[spec.by]
        group = constrained_smooths(spec, basis, summary, by, settings.select, column)
        covariates = covariates_of(spec.label, spec.variables, variables)
        if splits := spec.shaping.penalties(spec.label, basis, covariates):
            group = [replace(smooth, splits=splits) for smooth in group]
        groups.append(group)
        blocks.append(_term_block(group, block, by))
        column = group[-1].columns.stop
    whole = [smooth for group in groups for smooth in group]
    smooths = without_overlaps(whole, variables, intercept, population)
    rest = iter(smooths)
    kept = (
        _kept(block, g, [next(rest) for _ in g]) for block, g in zip(blocks, groups, strict=True)
    )
    return tuple(smooths), tuple(kept)


def _check_knots(specs: Sequence[SmoothSpec], settings: SmoothSettings) -> None:
    names = [name for spec in specs for name in spec.variables]
    for name in () if settings.knots is None else settings.knots:
        if name not in names:
            warn(
                f"knots for {name!r} are not used, since no smooth has that covariate."
                + suggestion(str(name), names)
            )


def _learn(
    spec: SmoothSpec,
    linked: Sequence[SmoothSpec],
    variables: Mapping[str, Variable],
    settings: SmoothSettings,
    population: Population | None,
) -> tuple[Columns, Block, BlockSummary]:
    covariates = covariates_of(spec.label, spec.variables, variables)
    if population is not None:
        if len(linked) > 1:
            cause = too_many_rows("a basis that is shared by id", population, "Leave id out.")
            raise GamstatsError(f"{spec.label}: {cause}")
        basis, block = learn_columns(spec, covariates, settings, population)
        return basis, block, population.total_of(spec.variables, summary_at, basis)
    if len(linked) < 2:
        basis, block = learn_columns(spec, covariates, settings)
        return basis, block, summarise(block)
    basis, block = learn_columns(linked[0], _pooled(linked, variables), settings)
    return basis, basis.block(covariates), summarise(block)


def _pooled(
    linked: Sequence[SmoothSpec], variables: Mapping[str, Variable]
) -> tuple[Covariate, ...]:
    """The distinct values among all the linked smooths, from which mgcv learns their basis."""
    parts = [covariates_of(spec.label, spec.variables, variables) for spec in linked]
    for spec, part in zip(linked, parts, strict=True):
        if [c.levels for c in part] != [c.levels for c in parts[0]]:
            raise GamstatsError(
                f"{linked[0].label} and {spec.label} share an id, and so a basis. They need the "
                "same number of covariates, and factors with the same levels. Use different ids."
            )
    points = distinct_rows(np.vstack([np.column_stack([c.numbers for c in p]) for p in parts]))[0]
    return tuple(replace(c, values=points[:, j]) for j, c in enumerate(parts[0]))


def _term_block(group: Sequence[Smooth], block: Block, by: Variable | None) -> Block:
    first = group[0]
    if first.transform is not None:
        block = block.transformed(first.transform)
    if by is None:
        return block
    if len(group) == 1 or not isinstance(by, Factor):
        return block.scaled(first.multiplier(by))
    # Each row belongs to one level, so the levels together are no wider than one.
    if isinstance(block, Dense):
        block = Banded(np.zeros(block.n_rows, np.int32), block.values, block.n_columns)
    place = by.codes - (len(by.levels) - len(group))
    if len(group) < len(by.levels):
        block = block.scaled((place >= 0).astype(np.float64))
    transform = None if block.transform is None else np.kron(np.eye(len(group)), block.transform)
    start = block.start + np.maximum(place, 0) * block.size
    return Banded(start, block.values, block.size * len(group), transform)


def _kept(block: Block, before: Sequence[Smooth], after: Sequence[Smooth]) -> Block:
    if all(smooth.keep is None for smooth in after):
        return block
    size = before[0].n_columns
    parts = [np.arange(size) if smooth.keep is None else smooth.keep for smooth in after]
    return block.select(np.concatenate([part + i * size for i, part in enumerate(parts)]))
