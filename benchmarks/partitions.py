"""Fit many rows from Parquet on a local cluster whose workers have too little memory for them.

    python -m benchmarks.partitions --rows 50000000

The files go in a temporary folder, which is removed afterwards. Traffic is read from the counters
of the loopback interface, so it includes Dask's own messages, and those of any other program.
"""

from __future__ import annotations

import argparse
import logging
import os
import pickle
import resource
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
from distributed import Client, LocalCluster

from gamstats import bam, glm, lm
from gamstats.partitions.rows import PartitionRows

PARTITION_ROWS = 1_000_000
SLOPES = {"x1": 0.5, "x2": -0.25, "x3": 0.1}
FITS: dict[str, Callable[[Any], Any]] = {
    "admm": lambda data: glm("hit ~ x1 + x2 + x3 + g", data, "binomial", solver="admm"),
    "lm": lambda data: lm("y ~ x1 + x2 + x3 + g", data),
    "bam": lambda data: bam("y ~ x1 + x2 + x3 + s(u, bs='cr')", data),
}


def write_partition(number: int, folder: str) -> None:
    rng, n = np.random.default_rng(number), PARTITION_ROWS
    table = pd.DataFrame({name: rng.standard_normal(n) for name in SLOPES} | {"u": rng.random(n)})
    codes = rng.integers(0, 20, n)
    eta = sum(slope * table[name] for name, slope in SLOPES.items()) + codes / 20
    table["g"] = pd.Categorical.from_codes(codes, pd.Index([f"g{k:02}" for k in range(20)]))
    table["y"] = eta + np.sin(6 * table["u"]) + rng.standard_normal(n)
    table["hit"] = rng.logistic(size=n) < eta
    table.to_parquet(Path(folder, f"{number:05}.parquet"), compression=None, use_dictionary=["g"])


def loopback_bytes() -> int:
    counters = psutil.net_io_counters(pernic=True)
    return sum(c.bytes_sent for name, c in counters.items() if name.startswith("lo"))


def measured(method: Any, passes: dict[str, list[tuple[float, int, int]]]) -> Any:
    """Note the seconds, the traffic, and one partition's arguments and sums, by kind of pass."""

    def run(rows: PartitionRows, job: Any, *args: Any, **options: Any) -> Any:
        start, before = time.perf_counter(), loopback_bytes()
        result = method(rows, job, *args, **options)
        payload = (args[1:], result[1]) if method.__name__ == "advance" else (args, result)
        figures = time.perf_counter() - start, loopback_bytes() - before, len(pickle.dumps(payload))
        passes.setdefault(job.__name__, []).append(figures)
        return result

    return run


def peak_memory() -> float:
    """In GB, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def report(name: str, folder: str, client: Client) -> None:
    passes: dict[str, list[tuple[float, int, int]]] = {}
    methods = {m: measured(getattr(PartitionRows, m), passes) for m in ("total", "advance")}
    start, before = time.perf_counter(), loopback_bytes()
    with mock.patch.multiple(PartitionRows, **methods):
        fit = FITS[name](dd.read_parquet(folder))
    seconds, traffic = time.perf_counter() - start, loopback_bytes() - before
    errors = np.sqrt(pd.Series(np.diag(fit.vcov()), fit.coefficients.index))
    worst = max(abs(fit.coefficients[x] - slope) / errors[x] for x, slope in SLOPES.items())
    print(
        f"{name}: {fit.nobs():,} rows, {fit.rank} columns, {fit.iter} iterations, {seconds:.0f} s, "
        f"{traffic / 1e6:.1f} MB moved; slopes within {worst:.1f} standard errors of the truth\n"
        f"  peak memory so far: worker {max(client.run(peak_memory).values()):.2f} GB, client and "
        f"scheduler {peak_memory():.2f} GB; load average {os.getloadavg()[0]:.1f}"
    )
    for job in {"_sweep", "_refresh", "_model_sums"} & passes.keys():
        took, moved, payload = map(statistics.median, zip(*passes[job], strict=True))
        print(
            f"  {job} x {len(passes[job])}: median {took:.1f} s, {moved / 1e3:,.0f} kB moved, "
            f"{payload:,.0f} bytes of arguments and sums for each partition",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fits", nargs="*", default=list(FITS), help=", ".join(FITS))
    parser.add_argument("--rows", type=float, default=5e7)
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryDirectory() as spill,
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            memory_limit="2GB",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=spill,
            silence_logs=logging.ERROR,
        ) as cluster,
        Client(cluster) as client,
    ):
        numbers = range(max(int(arguments.rows) // PARTITION_ROWS, 1))
        client.gather(client.map(write_partition, numbers, folder=folder))
        workers = client.run(os.getpid)
        for name in arguments.fits:
            report(name, folder, client)
        print(f"Workers restarted: {len(workers.items() - client.run(os.getpid).items())}")


if __name__ == "__main__":
    main()
