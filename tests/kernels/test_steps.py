import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats._kernels.steps import newton_step


@pytest.mark.parametrize("size", [1, 2, 7])
def test_a_short_step_on_a_bowl_is_newtons(size):
    rng = np.random.default_rng(size)
    root, gradient = rng.normal(size=(30, size)), rng.normal(size=size)
    hessian = root.T @ root
    assert_allclose(newton_step(gradient, hessian), -np.linalg.solve(hessian, gradient))


def test_a_step_on_a_saddle_goes_downhill_both_ways():
    assert_allclose(newton_step(np.array([1.0, 2.0]), np.diag([2.0, -8.0])), [-0.5, -0.25])


def test_a_long_step_is_cut_and_keeps_its_direction():
    assert_allclose(newton_step(np.array([100.0, -50.0]), np.eye(2)), [-5, 2.5])


@pytest.mark.parametrize(("other_slope", "expected"), [(0.1, 5), (1.0, 1)])
def test_an_exponential_tail_is_crossed_once_nothing_else_is_steep(other_slope, expected):
    step = newton_step(np.array([-0.01, other_slope]), np.diag([0.01, 2.0]))
    assert_allclose(step, [expected, -other_slope / 2])
