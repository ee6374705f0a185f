import runpy
from pathlib import Path

import numpy as np
import pytest

from gamstats import laplace
from gamstats.families.response import Response
from gamstats.matrix import Design
from gamstats.solvers.residual_order import RowResiduals
from gamstats.solvers.rows import LocalRows
from gamstats.solvers.splits.face import face_of


@pytest.fixture(scope="module")
def compare():
    pytest.importorskip("cvxpy")
    return runpy.run_path(str(Path(__file__).parents[2] / "scripts/compare_cvxpy.py"))["compare"]


@pytest.mark.parametrize("seed", range(6))
def test_random_mixes_reach_the_optimum_of_cvxpy(compare, seed):
    _, excess, violation = compare(seed)
    assert abs(excess) < 1e-6
    assert violation < 1e-8


def test_a_face_has_exact_ties_and_bounds_among_redundant_rows():
    rows = np.array([[1, -1, 0, 0], [0, 2, -2, 0], [1, 0, -1, 0], [0, 0, 0, 2.0]])
    beta = np.array([0.3, 0.3 + 1e-12, 0.3 - 1e-12, 0.25 + 1e-12])
    face = face_of(rows, np.array([0, 0, 0, 0.5]), beta, np.ones(4), 1.0)
    assert face.snapped(beta).tolist() == [0.3, 0.3, 0.3, 0.25]


def test_nearly_parallel_rows_do_not_throw_the_coefficients_away():
    rows, beta = np.array([[1, 2, 3], [1, 2, 3 + 1e-9]]), np.array([1.0, 1.0, -1.0])
    face = face_of(rows, np.zeros(2), beta, np.ones(3), 1.0)
    assert np.abs(face.snapped(beta) - beta).max() < 1e-8


def test_quantiles_over_chunks_are_exact_even_with_ties():
    y = np.random.default_rng(1).standard_cauchy(40_000).round(2)
    rows = LocalRows.of(Design.of_array(np.ones((len(y), 1))), Response(y, np.ones(len(y))))
    residuals = RowResiduals(rows, laplace(), np.zeros(1))
    for chance in (0, 0.123, 0.999, 1):
        assert residuals.quantile(chance) == pytest.approx(np.quantile(y, chance), rel=1e-12)
    assert residuals.quantile(0.5, absolute=True) == np.median(np.abs(y))
