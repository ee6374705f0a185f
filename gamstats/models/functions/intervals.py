"""Intervals and regions beyond those of single coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gamstats.errors import GamstatsError
from gamstats.inference.fit_kinds import any_fit
from gamstats.inference.hypotheses.combinations import Combinations
from gamstats.inference.intervals.coefficients import picked_columns
from gamstats.inference.intervals.combinations import combination_table
from gamstats.inference.intervals.multiples import FOR_TESTS, Simultaneity
from gamstats.inference.intervals.pairs import pairwise_table
from gamstats.inference.intervals.regions import ellipse_points, variance_table
from gamstats.models.dispatch import call
from gamstats.plots.canvas.figure import draw_panel
from gamstats.plots.ellipses import ellipse_panel
from gamstats.tables.report import TableReport

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def linear_combination(
    fit: Any,
    combinations: Any,
    level: float = 0.95,
    *,
    adjust: str = "none",
    method: str = "wald",
    vcov: Any = None,
) -> TableReport:
    """Estimate sums of coefficients times numbers, with intervals and tests against zero.

    Parameters
    ----------
    combinations : str, list of str, dict or array_like
        Text such as ``"a + 10 * b"``, weights by coefficient, or a matrix with a row for each.
    level : float
    adjust : {"none", "bonferroni", "scheffe", "holm"}
        Make the intervals and tests hold all at once. Scheffé's hold for every combination of
        these combinations too.
    method : {"wald", "profile"}
        How to find the limits; "profile" is for a `glm`.
    vcov : DataFrame or function, optional
        A covariance to use, such as `vcovHC` or its result.

    Examples
    --------
    >>> fit = lm("Volume ~ Girth", dataset("trees"))
    >>> linear_combination(fit, "(Intercept) + 10 * Girth")["Estimate"].round(2).tolist()
    [13.72]
    """
    rows = Combinations.read(any_fit(fit, "linear_combination"), combinations)
    family = Simultaneity.of(adjust, len(rows.labels), rows.rank, FOR_TESTS)
    title = "Linear combinations of coefficients"
    return combination_table(fit, rows.with_constants_named(), title, level, family, vcov, method)


def pairwise(
    fit: Any, factor: str, adjust: str = "tukey", level: float = 0.95, *, vcov: Any = None
) -> TableReport:
    """Compare each level of a factor with each other, given the rest of the model.

    Differences are on the scale of the link. For a balanced linear model they are R's `TukeyHSD`.

    Parameters
    ----------
    factor : str
        Its label in the formula, or the column that it was made from.
    adjust : {"tukey", "holm", "bonferroni", "scheffe", "none"}
    level : float
    vcov : DataFrame or function, optional
        A covariance to use, such as `vcovHC` or its result.

    Warns
    -----
    GamstatsWarning
        If the factor is in an interaction. Other factors' levels then have equal weights, and
        numeric variables are at their means.

    Examples
    --------
    >>> table = pairwise(lm("breaks ~ wool + tension", dataset("warpbreaks")), "tension")
    >>> table["Pr(>|t|)"].round(4).to_dict()
    {'M - L': 0.0336, 'H - L': 0.0011, 'H - M': 0.4474}
    """
    return pairwise_table(any_fit(fit, "pairwise"), factor, adjust, level, vcov)


def odds_ratios(fit: Any, parm: Any = None, level: float = 0.95, **options: Any) -> TableReport:
    """exp(coefficient) with its interval, for a fit with the logit link. Options are `confint`'s.

    The intercept's row is the odds when all other columns are zero.

    Examples
    --------
    >>> fit = glm("fail ~ temp", dataset("challenger"), "binomial")
    >>> odds_ratios(fit).loc["temp"].round(2).tolist()
    [0.79, 0.6, 0.94]
    """
    return _ratios(fit, "odds_ratios", "logit", "Odds ratio", parm, level, options)


def rate_ratios(fit: Any, parm: Any = None, level: float = 0.95, **options: Any) -> TableReport:
    """exp(coefficient) with its interval, for a fit with the log link. Options are `confint`'s.

    The intercept's row is the rate when all other columns are zero.

    Examples
    --------
    >>> fit = glm("breaks ~ wool", dataset("warpbreaks"), "poisson")
    >>> rate_ratios(fit).loc["woolB"].round(2).tolist()
    [0.81, 0.74, 0.9]
    """
    return _ratios(fit, "rate_ratios", "log", "Rate ratio", parm, level, options)


def _ratios(
    fit: Any, function: str, link: str, name: str, parm: Any, level: float, options: dict[str, Any]
) -> TableReport:
    own = any_fit(fit, function).family.link.name
    if own != link:
        raise GamstatsError(
            f"{function} needs the {link} link, and this fit has the {own} link, under which "
            "exp(coefficient) is no such ratio. Use confint, or refit with that link."
        )
    if parm is None and fit.recipe.specials:
        parm = fit.recipe.column_names[: fit.recipe.n_parametric]
    limits = call(fit, "confint", parm, level, **options)
    columns = picked_columns(parm, fit.recipe.column_names)
    if isinstance(limits, pd.Series):  # As in R, one profile interval is a vector.
        limits = limits.to_frame(fit.recipe.column_names[columns[0]]).T
    limits.insert(0, name, fit.estimate.coefficients[columns])
    with np.errstate(over="ignore"):
        return TableReport(np.exp(limits), digits=4)


def variance_interval(fit: Any, level: float = 0.95, alternative: str = "two.sided") -> TableReport:
    """The interval for the error variance σ² of a Gaussian fit, and for σ.

    Parameters
    ----------
    alternative : {"two.sided", "less", "greater"}
        "less" gives an upper limit alone, and "greater" a lower one.

    Examples
    --------
    >>> variance_interval(lm("mpg ~ wt", dataset("mtcars"))).loc["sigma^2"].round(2).tolist()
    [9.28, 5.92, 16.58]
    """
    return variance_table(any_fit(fit, "variance_interval"), level, alternative)


def confidenceEllipse(
    fit: Any,
    which_coef: Any = None,
    levels: float | Sequence[float] = 0.95,
    *,
    Scheffe: bool = False,
    vcov: Any = None,
    segments: int = 101,
    draw: bool = True,
    ax: Axes | None = None,
) -> Any:
    """Draw the joint Wald confidence region of two coefficients, as in car.

    Parameters
    ----------
    which_coef : list, optional
        Two names or positions. The default is the first two after the intercept.
    levels : float or list of float
    Scheffe : bool
        Widen the ellipse so that its shadows are Scheffé intervals for all the coefficients.
    vcov : DataFrame or function, optional
        A covariance to use, such as `vcovHC` or its result.
    segments : int
    draw : bool
        If false, return the points: indexed by level and point if there are several levels.
    ax : Axes, optional

    Returns
    -------
    Axes or DataFrame

    Examples
    --------
    >>> points = confidenceEllipse(lm("mpg ~ wt + hp", dataset("mtcars")), draw=False)
    >>> points.shape, list(points)
    ((102, 2), ['wt', 'hp'])
    """
    any_fit(fit, "confidenceEllipse")
    several = list(levels) if isinstance(levels, Iterable) else [levels]
    curves = {x: ellipse_points(fit, which_coef, x, Scheffe, vcov, segments) for x in several}
    if not curves:
        raise GamstatsError("levels is empty. Give one such as 0.95.")
    if draw:
        return draw_panel(ellipse_panel(curves), ax)
    return curves[several[0]] if len(curves) == 1 else pd.concat(curves, names=["level", "point"])
