import numpy as np
import pytest

from gamstats.fitting.smoothness.descent import Point, minimize


def test_a_tail_is_not_run_down_while_another_parameter_can_still_turn_it_back():
    def coupled(x, near):
        """In u, a plateau's tail while v is far from 0; at v = 0, a shallow well at u = 1."""
        (u, v), tail = x, 0.02 * np.exp(-x[0])
        well = -np.exp(-((u - 1) ** 2) - v * v)
        slopes = np.array([-2 * (u - 1), -2 * v])
        gradient = np.array([-tail, v]) + well * slopes
        hessian = np.diag([tail, 1.0]) + well * (np.outer(slopes, slopes) - 2 * np.eye(2))
        return Point(x, float(tail + v * v / 2 + well), gradient, hessian, None)

    limits = np.full(2, -25.0), np.full(2, 25.0)
    found = minimize(coupled, coupled(np.array([0.0, 4.0]), None), *limits, tolerance=1e-5)
    assert found.point.x == pytest.approx([1, 0], abs=0.01)


def test_a_plateau_that_falls_away_is_no_minimum():
    def well(x, near):
        """u² - 2u in u = exp(x): flat far to the left, and least at x = 0."""
        u = np.exp(x)
        return Point(
            x, float((u * u - 2 * u)[0]), 2 * u * u - 2 * u, np.diag(4 * u * u - 2 * u), None
        )

    limits = np.array([-25.0]), np.array([25.0])
    found = minimize(well, well(np.array([-16.0]), None), *limits, tolerance=1e-5)
    assert found.point.x[0] == pytest.approx(0, abs=1e-4)
