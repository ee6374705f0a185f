"""Times one Python contender in a process of its own: worker WORKLOAD CONTENDER FOLDER."""

import importlib
import statistics
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.workload import ANSWER_LENGTH, read_data
from benchmarks.workloads import all_workloads

# The same rule as in worker.R: repeat until this much time has gone, and take the median.
BUDGET_SECONDS = 4


def peak_kilobytes():
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(line.split()[1] for line in lines if line.startswith("VmHWM"))


def main(workload, name, folder):
    workload = all_workloads()[workload]
    contender, frame = workload.contenders[name], read_data(Path(folder))
    # Ten times the rows get as many repeats, so that both medians are of warm fits.
    budget = BUDGET_SECONDS * (10 if workload.tenfold_of else 1)
    module, times = importlib.import_module(contender.module), []
    for public in getattr(module, "__all__", ()):
        getattr(module, public, None)  # Imports that wait for first use are no part of a fit.
    while sum(times) < budget:
        result, began = None, time.perf_counter()
        result = contender.fit(module, frame)
        times.append(time.perf_counter() - began)
        if len(times) == 1:
            peak = peak_kilobytes()
    answer = np.asarray(contender.answer(result, frame), dtype=float).ravel()[:ANSWER_LENGTH]
    numbers = [statistics.median(times), peak, *answer.tolist()]
    (Path(folder) / "result.txt").write_text("\n".join(map(str, numbers)))


if __name__ == "__main__":
    main(*sys.argv[1:])
