import itertools

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from gamstats.partitions import census, column, learning, survey, witnesses


@pytest.fixture(autouse=True)
def small_bounds(monkeypatch):
    """The client sees few of the test table's rows, as it would of a large one."""
    monkeypatch.setattr(census, "FIRST_ROWS", 23)
    monkeypatch.setattr(survey, "SAMPLE_ROWS", 60)
    monkeypatch.setattr(witnesses, "SOME_VALUES", 30)
    monkeypatch.setattr(column, "_CANDIDATES", 200)
    monkeypatch.setattr(column, "_BUCKET_VALUES", 400)


@pytest.fixture
def nothing_gathered(monkeypatch):
    monkeypatch.setattr(learning, "MOST_GATHERED", 0)


@pytest.fixture(scope="session")
def table():
    """Sorted by x. The level "a" is only in the last rows, and "gone" only where z is missing."""
    rng, n = np.random.default_rng(5), 900
    x = np.sort(rng.gamma(3, size=n))
    z, g = rng.normal(size=n), rng.choice(["b", "C", "d"], n)
    g[-12:], g[400], z[[3, 400, 650]] = "a", "gone", np.nan
    eta = np.sin(x) + 0.3 * np.nan_to_num(z) + 0.4 * (g == "d")
    columns = {
        "x": x,
        "z": z,
        "u": rng.random(n).round(2),
        "g": g,
        "k": (x // 3).astype(int) * 5,
        "f": pd.Categorical(rng.choice(["lo", "hi"], n), ["unused", "lo", "hi"]),
        "w": rng.integers(0, 4, n),
        "y": eta + rng.normal(size=n),
        "count": rng.negative_binomial(3, 3 / (3 + np.exp(eta))),
        "hit": rng.random(n) < 1 / (1 + np.exp(-eta)),
        "amount": rng.gamma(4, np.exp(eta) / 4),
    }
    return pd.DataFrame(columns, index=np.arange(n) * 2 + 10)


@pytest.fixture(scope="session")
def split():
    def partitioned(frame, edges=(0, 0, 1, 300, 300, 400, 401, 700, None)):
        """Some partitions are empty, and some have one row."""
        parts = [frame.iloc[a:b] for a, b in itertools.pairwise(edges)]
        return dd.from_map(lambda k: parts[k], range(len(parts)), meta=frame.iloc[:0])

    return partitioned


@pytest.fixture(scope="session")
def frame(table, split):
    return split(table).persist(scheduler="sync")
