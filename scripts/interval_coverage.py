"""How often each kind of 95% interval holds the truth, in simulated data.

Run: python scripts/interval_coverage.py [REPLICATES]
"""

import sys
import warnings

import numpy as np
from scipy import special

import gamstats as gs


def holds(limits, truth):
    lower, upper = np.asarray(limits, dtype=float).reshape(-1, 2).T
    return bool(((lower <= truth) & (truth <= upper)).all())


def profile_of_a_logistic_slope(rng):
    x = rng.normal(size=40)
    fit = gs.glm("y ~ x", {"x": x, "y": rng.random(40) < special.expit(x)}, "binomial")
    return holds(gs.confint(fit, "x"), 1)


def error_variance(rng):
    x = rng.normal(size=12)
    fit = gs.lm("y ~ x", {"x": x, "y": x + 2 * rng.normal(size=12)})
    return holds(gs.variance_interval(fit).iloc[0, 1:], 4)


def scheffe_band_of_a_line(rng):
    x, grid = rng.normal(size=15), np.sinh(np.linspace(-8, 8, 200))
    fit = gs.lm("y ~ x", {"x": x, "y": x + rng.normal(size=15)})
    band = fit.predict({"x": grid}, interval="confidence", adjust="scheffe")
    return holds(band[["lwr", "upr"]], grid)


def tukey_pairs_of_poisson_rates(rng):
    groups = np.repeat(list("abcd"), [5, 8, 10, 12])
    fit = gs.glm("y ~ g", {"g": groups, "y": rng.poisson(6, len(groups))}, "poisson")
    return holds(gs.pairwise(fit, "g")[["2.5 %", "97.5 %"]], 0)


def hc3_under_unequal_variances(rng):
    x = rng.normal(size=100)
    fit = gs.lm("y ~ x", {"x": x, "y": x + x * rng.normal(size=100)})
    return holds(gs.confint(fit, "x", vcov=gs.vcovHC), 1)


def clustered_with_50_clusters(rng):
    g = np.repeat(np.arange(50), 6)
    x, errors = (rng.normal(size=50)[g] + rng.normal(size=300) for _ in range(2))
    fit = gs.lm("y ~ x", {"x": x, "y": x + errors})
    return holds(gs.confint(fit, "x", vcov=gs.vcovCL(fit, g)), 1)


TRIALS = (
    profile_of_a_logistic_slope,
    error_variance,
    scheffe_band_of_a_line,
    tukey_pairs_of_poisson_rates,
    hc3_under_unequal_variances,
    clustered_with_50_clusters,
)

if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    warnings.filterwarnings("ignore", ".*separation", gs.GamstatsWarning)
    for trial in TRIALS:
        rng = np.random.default_rng(1)
        coverage = np.mean([trial(rng) for _ in range(replicates)])
        print(f"{trial.__name__.replace('_', ' '):32}{coverage:.1%}")
