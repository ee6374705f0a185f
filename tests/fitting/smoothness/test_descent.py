import numpy as np
import pytest

from gamstats.fitting.smoothness.descent import Point, minimize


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
