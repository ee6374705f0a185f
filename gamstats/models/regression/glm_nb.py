"""Negative binomial regression, as MASS spells it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gamstats.families.links import Link, as_link
from gamstats.families.negative_binomial import NegativeBinomial
from gamstats.families.parameters import number_between
from gamstats.models.calls import fitter, record
from gamstats.models.regression.glm import GLM, glm
from gamstats.models.regression.regularized import RegularizedModel


@fitter
def glm_nb(
    formula: str,
    data: Any = None,
    *,
    weights: Any = None,
    subset: Any = None,
    na_action: str | None = "na.omit",
    start: Any = None,
    offset: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    init_theta: float | None = None,
    link: str | Link = "log",
    epsilon: float = 1e-8,
    maxit: int = 200,
    solver: str = "irls",
) -> GLM | RegularizedModel:
    """Fit a negative binomial model, with the θ of its variance μ + μ²/θ by maximum likelihood.

    It is ``glm(formula, data, nb())``. Other arguments are as for `glm`.

    Parameters
    ----------
    init_theta : float, optional
        Where the search for θ starts.
    link : str or Link
        Usually "log", "identity" or "sqrt".

    Returns
    -------
    GLM
        A fit that also has `theta`, `SE_theta` and `twologlik`.

    Warns
    -----
    GamstatsWarning
        If the counts show no overdispersion, so that θ is infinite.

    Examples
    --------
    >>> round(glm_nb("Days ~ Sex + Age + Eth", dataset("quine")).theta, 3)
    1.251
    """
    arguments = dict(locals())
    call = record(glm_nb, arguments)
    del arguments["init_theta"], arguments["link"]
    theta = 1.0 if init_theta is None else number_between("init_theta", init_theta, 0)
    family = NegativeBinomial(as_link(link, "negative binomial"), theta, True, "glm_nb")
    return replace(glm(family=family, **arguments), call=call)
