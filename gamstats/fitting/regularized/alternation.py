"""Takes turns at the fit, the strengths and the smoothness, until none of them changes the rest."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.robust import RobustFamily
from gamstats.fitting.estimate import Settings
from gamstats.fitting.regularized.freedom import Freedom
from gamstats.fitting.regularized.smoothness import smoothness_on_face, unchosen
from gamstats.fitting.regularized.strength import StrengthPath, choose_strength
from gamstats.fitting.regularized.working import WorkingModel
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.solvers.problem import Linearization, Problem
from gamstats.solvers.residual_order import RowResiduals
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import scoring_step
from gamstats.solvers.splits.solve import solve
from gamstats.solvers.splits.state import State

_MOST_SWEEPS = 3
_MOST_TURNS = 40
_MOST_CALIBRATIONS = 200
# The turns end once one moves the fit by less than this squared number of standard errors.
_SETTLED = 1e-3


class Alternation:
    """The fit as it stands. `run` improves it in place."""

    def __init__(
        self,
        model: WorkingModel,
        family: Family,
        start: Linearization,
        rho: FloatArray,
        smoothing: Smoothing,
        settings: Settings,
    ) -> None:
        self.model, self.family, self.settings, self.rho = model, family, settings, rho
        self.stack, self.smoothness = model.stack(), unchosen(model, rho, smoothing)
        self.state = State.cold(start, self.stack)
        self.paths: list[StrengthPath | None] = [None] * len(model.regularizers)

    @property
    def problem(self) -> Problem:
        return self.model.problem(self.family, self.rho)

    def run(self) -> None:
        open_ = [j for j, r in enumerate(self.model.regularizers) if r.tuning.strength is None]
        has_smoothness = bool(len(self.model.penalties) or self.family.free_parameters)
        if isinstance(self.family, RobustFamily):
            self._start_robust()
        elif has_smoothness and all(r.penalty.spares_tests for r in self.model.regularizers):
            # If the unconstrained fit has the shape already, it is the answer.
            self._choose_smoothness(None)
            self.rho = self.smoothness.rho
            self._solve()
            if not self.stack.pinned(self.state.v).any():
                return
        if self.state.history is None:
            self._solve()
        for _ in range(_MOST_SWEEPS if open_ and len(open_) + has_smoothness > 1 else 1):
            before = self.stack.strengths
            for index in open_:
                self._choose_strength(index)
            if open_:
                self._solve()
            if has_smoothness:
                self._settle_smoothness()
            if np.allclose(before, self.stack.strengths, rtol=0.15, atol=0):
                break

    def _solve(self) -> None:
        """Fit at the present strengths. A robust loss learns its scale from the fit, and refits."""
        for _ in range(_MOST_CALIBRATIONS):
            self.state = solve(self.problem, self.stack, self.state, self.settings.control)
            if not isinstance(before := self.family, RobustFamily):
                return
            df = Freedom.at(self.problem, self.stack, self.state).df
            if self._calibrate(df).agrees_with(before):
                return
        self.state = replace(self.state, converged=False)

    def _calibrate(self, df: float) -> RobustFamily:
        assert isinstance(self.family, RobustFamily)
        residuals = RowResiduals(self.model.rows, self.family, self.state.beta)
        self.family = family = self.family.calibrated(residuals, df)
        self.state = replace(self.state, at=self.problem.linearize(self.state.beta))
        return family

    def _start_robust(self) -> None:
        """Begin from least squares, lightly held where the splits are to hold it."""
        at, curvature = self.state.at, self.state.at.gram.diagonal()
        held = self.stack.operator.gram(1e-3 * self.stack.stiffness(curvature))
        squares = self.model.rows.total(_moment_with_response, self.family)[0]
        step = scoring_step(self.problem, replace(at, gram=at.gram + held, score=squares))
        self.state = replace(self.state, at=replace(at, coefficients=step.change))
        self.rho = self.rho + math.log(self._calibrate(0).curvature)

    def _choose_strength(self, index: int) -> None:
        term, scale = self.model.regularizers[index], self.smoothness.smoothing.scale
        found = choose_strength(self.problem, self.stack, index, self.state, term, scale)
        self.paths[index], strength, self.state = found
        self.stack = self.stack.with_strength(index, strength)

    def _choose_smoothness(self, state: State | None) -> None:
        arguments = (self.family, self.rho, self.smoothness.smoothing, self.settings)
        self.smoothness, self.family = smoothness_on_face(self.model, self.stack, state, *arguments)
        if self.family.free_parameters:
            at = self.problem.linearize(self.state.at.coefficients, observed=True)
            self.state = replace(self.state, at=at)

    def _settle_smoothness(self) -> None:
        """Two faces may each prefer the other's smoothness. Halved steps end at their border."""
        reach, last = np.full(len(self.rho), np.inf), np.zeros(len(self.rho))
        for _ in range(_MOST_TURNS):
            before, parameters = self.state, self.family.first_free_parameters()
            self._choose_smoothness(before)
            step = self.smoothness.rho - self.rho
            reach = np.where(step * last < 0, np.abs(last) / 2, reach)
            last = np.clip(step, -reach, reach)
            self.rho = self.rho + last
            self._solve()
            # Two values that are both far out on a plateau count as the same.
            steady = np.allclose(parameters, self.family.first_free_parameters(), 0, 1e-4)
            if steady and self._distance(before) <= _SETTLED:
                break
        else:
            unsettled = np.ones(len(self.smoothness.unsettled), dtype=np.bool_)
            self.smoothness = replace(self.smoothness, unsettled=unsettled)
        self.smoothness = replace(self.smoothness, rho=self.rho)

    def _distance(self, other: State) -> float:
        at, change = self.state.at, self.state.beta - other.beta
        scale = self.smoothness.smoothing.scale or at.squares / self.model.rows.n_observed
        rounding = 1e-20 * float(at.gram.diagonal() @ at.origin**2)
        return float(change @ at.gram @ change) / (scale + rounding + 1e-300)


def _moment_with_response(chunk: Chunk, family: Family) -> Sums:
    response = chunk.response
    weights = family.information(response, response.y)
    return (chunk.design.rmatvec(weights * chunk.without_offset(response.y)),)
