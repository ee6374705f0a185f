"""The split z = η for a loss with corners or flat stretches. Its state stays with the rows."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.robust import RobustFamily
from gamstats.solvers.draws import generator_for
from gamstats.solvers.rows import Chunk, Rows, Sums
from gamstats.solvers.splits.split import RELAXATION, Envelope, Sweep


class _State(NamedTuple):
    """A chunk's vectors, with z as a residual y − z. `counts` multiplies each row's loss."""

    counts: FloatArray | float
    rho: FloatArray
    residual: FloatArray
    dual: FloatArray
    next_dual: FloatArray
    target: FloatArray
    move: FloatArray


class RowSplit:
    """Each row's ρ is its expected curvature. A `seed` reweights the rows as a bootstrap does.

    `size` is the scale of the deviance, but one that outliers do not inflate.
    """

    def __init__(
        self, rows: Rows, family: RobustFamily, beta: FloatArray, seed: tuple[int, ...] | None
    ) -> None:
        self._rows, self._family, self._states = rows, family, None
        self._gram, self.size = self._run(_begin, beta, seed)

    def _run(self, job: Any, *args: Any) -> Sums:
        self._states, sums = self._rows.advance(job, self._states, self._family, *args)
        return sums

    def gram(self) -> FloatArray:
        return np.asarray(self._gram)

    def sweep(self, beta: FloatArray, level: float) -> Sweep:
        return Sweep(*self._run(_sweep, beta, level))

    def envelope(self, beta: FloatArray, level: float) -> Envelope:
        return Envelope(*self._run(_envelope, beta, level))

    def aim(self, direction: FloatArray) -> None:
        self._run(_aim, direction)

    def slope(self, distance: float, level: float) -> float:
        return float(self._run(_slope, distance, level)[0])

    def ascend(self) -> None:
        self._run(_ascend)


def _begin(
    chunk: Chunk, _: None, family: RobustFamily, beta: FloatArray, seed: tuple[int, ...] | None
) -> tuple[_State, Sums]:
    eta = chunk.predictor(beta)
    counts: FloatArray | float = 1.0
    if seed is not None:
        # Unlike whole counts, these weights never leave a factor's level without rows.
        counts = generator_for(chunk, seed).standard_exponential(len(eta))
    score, information = family.working(chunk.response, eta)[1:]
    rho, dual, residual = counts * information, -counts * score, chunk.response.y - eta
    size = float(_over(dual, rho) @ dual)
    return _State(counts, rho, residual, dual, dual, residual, dual), (chunk.design.gram(rho), size)


def _over(values: FloatArray, rho: FloatArray) -> FloatArray:
    return np.asarray(np.divide(values, rho, out=np.zeros(len(rho)), where=rho > 0))


def _prox(
    chunk: Chunk, state: _State, family: RobustFamily, target: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    """The duals at a target for the residuals, and where they grow with η."""
    force, stiffness = family.envelope(chunk.response.weights, target, level)
    return -state.counts * force, stiffness


def _sweep(
    chunk: Chunk, state: _State, family: RobustFamily, beta: FloatArray, level: float
) -> tuple[_State, Sums]:
    raw, before = chunk.response.y - chunk.predictor(beta), state.residual
    target = before + RELAXATION * (raw - before) - _over(state.dual, state.rho) / level
    dual = _prox(chunk, state, family, target, level)[0]
    residual = target + _over(dual, state.rho) / level
    gap = residual - raw
    pull = state.rho * gap
    forces = chunk.design.rmatvec(dual), chunk.design.rmatvec(pull)
    sums = (*forces, pull @ gap, state.rho @ (residual - before) ** 2)
    return state._replace(residual=residual, dual=dual), sums


def _envelope(
    chunk: Chunk, state: _State, family: RobustFamily, beta: FloatArray, level: float
) -> tuple[_State, Sums]:
    eta = chunk.predictor(beta)
    raw = chunk.response.y - eta
    target = raw - _over(state.dual, state.rho) / level
    dual, stiffness = _prox(chunk, state, family, target, level)
    gap = _over(dual - state.dual, state.rho) / level
    weights, design = state.counts * stiffness, chunk.design
    gradient, size = design.rmatvec(dual), float(weights @ (eta * eta)) / level
    if len(weights) > 2000 and len(held := np.flatnonzero(weights)) < len(weights) / 4:
        picked = held if len(held) else np.arange(1)
        weights, design = weights[picked], design.take(picked)
    sums = (gradient, design.gram(weights), float(state.rho @ gap**2), size)
    return state._replace(residual=raw + gap, next_dual=dual, target=target), sums


def _aim(
    chunk: Chunk, state: _State, _: RobustFamily, direction: FloatArray
) -> tuple[_State, Sums]:
    return state._replace(move=chunk.design.matvec(direction)), ()


def _slope(
    chunk: Chunk, state: _State, family: RobustFamily, distance: float, level: float
) -> tuple[_State, Sums]:
    dual = _prox(chunk, state, family, state.target - distance * state.move, level)[0]
    return state, (float((dual - state.next_dual) @ state.move),)


def _ascend(chunk: Chunk, state: _State, _: RobustFamily) -> tuple[_State, Sums]:
    return state._replace(dual=state.next_dual), ()
