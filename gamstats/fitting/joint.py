"""Maximum likelihood for the coefficients together with a family's free parameters θ."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.fitting.estimate import Estimate, Settings, spread
from gamstats.fitting.smoothness.descent import Minimum
from gamstats.fitting.smoothness.family_profile import FamilyProfile, Given
from gamstats.fitting.unpenalized import estimate_unpenalized, orthonormalized
from gamstats.matrix.cholesky import Cholesky, Factorization, cholesky
from gamstats.solvers.problem import Linearization, Problem
from gamstats.solvers.rank import is_reliable
from gamstats.solvers.rows import Rows
from gamstats.solvers.scoring import identified
from gamstats.threads import blas_for


@dataclass(frozen=True, eq=False, kw_only=True)
class JointEstimate(Estimate):
    """Unless θ is orthogonal to β, `factor` is of the observed information left after θ's share.

    Attributes
    ----------
    family : the family at the estimate of θ.
    scale : its dispersion, or the maximum likelihood estimate of that.
    free_covariance : of θ; NaN where the likelihood is flat.
    moves : the derivatives of the best β in θ, as columns.
    given_factor : of XᵀWX, the information about β if θ were known.
    """

    family: Family
    scale: float
    free_covariance: FloatArray
    moves: FloatArray
    given_factor: Factorization


def estimate_jointly(
    rows: Rows,
    family: Family,
    settings: Settings,
    start: FloatArray | None = None,
    check_separation: bool = True,
) -> JointEstimate:
    """As `estimate_unpenalized`, which gives the last fit, at the best θ."""
    with blas_for(rows.n_columns), np.errstate(all="ignore"):
        kept, problem, at = identified(Problem(rows, family), start, settings.tol, True)
        problem, first, upper = _well_conditioned(problem, at)
        minimum = FamilyProfile(problem, settings, first).minimum(max(1e-6, 1e-9 * rows.n_observed))
        inner = minimum.point.state
        both = np.column_stack([inner.beta, inner.moves])
        both = spread(both if upper is None else upper.inverse_root() @ both, kept, rows.n_columns)
        last_from = partial(estimate_unpenalized, rows, inner.family, settings)
        last = last_from(both[:, 0].copy(), check_separation)
        if last.rank < len(kept):  # Weights that have vanished there made a column look aliased.
            last = last_from(None, check_separation)
        return _joined(last, minimum, both[:, 1:], upper)


def _well_conditioned(
    problem: Problem, at: Linearization
) -> tuple[Problem, FloatArray | None, Cholesky | None]:
    """The problem and its start, on orthonormal columns XR⁻¹ if need be, and then R."""
    rows = problem.rows
    if not rows.n_columns:
        return problem, np.empty(0), None
    if rows.template.diagonal or is_reliable(problem.factor(at.gram)):
        return problem, at.coefficients, None
    return orthonormalized(problem, at)


def _joined(
    last: Estimate, minimum: Minimum[Given], moves: FloatArray, upper: Cholesky | None
) -> JointEstimate:
    inner = minimum.point.state
    values = {field.name: getattr(last, field.name) for field in fields(last)}
    values["converged"] = last.converged and inner.converged and not minimum.unsettled.any()
    if minimum.unsettled.any():
        values["iterations"] = minimum.iterations
    if not inner.family.orthogonal and last.rank == len(inner.gram) > 0:
        values["factor"] = _remaining_factor(inner, upper) or last.factor
    # For orthogonal θ the errors are those given β, as in MASS.
    information = cholesky(inner.own if inner.family.orthogonal else minimum.point.hessian)
    return JointEstimate(
        **values,
        family=inner.family,
        scale=inner.scale,
        free_covariance=information.inverse() if information else np.full_like(inner.own, np.nan),
        moves=moves,
        given_factor=last.factor,
    )


def _remaining_factor(inner: Given, upper: Cholesky | None) -> Cholesky | None:
    """Of the Schur complement. A θ in which the likelihood is flat takes no share."""
    values, vectors = np.linalg.eigh(inner.own)
    curved = values > 1e-4
    shares = vectors[:, curved].T @ inner.cross / np.sqrt(values[curved])[:, None]
    factor = cholesky(inner.gram - shares.T @ shares)
    if factor is None or upper is None:
        return factor
    return Cholesky(np.asfortranarray(factor.upper @ upper.upper))
