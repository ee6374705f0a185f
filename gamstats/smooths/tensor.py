"""Tensor products of marginal bases, for `te` and `ti` (Wood 2017, 5.6)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.matrix.blocks import Banded, Block, Dense
from gamstats.matrix.limits import check_fits
from gamstats.smooths.basis import BasisRequest, Columns, Covariate
from gamstats.smooths.centring import constrained_space, summary_at
from gamstats.smooths.choice import learn_basis
from gamstats.smooths.penalty import SmoothPenalty

_WORST_CONDITION = float(np.finfo(float).eps) ** -0.66


@dataclass(frozen=True, eq=False)
class MarginRequest:
    """One margin of a tensor product.

    `centred` takes the constant out of it, as `ti` does. `by_values` is mgcv's `np`: the
    coefficients become values of the function on an even grid.
    """

    code: str
    request: BasisRequest
    fixed: bool
    centred: bool
    by_values: bool


@dataclass(frozen=True, eq=False)
class Margin:
    """A basis of `n_covariates` of the covariates, times `transform`."""

    basis: Columns
    n_covariates: int
    transform: FloatArray | None

    def block(self, covariates: Sequence[Covariate]) -> Block:
        block = self.basis.block(covariates)
        return block if self.transform is None else block.transformed(self.transform)


@dataclass(frozen=True, eq=False)
class TensorProduct(Columns):
    """All products of one function from each margin, with a penalty along each margin."""

    isotropic = False

    margins: tuple[Margin, ...]
    interaction: bool

    def levels_of(self, position: int) -> tuple[str, ...] | None:
        places = [(margin, j) for margin in self.margins for j in range(margin.n_covariates)]
        margin, within = places[position]
        return margin.basis.levels_of(within)

    @property
    def needs_centring(self) -> bool:
        return not self.interaction and all(margin.basis.needs_centring for margin in self.margins)

    def block(self, covariates: Sequence[Covariate]) -> Block:
        blocks, first = [], 0
        for margin in self.margins:
            blocks.append(margin.block(covariates[first : first + margin.n_covariates]))
            first += margin.n_covariates
        return _row_products(blocks)


def learn_tensor(requests: Sequence[MarginRequest], interaction: bool) -> tuple[Columns, Block]:
    margins, blocks, marginal = zip(*map(_learn_margin, requests), strict=True)
    sizes = [block.n_columns for block in blocks]
    requests[0].request.require_room(math.prod(sizes))
    penalties, free = [], 1
    for i, (request, penalty) in enumerate(zip(requests, marginal, strict=True)):
        free *= sizes[i] if request.fixed else sizes[i] - penalty.rank
        if not request.fixed:
            matrix = penalty.to_array()
            matrix = matrix / np.linalg.eigvalsh(matrix)[-1]
            before, after = math.prod(sizes[:i]), math.prod(sizes[i + 1 :])
            whole = np.kron(np.eye(before), np.kron(matrix, np.eye(after)))
            penalties.append(SmoothPenalty(whole, penalty.rank * before * after))
    return TensorProduct(tuple(penalties), free, margins, interaction), _row_products(blocks)


def _learn_margin(wanted: MarginRequest) -> tuple[Margin, Block, SmoothPenalty]:
    request = wanted.request
    basis, block = learn_basis(wanted.code, request)
    if len(basis.penalties) != 1:
        raise request.refusal("each margin of a tensor product must have a single penalty.")
    centred = wanted.centred and basis.needs_centring
    transform = constrained_space(_column_sums(request, basis, block)) if centred else None
    margin = Margin(basis, len(request.covariates), transform)
    if wanted.by_values and margin.n_covariates == 1 and not basis.by_values:
        margin = _in_values(margin, request, block.n_columns - centred)
    if margin.transform is None:
        return margin, block, basis.penalties[0]
    penalty = basis.penalties[0].transformed(margin.transform)
    return margin, block.transformed(margin.transform), penalty


def _column_sums(request: BasisRequest, basis: Columns, block: Block) -> FloatArray:
    if request.population is None:
        return block.column_sums()
    return np.asarray(request.population.total_of(request.names, summary_at, basis).column_sums)


def _in_values(margin: Margin, request: BasisRequest, size: int) -> Margin:
    covariate = request.covariates[0]
    grid = np.linspace(covariate.numbers.min(), covariate.numbers.max(), size)
    values = margin.block([Covariate(covariate.name, grid)]).to_array()
    singular = np.linalg.svd(values, compute_uv=False)
    if singular[0] > _WORST_CONDITION * singular[-1]:
        return margin  # As for a cyclic basis, whose two ends are one point.
    inverse = np.linalg.inv(values)
    transform = inverse if margin.transform is None else margin.transform @ inverse
    return Margin(margin.basis, 1, transform)


def _row_products(blocks: Sequence[Block]) -> Block:
    """The Kronecker product of the blocks' rows, banded if one margin makes that much narrower."""
    if len(blocks) == 1:
        return blocks[0]
    narrow = [
        (block.width / block.n_columns, i, block)
        for i, block in enumerate(blocks)
        if isinstance(block, Banded) and 2 * block.width <= block.n_columns >= block.size / 2
    ]
    if not narrow:
        return Dense(_outer_rows([block.to_array() for block in blocks]))
    _, position, lead = min(narrow)
    others = [block for i, block in enumerate(blocks) if i != position]
    runs = np.ones((lead.n_rows, 1)) if lead.values is None else lead.values
    values = _outer_rows([runs, *(block.to_array() for block in others)])
    rest = math.prod(block.n_columns for block in others)
    # The lead margin varies slowest in the raw columns; the transform puts it back in its place.
    layout = np.arange(lead.n_columns * rest).reshape(-1, *(block.n_columns for block in others))
    order = np.moveaxis(layout, 0, position).ravel()
    transform = np.kron(lead.to_raw(np.eye(lead.n_columns)), np.eye(rest))[:, order]
    return Banded(lead.start * rest, values, lead.size * rest, transform)


def _outer_rows(arrays: Sequence[FloatArray]) -> FloatArray:
    n_rows, width = len(arrays[0]), math.prod(array.shape[1] for array in arrays)
    what = f"A tensor product stores {width:,} values for each of {n_rows:,} rows"
    check_fits(n_rows * width // 2, what, "Lower k.")

    def times(left: FloatArray, right: FloatArray) -> FloatArray:
        return (left[:, None, :] * right).reshape(len(left) * len(right), -1)

    return reduce(times, [array.T for array in arrays]).T
