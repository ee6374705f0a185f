"""The variance of a prediction that depends on a family's estimated parameters as well as on η."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.fitting.joint import JointEstimate
from gamstats.fitting.smoothness.row_slopes import theta_differences
from gamstats.inference.prediction.rows import TargetRows


def share_of_parameters(
    rows: TargetRows,
    prediction: Callable[[Family], FloatArray],
    slopes: FloatArray,
    mask: FloatArray | None,
) -> FloatArray | float:
    """What the delta method adds to the variance through η, in which these are the slopes.

    A GAM's errors are given its family's parameters, as in mgcv, so there it is nothing.
    """
    estimate = rows.fit.estimate
    if not isinstance(estimate, JointEstimate) or estimate.family.orthogonal:
        return 0.0
    covariance = np.nan_to_num(estimate.free_covariance)
    moves = estimate.moves if mask is None else estimate.moves * mask[:, None]
    shifts = rows.mapped(lambda design: design.matmat(moves))
    direct = theta_differences(prediction, estimate.family, second=False)[0]
    through_eta = np.einsum("n...,nj->jn...", slopes, shifts)
    return np.asarray(np.einsum("j...,jk,k...->...", direct, covariance, direct + 2 * through_eta))
