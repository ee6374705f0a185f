"""Chooses one penalty's strength along a path of warm-started fits, from strong to weak."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from gamstats.arrays import BoolArray, FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.robust import RobustFamily
from gamstats.fitting.regularized.freedom import Freedom
from gamstats.penalties.penalty import Regularizer
from gamstats.progress import with_progress
from gamstats.solvers.draws import fold_of
from gamstats.solvers.problem import Control, Problem
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.splits.solve import solve
from gamstats.solvers.splits.stack import Stack
from gamstats.solvers.splits.state import State, smoothing_matrix

_RATIO = 10**-0.1
_MOST_STRENGTHS = 120
# The path ends after this many strengths in a row that are clearly worse, or change nothing.
_PATIENCE = 8
_CONTROL = Control(1e-7, 50)


@dataclass(frozen=True, eq=False)
class StrengthPath:
    """The strengths tried for one penalty, with the model's df and the criterion at each.

    `cut_short` says that the criterion was still falling when the fits had become too close.
    """

    criterion: str
    strengths: FloatArray
    df: FloatArray
    scores: FloatArray
    cut_short: bool = False


class _Point(NamedTuple):
    score: float
    strength: float
    df: float
    state: State


def choose_strength(
    problem: Problem, stack: Stack, index: int, state: State, term: Regularizer, scale: float | None
) -> tuple[StrengthPath, float, State]:
    """The path, its best strength, and the fit there. `scale` is the dispersion if it is known."""
    state = solve(problem, stack.with_strength(index, math.inf), state, _CONTROL, rough=True)
    span, top = stack.spans[index], _strongest(problem, stack, index, state)
    judge: _Information | _Folds = _Information(problem, span, scale)
    if term.tuning.criterion == "CV":
        judge = _Folds(problem, term, state)
    points, cut = list[_Point](), False
    for _ in with_progress(range(_MOST_STRENGTHS), f"Strength of {term.label}"):
        strength = _next_strength(points, judge.margin) if points else top
        trial = stack.with_strength(index, strength)
        state = solve(problem, trial, state, _CONTROL, rough=True)
        df = Freedom.at(problem, trial, state).df
        if cut := bool(points) and _is_too_close(problem, points[0], state, df, judge.most_df):
            break
        points.append(_Point(judge.score(trial, state, df), strength, df, state))
        if top == math.inf or _is_exhausted(points, judge.margin, trial.pinned(state.v)[span]):
            break
    scores, strengths, dfs = np.array([point[:3] for point in points]).T
    # Of strengths that tie but for rounding, the strongest.
    best = points[int(np.argmax(scores <= scores.min() + 1e-9 * abs(scores.min())))]
    path = StrengthPath(judge.name, strengths, dfs, scores, cut and best is points[-1])
    return path, best.strength, best.state


def _strongest(problem: Problem, stack: Stack, index: int, state: State) -> float:
    """Where a path starts, given the fit with the penalty's v held at zero."""
    at, span = state.at, stack.spans[index]
    if at.deviance <= _rounding(state):
        return math.inf
    stiffness = stack.stiffness(at.gram.diagonal() + smoothing_matrix(problem, stack).diagonal())
    return 1.001 * stack.penalties[index].ceiling(state.dual[span], stiffness[span]) or math.inf


def _rounding(state: State) -> float:
    """The deviance that rounding alone would leave."""
    return 1e-26 * float(state.at.gram.diagonal() @ state.beta**2) + 1e-300


def _is_too_close(problem: Problem, first: _Point, state: State, df: float, most: float) -> bool:
    saturated = problem.family.scale and state.at.deviance < 1e-3 * first.state.at.deviance
    crowded = df > max(most * problem.rows.n_observed, first.df + 1)
    return bool(not state.converged or crowded or (saturated and state.at.deviance < 1))


def _next_strength(points: list[_Point], margin: float) -> float:
    """Where nothing is changing, the path takes longer strides."""
    last, before = points[-1], points[max(len(points) - 2, 0)]
    idle = abs(last.df - before.df) < 0.1 and abs(last.score - before.score) < margin / 100
    return last.strength * _RATIO ** (3 if idle and last is not before else 1)


def _is_exhausted(points: list[_Point], margin: float, pinned: BoolArray) -> bool:
    if len(points) <= _PATIENCE:
        return False
    recent, least = points[-_PATIENCE:], min(point.score for point in points)
    if min(point.score for point in recent) > least + margin and recent[-1].score > recent[0].score:
        return True
    moved = abs(recent[-1].score - recent[0].score) / margin + abs(recent[-1].df - recent[0].df)
    return moved < 1e-3 and not pinned.any() and recent[-1].df > points[0].df + 0.5


class _Information:
    """BIC. With half as many candidates as rows it is the extended one (Chen and Chen 2008)."""

    # Near interpolation an estimated dispersion, and BIC with it, runs to zero.
    most_df = 0.5

    def __init__(self, problem: Problem, span: slice, scale: float | None) -> None:
        self._n, self._span, self._scale = problem.rows.n_observed, span, scale
        self._family = problem.family
        self._extended = span.stop - span.start >= self._n / 2
        self.name, self.margin = "EBIC" if self._extended else "BIC", 5 * math.log(self._n + 1)
        if scale is not None:
            self.most_df = 1.0

    def score(self, stack: Stack, state: State, df: float) -> float:
        value = self._misfit(max(state.at.deviance, _rounding(state))) + math.log(self._n) * df
        if not self._extended:
            return value
        pinned = stack.pinned(state.v)[self._span]
        # Past half of the candidates the count of models falls again, which must earn no reward.
        count, kept = len(pinned), min(int(np.count_nonzero(~pinned)), len(pinned) // 2)
        return value - 2 * float(special.betaln(count - kept + 1, kept + 1) + math.log(count + 1))

    def _misfit(self, deviance: float) -> float:
        """Minus twice the log-likelihood, but for a constant."""
        if isinstance(self._family, RobustFamily):
            return self._family.misfit(deviance, self._n)
        return deviance / self._scale if self._scale else self._n * math.log(deviance / self._n)


class _Folds:
    """The mean deviance of held-out rows. Each fold keeps a warm start of its own."""

    name, most_df = "CV", 0.9

    def __init__(self, problem: Problem, term: Regularizer, state: State) -> None:
        rows, count, seed = problem.rows, term.tuning.nfolds, term.tuning.seed
        if count > rows.n_observed:
            raise GamstatsError(
                f"{term.label}: nfolds={count} is more than the {rows.n_observed} rows. Lower it."
            )
        self._problem, self._keys = problem, [(fold, count, seed) for fold in range(count)]
        self._states: list[State | None] = [None] * count
        self.margin = 5 * math.log(rows.n_observed + 1) * state.at.deviance / rows.n_observed**2

    def score(self, stack: Stack, state: State, df: float) -> float:
        rows, family, total = self._problem.rows, self._problem.family, 0.0
        # A penalty stands against a sum over rows, so it shrinks with their number.
        share = 1 - 1 / len(self._keys)
        for fold, key in enumerate(self._keys):
            problem = replace(self._problem, rows=rows.mapped(_training, key))
            start = self._states[fold] or replace(state, at=problem.linearize(state.beta, True))
            self._states[fold] = found = solve(
                problem, stack.scaled(share), start, _CONTROL, rough=True
            )
            total += rows.total(_held_out_deviance, key, family, found.beta)[0]
        return total / rows.n_observed


def _training(chunk: Chunk, key: tuple[int, int, int]) -> Chunk:
    weights = chunk.response.weights * ~fold_of(chunk, *key)
    return replace(chunk, response=replace(chunk.response, weights=weights))


def _held_out_deviance(
    chunk: Chunk, key: tuple[int, int, int], family: Family, beta: FloatArray
) -> Sums:
    held = fold_of(chunk, *key)
    return (family.working(chunk.response.take(held), chunk.predictor(beta)[held]).deviance,)
