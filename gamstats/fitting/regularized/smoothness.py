"""Chooses smoothing parameters, and a family's own, for the smooth model that a face is.

Off its corners, a penalty's gradient is Dᵀdiag(w)Dβ. The fixed quadratic penalty with those
weights has the same minimum, so it stands in for the penalty, and REML or GCV goes on as usual.
A robust loss is replaced by least squares on pseudo-data (Oh, Nychka and Lee 2007).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.families.family import Family
from gamstats.families.gaussian import gaussian
from gamstats.families.response import Response
from gamstats.families.robust import RobustFamily
from gamstats.fitting.estimate import Settings
from gamstats.fitting.penalized import estimate_penalized
from gamstats.fitting.posterior import PenalizedEstimate, Smoothness
from gamstats.fitting.regularized.working import WorkingModel
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.fitting.smoothness.penalties import PenalizedSpan
from gamstats.matrix import Dense, Design
from gamstats.matrix.blocks import Block
from gamstats.smooths.penalty import SmoothPenalty
from gamstats.solvers.rows import Chunk
from gamstats.solvers.splits.face import face_of
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State


@dataclass(frozen=True, eq=False)
class _Piece:
    """One term on the face: its coefficients are `anchor` + `basis` γ, and γ has `weights`."""

    columns: slice
    anchor: FloatArray
    basis: FloatArray
    weights: FloatArray


def smoothness_on_face(
    model: WorkingModel,
    stack: Stack,
    state: State | None,
    family: Family,
    rho: FloatArray,
    smoothing: Smoothing,
    settings: Settings,
) -> tuple[Smoothness, Family]:
    """The choice on the face of `state`; without one, with nothing pinned or shrunk.

    A parameter on which the face does not depend keeps its value in `rho`.
    """
    pieces = [] if state is None else _pieces(model, stack, state)
    places = _places(model.original.n_columns, pieces)
    rows, fitted = model.original, family
    if not len(places):
        return unchosen(model, rho, smoothing), family
    if state is not None and isinstance(family, RobustFamily):
        rows, fitted = rows.mapped(_pseudo_data, family, model.transform @ state.beta), gaussian()
    spans = _quadratic_spans(model, pieces, places)
    for piece in pieces:
        if piece.weights.any():
            fixed = SmoothPenalty(piece.weights, int(np.count_nonzero(piece.weights)), sp=1.0)
            spans.append((_place(piece.columns, places), [fixed]))
    rows = rows.mapped(_on_face, pieces) if pieces else rows
    estimate, fitted = estimate_penalized(rows, fitted, spans, settings, smoothing)
    found = _in_model(model, estimate, pieces, rho)
    return found, family if isinstance(family, RobustFamily) else fitted


def unchosen(model: WorkingModel, rho: FloatArray, smoothing: Smoothing) -> Smoothness:
    """The record of a search that had nothing to do."""
    k, p = len(rho), model.original.n_columns
    flat = np.zeros(k), np.zeros((k, k)), np.zeros((p, k))
    return Smoothness(smoothing, model.parameters, rho, np.nan, *flat, None, 0, np.zeros(k, bool))


def _pieces(model: WorkingModel, stack: Stack, state: State) -> list[_Piece]:
    v, beta = state.v, model.transform @ state.beta
    pinned, weights, pieces = stack.pinned(v), stack.weights(v), []
    for first in sorted({each.columns.start for each in model.regularizers}):
        pairs = zip(model.regularizers, stack.spans, strict=True)
        own = [(each, span) for each, span in pairs if each.columns.start == first]
        rows = np.concatenate([np.arange(span.start, span.stop) for _, span in own])
        matrix = np.concatenate([each.penalty.matrix for each, _ in own])
        columns, held = own[0][0].columns, pinned[rows]
        transform = model.transform[columns]
        curvatures = (transform @ state.at.gram * transform).sum(axis=1)
        face = face_of(matrix[held], v[rows][held], beta[columns], curvatures, state.at.deviance)
        basis = face.tamed_basis()
        root = (np.sqrt(weights[rows])[:, None] * matrix)[weights[rows] > 0] @ basis
        pieces.append(_Piece(columns, face.anchor, *_diagonalized(basis, root)))
    return pieces


def _diagonalized(basis: FloatArray, root: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Another basis, in which the penalty `root`ᵀ`root` is diagonal, and that diagonal."""
    squares = np.einsum("ij,ij->j", root, root)
    if not root.size or np.count_nonzero(root, axis=1).max() <= 1:
        return basis, squares
    sizes = np.sqrt(np.where(squares > 0, squares, 1.0))
    _, values, vectors = np.linalg.svd(root / sizes, full_matrices=len(root) < len(sizes))
    values = np.pad(values * (values > 1e-10 * values[0]), (0, len(sizes) - len(values)))
    return (basis / sizes) @ vectors.T, values**2


def _places(p: int, pieces: Sequence[_Piece]) -> IntArray:
    """For each direction of the face, the first of the model's columns that it can move."""
    counts = np.ones(p, dtype=np.intp)
    for piece in pieces:
        counts[piece.columns] = 0
        counts[piece.columns.start] = piece.basis.shape[1]
    return np.repeat(np.arange(p), counts)


def _off_pieces(values: FloatArray, pieces: Sequence[_Piece]) -> FloatArray:
    """From the face's directions to the model's columns, along the first axis."""
    for piece in pieces:
        start = piece.columns.start
        before, own, after = np.split(values, [start, start + piece.basis.shape[1]])
        values = np.concatenate([before, piece.basis @ own, after])
    return values


def _place(columns: slice, places: IntArray) -> slice:
    return slice(*np.searchsorted(places, [columns.start, columns.stop]).tolist())


def _quadratic_spans(
    model: WorkingModel, pieces: Sequence[_Piece], places: IntArray
) -> list[PenalizedSpan]:
    """The smooths' penalties on the face, each free one labelled by its parameter's number."""
    parameters, spans = model.parameters, list[PenalizedSpan]()
    settings = iter(zip(parameters.sharing, np.exp(parameters.fixed).tolist(), strict=True))
    for columns, penalties in model.spans:
        place, kept = _place(columns, places), []
        own = next((piece.basis for piece in pieces if piece.columns == columns), None)
        for penalty, (shares, fixed) in zip(penalties, settings, strict=False):
            name = str(int(shares.argmax())) if shares.any() else None
            penalty = replace(penalty, label=name or "", link=name, sp=None if name else fixed)
            if own is not None and own.shape[0] > own.shape[1]:
                matrix = own.T @ penalty.to_array() @ own
                rank = np.count_nonzero(np.linalg.eigvalsh(matrix) > 1e-12 * penalty.one_norm())
                penalty = replace(penalty, matrix=matrix, rank=min(int(rank), penalty.rank))
            kept += [penalty] * (penalty.rank > 0)
        spans += [(place, kept)] * bool(kept)
    return spans


def _on_face(chunk: Chunk, pieces: Sequence[_Piece]) -> Chunk:
    design, done, anchor = chunk.design, 0, np.zeros(chunk.design.n_columns)
    blocks: list[Block] = []
    for piece in pieces:
        blocks += design.select(np.arange(done, piece.columns.start)).blocks
        blocks += _combined(
            design.select(np.arange(piece.columns.start, piece.columns.stop)), piece
        )
        done, anchor[piece.columns] = piece.columns.stop, piece.anchor
    blocks += design.select(np.arange(done, design.n_columns)).blocks
    offset = chunk.predictor(anchor) if anchor.any() else chunk.offset
    return Chunk(Design(tuple(blocks), design.n_rows), chunk.response, offset)


def _combined(design: Design, piece: _Piece) -> Sequence[Block]:
    picked = np.flatnonzero(piece.basis.any(axis=1))
    if np.array_equal(piece.basis[picked], np.eye(len(picked))):
        return design.select(picked).blocks
    if len(design.blocks) == 1:
        return [design.blocks[0].transformed(piece.basis)]
    return [Dense(design.matmat(piece.basis))]


def _pseudo_data(chunk: Chunk, family: Family, beta: FloatArray) -> Chunk:
    eta = chunk.predictor(beta)
    _, score, weights = family.working(chunk.response, eta)
    # A residual that is zero but for rounding must not pull by its sign.
    score *= np.abs(chunk.response.y - eta) > 1e-10 * np.abs(eta)
    pull = np.divide(score, weights, out=np.zeros(len(eta)), where=weights > 0)
    return replace(chunk, response=Response(eta + pull, weights))


def _in_model(
    model: WorkingModel, estimate: PenalizedEstimate, pieces: Sequence[_Piece], rho: FloatArray
) -> Smoothness:
    """The face's record, over all the model's parameters, with `moves` on the model's columns."""
    found, k = estimate.smoothness, len(rho)
    chosen = [int(label) for label in found.parameters.labels]
    extra = len(found.hessian) - len(found.rho)
    spread = np.eye(k + extra)[:, [*chosen, *range(k, k + extra)]]
    slopes = spread[: k + len(found.gradient) - len(chosen), : len(found.gradient)]
    rho = rho.copy()
    rho[chosen] = found.rho
    return replace(
        found,
        parameters=model.parameters,
        rho=rho,
        gradient=slopes @ found.gradient,
        hessian=spread @ found.hessian @ spread.T,
        moves=_off_pieces(estimate.to_columns(found.moves), pieces) @ slopes.T,
        unsettled=slopes @ found.unsettled > 0,
    )
