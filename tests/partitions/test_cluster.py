"""A real cluster of two worker processes, on the loopback interface."""

import logging
import os
import signal
import subprocess
import sys
import time

import dask.dataframe as dd
import numpy as np
import pytest
from distributed import Client, LocalCluster

from gamstats import GamstatsError, GamstatsWarning, bam, glm, lm
from gamstats.partitions import parts
from gamstats.partitions.rows import PartitionRows

# Sockets of the killed worker are closed by the garbage collector.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    # Without nannies nothing restarts a killed worker: a cluster can hang if closed meanwhile.
    with LocalCluster(n_workers=0, processes=False, protocol="tcp", **options) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--memory-limit", "0"]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with Client(scheduler) as waiting:
                waiting.wait_for_workers(len(workers), timeout=120)
            yield scheduler
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.fixture
def client(cluster, monkeypatch):
    monkeypatch.setattr(parts, "FAN_IN", 3)
    connected = Client(cluster)
    yield connected
    connected.close()


def test_fits_on_workers(client, frame, table):
    formula = "y ~ s(x, bs='cr') + poly(u, 2) + g + z"
    ours, expected = bam(formula, frame), bam(formula, table)
    assert ours.rows.parts.client is client
    assert str(ours.summary()) == str(expected.summary())
    np.testing.assert_allclose(ours.residuals().compute(), expected.residuals(), atol=1e-7)
    with pytest.warns(GamstatsWarning, match="non-integer"):
        glm("amount ~ x", frame, "poisson")


def test_the_first_bad_partition_is_named_though_it_is_the_slowest(client, table):
    def read(number):
        time.sleep(0.2 * (number == 1))
        return table.iloc[100 * number : 100 * (number + 1)].assign(w=0.5 - number)

    slow = dd.from_map(read, range(8), meta=read(0).iloc[:0])
    with pytest.raises(GamstatsError, match=r"In partition 1: weights are negative in rows 210, "):
        lm("y ~ x", slow, weights="w")


def largest_transfer(client):
    """The bytes of the largest value that one worker got from another since the last call."""

    def taken(dask_worker):
        log = dask_worker.transfer_incoming_log
        return [size for _ in range(len(log)) for size in log.pop()["keys"].values()]

    return max((size for sizes in client.run(taken).values() for size in sizes), default=0)


def test_rows_do_not_travel_between_workers(client, table):
    """Dask is apt to take the tasks on a few partitions for roots, and place them anywhere."""
    rows = table[["hit", "x", "z"]]

    # Read afresh: where Dask runs its own tasks on a persisted frame is not ours to choose.
    def read(number):
        return rows.sample(5_000, replace=True, random_state=number, ignore_index=True)

    frame = dd.from_map(read, range(4), meta=rows.iloc[:0])
    largest_transfer(client)
    for _ in range(2):
        glm("hit ~ x + z", frame, "binomial", solver="admm")
    assert largest_transfer(client) < 20_000  # A design has about 200,000.


def test_an_idle_worker_does_not_steal_rows(client):
    busy = next(iter(client.nthreads()))
    boxes = [parts.Box(np.full(10_000, float(number))) for number in range(8)]
    held = parts.Parts(client, client.scatter(boxes, workers=[busy]))
    largest_transfer(client)

    def slow_mean(values):
        time.sleep(0.15)
        return values.mean()

    assert held.map(slow_mean).values() == list(range(8))
    assert largest_transfer(client) == 0


def test_a_fit_outlives_its_cluster(client, frame, table):
    fit = lm("y ~ x + I(2 * x)", frame)
    client.close()
    assert str(fit.summary()) == str(lm("y ~ x + I(2 * x)", table).summary())
    with pytest.raises(GamstatsError, match="cluster that held them is closed"):
        fit.refit([0])


def test_a_worker_is_killed_in_mid_fit(client, frame, table, monkeypatch):
    advance, steps, killed = PartitionRows.advance, [], []

    def advance_after_a_loss(rows, job, states, *args):
        steps.append(job)
        if len(steps) == 4:
            holder = client.who_has(states.items[:1])[states.items[0].key][0]
            killed.append(client.run(os.getpid, workers=[holder])[holder])
            os.kill(killed[0], signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
        return advance(rows, job, states, *args)

    monkeypatch.setattr(PartitionRows, "advance", advance_after_a_loss)
    arguments = {"formula": "hit ~ x + z + g", "family": "binomial", "solver": "admm"}
    ours = glm(data=frame, **arguments)
    assert killed and len(steps) > 4
    assert killed[0] not in client.run(os.getpid).values()
    client.close()
    undisturbed = glm(data=frame, **arguments)
    assert ours.iter == undisturbed.iter
    np.testing.assert_allclose(ours.history, undisturbed.history, rtol=1e-4, atol=1e-10)
    np.testing.assert_allclose(ours.coefficients, glm(data=table, **arguments).coefficients, 1e-7)
