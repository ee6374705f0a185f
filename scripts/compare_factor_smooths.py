"""Fit random `bs="fs"` models here and in mgcv, and again in mgcv with the rows reversed.

python scripts/compare_factor_smooths.py [COUNT] [SEED]

COUNT models are drawn for each basis and spacing. Two fits agree if their total edf is within 0.02.
"""

import io
import itertools
import subprocess
import sys

import numpy as np
import pandas as pd

from gamstats import gam

FORMULA = "y ~ s(x, g, bs = 'fs', xt = '{}')"
IN_MGCV = f"""
suppressMessages(library(mgcv))
for (d in split(all <- read.csv(file("stdin"), stringsAsFactors = TRUE), all$model)) {{
  formula <- as.formula(sprintf("{FORMULA.format("%s")}", d$basis[1]))
  edf <- function(rows) sum(gam(formula, data = d[rows, ], method = "REML")$edf)
  cat(edf(seq_len(nrow(d))), edf(rev(seq_len(nrow(d)))), fill = TRUE)
}}
"""


def draw(rng, spacing):
    n, n_levels = rng.integers(150, 400), 5
    if spacing == "random":
        x = rng.uniform(size=n)
    else:
        x = np.resize(np.linspace(0, 1, rng.integers(12, 30)), n)
    g = rng.integers(n_levels, size=n)
    level, slope, bend = rng.normal(0, [[1], [0.5], [0.5]], (3, n_levels))[:, g]
    y = level + slope * x + bend * np.sin(6 * x) + rng.normal(0, 0.4, n)
    return pd.DataFrame({"x": x, "g": [f"g{code}" for code in g], "y": y})


def main(count=30, seed=1):
    rng = np.random.default_rng(seed)
    for basis, spacing in itertools.product(("cr", "ps", "tp"), ("random", "even")):
        tables = [draw(rng, spacing).assign(model=i, basis=basis) for i in range(count)]
        ours = [gam(FORMULA.format(basis), table, method="REML").edf.sum() for table in tables]
        command, rows = ["Rscript", "-e", IN_MGCV], pd.concat(tables).to_csv(index=False)
        printed = subprocess.run(command, input=rows, text=True, capture_output=True, check=True)
        theirs, backwards = np.loadtxt(io.StringIO(printed.stdout), ndmin=2).T
        gaps = np.abs([ours - theirs, backwards - theirs])
        (with_us, with_itself), worst = (gaps < 0.02).sum(axis=1), gaps.max(axis=1).round(2)
        print(
            f"{basis}, {spacing} x: of {count}, mgcv agrees with gamstats in {with_us} and with "
            f"itself in {with_itself}; the largest gaps in edf are {worst[0]} and {worst[1]}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
