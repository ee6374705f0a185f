"""R's stepwise search. Terms are numbers and models are sets of columns: no text, no pandas."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.inference.anova.submodels import Submodel, Submodels
from gamstats.inference.stepwise.criterion import Criterion
from gamstats.matrix.design import Design

#: The numbers of a model's terms, in the order of its formula.
TermList = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Pool:
    """A design that holds some terms' columns, after the intercept's if `intercept`."""

    design: Design
    intercept: bool
    spans: Mapping[int, slice]
    submodels: Submodels

    def columns(self, terms: Sequence[int]) -> IntArray:
        chosen = np.zeros(self.design.n_columns, dtype=np.bool_)
        chosen[: int(self.intercept)] = True
        for term in terms:
            chosen[self.spans[term]] = True
        return np.flatnonzero(chosen)


@dataclass(frozen=True)
class Scope:
    """Each term's variables, the terms that must stay, and the directions allowed."""

    variables: tuple[frozenset[str], ...]
    fixed: frozenset[int] = frozenset()
    backward: bool = True
    forward: bool = True

    def droppable(self, terms: TermList) -> list[int]:
        """Terms that are part of no interaction in the model."""
        free = [term for term in terms if term not in self.fixed] if self.backward else []
        wider = [self.variables[term] for term in terms if len(self.variables[term]) > 1]
        return [term for term in free if not any(self.variables[term] < other for other in wider)]

    def addable(self, terms: TermList) -> list[int]:
        """Terms whose margins are all in the model."""
        absent = [t for t in range(len(self.variables)) if t not in terms] if self.forward else []
        sets = [self.variables[term] for term in absent]
        pairs = zip(absent, sets, strict=True)
        return [term for term, own in pairs if len(own) == 1 or not any(s < own for s in sets)]

    def toggled(self, terms: TermList, term: int) -> TermList:
        """The model without the term if it has it, and otherwise with it."""
        if term in terms:
            return tuple(other for other in terms if other != term)
        return tuple(sorted((*terms, term), key=lambda each: len(self.variables[each])))


@dataclass(frozen=True, eq=False)
class Move:
    """The model with one term dropped or added, and the model it was compared with."""

    term: int
    adds: bool
    model: Submodel
    base: Submodel
    value: float

    @property
    def df(self) -> int:
        return abs(self.model.rank - self.base.rank)


@dataclass(frozen=True, eq=False)
class Stage:
    """A model on the path and the moves tried from it, which compete with `threshold`."""

    terms: TermList
    pool: Pool
    model: Submodel
    value: float
    moves: Sequence[Move] = ()
    threshold: float = math.nan

    @property
    def coefficients(self) -> FloatArray:
        """A value for each column of the pool: zero for those left out."""
        return self.pool.submodels.coefficients(self.model)


@dataclass(frozen=True, eq=False)
class Search:
    """`pool_for` gives a pool that codes the terms as their own formula would: often just one.

    Where the family has parameters that moves hold fixed, `renewed` gives the search with their
    estimates under the model just reached.
    """

    pool_for: Callable[[TermList], Pool]
    scope: Scope
    criterion: Criterion
    renewed: Callable[[Design], Search] | None = None

    def path(self, start: TermList, steps: int = 1000) -> Iterator[Stage]:
        """Each model visited. The last is the choice."""
        search, stage, before = self, self._stage(start, None, None), math.inf
        for _ in range(steps):
            # Tables approximate the criterion, so a move may turn out not to have helped.
            if stage.value >= before + 1e-7 or not math.isfinite(stage.value):
                break
            stage, best = search._explored(stage)
            if best is None:
                break
            yield stage
            terms, before = self.scope.toggled(stage.terms, best.term), stage.value
            stage = search._stage(terms, stage, best)
            if search.renewed is not None:
                search = search.renewed(stage.pool.design.select(stage.model.columns))
                stage = search._stage(terms, None, None)
        yield stage

    def _stage(self, terms: TermList, previous: Stage | None, move: Move | None) -> Stage:
        pool = self.pool_for(terms)
        if previous is not None and move is not None and self._shares(pool, previous, move):
            model = move.model
        else:
            model = pool.submodels.on(pool.columns(terms))
        return Stage(terms, pool, model, self.criterion.value(model, pool.design))

    def _shares(self, pool: Pool, previous: Stage, move: Move) -> bool:
        return pool is previous.pool and move.base is previous.model

    def _explored(self, stage: Stage) -> tuple[Stage, Move | None]:
        """The stage with its moves, and the one to take. A wholly aliased term goes at once."""
        threshold, moves = self._moves(stage, stage.pool, self.scope.droppable(stage.terms))
        if aliased := [move for move in moves if move.df == 0]:
            return stage, aliased[-1]
        if addable := self.scope.addable(stage.terms):
            wider = sorted((*stage.terms, *addable), key=lambda t: len(self.scope.variables[t]))
            level, additions = self._moves(stage, self.pool_for(tuple(wider)), addable)
            threshold = threshold if moves else level
            moves += [move for move in additions if move.df]
        best = min(moves, key=lambda move: move.value, default=None)
        explored = Stage(stage.terms, stage.pool, stage.model, stage.value, moves, threshold)
        return explored, best if best is not None and best.value < threshold else None

    def _moves(self, stage: Stage, pool: Pool, terms: list[int]) -> tuple[float, list[Move]]:
        if not terms:
            return math.nan, []
        base = stage.model if pool is stage.pool else pool.submodels.on(pool.columns(stage.terms))
        present = np.zeros(pool.design.n_columns, dtype=np.bool_)
        present[base.columns] = True
        models = [pool.submodels.on(_flipped(present, pool.spans[term]), base) for term in terms]
        threshold, *values = self.criterion.around(base, models, pool.design)
        return threshold, [
            Move(term, term not in stage.terms, model, base, value)
            for term, model, value in zip(terms, models, values, strict=True)
        ]


def _flipped(present: BoolArray, span: slice) -> IntArray:
    changed = present.copy()
    changed[span] = ~present[span]
    return np.flatnonzero(changed)
