"""Coverage of bootstrap and prediction intervals, beside the tables that Olive published.

    python scripts/selection_coverage.py [4.5] [4.8] [4.13] [--times 10]

The tables are those of David Olive's chapter "1D Regression Models Such as GLMs", with ψ = 0.
Each of our figures has its Monte Carlo standard error in brackets.
"""

import argparse
import warnings
from functools import partial

import numpy as np
import pandas as pd

import gamstats as gs


def predictors(rng, n, count, active, spread):
    """Independent normal columns, the first `active` of which sum to a variance of `spread`²."""
    x = rng.normal(size=(n, count)) * spread / np.sqrt(active)
    return pd.DataFrame(x).add_prefix("x"), x[:, :active].sum(axis=1)


def bootstrap_run(boot, truth, active):
    """Coverages and lengths for the first and last two coefficients, then the six regions."""
    places, names = [0, 1, -2, -1], list(boot.names)
    lower, upper = gs.confint(boot).to_numpy()[places].T
    covered, lengths = [*((lower <= truth[places]) & (truth[places] <= upper))], [*(upper - lower)]
    for part in (slice(active, None), slice(active)):
        tests = gs.bootstrap_test(boot, names[part], truth[part]).iloc[[0, 2, 1]]
        covered += [*~tests["reject"]]
        lengths += [*tests["cutoff"]]
    return covered, lengths


def poisson_bootstrap(rng, select):
    data, signal = predictors(rng, 250, 9, 1, 1)
    fit = gs.glm("y ~ .", data.assign(y=rng.poisson(np.exp(1 + signal))), "poisson")
    return bootstrap_run(gs.bootstrap(fit, 500, select=select, seed=rng), np.r_[1, 1, [0] * 8], 2)


def cox_bootstrap(rng, select):
    data, signal = predictors(rng, 100, 4, 2, 1)
    event, censoring = rng.exponential(np.exp(-signal)), rng.exponential(10, 100)
    data = data.assign(time=np.minimum(event, censoring), status=event <= censoring)
    fit = gs.coxph("Surv(time, status) ~ x0 + x1 + x2 + x3", data)
    return bootstrap_run(gs.bootstrap(fit, 200, select=select, seed=rng), np.r_[1, 1, 0, 0], 2)


def prediction(rng, n, method):
    """Each run scores 200 new rows, which leaves the mean as it is and steadies it."""
    data, signal = predictors(rng, n + 200, 3, 1, 2)
    data["y"] = rng.poisson(np.exp(5 + signal))
    old, new = data.iloc[:n], data.iloc[n:]
    if method == "GAM":
        fit = gs.gam("y ~ s(x0) + s(x1) + s(x2)", old, "poisson")
    else:
        fit = gs.glm("y ~ .", old, "poisson")
    if method in ("BE", "RL"):
        fit = gs.select_model(fit, "backward" if method == "BE" else "lasso", seed=rng)
    options = {"interval": "prediction", "seed": rng, "small_sample": method == "RL"}
    limits = gs.predict(fit, new, type="response", **options)
    return [new.y.between(limits.lwr, limits.upr).mean()], [(limits.upr - limits.lwr).mean()]


BOOTSTRAP_COLUMNS = "b1 b2 b(p-1) b(p) pr0 hyb0 br0 pr1 hyb1 br1"
# The table, the row, one run, the number of runs, and the published coverages and lengths.
ROWS = [
    ("4.5", "full", partial(poisson_bootstrap, select=None), 300,
     ".9480 .9526 .9526 .9520 .9502 .9512 .9524 .9432 .9454 .9472",
     ".1752 .1325 .1275 .1276 3.9859 3.9859 3.9901 2.4528 2.4528 2.4740"),
    ("4.5", "backward", partial(poisson_bootstrap, select="backward"), 50,
     ".9552 .9574 .9982 .9982 .9984 .9982 .9998 .9524 .9574 .9628",
     ".1752 .1323 .1051 .1047 4.3004 4.3004 4.7408 2.4543 2.4543 2.5009"),
    ("4.8", "GLM, n = 100", partial(prediction, n=100, method="GLM"), 200, ".9500", "77.61"),
    ("4.8", "GLM, n = 400", partial(prediction, n=400, method="GLM"), 200, ".9580", "82.01"),
    ("4.8", "GAM, n = 100", partial(prediction, n=100, method="GAM"), 100, ".9440", "77.63"),
    ("4.8", "BE, n = 100", partial(prediction, n=100, method="BE"), 200, ".9520", "84.14"),
    ("4.8", "RL, n = 100", partial(prediction, n=100, method="RL"), 100, ".9664", "81.84"),
    ("4.13", "full", partial(cox_bootstrap, select=None), 100,
     ".96 .95 .92 .92 .91 .94 .94 .95 .99 .99",
     ".857 .858 .754 .742 2.525 2.525 2.556 2.502 2.502 2.624"),
    ("4.13", "lasso", partial(cox_bootstrap, select="lasso"), 6,
     ".94 .96 .97 .99 .95 .97 .97 .93 .95 .95",
     ".864 .847 .733 .722 2.556 2.556 2.662 2.512 2.512 2.625"),
]  # fmt: skip


def with_errors(runs):
    errors = runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
    return [f"{mean:.3f} ({error:.3f})" for mean, error in zip(runs.mean(0), errors, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", default=["4.5", "4.8", "4.13"])
    parser.add_argument("--times", type=float, default=1, help="multiplies the numbers of runs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", gs.GamstatsWarning)
    for number, (table, row, run, count, coverages, lengths) in enumerate(ROWS):
        if table not in arguments.tables:
            continue
        rng, count = np.random.default_rng(number), max(round(count * arguments.times), 2)
        runs = np.array([run(rng) for _ in range(count)], dtype=float)
        columns = {
            "coverage": with_errors(runs[:, 0]),
            "published": coverages.split(),
            "length": with_errors(runs[:, 1]),
            "published length": lengths.split(),
        }
        labels = [""] if table == "4.8" else BOOTSTRAP_COLUMNS.split()
        print(f"\nTable {table}, {row}: {count} runs\n{pd.DataFrame(columns, labels)}", flush=True)


if __name__ == "__main__":
    main()
