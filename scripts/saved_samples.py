"""Write the sample files that every later release must open, in tests/io/saved/format-N/.

Run it after adding a kind of fit to SAMPLES. It writes only the files that are missing: a released
sample is never rewritten. --rewrite replaces those of the current format, until it is released.
"""

import argparse
import contextlib
import json
import warnings
from pathlib import Path
from unittest import mock

import dask.dataframe
import numpy as np

import gamstats
from gamstats.io.saving.migrations import FORMAT_VERSION
from gamstats.matrix import design

FOLDER = Path(__file__).parents[1] / "tests" / "io" / "saved"

CUBE_ROOT = gamstats.power(1 / 3)
# What a file cannot hold, and `load` is given again.
OWN_CODE = {
    "env": {"half": lambda x: x / 2},
    "family": gamstats.poisson(gamstats.make_link("own", np.log, np.exp, np.exp)),
}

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
    "lm-factors": (
        "lm",
        "mtcars",
        "mpg ~ ordered(gear) + relevel(as.factor(cyl), ref='6') + C(factor(am), contr.sum)"
        " + droplevels(addNA(factor(vs))) + as.numeric(as.ordered(carb))"
        " + reorder(factor(hp > 120), wt) + I(ifelse(qsec > 18 & TRUE, drat, 0))",
        {"contrasts": {"ordered(gear)": gamstats.contr_helmert(3)}},
    ),
    "lm-learnt": (
        "lm",
        "mtcars",
        "mpg ~ bs(hp, 4) + cut(wt, 3) + center(qsec) + standardize(drat)"
        " + ave(wt, gear) + interaction(vs, am) + I(carb - mean(carb))",
        {},
    ),
    "lm-rank": ("lm", "mtcars", "mpg ~ rank(disp)", {}),
    "glm-binomial": (
        "glm",
        "budworm",
        "cbind(numdead, numalive) ~ sex * ldose",
        {"family": gamstats.binomial("probit")},
    ),
    "glm-separated": ("glm", "mtcars", "am ~ factor(gear)", {"family": "binomial"}),
    "glm-firth": ("glm", "mtcars", "am ~ factor(gear)", {"family": "binomial", "firth": True}),
    "glm-cauchit": ("glm", "mtcars", "vs ~ wt", {"family": gamstats.binomial("cauchit")}),
    "glm-quasibinomial": (
        "glm",
        "mtcars",
        "vs ~ wt",
        {"family": gamstats.quasibinomial("cloglog")},
    ),
    "glm-quasi": ("glm", "trees", "Volume ~ Girth", {"family": gamstats.quasi(CUBE_ROOT, "mu")}),
    "glm-inverse-gaussian": ("glm", "trees", "Volume ~ Girth", {"family": "inverse_gaussian"}),
    "glm-own": ("glm", "mtcars", "carb ~ half(wt)", OWN_CODE),
    "lm-wide": ("lm", "mtcars", "mpg ~ wt + factor(carb)", {}),
    "gam-wide": (
        "gam",
        "chickweight",
        "weight ~ lasso(Time, lambda_=1) + s(Chick, bs='re')",
        {"subset": "Time < 5 & Diet == '2'"},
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
    "minimum_chisq": ("minimum_chisq", "mtcars", "carb ~ wt", {}),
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
    "glmnet-relaxed": (
        "cv_glmnet",
        "mtcars",
        "vs ~ wt + drat",
        {"family": "binomial", "relax": True, "nlambda": 5, "nfolds": 3, "seed": 1},
    ),
    "hurdle": ("hurdle", "quine", "Days ~ Eth | Sex", {}),
    "zeroinfl": ("zeroinfl", "quine", "Days ~ Eth | 1", {}),
    "coxph": ("coxph", "lung", "Surv(time, status) ~ age + strata(sex)", {}),
    "coxph-smooth": ("coxph", "lung", "Surv(time, status) ~ s(age, bs='cr', k=4)", {}),
    "survreg": ("survreg", "lung", "Surv(time, status) ~ age", {}),
    "survfit": ("survfit", "lung", "Surv(time, status) ~ sex", {}),
    "glmnet-cox": (
        "glmnet",
        "lung",
        "Surv(time, status) ~ age + ph.ecog + strata(sex)",
        {"family": "cox", "nlambda": 5, "subset": "inst < 4"},
    ),
    "tree": ("tree", "trees", "Volume ~ .", {"seed": 1}),
    "boost": ("boost", "mtcars", "carb ~ wt", {"family": "poisson", "n_trees": 3, "seed": 1}),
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
    # A factor counts as wide from 300 levels, which would make the sample megabytes long.
    width = 3 if "-wide" in name else design.WIDE_DIAGONAL
    with mock.patch.object(design, "WIDE_DIAGONAL", width), warnings.catch_warnings():
        warnings.simplefilter("ignore", gamstats.GamstatsWarning)
        return getattr(gamstats, function)(formula, table, **arguments)


def load_sample(name, path):
    return gamstats.load(path, **OWN_CODE if name == "glm-own" else {})


def answers(fit, data):
    """The first numbers of each result that the fit gives. A loaded fit must go on giving them."""
    newdata = gamstats.dataset(data).dropna().tail(3)
    questions = {
        "summary": lambda: gamstats.summary(fit).to_frame().select_dtypes("number"),
        "predicted": lambda: gamstats.predict(fit, newdata),
        "errors": lambda: gamstats.predict(fit, newdata, se_fit=True).se_fit,
        "terms": lambda: gamstats.predict(fit, newdata, type="terms"),
        "AIC": lambda: gamstats.AIC(fit),
        "vcov": lambda: gamstats.vcov(fit),
        "residuals": lambda: gamstats.residuals(fit),
        "hatvalues": lambda: gamstats.hatvalues(fit),
    }
    found = {}
    for key, ask in questions.items():
        with contextlib.suppress(gamstats.GamstatsError), warnings.catch_warnings():
            warnings.simplefilter("ignore", gamstats.GamstatsWarning)
            found[key] = np.asarray(ask(), dtype=float).ravel()[:12].tolist()
    return found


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
            recorded = {"data": data}
            for stem, with_rows in ((name, True), (f"{name}.no-data", False)):
                fit.save(path := folder / f"{stem}.gamstats", data=with_rows)
                recorded[stem] = answers(load_sample(name, path), data)
            (folder / f"{name}.json").write_text(json.dumps(recorded) + "\n")
            print(f"wrote {name}")


if __name__ == "__main__":
    main()
