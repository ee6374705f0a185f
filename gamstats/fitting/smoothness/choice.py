"""The three routes to smoothness: least squares, working models, and nested fits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.gaussian import gaussian
from gamstats.fitting.estimate import Settings
from gamstats.fitting.smoothness.coordinates import Coordinates
from gamstats.fitting.smoothness.criterion import Criterion
from gamstats.fitting.smoothness.descent import Minimum, slope_tolerance
from gamstats.fitting.smoothness.family_profile import FamilyProfile
from gamstats.fitting.smoothness.marginal import MarginalLikelihood, Saturated, saturated_over
from gamstats.fitting.smoothness.modes import AtEdge, Mode, Modes, QuadraticModes, RowModes, Solver
from gamstats.fitting.smoothness.parameters import SmoothingParameters
from gamstats.fitting.smoothness.penalties import Penalties
from gamstats.fitting.smoothness.prediction_error import PredictionError
from gamstats.fitting.smoothness.search import Search, State, no_criterion
from gamstats.fitting.smoothness.sensitivity import EXACT_HESSIAN_ROWS
from gamstats.progress import with_progress
from gamstats.solvers.admm import admm
from gamstats.solvers.edge import follow_barrier, settled_at_edge, without_barriers
from gamstats.solvers.irls import descend, newton
from gamstats.solvers.least_squares import residual_sums
from gamstats.solvers.problem import Control, Linearization, Problem, Solution
from gamstats.solvers.scoring import scoring_step
from gamstats.solvers.separation import Separation, find_separation

# Below this share of the deviance that it is computed from, a deviance has lost its digits.
_CANCELLATION = 1e-5
_MOST_WORKING_MODELS = 100
# Between working models, a family's free parameters are set by maximum penalised likelihood.
_QUICK = Settings("irls")
# Against separation: this share of the information holds a coefficient at about fifteen.
_RIDGE = 1e-8
_BARRIER = 1e-4


@dataclass(frozen=True)
class Smoothing:
    """`method` is GCV, UBRE, REML, ML or fREML. `scale` is the dispersion if it is known."""

    method: str
    scale: float | None
    gamma: float = 1.0

    @property
    def is_marginal(self) -> bool:
        return self.method not in ("GCV", "UBRE")


@dataclass(frozen=True, eq=False)
class Choice:
    """Where a search ended. `mode` is the fit there, on the true likelihood."""

    search: Search
    minimum: Minimum[State]
    mode: Mode
    separation: Separation | None = None


@dataclass(frozen=True, eq=False)
class Chooser:
    """`original` is the problem in the model's coordinates; all else is in working ones."""

    original: Problem
    coordinates: Coordinates
    penalties: Penalties
    parameters: SmoothingParameters
    centre: FloatArray
    smoothing: Smoothing
    settings: Settings

    @cached_property
    def problem(self) -> Problem:
        return self.coordinates.of_problem(self.original)

    @property
    def tolerance(self) -> float:
        return slope_tolerance(self.original.rows.n_observed)

    def choose(self, start: Linearization) -> Choice:
        family = self.original.family
        if family.least_squares:
            return self._by_least_squares(start)
        rho, settled = self.centre, self.smoothing.method == "fREML"
        if settled or self.original.rows.n_rows > EXACT_HESSIAN_ROWS:
            rough, near = self._by_working_models(start, 1e-8 if settled else 1e-4)
            if family.link_falls_short and find_separation(self.problem, near, self.penalties.free):
                return self._by_nested_fits(start, rho)  # Scoring has run off by steps of 1e16.
            start, rho = near, rough.minimum.point.x
            if settled:
                return self._solved(rough, start, rough.mode.family)
        return self._by_nested_fits(start, rho)

    def _search(
        self,
        modes: Modes,
        family: Family,
        saturated: Saturated | None,
        least: float,
        scale: float | None = None,
    ) -> Search:
        rows, method = self.original.rows, self.smoothing.method
        scale = self.smoothing.scale or scale
        n, gamma = rows.n_observed, self.smoothing.gamma
        criterion: Criterion = PredictionError(self.penalties, n, scale, gamma, least)
        if saturated is not None and self.smoothing.is_marginal:
            jacobian = self.coordinates.log_determinant
            criterion = MarginalLikelihood(
                self.penalties, saturated, n, method != "ML", scale, gamma, jacobian, least
            )
        return Search(modes, criterion, family, self.penalties, self.parameters, self.centre)

    def _saturated(self) -> Saturated | None:
        if not self.smoothing.is_marginal:
            return None
        return saturated_over(self.original.rows, self.original.family, self.smoothing.scale)

    def _by_least_squares(self, start: Linearization) -> Choice:
        """The deviance is a known quadratic. The rows are read again only to recentre it."""
        rows, saturated = self.original.rows, self._saturated()
        squares = start.squares
        at, rho, least = replace(start, deviance=squares), self.centre, 1e-28 * squares + 1e-300
        for attempt in range(4):
            modes = QuadraticModes(at, rows.template.diagonal)
            search = self._search(modes, self.original.family, saturated, least)
            point = search.first(rho)
            if attempt or point.state[0].deviance > _CANCELLATION * at.deviance:
                minimum = search.minimize(point, self.tolerance)
                point = minimum.point
            mode, rho = point.state[0], point.x
            if mode.deviance > _CANCELLATION * at.deviance:
                break
            deviance, score = self.problem.rows.total(residual_sums, mode.beta)
            at = Linearization(mode.beta, False, deviance, at.gram, score)
        return Choice(search, minimum, mode)

    def _by_working_models(self, at: Linearization, epsilon: float) -> tuple[Choice, Linearization]:
        """Choose smoothness for each scoring step's least squares problem in turn, as bam does."""
        problem, n, rho = self.problem, self.original.rows.n_observed, self.centre
        scale = None

        def saturated(_: Family, scale: float) -> FloatArray:
            return np.array([-n / 2 * math.log(2 * math.pi * scale), -n / 2, 0.0])

        for iteration in with_progress(range(1, _MOST_WORKING_MODELS + 1), "Working models"):
            modes = QuadraticModes(replace(at, deviance=at.squares), problem.rows.template.diagonal)
            search = self._search(modes, gaussian(), saturated, 1e-14 * at.squares + 1e-300, scale)
            point = search.first(rho) if iteration == 1 else search.evaluate(rho, None)
            if point is None:  # The weights have blown up at the edge of the family's range.
                break
            minimum = search.minimize(point, self.tolerance)
            mode, rho = minimum.point.state[0], minimum.point.x
            penalized = replace(problem, quadratic=mode.quadratic)
            step = scoring_step(penalized, at)
            small = step.decrement <= epsilon * problem.size(at.deviance) / math.sqrt(n)
            if (small and iteration > 1) or (moved := descend(penalized, at, step)) is None:
                break
            at = moved
            if problem.family.free_parameters and self.smoothing.method == "fREML":
                given = (
                    FamilyProfile(penalized, _QUICK, at.origin)
                    .minimum(1e-5 * math.sqrt(n))
                    .point.state
                )
                problem, scale = replace(problem, family=given.family), given.scale
                at = problem.linearize(given.beta)
        else:
            minimum = replace(minimum, unsettled=np.ones(len(rho), dtype=np.bool_))
        mode = replace(mode, family=problem.family)
        return Choice(search, replace(minimum, iterations=iteration), mode), at

    def _row_modes(self, start: Linearization) -> RowModes:
        solver = admm if self.settings.solver == "admm" else newton
        start = self.problem.with_curvature(start)
        return RowModes(self.problem.rows, start, solver, self.settings.control)

    def _solved(self, rough: Choice, start: Linearization, family: Family) -> Choice:
        """Keep an approximate problem's smoothness, and solve the true one for β."""
        modes = self._row_modes(start)
        modes = replace(modes, solver=partial(_up_to_edge, modes.solver))
        quadratic = rough.mode.quadratic
        mode = modes.find(family, quadratic, None)
        if mode is None:  # Separated data may have sent some weights to zero.
            diagonal = quadratic.diagonal + self._ridge()
            mode = modes.find(family, replace(quadratic, diagonal=diagonal), None)
        if mode is None:
            raise GamstatsError(
                "The weights of some rows vanish, so the coefficients have no covariance. "
                "Simplify the model, or use another link."
            )
        return replace(rough, mode=mode, separation=self._separation(mode) or rough.separation)

    def _by_nested_fits(self, start: Linearization, rho: FloatArray) -> Choice:
        modes = replace(self._row_modes(start), avoid_edge=True)
        try:
            return self._nested(modes, self.problem.family, rho)
        except AtEdge:
            return self._behind_barrier(rho)

    def _behind_barrier(self, rho: FloatArray) -> Choice:
        """A slight barrier against the edge of the range makes the criterion smooth again."""
        first = replace(self.problem, quadratic=self.penalties.total(self.parameters.sp(rho)))
        barred, inside = follow_barrier(first, _BARRIER)
        modes = RowModes(self.problem.rows, inside.at, newton, self.settings.control)
        rough = self._nested(modes, barred, rho)
        problem = replace(self.problem, family=without_barriers(rough.mode.family))
        return self._solved(rough, problem.linearize(rough.mode.beta, True), problem.family)

    def _nested(self, modes: RowModes, family: Family, rho: FloatArray) -> Choice:
        least = 1e-28 * abs(modes.start.deviance) + 1e-300
        search = self._search(modes, family, self._saturated(), least)
        point = search.first_defined(rho)
        separation = self._separation(point.state[0]) if point else None
        if point is None or separation:  # Separation can also leave the criterion undefined.
            search = replace(search, ridge=self._ridge())
            point = search.first(rho)
            separation = separation or self._separation(point.state[0])
            if separation is None:
                raise no_criterion()
        minimum = search.minimize(point, self.tolerance)
        return Choice(search, minimum, minimum.point.state[0], separation)

    def _ridge(self) -> FloatArray:
        """From the weights at the family's start, which have neither vanished nor blown up."""
        return _RIDGE * self.problem.linearize(None).gram.diagonal() * ~self.penalties.penalized

    def _separation(self, mode: Mode) -> Separation | None:
        assert mode.solution is not None
        problem = replace(self.problem, family=mode.family)
        return find_separation(problem, mode.solution.at, self.penalties.free)


def _up_to_edge(solver: Solver, problem: Problem, at: Linearization, control: Control) -> Solution:
    return settled_at_edge(problem, solver(problem, at, control), control)
