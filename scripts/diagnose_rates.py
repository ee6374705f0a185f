"""How often `diagnose` finds a planted fault, and how often it is silent on a correct model.

    python scripts/diagnose_rates.py [--replicates 40] [--seed 30000] [--sizes 100 400]

The limits in `diagnose` were set on seeds below 10000. Figures for the docs use the default.
"""

import argparse
import warnings
from collections import Counter

import numpy as np
import pandas as pd
from scipy.special import expit

import gamstats as gs

LINEAR, ADDITIVE = "y ~ x + z + g", "y ~ s(x) + s(z) + g"
# For each family: the intercept, and how large an effect is clear on the scale of its link.
FAMILIES = {
    "gaussian": (5.0, 1.5),
    "poisson": (1.3, 0.6),
    "binary": (0.0, 1.5),
    "binomial": (0.0, 0.8),
    "Gamma": (1.0, 0.7),
    "quasipoisson": (1.8, 0.7),
}


def covariates(rng, n):
    x = rng.uniform(-1, 1, n)
    z = 0.5 * x + 0.5 * rng.normal(size=n)
    return pd.DataFrame({"x": x, "z": z, "g": rng.choice(list("abc"), n)})


def draw(rng, family, eta, spread=1.0):
    if family == "gaussian":
        return rng.normal(eta, spread)
    if family in ("binary", "binomial"):
        trials = 1 if family == "binary" else 12
        return rng.binomial(trials, expit(eta)) / trials
    mu = np.exp(eta)
    if family == "Gamma":
        return rng.gamma(5 / spread**2, mu * spread**2 / 5)
    return rng.poisson(mu if family == "poisson" else rng.gamma(mu / 1.5, 1.5)).astype(float)


def fit(kind, family, data, formula=None, **options):
    formula = formula or (ADDITIVE if kind == "gam" else LINEAR)
    if family == "binomial":
        options["weights"] = "12"
    named = {"binary": "binomial", "Gamma": gs.Gamma("log")}.get(family, family)
    if kind == "gam":
        return gs.gam(formula, data, named, method="REML", **options)
    return gs.lm(formula, data) if kind == "lm" else gs.glm(formula, data, named, **options)


def predictor(kind, family, data):
    base, unit = FAMILIES[family]
    shape = np.sin(2.5 * data.x) * 0.7 if kind == "gam" else data.x
    return (base + unit * (0.7 * shape - 0.4 * data.z + 0.3 * (data.g == "b"))).to_numpy()


def planted(fault, rng, kind, family, n):
    """A fit with one fault, or with none."""
    data, unit = covariates(rng, n), FAMILIES[family][1]
    if fault == "collinearity":
        data["z"] = data.x + 0.08 * rng.normal(size=n)
    elif fault == "concurvity":
        data["z"] = data.x**3 + data.x + 0.05 * rng.normal(size=n)
    eta, spread, formula, options = predictor(kind, family, data), 1.0, None, {}
    if fault == "non-linearity":
        eta = eta + 2.5 * unit * (1 + 0.5 * (family == "binary")) * (data.x.to_numpy() ** 2 - 1 / 3)
        formula = "y ~ x + s(z) + g" if kind == "gam" else None
    elif fault == "basis size":
        eta = eta + 1.3 * unit * np.sin(8 * data.x.to_numpy())
        formula = "y ~ s(x, k=4) + s(z) + g"
    elif fault == "overdispersion":
        eta = eta + 0.75 * rng.normal(size=n) - 0.28 * (family == "poisson")
    elif fault == "unequal variance":
        spread = np.exp(data.x.to_numpy())
    elif fault == "convergence":
        options = {"maxit": 1}
    data["y"] = draw(rng, family, eta, spread)
    damage(fault, rng, family, data)
    return fit(kind, family, data, formula, **options)


def damage(fault, rng, family, data):
    if fault == "excess zeros":
        data.loc[rng.random(len(data)) < 0.25, "y"] = 0.0
    elif fault == "separation":
        data.loc[data.g == "c", "y"] = 0.0
    elif fault == "influential rows" and family == "binary":
        data.loc[0, ["x", "z", "y"]] = 8.0, -5.0, 0.0
    elif fault == "influential rows":
        # Far out in z, and far from the response expected there.
        wrong = {"gaussian": 25.0, "poisson": 60.0, "quasipoisson": 150.0, "Gamma": 60.0}
        data.loc[0, ["x", "z", "y"]] = -1.0, 1.5, wrong[family]


GLMS = [("glm", family) for family in FAMILIES if family != "gaussian"]
GAMS = [("gam", family) for family in ("gaussian", "poisson", "binary", "Gamma")]
EVERY = [("lm", "gaussian"), *GLMS, *GAMS]


def among(*families):
    return [model for model in EVERY if model[1] in families]


PLAN = {
    "none": EVERY,
    "convergence": GLMS,
    "separation": among("binary", "binomial", "poisson"),
    "non-linearity": EVERY,
    "basis size": GAMS,
    "excess zeros": among("poisson", "binomial"),
    "overdispersion": among("poisson", "binomial"),
    "unequal variance": among("gaussian", "Gamma"),
    "influential rows": [("glm", "binary"), *among("gaussian", "poisson", "quasipoisson", "Gamma")],
    "collinearity": EVERY[: 1 + len(GLMS)],
    "concurvity": GAMS,
}


def rate(fault, kind, family, n, seeds):
    """The share of right answers, and a count of the checks that spoke."""
    right, spoke = 0, Counter()
    for seed in seeds:
        model = planted(fault, np.random.default_rng([seed, n]), kind, family, n)
        checks = {finding.check for finding in gs.diagnose(model)}
        right += not checks if fault == "none" else fault in checks
        spoke.update(checks)
    return right / len(seeds), spoke


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--seed", type=int, default=30000)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 400])
    parser.add_argument("--faults", nargs="+", default=list(PLAN), choices=list(PLAN))
    options = parser.parse_args()
    warnings.simplefilter("ignore", gs.GamstatsWarning)
    seeds = range(options.seed, options.seed + options.replicates)
    for fault in options.faults:
        for kind, family in PLAN[fault]:
            found = [rate(fault, kind, family, n, seeds) for n in options.sizes]
            others = sum((spoke for _, spoke in found), Counter()) - Counter({fault: 10**9})
            rates = " ".join(f"{share:5.0%}" for share, _ in found)
            print(f"{fault:17}{kind:4}{family:13}{rates}  also: {dict(others)}", flush=True)


if __name__ == "__main__":
    main()
