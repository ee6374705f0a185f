from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gamstats import GamstatsError, bam, dataset, glm, lm
from gamstats.threads import using_threads


def exact_solution(x, y):
    """The normal equations by Gauss-Jordan elimination in rational arithmetic."""
    both = np.vectorize(Fraction)(np.c_[x, y])
    system = both[:, :-1].T @ both
    for j in range(len(system)):
        system[j] /= system[j, j]
        for i in set(range(len(system))) - {j}:
            system[i] -= system[i, j] * system[j]
    return system[:, -1].astype(float)


def test_ill_conditioned_columns_with_large_residuals_keep_their_digits():
    x = np.arange(30.0)
    y = sum(x**k for k in range(7)) + np.random.default_rng(0).normal(0, 1e8, 30).round()
    fit = lm("y ~ poly(x, 6, raw=TRUE)", {"x": x, "y": y}, tol=1e-10)
    assert_allclose(fit.coefficients, exact_solution(fit.model_matrix(), y), rtol=1e-12)


@pytest.mark.parametrize(("size", "aliased"), [(1e-6, False), (1e-8, True)])
def test_a_column_is_aliased_by_its_share_left_after_earlier_ones(size, aliased):
    x, noise, y = np.random.default_rng(0).normal(size=(3, 50))
    fit = lm("y ~ x + near + I(x^2)", {"x": x, "near": x + size * noise, "y": y})
    assert fit.coefficients.isna().tolist() == [False, False, aliased, False]


@pytest.mark.parametrize("formula", ["y ~ x + g", "y ~ level + g + x", "y ~ g + level + x"])
def test_a_wide_factor_gives_what_its_dummies_give(formula):
    rng, codes = np.random.default_rng(0), np.arange(1240) % 310
    data = pd.DataFrame(rng.normal(size=(1240, 2)), columns=["y", "x"])
    data["g"], data["level"] = pd.Categorical(codes), rng.normal(size=310)[codes]
    wide = lm(formula, data)
    assert wide.design.diagonal is not None
    plain = lm("y ~ 0 + dummies", data, env={"dummies": wide.model_matrix().to_numpy()})
    assert_allclose(wide.coefficients, plain.coefficients, atol=1e-9)
    assert_allclose(wide.covariance, plain.covariance, atol=1e-9)


def test_chunks_and_threads_do_not_change_the_answer():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.integers(0, 20, 70_000), "g": rng.choice(list("ab"), 70_000)})
    data["y"] = rng.poisson(np.exp(data["x"] / 20))
    formula, fits = "y ~ I(x + 1e6) + g + I(2 * x)", []
    for count in (1, 3):
        with using_threads(count):
            fits.append(glm(formula, data, "poisson"))
    assert_array_equal(fits[0].coefficients, fits[1].coefficients)
    cells = data.groupby(["x", "g"])["y"].agg(y="sum", n="size").reset_index()
    pooled = glm(formula, cells, "poisson", offset="log(n)")
    assert_allclose(fits[0].coefficients, pooled.coefficients, rtol=1e-6)
    smooth = [bam("y ~ s(x, bs='cr')", data, "poisson", nthreads=n).coefficients for n in (1, 3)]
    assert_array_equal(*smooth)


@pytest.mark.parametrize(
    "formula", ["I(mpg * 1e200) ~ wt", "mpg ~ I(wt * 1e200)", "mpg ~ I(wt / 1e170)"]
)
def test_sizes_beyond_floating_point_are_refused(formula):
    with pytest.raises(GamstatsError, match="power of ten"):
        lm(formula, dataset("mtcars"))
