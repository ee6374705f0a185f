"""The contract of a basis, run over all of them."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from gamstats.errors import GamstatsError
from gamstats.matrix.blocks import Banded
from gamstats.smooths.basis import BASES, BasisRequest, Covariate
from gamstats.smooths.centring import summarise
from gamstats.smooths.choice import learn_basis

RNG = np.random.default_rng(1)
N = 120
X = Covariate("x", RNG.uniform(-2, 5, N))
Z = Covariate("z", RNG.normal(size=N))
GROUP = Covariate("g", RNG.integers(0, 4, N).astype(np.int32), ("a", "b", "c", "d"))
CHAIN = {"a": ["b"], "b": ["a", "c"], "c": ["b", "d"], "d": ["c"]}

# A basis that is not listed here is tried on one numeric covariate.
REQUESTS = {
    "tp": [{}, {"covariates": (X, Z)}, {"m": (3,)}, {"m": (2, 0)}],
    "ts": [{}, {"covariates": (X, Z)}],
    "ps": [{}, {"m": (1, 3)}],
    "cp": [{}, {"m": (3, 1)}],
    "bs": [{}, {"m": (3, 2, 1)}],
    "re": [{"covariates": (GROUP,)}, {"covariates": (X, GROUP)}],
    "fs": [{"covariates": (X, GROUP)}, {"covariates": (GROUP, X), "xt": "cr"}],
    "mrf": [{"covariates": (GROUP,), "xt": {"nb": CHAIN}, "k": k} for k in (None, 3)],
}
CASES = [(code, fields) for code in sorted(BASES) for fields in REQUESTS.get(code, [{}])]
NUMERIC = sorted(code for code, kind in BASES.items() if not kind.takes_factors)


def request_for(**fields):
    return BasisRequest("s(x)", **{"covariates": (X,), **fields})


@pytest.fixture(params=CASES, ids=[code for code, _ in CASES], scope="module")
def learnt(request):
    code, fields = request.param
    asked = request_for(**fields)
    return asked.covariates, *learn_basis(code, asked)


def rows_of(covariates, rows):
    return [replace(covariate, values=covariate.values[rows]) for covariate in covariates]


@pytest.mark.parametrize("rows", [slice(None), slice(3, 4), slice(None, None, -7), slice(0, 0)])
def test_a_row_does_not_depend_on_the_others(learnt, rows):
    covariates, basis, block = learnt
    replayed = pickle.loads(pickle.dumps(basis)).block(rows_of(covariates, rows))
    np.testing.assert_allclose(replayed.to_array(), block.to_array()[rows], atol=1e-8)


def test_penalties_have_the_ranks_that_they_state(learnt):
    _, basis, block = learnt
    total = np.zeros((block.n_columns, block.n_columns))
    for penalty in basis.penalties:
        matrix = penalty.to_array() / penalty.one_norm()
        np.testing.assert_allclose(matrix, matrix.T, atol=1e-14)
        values = np.linalg.eigvalsh(matrix)
        assert values[0] > -1e-12
        assert np.count_nonzero(values > 1e-12) == penalty.rank
        total += matrix
    if basis.penalties:
        free = block.n_columns - np.linalg.matrix_rank(total, 1e-12)
        assert free == basis.null_space_dimension


def test_columns_are_independent_and_centred_only_if_they_span_a_constant(learnt):
    _, basis, block = learnt
    columns = block.to_array()
    assert np.linalg.matrix_rank(columns) == block.n_columns
    if basis.needs_centring:
        np.testing.assert_allclose(columns @ np.linalg.lstsq(columns, np.ones(N))[0], 1)


def test_summaries_of_chunks_add_up(learnt):
    _, _, block = learnt
    summary = summarise(block.take(slice(50))) + summarise(block.take(slice(50, None)))
    np.testing.assert_allclose(summary.column_sums, block.to_array().sum(axis=0), atol=1e-9)
    assert summary.row_norm == pytest.approx(np.linalg.norm(block.to_array(), np.inf))


def test_only_dense_bases_are_stored_whole(learnt):
    _, basis, block = learnt
    assert isinstance(block, Banded) != basis.dense


@pytest.mark.parametrize("code", NUMERIC)
@pytest.mark.parametrize(("shift", "factor"), [(0, 1e9), (0, 1e-9), (1e6, 1)])
def test_the_span_does_not_depend_on_units(code, shift, factor):
    plain = learn_basis(code, request_for())[1].to_array()
    moved = request_for(covariates=(Covariate("x", shift + factor * X.values),))
    columns = learn_basis(code, moved)[1].to_array()
    np.testing.assert_allclose(columns @ np.linalg.lstsq(columns, plain)[0], plain, atol=1e-6)


@pytest.mark.parametrize("code", NUMERIC)
def test_too_large_a_basis_is_refused_with_the_largest_that_works(code):
    few = (Covariate("dose", np.arange(N) % 6.0),)
    with pytest.raises(GamstatsError, match=r"dose has only 6 distinct values.*k=6 or less"):
        learn_basis(code, request_for(covariates=few, k=7))
    assert np.isfinite(learn_basis(code, request_for(covariates=few, k=6))[1].to_array()).all()


def values_on(basis, grid):
    return basis.block([Covariate("x", np.asarray(grid, dtype=float))]).to_array()


@pytest.mark.parametrize("code", ["tp", "cr", "cc", "bs"])
def test_the_penalty_is_the_integrated_squared_curvature(code):
    basis, _ = learn_basis(code, request_for())
    grid, step = np.linspace(X.values.min(), X.values.max(), 4001, retstep=True)
    curvature = np.diff(values_on(basis, grid), 2, axis=0) / step**2
    penalty = basis.penalties[0]
    integral = curvature.T @ curvature * step
    np.testing.assert_allclose(integral, penalty.matrix, atol=0.03 * penalty.matrix.max())


@pytest.mark.parametrize("code", ["cc", "cp"])
def test_cyclic_bases_repeat(code):
    basis, _ = learn_basis(code, request_for(knots={"x": [-3, 7]}))
    grid = np.linspace(-3, 7, 23)
    for turns in (-2, 1):
        np.testing.assert_allclose(
            values_on(basis, grid + 10 * turns), values_on(basis, grid), atol=1e-12
        )


@pytest.mark.parametrize("code", ["tp", "cr", "ps", "bs"])
def test_splines_go_on_as_straight_lines(code):
    basis, _ = learn_basis(code, request_for())
    for grid in ([6, 8, 10], [-3, -5, -7]):
        np.testing.assert_allclose(np.diff(values_on(basis, grid), 2, axis=0), 0, atol=1e-7)


def test_binning_evaluates_the_basis_at_the_nearest_grid_point():
    x = np.random.default_rng(2).uniform(0, 1, 3000)
    basis, block = learn_basis("tp", request_for(covariates=(Covariate("x", x),), bins=50))
    assert (block.width, block.size) == (1, 50)
    grid = np.linspace(x.min(), x.max(), 50)
    nearest = grid[np.abs(x[:, None] - grid).argmin(axis=1)]
    np.testing.assert_allclose(block.to_array(), values_on(basis, nearest), atol=1e-9)


def test_binning_leaves_few_distinct_values_alone():
    covariates = (Covariate("x", X.values.round()), Covariate("z", Z.values.round()))
    basis, block = learn_basis("tp", request_for(covariates=covariates, k=12, bins=0))
    np.testing.assert_allclose(block.to_array(), basis.block(covariates).to_array(), atol=1e-9)


@pytest.mark.parametrize("size", [1e-40, 1e40])
@pytest.mark.parametrize(("code", "m"), [("tp", (3,)), ("tp", (5,)), ("ts", (4,)), ("bs", (5, 5))])
def test_a_high_order_refuses_a_size_whose_powers_would_overflow(code, m, size):
    request = BasisRequest("s(x)", (Covariate("x", X.values * size),), m=m)
    with pytest.raises(GamstatsError, match=r"x is of size .* Rescale it"):
        learn_basis(code, request)
