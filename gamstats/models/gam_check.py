"""mgcv's checks of a fitted GAM."""

from __future__ import annotations

from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.check import GamCheck, check_report


def gam_check(
    fit: AdditiveFit, *, k_sample: int = 5000, k_rep: int = 200, seed: int | None = None
) -> GamCheck:
    """Report how the search for smoothness ended, and check each smooth's basis dimension.

    Parameters
    ----------
    fit : GAM
    k_sample, k_rep, seed : int
        The `subsample`, `n_rep` and `seed` of `k_check`.

    Returns
    -------
    Report
        Its frame is the table of `k_check`.

    Examples
    --------
    >>> list(gam_check(gam("accel ~ s(times)", dataset("mcycle")), seed=1).to_frame())
    ["k'", 'edf', 'k-index', 'p-value']
    """
    return check_report(fit, k_sample, k_rep, seed)
