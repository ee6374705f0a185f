import numpy as np
import pytest

from gamstats.smooths.distinct import count_distinct, spread_knots

DRAWS = {
    "uniform": lambda rng, n: rng.uniform(size=n),
    "tied": lambda rng, n: rng.normal(size=n).round(2),
    "skewed": lambda rng, n: np.exp(8 * rng.normal(size=n)),
    "constant": lambda rng, n: np.full(n, 3.0),
    "strided": lambda rng, n: rng.uniform(size=(n, 2))[:, 1],
}


@pytest.mark.parametrize("n", [1, 37, 30_000])
@pytest.mark.parametrize("kind", DRAWS)
def test_knots_are_quantiles_of_the_distinct_values(kind, n):
    x = DRAWS[kind](np.random.default_rng(0), n)
    knots, count = spread_knots(x, 12)
    assert count == len(np.unique(x))
    np.testing.assert_allclose(knots, np.quantile(np.unique(x), np.linspace(0, 1, 12)), 1e-9, 1e-14)


def test_values_late_in_a_long_column_are_counted():
    assert count_distinct(np.repeat(np.arange(4.0), 6000), enough=10) == 4
