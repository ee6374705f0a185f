"""Fit two models to real data, print their tables, and save their plots in a folder."""

import sys
from pathlib import Path

import matplotlib

from gamstats import anova, dataset, gam, glm, od_plot, plot, response_plot, summary


def main(folder):
    matplotlib.use("Agg")
    moths = dataset("budworm")
    full = glm("cbind(numdead, numalive) ~ sex * ldose", data=moths, family="binomial")
    print(summary(full))
    print(anova(full.update(". ~ ldose"), full, test="Chisq"))
    crash = gam("accel ~ s(times, k=20)", data=dataset("mcycle"), method="REML")
    print(summary(crash), end="\n\n")

    folder.mkdir(parents=True, exist_ok=True)
    plots = {
        "budworm-diagnostics": plot(full),
        "budworm-response": response_plot(full),
        "budworm-od": od_plot(full),
        "mcycle-smooth": plot(crash),
    }
    for name, drawn in plots.items():
        drawn.figure.savefig(folder / f"{name}.png", dpi=150)
        print(f"Saved {folder / name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "demo-output"))
