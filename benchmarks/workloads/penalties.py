"""A lasso path, and a GAM with a shape, a trend filter, fused regions and a lasso."""

import numpy as np

from benchmarks.workload import Python, R, Workload, head, ours, random_factor

SIDE = 10
REGIONS = [f"g{code:04d}" for code in range(SIDE * SIDE)]
BORDERS = [
    (REGIONS[a], REGIONS[b])
    for a in range(SIDE * SIDE)
    for b in (a + 1, a + SIDE)
    if b < SIDE * SIDE and (b == a + SIDE or b % SIDE)
]


def path_data(rng):
    n, p = 20_000, 200
    x = rng.normal(size=(p, n)) + 0.5 * rng.normal(size=n)
    eta = rng.normal(0, 0.4, 20) @ x[:20]
    columns = {f"x{j}": column for j, column in enumerate(x)}
    return {"y": rng.uniform(size=n) < 1 / (1 + np.exp(-eta)), **columns}


# Given as a sequence, the 100 values cannot be cut short by either side.
STRENGTHS = 0.15 * 1e-4 ** np.linspace(0, 1, 100)
PATH = {
    "gamstats": Python(
        "gamstats",
        lambda gamstats, frame: gamstats.glmnet("y ~ .", frame, "binomial", lambda_=STRENGTHS),
        lambda fit, frame: fit.predict(head(frame), s=STRENGTHS[50]).to_numpy(),
    ),
    "glmnet": R(
        "m <- glmnet(x, d$y, family = 'binomial', lambda = strengths)",
        "predict(m, x[1:1000, ], s = strengths[51])",
        "library(glmnet); x <- as.matrix(d[-1]); strengths <- 0.15 * 1e-4^seq(0, 1, length = 100)",
    ),
}


def claims_data(rng):
    n = 100_000
    age, year, x = rng.uniform(18, 80, n), rng.integers(1990, 2025, n), rng.normal(size=(3, n))
    region, exposure = random_factor(rng, n, SIDE * SIDE), rng.uniform(0.5, 1.5, n)
    risk = 0.4 * (region.codes % SIDE > 4) + 0.3 * (region.codes // SIDE > 6)
    eta = -1 + np.maximum(age - 45, 0) ** 2 / 1500 + 0.03 * np.abs(year - 2008) + risk + 0.2 * x[0]
    columns = {"age": age, "year": year, "region": region, "exposure": exposure}
    return {
        "claims": rng.poisson(exposure * np.exp(eta)),
        **columns,
        "x1": x[0],
        "x2": x[1],
        "x3": x[2],
    }


def claims(terms, agrees=True):
    options = {"family": "poisson", "offset": "log(exposure)", "method": "REML"}
    own = ours("gam", f"claims ~ {terms}", **options, env={"borders": BORDERS})
    return Python(own.module, own.fit, own.answer, agrees)


PENALISED = (
    "s(age, shape='increasing') + s(year, bs='tf', lambda_=2000)"
    " + fused(region, graph=borders, lambda_=60) + lasso(x1 + x2 + x3, lambda_=600)"
)

WORKLOADS = [
    Workload(
        "lasso-path",
        "Logistic lasso path, 100 values, 20,000 rows, 200 columns",
        path_data,
        PATH,
        {"glmnet": 1},
    ),
    Workload(
        "gam-penalties",
        "Poisson gam, 1e5 rows: a shape, a trend filter, 100 fused regions and a lasso",
        claims_data,
        {
            "gamstats": claims(PENALISED),
            "gamstats, plain": claims("s(age) + s(year) + region + x1 + x2 + x3", agrees=False),
        },
        # At most ten times the time of the plain model.
        {"gamstats, plain": 0.1},
    ),
]
