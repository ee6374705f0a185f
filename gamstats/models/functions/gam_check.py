"""mgcv's checks of a fitted GAM."""

from __future__ import annotations

from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.gam.check import GamCheck, check_report
from gamstats.plots.check import check_plot


def gam_check(
    fit: AdditiveFit,
    type: str = "deviance",
    *,
    plot: bool = True,
    k_sample: int = 5000,
    k_rep: int = 200,
    seed: int | None = None,
) -> GamCheck:
    """Report how the search for smoothness ended, and check each smooth's basis dimension.

    Parameters
    ----------
    fit : GAM
    type : str
        The type of residuals in the plots.
    plot : bool
        Also draw the four panels of `check_plot`, as mgcv does.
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
    report = check_report(fit, k_sample, k_rep, seed)
    if plot:
        check_plot(fit, type, seed=seed)
    return report
