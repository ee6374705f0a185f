"""Survival and two-part models."""

import numpy as np

from benchmarks.workload import Python, R, Workload, head

COLUMNS = [f"x{j}" for j in range(10)]
LINEAR = " + ".join(COLUMNS)
SMOOTH = " + ".join(f"s({name}, bs='cr')" for name in COLUMNS[:4])


def data(n):
    def make(rng):
        x = rng.random((len(COLUMNS), n))
        rate = np.exp(np.sin(3 * x[0]) + x[1] ** 2 + 0.3 * x[2])
        event, censoring = rng.exponential(1 / rate), rng.exponential(size=n)
        counts = rng.negative_binomial(2, 2 / (2 + rate)) * (rng.random(n) < 0.5 + 0.4 * x[3])
        times = {"time": np.minimum(event, censoring).round(4) + 1e-4, "status": event < censoring}
        return {**times, "y": counts, **dict(zip(COLUMNS, x, strict=True))}

    return make


def ours(function, formula, **options):
    return Python(
        "gamstats",
        lambda gamstats, frame: getattr(gamstats, function)(formula, frame, **options),
        lambda fit, frame: fit.predict(head(frame)).to_numpy(),
    )


def against(peer, function, formula, r_options="", **options):
    theirs = R(
        f"m <- {function}({formula}, d{r_options})", "predict(m, d[1:1000, ])", f"library({peer})"
    )
    return {"gamstats": ours(function, formula, **options), peer: theirs}


WORKLOADS = [
    Workload(
        "cox",
        "Cox model, 200,000 rows, 10 columns",
        data(200_000),
        against("survival", "coxph", f"Surv(time, status) ~ {LINEAR}"),
    ),
    Workload(
        "weibull",
        "Weibull model, 200,000 rows, 10 columns",
        data(200_000),
        against("survival", "survreg", f"Surv(time, status) ~ {LINEAR}"),
    ),
    Workload(
        "cox-smooths",
        "Cox model, 10,000 rows, 4 cubic smooths",
        data(10_000),
        {
            "gamstats": ours("coxph", f"Surv(time, status) ~ {SMOOTH}", ties="breslow"),
            "mgcv": R(
                f"m <- gam(time ~ {SMOOTH}, cox.ph(), d, weights = status)",
                "predict(m, d[1:1000, ])",
            ),
        },
    ),
    Workload(
        "zeroinfl",
        "Zero-inflated negative binomial, 20,000 rows, 10 columns in each part",
        data(20_000),
        against("pscl", "zeroinfl", f"y ~ {LINEAR}", ", dist = 'negbin'", dist="negbin"),
    ),
]
