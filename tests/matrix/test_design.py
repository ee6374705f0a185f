import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats.matrix import Banded, Dense, Design


def mixed_design(n, n_dense):
    """A design with every kind of block, and the same matrix built by plain indexing."""
    rng = np.random.default_rng(n)
    codes, starts = rng.integers(0, 5, n), rng.integers(0, 6, n)
    runs, by, dense = rng.normal(size=(n, 4)), rng.normal(size=n), rng.normal(size=(n, n_dense))
    contrast, constraint = rng.normal(size=(5, 3)), rng.normal(size=(9, 7))
    spline = np.zeros((n, 9))
    for row, start in enumerate(starts):
        spline[row, start : start + 4] = runs[row]
    dummies = np.eye(5)[codes]
    pairs = [
        (Banded(codes, None, 5, keep=np.arange(1, 5)), dummies[:, 1:]),
        (Dense(dense), dense),
        (Banded(starts, runs, 9, constraint), spline @ constraint),
        (Banded(codes, None, 5, contrast).scaled(by), dummies @ contrast * by[:, None]),
        (Banded(starts, runs, 9).scaled(by), spline * by[:, None]),
        (Dense(by), by[:, None]),
    ]
    return Design(tuple(block for block, _ in pairs), n), np.hstack([x for _, x in pairs])


@pytest.mark.parametrize(("n", "n_dense"), [(1, 2), (7, 0), (600, 3), (600, 60)])
def test_products_equal_those_of_the_plain_matrix(n, n_dense):
    design, x = mixed_design(n, n_dense)
    rng = np.random.default_rng(0)
    v, square = rng.normal(size=n), rng.normal(size=(x.shape[1],) * 2)
    symmetric = square + square.T
    close = {"rtol": 1e-10, "atol": 1e-10}
    assert_allclose(design.to_array(), x, **close)
    assert_allclose(design.matvec(square[0]), x @ square[0], **close)
    assert_allclose(design.matmat(square), x @ square, **close)
    assert_allclose(design.rmatvec(v), x.T @ v, **close)
    for w in (v, v**2):
        assert_allclose(design.gram(w), x.T @ (w[:, None] * x), **close)
    assert_allclose(design.row_quadratic(symmetric), ((x @ symmetric) * x).sum(1), **close)
    assert_allclose(np.concatenate([b.column_sums() for b in design.blocks]), x.sum(0), **close)


def test_rows_and_columns_can_be_picked():
    design, x = mixed_design(50, 3)
    rows, columns = np.array([4, 4, 0, 31]), np.array([1, 2, 5, 8, 9, 15, 18, 26])
    assert_allclose(design.take(rows).select(columns).to_array(), x[rows][:, columns])
    assert_allclose(design.take(slice(10, 20)).rmatvec(np.ones(10)), x[10:20].sum(0))


@pytest.mark.parametrize("columns", [np.arange(7, 14), np.array([0, 4, 5, 20])])
def test_columns_can_be_recombined(columns):
    design, x = mixed_design(50, 3)
    mix = np.random.default_rng(1).normal(size=(len(columns),) * 2)
    x[:, columns] = x[:, columns] @ mix
    assert_allclose(design.recombined(columns, mix).to_array(), x, atol=1e-12)


def test_a_used_design_survives_pickle():
    design, x = mixed_design(20, 2)
    design.gram(np.ones(20))
    assert_allclose(pickle.loads(pickle.dumps(design)).gram(np.ones(20)), x.T @ x, atol=1e-12)


def test_a_run_outside_its_block_never_reaches_memory():
    with pytest.raises(ValueError, match="outside"):
        Design((Banded(np.array([0, -1]), None, 3),), 2).matvec(np.ones(3))
