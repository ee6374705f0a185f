import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from gamstats import GamstatsWarning, binomial, dataset, gam, glm


def separable_rows(x, signs):
    """By one linear program over all rows: those that some direction fits perfectly."""
    n, p = x.shape
    free = signs != 0
    result = linprog(
        np.r_[np.zeros(p), -1.0 * free],
        A_ub=np.c_[-signs[:, None] * x, np.eye(n)],
        b_ub=np.zeros(n),
        A_eq=np.c_[x[~free], np.zeros(((~free).sum(), n))],
        b_eq=np.zeros((~free).sum()),
        bounds=[(None, None)] * p + [(0, 1)] * n,
    )
    return round(-result.fun)


@pytest.mark.parametrize("solver", ["irls", "admm"])
@pytest.mark.parametrize("family", ["binomial", binomial("cloglog"), "poisson"])
def test_detection_agrees_with_a_linear_program_over_all_rows(family, solver):
    rng, counts = np.random.default_rng(1), []
    for _ in range(25):
        n = rng.integers(8, 30)
        data = pd.DataFrame({"x": rng.integers(0, 5, n), "g": np.resize(list("abc"), n)})
        y = rng.poisson(np.exp(data["x"] - 3.0))
        data["y"] = y if family == "poisson" else y > 0
        with warnings.catch_warnings(action="ignore", category=GamstatsWarning):
            fit = glm("y ~ x + g", data, family, solver=solver)
        signs = np.where(y == 0, -1.0, family != "poisson")
        counts.append(separable_rows(fit.model_matrix().to_numpy(), signs))
        found = fit.estimate.separation
        assert (found.n_rows if found else 0) == counts[-1]
    assert min(counts) == 0 < max(counts)


def test_extreme_fitted_probabilities_alone_are_not_separation():
    data = {"x": [-900, -3, -1, 0, 1, 2, 3, 800], "y": [0, 0, 1, 0, 1, 0, 1, 1]}
    assert glm("y ~ x", data, binomial).estimate.separation is None


def test_complete_separation_blames_the_term_that_does_it():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(200, 3)), columns=["a", "b", "c"])
    data["b"] += np.sign(data["b"])
    with pytest.warns(GamstatsWarning, match="Complete separation by b:"):
        glm("b > 0 ~ a + b + c", data, binomial)


def test_a_gam_is_checked_along_its_unpenalised_terms():
    with pytest.warns(GamstatsWarning, match="separation by NV"):
        fit = gam("HG ~ NV + s(EH, k=5)", dataset("endometrial"), binomial, method="REML")
    assert fit.converged


def test_a_wide_factor_names_its_empty_levels():
    rng = np.random.default_rng(0)
    codes = np.arange(4000) % 400
    y = np.where(np.isin(codes, [7, 9]), 0, 1 + rng.poisson(2, 4000))
    data = {"y": y, "g": pd.Categorical(codes), "x": rng.normal(size=4000)}
    with pytest.warns(GamstatsWarning, match="separation by g: .* 20 rows .* for g7, g9\\."):
        glm("y ~ x + g", data, "poisson")


@pytest.mark.parametrize("n_alone", [0, 1])
def test_the_shortcuts_for_many_rows_miss_nothing(n_alone):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.integers(0, 9, 12_000), "alone": np.arange(12_000) < n_alone})
    data["y"] = rng.uniform(size=12_000) < 0.2 + data["x"] / 20
    cells = data.groupby(["x", "alone"])["y"].agg(hits="sum", n="size").reset_index()
    with warnings.catch_warnings(action="ignore", category=GamstatsWarning):
        fit = glm("y ~ x + alone", data, binomial)
        pooled = glm("hits / n ~ x + alone", cells, binomial, weights="n")
    assert (fit.estimate.separation is not None) == bool(n_alone)
    np.testing.assert_allclose(fit.vcov().loc["x", "x"], pooled.vcov().loc["x", "x"], rtol=1e-4)
