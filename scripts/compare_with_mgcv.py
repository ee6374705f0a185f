"""Fit random additive models here and in mgcv, and report how well they agree. Needs R.

python scripts/compare_with_mgcv.py models   # criteria and fitted values of 600 models
python scripts/compare_with_mgcv.py size     # how often a pure-noise smooth is rejected
python scripts/compare_with_mgcv.py bands    # coverage of simultaneous bands (no R)
"""

import argparse
import json
import subprocess
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

import gamstats

FAMILIES = [
    ("gaussian", "identity"),
    ("poisson", "log"),
    ("binomial", "logit"),
    ("binomial", "probit"),
    ("Gamma", "log"),
    ("quasipoisson", "log"),
]
CURVES = [
    lambda x: np.sin(2 * np.pi * x),
    lambda x: np.exp(2 * x) / 2 - 1.6,
    lambda x: (0.2 * x**11 * (10 * (1 - x)) ** 6 + 10 * (10 * x) ** 3 * (1 - x) ** 10) / 3 - 1.1,
    lambda x: 2 * x - 1,
    lambda x: 0 * x,
]
TERMS = [
    *(f"s({{x}}, bs='{code}')" for code in ("tp", "ts", "cr", "cs", "cc", "ps", "cp", "bs")),
    "s({x})",
    "s({x}, bs='cr', k=15)",
    "s({x}, {z}, k=15)",
    "te({x}, {z}, k=4)",
    "ti({x}) + ti({x}, {z}, k=4)",
    "s({x}, by={g}, k=5) + {g}",
    "s({x}, by={z})",
    "s({x}, k=6) + s({g}, bs='re')",
]
FITTED_TOLERANCE = 0.002
CRITERION_TOLERANCE = 1e-6


@dataclass
class Model:
    formula: str
    data: pd.DataFrame
    family: str
    link: str
    method: str
    select: bool = False

    def fit(self):
        family = getattr(gamstats, self.family)(link=self.link)
        with warnings.catch_warnings(record=True) as self.warnings:
            warnings.simplefilter("always")
            return gamstats.gam(
                self.formula, self.data, family, method=self.method, select=self.select
            )

    def __str__(self):
        options = f"{self.family}({self.link}), {self.method}" + ", select" * self.select
        return f"{self.formula}; {options}, n={len(self.data)}"


def response(rng, family, eta):
    if family == "gaussian":
        return eta + rng.normal(size=len(eta))
    if family == "binomial":
        return rng.binomial(1, expit(eta))
    if family == "Gamma":
        return rng.gamma(3, np.exp(eta / 2) / 3)
    return rng.poisson(np.exp(1 + eta / 2))


def random_model(seed):
    rng = np.random.default_rng(seed)
    n = round(50 * 100 ** rng.uniform())
    columns, terms, eta = {}, [], np.zeros(n)
    for j in range(rng.integers(1, min(4, n // 40) + 1)):
        x, z, group = rng.uniform(size=n), rng.uniform(size=n), rng.integers(0, 3, n)
        columns |= {f"x{j}": x, f"z{j}": z, f"g{j}": np.array(list("abc"))[group]}
        term = str(rng.choice(TERMS))
        terms.append(term.format(x=f"x{j}", z=f"z{j}", g=f"g{j}"))
        eta += CURVES[rng.integers(len(CURVES))](x) * (2 * z if "{z}" in term else 1)
        eta += rng.normal(0, 0.5, 3)[group] * ("{g}" in term)
    family, link = FAMILIES[rng.integers(len(FAMILIES))]
    data = pd.DataFrame({"y": response(rng, family, eta * rng.choice([0.3, 1, 2])), **columns})
    method = str(rng.choice(["GCV.Cp", "REML", "ML"]))
    return Model("y ~ " + " + ".join(terms), data, family, link, method, bool(rng.uniform() < 0.15))


def in_mgcv(models):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for i, model in enumerate(models):
            model.data.to_csv(folder / f"{i}.csv", index=False)
        described = [vars(model) | {"data": f"{i}.csv"} for i, model in enumerate(models)]
        (folder / "models.json").write_text(json.dumps(described))
        subprocess.run(["Rscript", Path(__file__).with_name("fit_in_mgcv.R"), name], check=True)
        return json.loads((folder / "answers.json").read_text())


def verdict(fit, answer):
    if answer is None:
        return "mgcv failed", ""
    theirs = np.array(answer["fitted"])
    gap = np.abs(fit.fitted_values - theirs).max() / max(np.ptp(theirs), 1e-300)
    excess = fit.gcv_ubre - answer["criterion"]
    detail = f"fitted values {gap:.2%} apart, criterion {excess:+.2g}"
    if gap <= FITTED_TOLERANCE:
        return "same fit", detail
    slack = CRITERION_TOLERANCE * (1 + abs(answer["criterion"]))
    return "criterion as good" if excess <= slack else "worse", detail


def compare_models(count):
    models = [random_model(seed) for seed in range(count)]
    tally = Counter()
    for seed, (model, answer) in enumerate(zip(models, in_mgcv(models), strict=True)):
        try:
            outcome, detail = verdict(model.fit(), answer)
        except Exception as error:
            outcome, detail = "crashed", repr(error)
        tally[outcome] += 1
        if outcome != "same fit" or model.warnings:
            print(f"{seed}: {outcome}: {model}: {detail}", *(w.message for w in model.warnings))
    print(dict(tally))


def noise_model(seed, family, link, term):
    rng = np.random.default_rng(seed)
    x, z = rng.uniform(size=(2, 200))
    groups = np.array(list("abcdefghij"))[rng.integers(0, 10, 200)]
    data = pd.DataFrame({"y": response(rng, family, CURVES[0](x)), "x": x, "z": z, "g": groups})
    return Model(f"y ~ s(x) + {term}", data, family, link, "REML")


def compare_size(count):
    for family, link, term in [
        *((*f, "s(z)") for f in FAMILIES[:3]),
        (*FAMILIES[0], "s(g, bs='re')"),
    ]:
        models = [noise_model(seed, family, link, term) for seed in range(count)]
        theirs = np.array([answer["p"][-1] for answer in in_mgcv(models)])
        ours = np.array([model.fit().summary().s_table["p-value"].iloc[-1] for model in models])
        rates = f"{np.mean(ours < 0.05):.1%} here and {np.mean(theirs < 0.05):.1%} in mgcv"
        print(f"{family}, {term}: rejected {rates}")


def bands_cover(seed, family, link, curve):
    """Whether the pointwise and the simultaneous band each hold the whole centred curve."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=400)
    data = pd.DataFrame({"y": response(rng, family, 1.5 * curve(x)), "x": x})
    fit = Model("y ~ s(x, k=20)", data, family, link, "REML").fit()
    for interval in ("confidence", "simultaneous"):
        band = gamstats.smooth_estimates(fit, interval=interval, n_sim=2000, seed=seed)
        truth = (curve(band["x"]) - curve(x).mean()) * (0.75 if family == "poisson" else 1.5)
        yield truth.between(band["lower"], band["upper"]).all()


def band_coverage(count):
    for family, link in FAMILIES[:3]:
        for name, curve in (("sine", CURVES[0]), ("two bumps", CURVES[2])):
            held = np.mean([[*bands_cover(seed, family, link, curve)] for seed in range(count)], 0)
            print(f"{family}, {name}: pointwise {held[0]:.1%}, simultaneous {held[1]:.1%}")


if __name__ == "__main__":
    studies = {
        "models": (compare_models, 600),
        "size": (compare_size, 500),
        "bands": (band_coverage, 500),
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("study", choices=studies)
    parser.add_argument("--count", type=int, help="the number of models or replicates")
    options = parser.parse_args()
    study, default_count = studies[options.study]
    study(options.count or default_count)
