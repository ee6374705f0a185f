"""`bs` and `ns`: the regression splines of R's splines package."""

from __future__ import annotations

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.design.functions.quantiles import quantiles
from gamstats.design.functions.registry import State, register
from gamstats.design.values import finite_values, flag, number_vector, whole
from gamstats.design.variables import Numeric, matrix_of
from gamstats.errors import GamstatsError, warn
from gamstats.matrix.limits import check_fits

_MOST_COLUMNS = 2_000
_HIGHEST_DEGREE = 20


def _b_splines(knots: FloatArray, degree: int, x: FloatArray, derivative: int = 0) -> FloatArray:
    """Every B-spline on `knots` at `x`; beyond the ends, the end polynomials carry on."""
    from scipy.interpolate import BSpline

    size = len(knots) - degree - 1
    # Knots that repeat an end more than degree + 1 times give splines that are zero throughout.
    first = int(np.sum(knots == knots[0])) - degree - 1
    last = size - (int(np.sum(knots == knots[-1])) - degree - 1)
    first, last = max(first, 0), min(last, size)
    spline = BSpline(knots[first : last + degree + 1], np.eye(size)[first:last], degree)
    return np.asarray(spline(x, derivative))


def _knots(x: FloatArray, df: object, knots: object, boundary: object, fixed: int) -> State:
    """Interior and boundary knots, for a basis with `fixed` columns before any interior knot."""
    observed = finite_values(x)
    ends = np.array([observed.min(), observed.max()])
    if boundary is not None:
        ends = np.sort(number_vector(boundary, "Boundary.knots"))
    if len(ends) != 2 or not 0 < ends[1] - ends[0] < np.inf:
        raise GamstatsError(
            "A spline needs a variable that varies, or two distinct Boundary.knots."
        )
    inner = np.empty(0) if knots is None else np.sort(number_vector(knots, "knots"))
    if knots is None and df is not None:
        count = whole(df, "df", 0, _MOST_COLUMNS) - fixed
        if count < 0:
            warn(f"df = {count + fixed} is too small for this spline; {fixed} is used.")
        inside = finite_values(
            np.where((observed < ends[0]) | (observed > ends[1]), np.nan, observed)
        )
        inner = quantiles(inside, np.linspace(0, 1, max(count, 0) + 2)[1:-1])
    if len(inner) > _MOST_COLUMNS or not np.all((inner >= ends[0]) & (inner <= ends[1])):
        raise GamstatsError(
            f"knots must be at most {_MOST_COLUMNS:,} numbers between the boundary knots, "
            f"{ends[0]:g} and {ends[1]:g}. Set Boundary.knots to widen these."
        )
    width = len(inner) + fixed
    check_fits(len(x) * width, f"The spline has {width:,} columns", "Use fewer knots.")
    return {"inner": inner, "ends": ends}


def _knot_vector(state: State, degree: int) -> FloatArray:
    low, high = (np.repeat(end, degree + 1) for end in state["ends"])
    return np.concatenate([low, state["inner"], high])


def _apply_bs(state: State, x: object) -> Numeric:
    values, degree, (low, high) = number_vector(x), state["degree"], state["ends"]
    if np.any((values < low) | (values > high)):
        warn(
            f"Some values lie beyond the boundary knots of bs(), {low:g} and {high:g}, where its "
            "polynomials extrapolate poorly. ns() is linear there."
        )
    basis = _b_splines(_knot_vector(state, degree), degree, values)
    return matrix_of(basis[:, 0 if state["intercept"] else 1 :])


@register("bs", apply=_apply_bs, wide=True)
def _learn_bs(
    x: object,
    df: object = None,
    knots: object = None,
    degree: object = None,
    intercept: object = None,
    Boundary_knots: object = None,
    *,
    include_intercept: object = None,
) -> State:
    power = 3 if degree is None else whole(degree, "degree", 1, _HIGHEST_DEGREE)
    full = flag(intercept, "intercept") or flag(include_intercept, "include_intercept")
    state = _knots(number_vector(x), df, knots, Boundary_knots, power + full)
    return state | {"degree": power, "intercept": full}


def _apply_ns(state: State, x: object) -> Numeric:
    values, knots, ends = number_vector(x), _knot_vector(state, 3), state["ends"]
    inside = values.clip(*ends)
    basis = _b_splines(knots, 3, inside)
    for slope, beyond in zip(
        _b_splines(knots, 3, ends, 1), (values < ends[0], values > ends[1]), strict=True
    ):
        basis[beyond] += np.outer(values[beyond] - inside[beyond], slope)
    return matrix_of((state["projection"].T @ basis[:, 0 if state["intercept"] else 1 :].T).T)


@register("ns", apply=_apply_ns, wide=True)
def _learn_ns(
    x: object,
    df: object = None,
    knots: object = None,
    intercept: object = None,
    Boundary_knots: object = None,
) -> State:
    """The cubic B-splines, projected onto those with no curvature at the boundary knots."""
    full = flag(intercept, "intercept")
    state = _knots(number_vector(x), df, knots, Boundary_knots, 1 + full)
    curvature = _b_splines(_knot_vector(state, 3), 3, state["ends"], 2)[:, 0 if full else 1 :]
    if not np.isfinite(curvature).all():
        raise GamstatsError("The knots are too close together. Rescale the variable.")
    # Adding zero clears any -0.0, whose sign would flip a Householder reflection.
    projection = np.linalg.qr(curvature.T + 0.0, mode="complete").Q[:, 2:]
    return state | {"intercept": full, "projection": projection}
