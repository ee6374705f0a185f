"""The ratio in the OD plot of survival fits, with and without a frailty that the model omits.

    python scripts/frailty_ratios.py [--replicates 200]

Times are exponential given a covariate and a gamma frailty of mean one, and censored at random.
"""

import argparse

import numpy as np
import pandas as pd

import gamstats as gs
from gamstats.inference.survival.event_counts import EventCounts

ROWS, CLUSTER_SIZE = 500, 5
FORMULA = "Surv(time, status) ~ x"
# The rows that share a frailty, and the fit.
MODELS = {
    "coxph": (1, lambda data: gs.coxph(FORMULA, data)),
    "Weibull": (1, lambda data: gs.survreg(FORMULA, data)),
    "exponential": (1, lambda data: gs.survreg(FORMULA, data, dist="exponential")),
    "coxph, clusters": (CLUSTER_SIZE, lambda data: gs.coxph(FORMULA, data, cluster="id")),
    "Weibull, clusters": (CLUSTER_SIZE, lambda data: gs.survreg(FORMULA, data, cluster="id")),
}


def sample(rng, size, variance):
    x, ids = rng.normal(size=ROWS), np.arange(ROWS) // size
    frailty = rng.gamma(1 / variance, variance, ROWS)[ids] if variance else 1.0
    event, end = rng.exponential(np.exp(-0.7 * x) / frailty), rng.exponential(3, ROWS)
    return pd.DataFrame({"x": x, "id": ids, "time": np.minimum(event, end), "status": event <= end})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    replicates, rng = parser.parse_args().replicates, np.random.default_rng(1)
    print("Model, frailty variance: 5%, 50% and 95% points of the ratio; share above slope 4")
    for name, (size, fitter) in MODELS.items():
        for variance in (0, 0.5):
            counts = [
                EventCounts.of(fitter(sample(rng, size, variance))) for _ in range(replicates)
            ]
            points = np.quantile([each.ratio for each in counts], [0.05, 0.5, 0.95])
            share = np.mean([np.mean(each.squares > 4 * each.expected) for each in counts])
            print(f"{name}, {variance}: {points.round(2)}; {share:.1%}")


if __name__ == "__main__":
    main()
