import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from gamstats import GamstatsError, progress
from gamstats.threads import parallel_map, serial_blas, using_threads


def test_results_come_in_order_and_workers_do_not_fan_out():
    def inner_threads(_):
        return set(parallel_map(lambda _: threading.get_ident(), range(4))) == {
            threading.get_ident()
        }

    with using_threads(2):
        assert list(parallel_map(lambda k: k * k, range(50))) == [k * k for k in range(50)]
        assert all(parallel_map(inner_threads, range(4)))


def test_blas_gets_its_threads_back():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2):
        before = counts()
        with pytest.raises(KeyboardInterrupt), serial_blas, serial_blas:
            raise KeyboardInterrupt
        assert counts() == before


def test_a_bad_number_of_threads_is_refused():
    with pytest.raises(GamstatsError, match="nthreads"), using_threads(0):
        pass


def test_only_a_long_outermost_loop_shows_progress(monkeypatch, capsys):
    assert list(progress.with_progress(range(3), "quick")) == [0, 1, 2]
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", -1)
    for _ in progress.with_progress(range(2), "outer"):
        list(progress.with_progress(range(2), "inner"))
    shown = capsys.readouterr().err
    assert "outer" in shown and "inner" not in shown and "quick" not in shown
