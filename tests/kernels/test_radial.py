import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from scipy.spatial.distance import cdist

from gamstats._kernels.radial import radial_values


@pytest.mark.parametrize(("d", "order"), [(1, 2), (2, 2), (2, 3), (3, 2), (4, 3)])
@pytest.mark.parametrize("unit", [1e-20, 1.0, 1e20])
def test_radial_values_follow_their_definition(d, order, unit):
    rng = np.random.default_rng(d)
    knots = unit * rng.normal(size=(37, d))
    points = np.vstack([knots[:3], unit * rng.normal(size=(20, d))])
    r = cdist(points, knots)
    expected = r ** (2 * order - d) if d % 2 else special.xlogy(r ** (2 * order - d), r)
    found = radial_values(points, knots, order)
    assert_allclose(found, expected, rtol=1e-13, atol=1e-15 * unit ** (2 * order - d))


@pytest.mark.parametrize("x", [np.nan, np.inf, 1e200])
def test_a_point_out_of_all_scale_gives_no_finite_value(x):
    assert not np.isfinite(radial_values(np.array([[x, 0.0]]), np.eye(2), 2)).any()
