"""How ADMM converged."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.inference.fit_kinds import any_fit
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import DATA, MODEL
from gamstats.plots.layers.lines import Curve
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def convergence_plot(fit: Any, *, ax: Axes | None = None) -> Axes:
    """Plot ADMM's primal and dual residuals by iteration; for a GAM, those of its last solve.

    Both fall steadily when all is well. One that levels off far above the other is a stall.

    Parameters
    ----------
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> fit = glm("low ~ lwt + smoke", dataset("birthwt"), "binomial", solver="admm")
    >>> plot_data(convergence_plot(fit)).layer.unique().tolist()
    ['primal', 'dual']
    """
    estimate = any_fit(fit, "convergence_plot").estimate
    if (history := estimate.history) is None:
        raise GamstatsError(
            f"This fit was made by {estimate.solver}, which has no primal and dual residuals. "
            "Refit it with solver='admm'."
        )
    count = len(history.primal)
    steps = np.arange(1.0, count + 1)
    layers = (
        Curve("primal", steps, history.primal, color=MODEL, legend="Primal", marked=True),
        Curve("dual", steps, history.dual, dashes="--", color=DATA, legend="Dual", marked=True),
    )
    outcome = "Converged" if estimate.converged else "Not converged"
    note = f"{outcome} after {count} iteration{'s' * (count != 1)}"
    if newton := history.newton_steps:
        note += f" and {newton} Newton step{'s' * (newton != 1)}"
    elif not count:
        note = "Solved directly: there was nothing to iterate"
    positive = bool((history.primal > 0).any() or (history.dual > 0).any())
    x = Axis("Iteration", whole=True, limits=(0, count + 1))
    y = Axis("Residual", log=True) if positive else Axis("Residual", limits=(0, 1))
    return draw_panel(Panel(layers, x, y, "ADMM", note=note), ax)
