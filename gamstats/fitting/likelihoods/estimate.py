"""Maximise a general likelihood, choosing the smoothness of any penalised terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.fitting.estimate import Settings
from gamstats.fitting.likelihoods.likelihood import Likelihood, WorkingLikelihood
from gamstats.fitting.likelihoods.marginal import Marginal, State
from gamstats.fitting.likelihoods.newton import Peak, climb, runaways
from gamstats.fitting.posterior import PenalizedEstimate, Smoothness
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.fitting.smoothness.coordinates import Coordinates
from gamstats.fitting.smoothness.descent import REACH, Minimum, minimize, slope_tolerance
from gamstats.fitting.smoothness.parameters import arrange, first_sp
from gamstats.fitting.smoothness.penalties import PenalizedSpan, diagonalize
from gamstats.solvers.problem import Control, Quadratic
from gamstats.threads import blas_for

# This share of the metric holds a runaway coefficient still while smoothness is chosen.
_RESTRAINT = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class LikelihoodEstimate(PenalizedEstimate):
    """`deviance` is −2 log-likelihood, and `gram` the observed information.

    `unbounded` marks the coefficients that have no finite estimate.
    """

    unbounded: BoolArray

    @cached_property
    def model_df(self) -> float:
        return float(self.edf.sum()) if len(self.penalties) else self.rank

    @cached_property
    def corrected_df(self) -> float:
        """The degrees of freedom that allow for the choice of smoothness, as in mgcv's AIC."""
        if not len(self.smoothness.rho):
            return self.model_df
        corrected = self.model_df + np.sum(self.smoothness_correction(1.0) * self.gram)
        return float(min(corrected, self.edf1.sum()))


def newton_settings(**given: Any) -> Settings:
    """From a tolerance and then a limit on the iterations, refused by the names they come under."""
    tolerance, limit = given
    try:
        return Settings("newton", *given.values())
    except GamstatsError as error:
        renamed = str(error).replace("epsilon", tolerance, 1).replace("maxit", limit, 1)
        raise GamstatsError(renamed) from None


def maximize(
    likelihood: Likelihood,
    start: FloatArray,
    settings: Settings,
    spans: Sequence[PenalizedSpan] = (),
    sp: Any = None,
    columns: IntArray | None = None,
) -> LikelihoodEstimate:
    """The estimate. Given `columns`, the other (unpenalised) coefficients are held at zero."""
    p = len(start)
    with blas_for(p), np.errstate(all="ignore"):
        parameters, active = arrange(spans, sp)
        penalties, rotations = diagonalize(active, p)
        every = Coordinates(p, rotations, np.arange(p) if columns is None else columns)
        working = WorkingLikelihood.identified(likelihood, start, every, penalties.free)
        penalties = penalties.select(working.coordinates.kept)
        centre = parameters.nearest(first_sp(active, _in_model(working, working.metric).diagonal()))
        peak = _first_peak(working, penalties.total(parameters.sp(centre)), start, settings.control)
        loose = runaways(working, peak) & ~penalties.penalized
        ridge = _RESTRAINT * working.metric.diagonal() * loose
        marginal = Marginal(working, penalties, parameters, settings.control, peak, ridge)
        return _estimate(marginal, _choose(marginal, centre), loose)


def _first_peak(
    working: WorkingLikelihood, quadratic: Quadratic, start: FloatArray, control: Control
) -> Peak:
    gamma = working.from_model(start)
    at = working.expand(gamma)
    if not np.isfinite(at.value + at.information.sum() + working.metric.sum()):
        raise GamstatsError(
            "The likelihood overflows at the first coefficients. Check any offset, which is on "
            "the log scale, and divide any huge column by a power of ten."
        )
    return climb(working, quadratic, gamma, at, control)


def _choose(marginal: Marginal, centre: FloatArray) -> Minimum[State]:
    if not len(centre):
        return Minimum(marginal.assess(centre, marginal.first), 0, np.zeros(0, dtype=np.bool_))
    point = marginal.evaluate(centre, None)
    assert point is not None
    tolerance = slope_tolerance(marginal.working.likelihood.n_observed)
    return minimize(marginal.evaluate, point, centre - REACH, centre + REACH, tolerance)


def _estimate(marginal: Marginal, minimum: Minimum[State], loose: BoolArray) -> LikelihoodEstimate:
    """`loose` marks the working coordinates that were restrained from running away."""
    working, penalties, peak = marginal.working, marginal.penalties, minimum.point.state[0]
    loose = loose | (runaways(working, peak) & ~penalties.penalized)
    coefficients = working.coordinates.to_model(peak.gamma).copy()
    coefficients[working.coordinates.dropped_columns] = np.nan
    return LikelihoodEstimate(
        coefficients,
        -2 * peak.at.value,
        working.likelihood.n_observed,
        peak.factor,
        None,
        "newton",
        minimum.iterations if len(minimum.point.x) else peak.iterations,
        peak.converged and not minimum.unsettled.any(),
        coordinates=working.coordinates,
        penalties=penalties,
        gram=_in_model(working, peak.at.information),
        smoothness=_smoothness(marginal, minimum),
        unbounded=np.abs(working.coordinates.to_model(loose * 1.0)) > 1e-9,
    )


def _smoothness(marginal: Marginal, minimum: Minimum[State]) -> Smoothness:
    point = minimum.point
    return Smoothness(
        Smoothing("REML", 1.0),
        marginal.parameters,
        point.x,
        point.value,
        point.gradient,
        point.hessian,
        moves=point.state[1],
        scale=1.0,
        iterations=minimum.iterations,
        unsettled=minimum.unsettled,
    )


def _in_model(working: WorkingLikelihood, matrix: FloatArray) -> FloatArray:
    return working.coordinates.to_model(working.coordinates.to_model(matrix).T)


@dataclass(frozen=True, eq=False, kw_only=True)
class PartEstimate(PenalizedEstimate):
    """One linear predictor's share of an estimate, in the form that the tools for smooths read."""

    whole: LikelihoodEstimate
    span: slice

    @classmethod
    def of(cls, whole: LikelihoodEstimate, span: slice, penalties: slice) -> PartEstimate:
        """`penalties` are the part's, among all those of the model."""
        every = whole.smoothness.parameters
        rows = slice(sum(every.active[: penalties.start]), sum(every.active[: penalties.stop]))
        parameters = replace(
            every,
            sharing=every.sharing[rows],
            fixed=every.fixed[rows],
            penalty_labels=every.penalty_labels[penalties],
            active=every.active[penalties],
        )
        return cls(
            whole.coefficients[span],
            whole.deviance,
            whole.n_observed,
            whole.factor,
            None,
            whole.solver,
            whole.iterations,
            whole.converged,
            coordinates=whole.coordinates,
            penalties=whole.penalties,
            gram=whole.gram[span, span],
            smoothness=replace(whole.smoothness, parameters=parameters),
            whole=whole,
            span=span,
        )

    def to_columns(self, values: FloatArray) -> FloatArray:
        return self.whole.to_columns(values)[self.span]

    @cached_property
    def edf(self) -> FloatArray:
        return self.whole.edf[self.span]

    @cached_property
    def edf1(self) -> FloatArray:
        return self.whole.edf1[self.span]

    def smoothness_correction(self, scale: float) -> FloatArray:
        return self.whole.smoothness_correction(scale)[self.span, self.span]
