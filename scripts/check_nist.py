"""Count the correct digits of lm's coefficients on NIST's reference problems for least squares.

FOLDER holds the .dat files of the Statistical Reference Datasets' linear regression section.
"""

import argparse
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from gamstats import lm

CERTIFIED_DIGITS = 15
REQUIRED_DIGITS = 10
REQUIRED_ON = {"Filip": 7}  # Rounding its powers of x to doubles already costs the rest.
FIRST_DATA_LINE = 61


def read_problem(path):
    """The formula, the data and the certified coefficients."""
    text = path.read_text()
    certified = {int(j): float(b) for j, b in re.findall(r"(?m)^\s+B(\d+)\s+(\S+)\s+\S+\s*$", text)}
    values = np.loadtxt(text.splitlines()[FIRST_DATA_LINE - 1 :])
    predictors = [f"x{j}" for j in range(1, values.shape[1])]
    terms = predictors if len(predictors) > 1 else [f"I(x1^{j})" for j in certified if j]
    formula = "y ~ " + " + ".join(["1" if 0 in certified else "0", *terms])
    return formula, pd.DataFrame(values, columns=["y", *predictors]), list(certified.values())


def correct_digits(path):
    """The log relative error of the worst coefficient; NaN if one was dropped."""
    formula, data, certified = read_problem(path)
    estimates = lm(formula, data, tol=1e-10).coefficients.to_numpy()
    error = np.max(np.abs(estimates - certified) / np.abs(certified))
    return -np.log10(np.maximum(error, 10.0**-CERTIFIED_DIGITS))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    paths = sorted(parser.parse_args().folder.glob("*.dat"))
    failed = 0
    for path in paths:
        digits, required = correct_digits(path), REQUIRED_ON.get(path.stem, REQUIRED_DIGITS)
        failed += not digits >= required
        print(f"{path.stem:<10}{digits:5.1f} digits, {required} required")
    print(f"{len(paths) - failed} passed, {failed} failed")
    return 1 if failed or not paths else 0


if __name__ == "__main__":
    sys.exit(main())
