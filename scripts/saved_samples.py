"""Write the sample files that every later release must open, in tests/io/saved/format-N/.

Run it after adding a kind of fit to SAMPLES. It writes only the files that are missing: a released
sample is never rewritten. --rewrite replaces those of the current format, until it is released.
"""

import argparse
import json
from pathlib import Path

import dask.dataframe
import numpy as np
import pandas as pd

import gamstats
from gamstats.io.saving.migrations import FORMAT_VERSION

FOLDER = Path(__file__).parents[1] / "tests" / "io" / "saved"

# name: (fitting function, data set, formula, other arguments). Cover each class that fits hold.
SAMPLES = {
    "lm": (
        "lm",
        "airquality",
        "log(Ozone) ~ poly(Wind, 2) + ns(Temp, 3) + factor(Month) + scale(Day) + I(2 * Day)",
        {"weights": "Temp", "na_action": "na.exclude", "subset": "Day > 10"},
    ),
    "glm": (
        "glm",
        "insurance",
        "Claims ~ District + Group + Age",
        {"family": "poisson", "offset": "log(Holders)", "solver": "admm"},
    ),
    "glm-binomial": (
        "glm",
        "budworm",
        "cbind(numdead, numalive) ~ sex * ldose",
        {"family": gamstats.binomial("probit")},
    ),
    "gam": ("gam", "trees", "Volume ~ s(Girth, k=5) + Height", {"family": gamstats.Gamma("log")}),
    "gam-bases": (
        "gam",
        "prestige",
        "prestige ~ te(income, women, k=3) + s(education, bs='ps', k=5) + s(type, bs='re')",
        {"method": "REML"},
    ),
    "glm_nb": ("glm_nb", "quine", "Days ~ Eth", {}),
    "glm-betabinomial": ("glm", "lirat", "cbind(R, N - R) ~ hb", {"family": "betabinomial"}),
    "glm-ztnb": ("glm", "quine", "Days ~ Eth", {"family": "ztnb", "subset": "Days > 0"}),
    "glm-ztpoisson": ("glm", "mtcars", "carb ~ wt", {"family": "ztpoisson"}),
    "glm-ocat": ("glm", "mtcars", "ordered(gear) ~ wt", {"family": "ocat"}),
    "gam-betar": ("gam", "mtcars", "I(mpg / 40) ~ s(wt, k=4)", {"family": "betar"}),
    "gam-scat": ("gam", "stackloss", "stack.loss ~ Air.Flow", {"family": gamstats.scat([4, 2])}),
    "gam-tw": ("gam", "quine", "Days ~ Eth", {"family": "tw"}),
    "gam-cyclic": ("gam", "nottem", "temp ~ s(month, bs='cc', k=5) + s(year, bs='cs', k=4)", {}),
    "gam-splines": (
        "gam",
        "swiss",
        "Fertility ~ s(Education, bs='ts', k=4) + s(Catholic, bs='bs', k=5)"
        " + s(Agriculture, bs='cp', k=5)",
        {},
    ),
    "gam-factors": (
        "gam",
        "prestige",
        "prestige ~ s(income, type, bs='fs', k=4) + s(women, by=type, k=3)"
        " + s(type, bs='mrf', xt=list(nb=nb))",
        {"env": {"nb": {"bc": ["wc"], "wc": ["bc", "prof"], "prof": ["wc"]}}},
    ),
    "discriminant": ("discriminant", "mtcars", "am ~ wt", {}),
    "gam-lasso": ("gam", "mtcars", "mpg ~ lasso(wt + hp + qsec)", {}),
    "lm-penalties": (
        "lm",
        "mtcars",
        "mpg ~ ridge(wt + hp, upper=0) + group_lasso(factor(gear), lambda_=3) + "
        "fused(factor(cyl), lambda_=9) + fused_ridge(factor(am), lambda_=1)",
        {},
    ),
    "gam-shapes": (
        "gam",
        "trees",
        "Volume ~ s(Girth, k=5, bs='cr', shape='concave') + s(Height, bs='tf', k=6, lambda_=50)",
        {},
    ),
    "glm-laplace": ("glm", "trees", "Volume ~ Girth", {"family": gamstats.laplace(0.4)}),
    "glm-huber": ("glm", "stackloss", "stack.loss ~ Air.Flow", {"family": "huber"}),
    "glmnet": ("glmnet", "trees", "Volume ~ .", {}),
    "cv_glmnet": ("cv_glmnet", "trees", "Volume ~ .", {"seed": 1}),
    "hurdle": ("hurdle", "quine", "Days ~ Eth | Sex", {}),
    "zeroinfl": ("zeroinfl", "quine", "Days ~ Eth | 1", {}),
    "coxph": ("coxph", "lung", "Surv(time, status) ~ age + strata(sex)", {}),
    "survreg": ("survreg", "lung", "Surv(time, status) ~ age", {}),
    "survfit": ("survfit", "lung", "Surv(time, status) ~ sex", {}),
    "glmnet-cox": (
        "glmnet",
        "lung",
        "Surv(time, status) ~ age + ph.ecog + strata(sex)",
        {"family": "cox", "nlambda": 5, "subset": "inst < 4"},
    ),
    "tree": ("tree", "trees", "Volume ~ .", {"seed": 1}),
    "bam": ("bam", "mcycle", "accel ~ s(times, bs='cr')", {"discrete": True}),
    "dask-lm": ("lm", "trees", "Volume ~ poly(Girth, 2)", {}),
    "dask-glm": ("glm", "trees", "Volume ~ log(Girth)", {"family": "Gamma"}),
    "dask-nb": ("glm_nb", "quine", "Days ~ Sex", {}),
    "dask-bam": ("bam", "trees", "Volume ~ s(Girth, bs='cr', k=4)", {}),
    "dask-lasso": ("lm", "trees", "Volume ~ lasso(Girth + Height, lambda=0.5)", {}),
}


def fit_sample(name):
    function, data, formula, arguments = SAMPLES[name]
    table = gamstats.dataset(data)
    if name.startswith("dask-"):
        table = dask.dataframe.from_pandas(table, npartitions=2)
    return getattr(gamstats, function)(formula, table, **arguments)


def answers(fit, data):
    """What a loaded fit must still give."""
    newdata = gamstats.dataset(data).dropna().tail(3)
    predicted = np.asarray(fit.predict(newdata) if hasattr(fit, "predict") else [], dtype=float)
    report = fit.summary() if hasattr(fit, "summary") else fit
    numbers = pd.DataFrame(report.to_frame()).select_dtypes("number").head(5)
    return {"data": data, "predicted": predicted.tolist(), "summary": numbers.to_numpy().tolist()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rewrite", action="store_true")
    folder = FOLDER / f"format-{FORMAT_VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    if parser.parse_args().rewrite:
        for path in folder.iterdir():
            path.unlink()
    for name, (_, data, *_) in SAMPLES.items():
        if not (folder / f"{name}.json").exists():
            fit = fit_sample(name)
            fit.save(folder / f"{name}.gamstats")
            fit.save(folder / f"{name}.no-data.gamstats", data=False)
            (folder / f"{name}.json").write_text(json.dumps(answers(fit, data)) + "\n")
            print(f"wrote {name}")


if __name__ == "__main__":
    main()
