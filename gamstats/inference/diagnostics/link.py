"""Score tests of the link function (Pregibon 1980; McCullagh and Nelder 1989, 11.3).

If the true link is g(μ; λ) and the fitted one has λ₀, then to first order the predictor lacks
−(λ − λ₀)∂g/∂λ. So the test is of that added column, whose coefficient estimates λ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, one_of
from gamstats.fitting.fit import Fit
from gamstats.inference.covariance import reference_df
from gamstats.inference.diagnostics.added_columns import ScoreTests
from gamstats.inference.diagnostics.validity import with_residuals
from gamstats.inference.distributions import critical_t
from gamstats.inference.hypothesis_report import HypothesisTest


class _Embedding(NamedTuple):
    title: str
    parameter: str
    null: float
    column: FloatArray


def link_test(fit: Fit, against: str = "square") -> HypothesisTest:
    """Test whether another link would fit better.

    Parameters
    ----------
    against : {"square", "power", "aranda-ordaz"}
        "square" adds the squared linear predictor, and serves any link. "power" embeds the link
        in μ^λ, where λ = 0 is the log. "aranda-ordaz" embeds it in log(((1 − μ)^−λ − 1)/λ),
        where λ = 1 is the logit and λ = 0 the complementary log-log.

    Returns
    -------
    Report
        With `statistic`, `p_value`, and a one-step `estimate` with its `conf_int`. The statistic
        is χ² if the dispersion is known, and F otherwise.

    Examples
    --------
    >>> test = link_test(lm("Volume ~ Girth + Height", dataset("trees")), "power")
    >>> test.p_value < 0.001, round(test.estimate, 1)
    (True, 0.5)
    """
    tests = ScoreTests.of(with_residuals(fit, "link_test"))
    embedding = _EMBEDDINGS[one_of("against", against, _EMBEDDINGS)](fit)
    column = embedding.column[tests.rows]
    if (gain := tests.gain(column[:, None])) is None:
        raise GamstatsError(
            "link_test has nothing to test: the model would fit the same means under any link, "
            "or has too few rows to spare."
        )
    known = None if fit.scale_estimated else fit.dispersion
    df = gain.df_left if known is None else reference_df(fit)
    scale, cleared = known or gain.scale, tests.cleared(column)
    information = float(cleared @ cleared)
    estimate = embedding.null + float(cleared @ tests.residuals) / information
    margin = critical_t(0.95, df) * math.sqrt(scale / information)
    return HypothesisTest(
        f"Score test of the {fit.family.link.name} link, against {embedding.title}",
        str(fit.recipe.formula),
        "F" if known is None else "X-squared",
        gain.explained / scale,
        gain.p_value(known),
        {"num df": 1, "denom df": df} if known is None else {"df": 1},
        f"true {embedding.parameter} is not equal to {embedding.null:g}",
        embedding.parameter,
        estimate,
        (estimate - margin, estimate + margin),
    )


def squared_predictor(fit: Fit) -> FloatArray:
    # With an intercept, centring changes nothing but the rounding; with an offset it would.
    centre = fit.eta.mean() if fit.recipe.intercept and fit.model.offset is None else 0.0
    return (fit.eta - centre) ** 2


def _square(fit: Fit) -> _Embedding:
    return _Embedding("a squared predictor", "curvature", 0.0, squared_predictor(fit))


def _power(fit: Fit) -> _Embedding:
    mu = fit.family.link.linkinv(fit.eta)
    kind, exponent = fit.family.link.kernel or ("", 0.0)
    if kind not in ("identity", "log", "power"):
        raise _outside(fit, "power")
    if (mu <= 0).any():
        raise GamstatsError(
            "Powers of the mean need positive fitted values. Use against='square' instead."
        )
    column = -(fit.eta**2) / 2 if kind == "log" else -fit.eta * np.log(mu)
    return _Embedding("powers", "lambda", 1.0 if kind == "identity" else exponent, column)


def _aranda_ordaz(fit: Fit) -> _Embedding:
    kind, title = (fit.family.link.kernel or ("", 0.0))[0], "Aranda-Ordaz links"
    if kind == "logit":
        hazard = np.logaddexp(0, fit.eta)
        return _Embedding(title, "lambda", 1.0, 1 - hazard / fit.family.link.linkinv(fit.eta))
    if kind == "cloglog":
        return _Embedding(title, "lambda", 0.0, -np.exp(fit.eta) / 2)
    raise _outside(fit, "Aranda-Ordaz")


def _outside(fit: Fit, links: str) -> GamstatsError:
    return GamstatsError(
        f"The {fit.family.link.name} link is not among the {links} links. Use against='square'."
    )


_EMBEDDINGS = {"square": _square, "power": _power, "aranda-ordaz": _aranda_ordaz}
