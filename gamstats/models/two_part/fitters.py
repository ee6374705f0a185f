"""Hurdle and zero-inflated models for counts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gamstats.design.frame import OFFSET
from gamstats.design.model import ModelData, build_model
from gamstats.design.recipe import summed_offset
from gamstats.design.smooth import SmoothSettings
from gamstats.design.specials import kind_number
from gamstats.design.table import as_table
from gamstats.errors import GamstatsError, one_of
from gamstats.families.links import as_link
from gamstats.families.response import Response, fractional
from gamstats.fitting.fit import Call
from gamstats.fitting.likelihoods.estimate import maximize, newton_settings
from gamstats.fitting.likelihoods.fit import n_parametric, penalized_spans
from gamstats.fitting.two_part.counts import THETAS
from gamstats.fitting.two_part.fit import PREFIXES
from gamstats.fitting.two_part.likelihood import TwoPartLikelihood
from gamstats.formula.formula import as_formula
from gamstats.formula.syntax import Node
from gamstats.models.calls import fitter, record
from gamstats.models.preparation import raw_response
from gamstats.models.two_part.methods import TwoPart, joined

_LINKS = ("logit", "probit", "cloglog", "cauchit", "log")
# Whether a count of these kinds is positive is a binary regression with this link.
_ZERO_LINKS = {"binomial": None, "poisson": "cloglog", "geometric": "logit"}


@fitter
def hurdle(
    formula: str,
    data: Any = None,
    *,
    subset: Any = None,
    na_action: str | None = "na.omit",
    weights: Any = None,
    offset: Any = None,
    dist: str = "poisson",
    zero_dist: str = "binomial",
    link: str = "logit",
    select: bool = False,
    knots: Mapping[str, Any] | None = None,
    sp: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    reltol: float = 1e-9,
    maxit: int = 200,
) -> TwoPart:
    """Fit one model for whether a count is positive, and another for its size if it is.

    Parameters
    ----------
    formula : str
        ``y ~ count terms | zero terms``; without the bar, both parts have the same terms. Either
        part may hold smooths, whose smoothness is chosen by REML.
    data, subset, na_action, weights, contrasts, env
        As for `glm`.
    offset : str or array_like, optional
        For the count part. Either part may have an ``offset()`` term.
    dist : {"poisson", "negbin", "geometric"}
        The distribution whose positive part the counts follow.
    zero_dist : {"binomial", "poisson", "geometric"}
    link : {"logit", "probit", "cloglog", "cauchit", "log"}
        The model for the chance of a positive count: binomial with this link, or a censored count.
    select, knots, sp
        As for `gam`. `sp` covers the count part and then the zero part.
    reltol, maxit : float, int
        The gain in log-likelihood below which Newton's method stops, and its most iterations.

    Returns
    -------
    TwoPart
        An immutable fit, for `summary`, `anova`, `predict`, `od_plot` and the rest.

    Examples
    --------
    >>> fit = hurdle("art ~ fem + kid5 + ment | ment", dataset("biochemists"), dist="negbin")
    >>> coef(fit, model="zero").round(3).to_dict()
    {'(Intercept)': 0.249, 'ment': 0.081}
    """
    given = dict(locals())
    return _fit(record(hurdle, given), True, **given)


@fitter
def zeroinfl(
    formula: str,
    data: Any = None,
    *,
    subset: Any = None,
    na_action: str | None = "na.omit",
    weights: Any = None,
    offset: Any = None,
    dist: str = "poisson",
    link: str = "logit",
    select: bool = False,
    knots: Mapping[str, Any] | None = None,
    sp: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    reltol: float = 1e-9,
    maxit: int = 200,
) -> TwoPart:
    """Fit counts that are mixed with extra zeros. The arguments are as for `hurdle`.

    The zero part models the chance of an extra zero, so its signs are opposite to a hurdle's.

    Returns
    -------
    TwoPart

    Warns
    -----
    GamstatsWarning
        If the data need no extra zeros, a coefficient is infinite, or the fit does not converge.

    Examples
    --------
    >>> fit = zeroinfl("art ~ fem + kid5 + ment | ment", dataset("biochemists"), dist="negbin")
    >>> round(fit.theta, 2)
    2.7
    """
    given = dict(locals())
    return _fit(record(zeroinfl, given), False, zero_dist="binomial", **given)


def _fit(call: Call, is_hurdle: bool, **given: Any) -> TwoPart:
    dist = one_of("dist", given["dist"], THETAS)
    zero_dist = one_of("zero_dist", given["zero_dist"], _ZERO_LINKS)
    if zero_dist != "binomial" and "link" in call.arguments:
        raise GamstatsError("link= goes with zero_dist='binomial'. The others have the log link.")
    link = as_link(_ZERO_LINKS[zero_dist] or one_of("link", given["link"], _LINKS), "binomial")
    settings = newton_settings(reltol=given["reltol"], maxit=given["maxit"])
    options = {name: given[name] for name in ("subset", "na_action", "weights", "env")}
    options["smoothing"] = SmoothSettings(given["knots"], given["select"])
    models = _models(given["formula"], given["data"], given["offset"], given["contrasts"], options)
    written = joined(
        [m.recipe.formula for m in models][: len(as_formula(given["formula"]).parts())]
    )
    response = _counts(models[0], call.function)
    likelihood = TwoPartLikelihood.of(models, response, dist, link, is_hurdle)
    start, spans = likelihood.start(*map(n_parametric, models)), penalized_spans(models, PREFIXES)
    estimate = maximize(likelihood, start, settings, spans, given["sp"])
    kind = is_hurdle, dist, zero_dist, link, float(response.y.max())
    return TwoPart(call, written, models, response, settings, estimate, *kind)._announced()


def _models(
    formula: Any, data: Any, offset: Any, contrasts: Any, options: dict[str, Any]
) -> tuple[ModelData, ModelData]:
    """Each part's model, on the rows that are complete for both."""
    parts = as_formula(formula).parts()
    if len(parts) > 2:
        raise GamstatsError("The formula has more than one |. Write y ~ count terms | zero terms.")
    if data is not None:
        data = as_table(data)
        parts = tuple(part.with_columns(data.names) for part in parts)
    options = {"offset": offset, "contrasts": contrasts, **options}
    terms = parts[-1].terms
    nodes = [terms.variables[label] for term in terms.terms for label in term.variables]
    plain = [node for node in nodes if kind_number(node) is None]
    count = build_model(parts[0], data, extra=plain, **options)
    data = count.frame.snapshot()
    zero = build_model(parts[-1], data, extra=_variables(count), **options)
    if zero.frame.n_rows != count.frame.n_rows:  # by the zero part's smooths or offsets
        count = build_model(parts[0], data, extra=_variables(zero), **options)
    return count, _without_offset_argument(zero)


def _variables(model: ModelData) -> list[Node]:
    recipe, used = model.recipe, model.frame.variables
    skipped = (OFFSET, recipe.response_label)
    return [node for k, node in recipe.expressions.items() if k in used and k not in skipped]


def _without_offset_argument(model: ModelData) -> ModelData:
    """The argument `offset` decides which rows are complete, but is no part of the zero model."""
    if OFFSET not in model.recipe.offsets:
        return model
    offsets = tuple(label for label in model.recipe.offsets if label != OFFSET)
    recipe = replace(model.recipe, offsets=offsets)
    return replace(model, recipe=recipe, offset=summed_offset(model.frame.variables, offsets))


def _counts(model: ModelData, function: str) -> Response:
    raw = raw_response(model)
    y = raw.numbers(function)
    remedy = f"{function} is for counts. For amounts with exact zeros, use family='tw' in gam."
    raw.refuse((y < 0) | fractional(y), "are negative or not whole numbers", remedy)
    seen = np.rint(y)[raw.weights > 0]
    if seen.all() or not seen.any():
        raise GamstatsError(
            f"The response {raw.label} has {'no' if seen.all() else 'only'} zeros, and {function} "
            "needs both zeros and positive counts. Counts without zeros suit family='ztpoisson'."
        )
    return Response(np.rint(y), raw.weights)
