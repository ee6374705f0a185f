"""Fits a design with quadratic penalties, choosing their strengths."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.fitting.estimate import Settings
from gamstats.fitting.posterior import PenalizedEstimate, Smoothness
from gamstats.fitting.smoothness.choice import Choice, Chooser, Smoothing
from gamstats.fitting.smoothness.coordinates import Coordinates, identify
from gamstats.fitting.smoothness.modes import Mode, QuadraticModes, with_information
from gamstats.fitting.smoothness.parameters import arrange, first_sp
from gamstats.fitting.smoothness.penalties import PenalizedSpan, diagonalize
from gamstats.solvers.problem import Linearization, Problem
from gamstats.solvers.rows import Chunk, Rows, Sums
from gamstats.solvers.scoring import first_model
from gamstats.solvers.separation import Separation
from gamstats.threads import blas_for

_NO_LAPLACE = (
    "The {method} criterion has no minimum here: the likelihood has two peaks, as when a curve can "
    "either follow or ignore an outlier of high leverage. Smoothness was chosen by fREML instead, "
    "as in bam. Look at the extreme rows, or transform the covariate."
)


def estimate_penalized(
    rows: Rows,
    family: Family,
    spans: Sequence[PenalizedSpan],
    settings: Settings,
    smoothing: Smoothing,
    sp: Any = None,
) -> tuple[PenalizedEstimate, Family]:
    """The estimate, and the family with its free parameters at their estimates."""
    if not rows.n_columns:
        raise GamstatsError("The model has no terms and no intercept. Add one, or use glm.")
    with blas_for(rows.n_columns), np.errstate(all="ignore"):
        problem = Problem(rows, family)
        parameters, active = arrange(spans, sp)
        at = first_model(problem, None)
        centre = parameters.nearest(first_sp(active, at.gram.diagonal()))
        coordinates, penalties, start = identify(problem, at, *diagonalize(active, rows.n_columns))
        chooser = Chooser(problem, coordinates, penalties, parameters, centre, smoothing, settings)
        fixed_gram = at.gram if family.least_squares else None
        del at  # Its Gram matrix may be large.
        choice = chooser.choose(start)
        if smoothing.method in ("REML", "ML") and _laplace_failed(choice):
            return _by_freml_instead(chooser, start)
        return _estimate(chooser, choice, fixed_gram), choice.mode.family


def _by_freml_instead(failed: Chooser, start: Linearization) -> tuple[PenalizedEstimate, Family]:
    chooser = replace(failed, smoothing=replace(failed.smoothing, method="fREML"))
    choice, remark = chooser.choose(start), _NO_LAPLACE.format(method=failed.smoothing.method)
    return replace(_estimate(chooser, choice, None), limits=(remark,)), choice.mode.family


def _laplace_failed(choice: Choice) -> bool:
    """Whether the search was drawn to where a mode is about to vanish, and log|H| falls to −∞.

    Only a loss that is not convex has such points. The expected information is sound there.
    """
    if not choice.minimum.unsettled.any() or (expected := with_information(choice.mode)) is None:
        return False
    return expected.factor.log_determinant - choice.mode.factor.log_determinant > math.log(100)


def _estimate(chooser: Chooser, choice: Choice, fixed_gram: FloatArray | None) -> PenalizedEstimate:
    mode, coordinates = with_information(choice.mode) or choice.mode, chooser.coordinates
    beta, solution = coordinates.to_model(mode.beta), mode.solution
    coefficients = beta.copy()
    coefficients[coordinates.dropped_columns] = np.nan
    history = solution.history if solution else None
    if solution is None and chooser.settings.solver == "admm":
        assert isinstance(choice.search.modes, QuadraticModes)
        history = choice.search.modes.history(mode)
    return PenalizedEstimate(
        coefficients,
        mode.deviance,
        chooser.original.rows.n_observed,
        mode.factor,
        beta,
        chooser.settings.solver,
        solution.iterations if solution else 1,
        (solution is None or solution.converged) and not choice.minimum.unsettled.any(),
        history,
        choice.separation and _in_model(choice.separation, coordinates),
        solution.rows_at_edge if solution else 0,
        coordinates=coordinates,
        penalties=chooser.penalties,
        gram=_model_gram(chooser, mode, beta) if fixed_gram is None else fixed_gram,
        smoothness=_smoothness(chooser, choice),
        splits_rows=_splits_rows(chooser.original.rows, mode, beta),
    )


def _splits_rows(rows: Rows, mode: Mode, beta: FloatArray) -> bool:
    # Only a very close fit is worth another pass over the rows.
    if mode.family.least_squares or mode.deviance > 0.2 * rows.n_observed:
        return False
    return not rows.total(_count_astray, mode.family, beta)[0]


def _count_astray(chunk: Chunk, family: Family, beta: FloatArray) -> Sums:
    """The rows whose loss would not fall to nothing if the coefficients were scaled up."""
    sides = family.escapes(chunk.response)
    astray = True if sides is None else sides * chunk.design.matvec(beta) <= 0
    return (int(np.count_nonzero(astray & (chunk.response.weights > 0))),)


def _model_gram(chooser: Chooser, mode: Mode, beta: FloatArray) -> FloatArray:
    coordinates = chooser.coordinates
    if coordinates.is_orthogonal:
        return coordinates.to_model(coordinates.to_model(mode.gram).T)
    return Problem(chooser.original.rows, mode.family).linearize(beta).gram


def _smoothness(chooser: Chooser, choice: Choice) -> Smoothness:
    point, jacobian = choice.minimum.point, choice.search.jacobian
    found = point.state[1]
    hessian = point.hessian
    if found.scale_bends is not None:
        # Undo the profiling, to give the Hessian with log(scale) as its last parameter.
        bends = np.append(found.scale_bends[:-1] @ jacobian, found.scale_bends[-1])
        hessian = np.outer(bends, bends) / bends[-1]
        hessian[:-1, :-1] += point.hessian
    return Smoothness(
        chooser.smoothing,
        chooser.parameters,
        point.x[: len(chooser.centre)],
        found.score,
        point.gradient,
        hessian,
        found.moves @ jacobian,
        found.scale,
        choice.minimum.iterations,
        choice.minimum.unsettled,
    )


def _in_model(separation: Separation, coordinates: Coordinates) -> Separation:
    direction = coordinates.to_model(separation.direction)
    unbounded = coordinates.to_model(
        separation.unbounded * np.sqrt(np.arange(2.0, 2 + len(coordinates.kept)))
    )
    return replace(separation, direction=direction, unbounded=np.abs(unbounded) > 1e-9)
