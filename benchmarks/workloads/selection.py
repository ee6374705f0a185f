"""Olive's bootstrap of backward elimination, on the possums data."""

import numpy as np

from benchmarks.workload import Python, R, Workload


def possums(rng):
    import gamstats

    return dict(gamstats.dataset("possums").items())


def bootstrap(gamstats, frame):
    fit = gamstats.glm("possums ~ .", frame, "poisson")
    return gamstats.bootstrap(fit, B=1000, select="backward", seed=1)


IN_R = (
    "full <- glm(possums ~ ., poisson, d); set.seed(1); "
    "m <- sapply(simulate(full, 1000), function(y) { e <- transform(d, possums = y); "
    "names(d)[-1] %in% names(coef(step(glm(possums ~ ., poisson, e), trace = 0))) })"
)

WORKLOADS = [
    Workload(
        "bootstrap",
        "1,000 parametric replicates of a Poisson GLM, each with backward elimination",
        possums,
        {
            "gamstats": Python("gamstats", bootstrap, lambda boot, _: np.asarray(boot.selected)),
            "R": R(IN_R, "rowMeans(m)", "library(stats)"),
        },
        # The answers are how often each term was selected, from different random draws.
        tolerance=0.12,
    )
]
