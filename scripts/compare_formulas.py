"""Compare random formulas with R: model matrix, labels, simplified text and line breaks.

python scripts/compare_formulas.py [COUNT] [SEED]      (needs Rscript with jsonlite)
"""

import json
import random
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from gamstats import GamstatsError
from gamstats.design.model import build_model

VARIABLES = [
    *("x", "z", "f", "g", "o", "l", "`a b`") * 4,
    *("log(z)", "I(x^2)", "I(-x^2/3 + z %% 0.7)", "I(x > 0 & !l)", "pmin(x, z - 1)", "scale(z)"),
    *("poly(x, 2)", "poly(x, z, degree = 2)", "poly(z, 2, raw = TRUE)", "cbind(x, z)"),
    *("ns(z, 3)", "bs(x, df = 4)", "cut(x, 3)", "factor(k)", "ordered(k)", "interaction(f, l)"),
    *("relevel(factor(g), 'b')", "C(f, sum)", "C(factor(k), helmert)", "ifelse(l, x, 0)"),
]
R_PROGRAM = """
library(splines); icuSetCollate(locale = "en_US")
d <- read.csv("data.csv", check.names = FALSE)
d$f <- factor(d$f, c("lo", "hi", "mid")); d$o <- ordered(d$o)
answer <- function(text) tryCatch({
  frame <- model.frame(as.formula(text), d, subset = z < 2.8, drop.unused.levels = TRUE)
  X <- model.matrix(attr(frame, "terms"), frame)
  expanded <- formula(attr(frame, "terms"))
  list(names = I(as.character(colnames(X))), assign = I(attr(X, "assign")), rows = nrow(X),
       sums = I(as.numeric(sin(seq_len(nrow(X))) %*% X)), lines = I(deparse(expanded)),
       simplified = paste(deparse(update(expanded, . ~ .), 500), collapse = ""))
}, error = function(e) list(error = conditionMessage(e)))
jsonlite::write_json(lapply(readLines("formulas.txt"), answer), "answers.json",
                     auto_unbox = TRUE, digits = I(15))
"""


def make_data(seed, n=60):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({name: rng.normal(size=n).round(3) for name in ("y", "x", "a b")})
    data["z"] = rng.uniform(0.5, 3, n).round(3)
    data["f"] = pd.Categorical(rng.choice(["lo", "hi", "mid"], n), ["lo", "hi", "mid"])
    data["g"] = rng.choice(["a", "B", "b"], n)
    data["o"] = pd.Categorical(rng.choice(list("pqrs"), n), ordered=True)
    data["l"] = rng.random(n) < 0.5
    data["k"] = rng.choice([2, 10, 33], n)
    data.loc[[3, 17], "a b"] = np.nan
    data.loc[[5], "g"] = None
    return data


def random_terms(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(VARIABLES)
    operator = rng.choice([" + "] * 6 + [":", ":", "*", "*", "/", " %in% ", " - ", "^", "()"])
    left = random_terms(rng, depth - 1)
    if operator in ("^", "()"):
        return f"({left})" + (f"^{rng.choice([2, 3, 7])}" if operator == "^" else "")
    right = random_terms(rng, depth - 1)
    return f"{left}{operator}{right if rng.random() < 0.6 else f'({right})'}"


def random_formula(rng):
    before = rng.choice([""] * 8 + ["0 + ", "-1 + ", ". + ", "offset(z) + "])
    return f"y ~ {before}{random_terms(rng, 3)}{rng.choice([''] * 5 + [' - 1', ' + 1'])}"


def ask_r(formulas, data):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        logicals = data["l"].map({True: "TRUE", False: "FALSE"})
        data.assign(l=logicals).to_csv(folder / "data.csv", index=False, na_rep="NA")
        (folder / "formulas.txt").write_text("\n".join(formulas) + "\n")
        (folder / "compare.R").write_text(R_PROGRAM)
        subprocess.run(["Rscript", "compare.R"], cwd=folder, check=True)
        return json.loads((folder / "answers.json").read_text())


def differences(model, answer):
    recipe, matrix = model.recipe, model.design.to_array()
    ours = {
        "names": list(recipe.column_names),
        "assign": recipe.assign.tolist(),
        "rows": len(matrix),
        "lines": recipe.formula.lines(),
        "simplified": str(recipe.formula.simplified()),
    }
    # R joins a long line's pieces with their indentation.
    answer["simplified"] = " ".join(answer["simplified"].split())
    found = [f"{key}: {ours[key]} != {answer[key]}" for key in ours if ours[key] != answer[key]]
    weights = np.sin(np.arange(1, len(matrix) + 1))
    if not found and not np.allclose(weights @ matrix, answer["sums"], rtol=1e-9, atol=1e-9):
        found.append("values differ")
    if not np.allclose(recipe.replay(model.input_columns()).design.to_array(), matrix):
        found.append("replay differs")
    return found


def main(count=500, seed=1):
    warnings.simplefilter("ignore")
    rng, data, models = random.Random(seed), make_data(seed), {}
    refused = 0
    while len(models) < count:
        formula = random_formula(rng)
        try:
            models[formula] = build_model(formula, data, subset="z < 2.8")
        except GamstatsError as error:
            if "too many for" not in str(error):
                raise
            refused += 1
    failures = 0
    for (formula, model), answer in zip(models.items(), ask_r(models, data), strict=True):
        if found := [answer["error"]] if "error" in answer else differences(model, answer):
            failures += 1
            print(formula, *(line[:600] for line in found), sep="\n    ")
    print(f"{count - failures} of {count} formulas agree with R; {refused} more were too large.")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
