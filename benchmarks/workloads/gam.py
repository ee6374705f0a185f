"""Additive models of Gu and Wahba's test functions."""

import numpy as np

from benchmarks.workload import (
    Python,
    R,
    Workload,
    four_smooths,
    gu_wahba,
    head,
    ours,
    random_factor,
)

COVARIATES = ["x0", "x1", "x2", "x3"]


def gaussian_data(rng):
    columns, signal = gu_wahba(rng, 1000)
    return {"y": signal + rng.normal(0, 2, 1000), **columns}


def poisson_data(rng):
    columns, signal = gu_wahba(rng, 100_000)
    return {"y": rng.poisson(np.exp(signal / 7)), **columns}


def negative_binomial_data(rng):
    columns, signal = gu_wahba(rng, 10_000)
    return {"y": rng.poisson(rng.gamma(3, np.exp(signal / 5) / 3)), **columns}


def binomial_data(n, n_levels):
    def make(rng):
        (columns, signal), group = gu_wahba(rng, n), random_factor(rng, n, n_levels)
        eta = (signal - 8) / 3 + rng.normal(0, 0.5, n_levels)[group.codes]
        return {"y": rng.uniform(size=n) < 1 / (1 + np.exp(-eta)), **columns, "g": group}

    return make


def rust_peer(module, family):
    def fit(peer, frame):
        model = peer.Gam(family=family, method="REML", k_default=10)
        model.fit(frame[COVARIATES], frame["y"].to_numpy()).get_vcov()
        return model

    return Python(module, fit, lambda model, frame: model.predict(head(frame)[COVARIATES]))


def fit_pygam(pygam, frame):
    """pygam has P-splines and a grid search over one shared λ, so its model is another."""
    model = pygam.LinearGAM(n_splines=10)
    return model.gridsearch(frame[COVARIATES].to_numpy(), frame["y"].to_numpy(), progress=False)


def reml(basis, family):
    formula = four_smooths(basis, 10)
    return {
        "gamstats": ours("gam", formula, family=family, method="REML"),
        "mgcv": R(f"m <- gam({formula}, {family}, d, method = 'REML')"),
    }


def discrete(formula, **options):
    return ours("bam", formula, family="binomial", discrete=True, **options)


WITH_FACTOR = four_smooths("cr", 20) + " + g"
WITH_RANDOM_EFFECT = four_smooths("cr", 10) + " + s(g, bs='re')"
PYGAM = Python("pygam", fit_pygam, lambda m, d: m.predict(d[COVARIATES].to_numpy()), agrees=False)

WORKLOADS = [
    Workload(
        "gam-thin-plate",
        "Gaussian gam, 1,000 rows, 4 thin plate smooths, REML",
        gaussian_data,
        reml("tp", "gaussian"),
        {"mgcv": 5},
    ),
    Workload(
        "gam-cubic",
        "Gaussian gam, 1,000 rows, 4 cubic smooths, REML",
        gaussian_data,
        {
            **reml("cr", "gaussian"),
            "mgcv-rust": rust_peer("mgcv_rust", "gaussian"),
            "gamrs": rust_peer("gamrs", "gaussian"),
            "pygam": PYGAM,
        },
        {"mgcv": 15, "mgcv-rust": 1},
    ),
    Workload(
        "gam-poisson",
        "Poisson gam, 1e5 rows, 4 cubic smooths, REML",
        poisson_data,
        {
            **reml("cr", "poisson"),
            "gamstats, IRLS": ours(
                "gam", four_smooths("cr", 10), family="poisson", method="REML", solver="irls"
            ),
            "mgcv-rust": rust_peer("mgcv_rust", "poisson"),
            "gamrs": rust_peer("gamrs", "poisson"),
        },
        {"mgcv": 25, "mgcv-rust": 5, "gamrs": 5, "gamstats, IRLS": 1 / 1.5},
    ),
    Workload(
        "gam-negative-binomial",
        "Negative binomial gam, 10,000 rows, 4 thin plate smooths, REML with theta estimated",
        negative_binomial_data,
        reml("tp", "nb"),
        {"mgcv": 5},
    ),
    Workload(
        "bam",
        "Binomial bam, discrete, 1e6 rows, 4 cubic smooths (k=20) and a 30-level factor",
        binomial_data(1_000_000, 30),
        {
            "gamstats": discrete(WITH_FACTOR),
            "gamstats, IRLS": discrete(WITH_FACTOR, solver="irls"),
            "mgcv": R(f"m <- bam({WITH_FACTOR}, binomial, d, discrete = TRUE, nthreads = 2)"),
        },
        {"mgcv": 6, "gamstats, IRLS": 1 / 1.5},
        peak_mb=500,
        # mgcv rounds each covariate to a thousand values, and gamstats does not need to.
        tolerance=1e-2,
    ),
    Workload(
        "bam-huge",
        "The binomial bam on 1e7 rows",
        binomial_data(10_000_000, 30),
        {"gamstats": discrete(WITH_FACTOR)},
        tenfold_of="bam",
    ),
    Workload(
        "gam-wide",
        "Binomial gam, 1e6 rows, 4 cubic smooths and a 5,000-level random effect, REML",
        binomial_data(1_000_000, 5000),
        {"gamstats": ours("gam", WITH_RANDOM_EFFECT, family="binomial", method="REML")},
        peak_mb=2000,
        most_seconds=60,
    ),
]
