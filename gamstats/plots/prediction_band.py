"""The band of prediction intervals under a response plot."""

from __future__ import annotations

from typing import Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.distributions import checked_level
from gamstats.inference.prediction.new_responses import response_limits
from gamstats.inference.randomness import Seed
from gamstats.inference.resampling.shorth import shorth, shorth_count
from gamstats.plots.canvas.style import MODEL
from gamstats.plots.layers.lines import Band
from gamstats.plots.moments import Moments

_PLACES = 100
# Enough that chance barely ruffles the band's edges.
_DRAWS = 20_000


def prediction_band(model: Any, moments: Moments, level: float, seed: Seed) -> Band:
    """Along the predictor or, where weights or trials differ, through rows with their own."""
    level, esp, weights = checked_level(level), moments.esp, moments.weights
    places, own = np.linspace(esp.min(), esp.max(), _PLACES), np.full(_PLACES, weights[0])
    if np.ptp(weights):
        ranks = np.unique(np.linspace(0, len(esp) - 1, 3 * _PLACES).astype(np.intp))
        rows = np.argsort(esp, kind="stable")[ranks]
        places, own = esp[rows], weights[rows]
    if isinstance(fit := getattr(model, "fit", model), Fit):  # A selection holds its fit.
        limits = response_limits(fit, places, own, level, seed, _DRAWS)
    elif moments.additive:
        errors = (moments.y - moments.mean) * np.sqrt(weights)
        ends = shorth(errors[None], shorth_count(len(errors), level))
        limits = places[:, None] + ends / np.sqrt(own)[:, None]
    else:
        raise GamstatsError(
            "interval='prediction' needs an lm, glm or gam fit, or a model with additive errors."
        )
    legend = f"{100 * level:g}% prediction band"
    return Band("band", places, limits[:, 0], limits[:, 1], color=MODEL, legend=legend)
