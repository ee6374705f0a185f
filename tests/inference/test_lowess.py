import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats import GamstatsError, lowess


def wavy(n, tied):
    i = np.arange(1, n + 1)
    x = i * 0.6180339887 % 1
    x = np.round(x**3, 2) if tied else x
    return x, np.sin(5 * x) + np.tan(i * 0.7548776662 % 1 * 3 - 1.5) / 5


@pytest.mark.parametrize("number", range(8))
def test_matches_r(recorded, number):
    case = recorded("plots")["lowess"][number]
    curve = lowess(*wavy(case["n"], case["tied"]), case["f"], case["iter"], case["delta"])
    assert_allclose(curve.y.to_numpy()[case["at"]], case["y"], rtol=1e-9)


def test_follows_a_change_of_units():
    x, y = wavy(2000, False)
    assert_allclose(lowess(1e9 + 1e6 * x, 1e-9 * y).y, 1e-9 * lowess(x, y).y, rtol=1e-7)


def test_an_exact_fit_is_not_reweighted_by_rounding_errors():
    x, y = wavy(12, False)
    assert_allclose(lowess(x, y, f=0.25, delta=0).y, y[np.argsort(x)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1, np.nan]), "y has missing"),
        (([1, 2], [1]), "x has 2 values"),
        ((["a"], [1]), "x must hold numbers"),
        (([], []), "one column"),
        (([1, 2], [1, 2], 0), "f must"),
        (([1, 2], [1, 2], 0.5, -1), "iter must"),
        (([1, 2], [1, 2], 0.5, 1, -1), "delta must"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(GamstatsError, match=message):
        lowess(*arguments)
