"""New responses drawn from a fitted model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.families.response import Response
from gamstats.fitting.fit import Fit
from gamstats.inference.randomness import Seed, checked_count, generator


def simulated_responses(fit: Fit, nsim: int, seed: Seed = None) -> Iterator[Response]:
    """Draws on the scale of `fit.response`, one at a time and ready for `fit.refit`."""
    rng, scale = generator(seed), known_dispersion(fit)
    for _ in range(checked_count("nsim", nsim)):
        y = fit.family.random(rng, fit.response, fit.eta, scale)
        yield replace(fit.response, y=np.asarray(y, dtype=np.float64))


def known_dispersion(fit: Fit) -> float:
    """The fit's dispersion, or a refusal if the fit leaves nothing to estimate it from."""
    if not 0 < fit.dispersion < math.inf:
        raise GamstatsError(
            "The model fits every row exactly, so its dispersion cannot be estimated. "
            "Use fewer terms or more rows."
        )
    return fit.dispersion
