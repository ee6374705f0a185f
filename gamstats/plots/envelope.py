"""A normal quantile plot of residuals, inside the envelope that the fitted model gives them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.robust import RobustFamily
from gamstats.fitting.fit import Fit
from gamstats.inference.distributions import checked_level
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.inference.reading.residuals import residual_type, residual_values
from gamstats.inference.simulation import simulated_responses
from gamstats.plots.arguments import require_fit
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Curve, Estimates
from gamstats.plots.layers.points import Labels
from gamstats.plots.moments import weighted_rows
from gamstats.plots.panel import Axis, Layer, Panel
from gamstats.plots.quantiles import normal_points, normal_scores, quartile_line
from gamstats.plots.residuals import type_name
from gamstats.progress import with_progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_RANKS = 400
_MOST_DRAWN_VALUES = 4_000_000
_MOST_REFITTED_CELLS = 50_000


def qq_plot(
    fit: Any,
    type: str = "deviance",
    *,
    nsim: int | None = None,
    level: float = 0.95,
    refit: bool | None = None,
    id_n: int = 3,
    seed: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot sorted residuals against normal quantiles, with an envelope from the fitted model.

    Residuals of counts are not normal, so judge the points by the envelope and its median, not
    by a straight line. It is pointwise: a few points stray even if the model is right.

    Parameters
    ----------
    type : str
        A type of `residuals`, such as "deviance", "pearson" or "quantile".
    nsim : int, optional
        The number of simulated responses, or 0 for no envelope. By default 199, and fewer beyond
        20,000 rows. A family without a distribution, such as quasipoisson, gets no envelope.
    level : float
        The envelope's coverage. The plot states the nearest that `nsim` allows.
    refit : bool, optional
        Refit the model to each simulated response, which narrows the envelope as fitting narrows
        the residuals. By default True for a small `lm` or `glm`.
    id_n : int
        How many of the largest residuals to label.
    seed : int, optional
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = qq_plot(glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson"), seed=1)
    >>> list(plot_data(ax, "envelope"))
    ['panel', 'layer', 'x', 'y', 'lwr', 'upr']
    """
    fit, id_n = require_fit(fit, "qq_plot"), checked_count("id_n", id_n, 0)
    return draw_panel(qq_panel(fit, type, nsim, checked_level(level), refit, id_n, seed), ax)


def qq_panel(
    fit: Fit, kind: str, nsim: int | None, level: float, refit: bool | None, id_n: int, seed: Seed
) -> Panel:
    kind, rng, kept = residual_type(kind), generator(seed), weighted_rows(fit)
    points = normal_points(_residuals(fit, kind, rng), fit.model.frame.index[kept])
    n = len(points.y)
    refit = _worth_refitting(fit) if refit is None else refit
    note = _why_no_envelope(fit)
    if nsim is None:
        nsim = 0 if note else int(np.clip(_MOST_DRAWN_VALUES // n // 10 * 10 - 1, 9, 199))
    reference: tuple[Layer, ...] = quartile_line(points)
    if checked_count("nsim", nsim, 0):
        ranks = _ranks(n)
        if kind == "quantile" and not refit:
            envelope, note = _exact(ranks, n, level), f"{level:.0%} pointwise envelope"
        else:
            draws = _simulated(fit, kind, int(nsim), refit, rng)
            envelope, note = _observed(np.array([np.sort(draw)[ranks] for draw in draws]), level)
        reference = (
            Curve("envelope", normal_scores(n)[ranks], *envelope, color=MODEL, weight=0.8),
        )
    layers = (points, *reference, Labels.of_largest(points, np.abs(points.y), id_n))
    return Panel(
        layers, Axis("Normal quantiles"), Axis(type_name(fit, kind)), "Q-Q plot", note=note
    )


def _residuals(fit: Fit, kind: str, rng: np.random.Generator) -> FloatArray:
    return residual_values(fit, kind, rng if kind == "quantile" else None)[weighted_rows(fit)]


def _why_no_envelope(fit: Fit) -> str:
    if isinstance(fit.family, RobustFamily):
        return "No envelope: a robust loss assumes no distribution of the errors"
    drawable = type(fit.family).random is not Family.random and 0 < fit.dispersion < np.inf
    return "" if drawable else "No envelope: this fit has no distribution to draw from"


def _worth_refitting(fit: Fit) -> bool:
    plain = not (fit.is_additive or fit.irregularity)
    return plain and fit.design.n_rows * fit.design.n_columns <= _MOST_REFITTED_CELLS


def _ranks(n: int) -> IntArray:
    """Where the envelope is found: at every rank, or at ranks spread evenly along the axis."""
    if n <= _MOST_RANKS:
        return np.arange(n)
    reach = special.ndtri(1 - 0.25 / n)
    return np.unique((n * special.ndtr(np.linspace(-reach, reach, _MOST_RANKS))).astype(np.intp))


def _simulated(
    fit: Fit, kind: str, nsim: int, refit: bool, rng: np.random.Generator
) -> Iterator[FloatArray]:
    """Residuals of simulated responses, in the units of the fit's own."""
    if refit and fit.is_additive:
        raise GamstatsError("refit=True is for lm and glm fits. For a GAM leave it out.")
    for response in with_progress(simulated_responses(fit, nsim, rng), "Simulating", nsim):
        estimate = fit.refit(response=response, start=fit.estimate.beta) if refit else fit.estimate
        twin = replace(fit, response=response, estimate=estimate)
        if not refit:
            # The cached properties that do not depend on the response, and the same dispersion.
            vars(twin).update(eta=fit.eta, mu=fit.mu, dispersion=fit.dispersion)
        unitless = kind in ("quantile", "scaled.pearson") or not twin.dispersion
        rescaling = 1.0 if unitless else np.sqrt(fit.dispersion / twin.dispersion)
        yield rescaling * _residuals(twin, kind, rng)


def _observed(draws: FloatArray, level: float) -> tuple[Estimates, str]:
    """The median and ends at each rank. The j-th draws from each end cover 1 − 2j/(nsim + 1)."""
    draws, nsim = np.sort(draws, axis=0), len(draws)
    depth = max(int((nsim + 1) * (1 - level) / 2 + 1e-9), 1)
    note = f"{1 - 2 * depth / (nsim + 1):.0%} pointwise envelope of {nsim} simulations"
    return (np.median(draws, axis=0), draws[depth - 1], draws[-depth]), note


def _exact(ranks: IntArray, n: int, level: float) -> Estimates:
    """Of n standard normal values: the sorted values of n uniform ones have beta distributions."""
    chances = np.array([[0.5], [(1 - level) / 2], [(1 + level) / 2]])
    median, lower, upper = special.ndtri(special.betaincinv(ranks + 1, n - ranks, chances))
    return median, lower, upper
