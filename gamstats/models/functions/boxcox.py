"""The Box-Cox transformation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gamstats.inference.diagnostics.box_cox import BoxCoxProfile
from gamstats.models.functions.formula_tests import or_formula
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.power_profile import box_cox_panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class BoxCox(BoxCoxProfile):
    """A Box-Cox profile, as `boxcox` returns it."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the profile log-likelihood, with the estimate and its interval."""
        return draw_panel(box_cox_panel(self), ax)


@or_formula
def boxcox(fit: Any, lambda_: Any = None, *, level: float = 0.95, plotit: bool = False) -> BoxCox:
    """Find the power of a positive response that best suits a least squares model.

    Parameters
    ----------
    fit : LM, a gaussian GLM or GAM, or a formula with ``data=``
        A GAM's smoothness is chosen afresh at each power, by marginal likelihood.
    lambda_ : array_like, optional
        The powers at which to tabulate the profile. The estimate and its interval are found by
        search, and do not depend on them.
    level : float
        Of the profile likelihood interval.
    plotit : bool
        Draw the profile at once.

    Returns
    -------
    Report
        With the estimate `lambda_`, its `conf_int`, the most familiar power inside that as
        `rounded`, and MASS's `x` and `y`. `plot` draws it.

    Examples
    --------
    >>> found = boxcox(lm("(1 - Prop)/Prop ~ Dist", dataset("putts")))
    >>> round(found.lambda_, 2), found.rounded
    (0.45, 0.5)
    """
    found = BoxCox.of(fit, lambda_, level)
    if plotit:
        found.plot()
    return found
