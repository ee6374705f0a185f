"""Draws from a GAM's posterior."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError, one_of
from gamstats.families.response import Response
from gamstats.fitting.additive import AdditiveFit
from gamstats.inference.covariance import own_covariance
from gamstats.inference.gam.selection import require_gam
from gamstats.inference.prediction.rows import TargetRows
from gamstats.inference.randomness import Seed, checked_count, generator
from gamstats.inference.simulation import known_dispersion
from gamstats.matrix.roots import matrix_root

_KINDS = ("response", "fitted", "link", "coefficients")


def posterior_samples(
    fit: AdditiveFit,
    n: int = 1,
    *,
    data: Any = None,
    kind: str = "response",
    weights: Any = None,
    unconditional: bool = False,
    seed: Seed = None,
) -> pd.DataFrame:
    """Draw coefficients from their normal posterior, and what follows from each draw.

    Parameters
    ----------
    fit : GAM
    n : int
        The number of draws.
    data : DataFrame, optional
        The rows to draw for; by default those of the fit. Incomplete rows are left out.
    kind : {"response", "fitted", "link", "coefficients"}
        New observations, with their sampling noise; their means; the linear predictor; or the
        coefficients themselves.
    weights : str or array_like, optional
        Prior weights or binomial trials of new observations; by default the fit's, or 1 for `data`.
    unconditional : bool
        Allow for the uncertainty of the smoothing parameters, after REML or ML.
    seed : int, optional

    Returns
    -------
    DataFrame
        The columns row (the data's label) or coefficient, draw (from 1) and value.

    Examples
    --------
    >>> fit = gam("accel ~ s(times)", dataset("mcycle"))
    >>> posterior_samples(fit, 50, data={"times": [10, 20]}, kind="fitted", seed=1).shape
    (100, 3)
    """
    require_gam(fit, "posterior_samples")
    kind, n, rng = one_of("kind", kind, _KINDS), checked_count("n", n), generator(seed)
    if weights is not None and kind != "response":
        raise GamstatsError(f"weights bear only on kind='response'. Leave them out for {kind!r}.")
    if data is not None and kind == "coefficients":
        raise GamstatsError("Draws of the coefficients do not depend on data. Leave it out.")
    root = matrix_root(own_covariance(fit, unconditional))
    draws = (fit.estimate.beta + rng.standard_normal((n, len(root))) @ root).T
    if kind == "coefficients":
        return _long("coefficient", pd.Index(fit.recipe.column_names), draws)
    rows = TargetRows.of(fit, data, None, ())
    eta = rows.mapped(lambda design: design.matmat(draws))
    values = eta if rows.offset is None else eta + rows.offset[:, None]
    if kind == "fitted":
        values = np.column_stack([fit.family.mean(column) for column in values.T])
    elif kind == "response":
        values = _observations(fit, _exposure(rows, weights, len(values)), values, rng)
    return _long("row", rows.labels, values)


def _exposure(rows: TargetRows, weights: Any, count: int) -> Response:
    """A response of which only the weights and trials are known."""
    if weights is None and rows.newdata is None:
        return rows.fit.response
    given = np.ones(count) if weights is None else rows.positive_values(weights, "weights")
    return Response(np.zeros(count), given, None if rows.fit.response.trials is None else given)


def _observations(
    fit: AdditiveFit, exposure: Response, eta: FloatArray, rng: np.random.Generator
) -> FloatArray:
    lowest, highest = fit.family.eta_range
    if not ((lowest < eta) & (eta < highest)).all():
        raise GamstatsError(
            f"Some draws give means that the {fit.family.name} family cannot have under the "
            f"{fit.family.link.name} link. Use kind='link', or a link that keeps means in range."
        )
    scale = known_dispersion(fit)
    return np.column_stack([fit.family.random(rng, exposure, e, scale) for e in eta.T])


def _long(name: str, labels: pd.Index, values: FloatArray) -> pd.DataFrame:
    size, count = values.shape
    repeated = labels.to_flat_index()[np.tile(np.arange(size), count)]
    draw = np.arange(1, count + 1).repeat(size)
    return pd.DataFrame({name: repeated, "draw": draw, "value": values.ravel(order="F")})
