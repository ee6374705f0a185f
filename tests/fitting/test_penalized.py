import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from gamstats import GamstatsError, dataset, gam, glm, poisson
from gamstats.fitting.smoothness import choice
from gamstats.matrix import design


def penalty_matrix(fit):
    total, sp = np.zeros((len(fit.coefficients),) * 2), iter(fit.full_sp)
    for smooth in fit.recipe.smooths:
        for penalty in smooth.penalties:
            total[smooth.columns, smooth.columns] += next(sp) * penalty.to_array()
    return total


@pytest.mark.parametrize(
    "formula", ["Ozone ~ te(Wind, Temp, k=4) + s(Day, k=5)", "Ozone ~ s(Wind) + I(Temp + 1e5)"]
)
def test_edf_and_covariances_follow_their_definitions(formula):
    fit = gam(formula, dataset("airquality"), poisson, method="REML")
    q, r = np.linalg.qr(fit.model_matrix().to_numpy() * np.sqrt(fit.mu)[:, None])
    root = np.linalg.inv(r)
    middle = np.linalg.inv(np.eye(len(r)) + root.T @ penalty_matrix(fit) @ root)
    shrink = root @ middle @ r
    assert_allclose(fit.Vp, root @ middle @ root.T, rtol=1e-5, atol=1e-9)
    assert_allclose(fit.Ve, root @ middle @ middle @ root.T, rtol=1e-5, atol=1e-9)
    assert_allclose(fit.edf, np.diag(shrink), atol=1e-6)
    assert_allclose(fit.edf1, np.diag(2 * shrink - shrink @ shrink), atol=1e-5)
    assert_allclose(fit.hat, ((q @ middle) * q).sum(axis=1), rtol=1e-6)


def test_extreme_smoothing_parameters_give_the_two_limits():
    data = dataset("possums")
    for sp, limit in ((1e18, "bark"), (0, "s(bark, k=5, fx=TRUE)")):
        fit = gam("possums ~ s(bark, k=5)", data, poisson, sp=[sp])
        assert_allclose(fit.mu, gam(f"possums ~ {limit}", data, poisson).mu, rtol=1e-7)


def test_without_smooths_gam_is_glm_aliasing_included():
    arguments = ("carb ~ wt + I(2 * wt) + hp", dataset("mtcars"), poisson)
    assert_allclose(gam(*arguments).coefficients, glm(*arguments).coefficients, rtol=1e-6)


def test_a_huge_mean_does_not_cost_a_gaussian_fit_its_digits():
    plain = gam("accel ~ s(times)", dataset("mcycle"), method="REML")
    shifted = plain.update("accel + 1e10 ~ .")
    assert_allclose([shifted.deviance, *shifted.sp], [plain.deviance, *plain.sp], rtol=1e-5)


def test_rows_without_weight_count_for_nothing():
    data = dataset("airquality")
    options = {"knots": {"Wind": [1, 6, 10, 14, 21]}, "formula": "Temp ~ s(Wind, bs='cr', k=5)"}
    weighted = gam(data=data, weights="as.numeric(Day > 8)", **options)
    dropped = gam(data=data, subset="Day > 8", **options)
    assert_allclose([weighted.scale, weighted.gcv_ubre], [dropped.scale, dropped.gcv_ubre], 1e-6)


def test_a_warm_start_from_working_models_ends_at_the_same_optimum(monkeypatch):
    arguments = ("art ~ s(ment) + s(phd) + fem", dataset("biochemists"), "quasipoisson")
    cold = gam(*arguments, method="REML")
    monkeypatch.setattr(choice, "EXACT_HESSIAN_ROWS", 0)
    assert_allclose(gam(*arguments, method="REML").mu, cold.mu, rtol=1e-4)


@pytest.mark.parametrize("method", ["REML", "ML", "GCV.Cp"])
def test_a_diagonal_block_changes_nothing_but_the_cost(monkeypatch, method):
    rng, codes = np.random.default_rng(0), np.arange(600) % 40
    data = pd.DataFrame({"x": rng.uniform(size=600), "g": pd.Categorical(codes)})
    data["y"] = rng.poisson(np.exp(np.sin(4 * data["x"]) + rng.normal(0, 0.5, 40)[codes]))
    plain = gam("y ~ s(g, bs='re') + s(x, k=6)", data, poisson, method=method)
    monkeypatch.setattr(design, "WIDE_DIAGONAL", 30)
    wide = plain.update()
    assert wide.design.diagonal is not None
    assert_allclose(wide.mu, plain.mu, rtol=1e-5)
    assert_allclose(wide.Vp, plain.Vp, rtol=1e-3, atol=1e-7)


def test_sp_of_the_wrong_length_names_the_parameters():
    with pytest.raises(GamstatsError, match=r"2 smoothing parameters \(s\(Wind\), s\(Temp\)\)"):
        gam("Ozone ~ s(Wind) + s(Temp)", dataset("airquality"), sp=[1])


def test_a_given_scale_is_the_one_in_the_likelihood():
    fit = gam("accel ~ s(times)", dataset("mcycle"), scale=500)
    assert fit.method == "UBRE"
    assert_allclose(float(fit.logLik()), norm.logpdf(fit.y, fit.mu, 500**0.5).sum())


def test_least_squares_is_one_solve_that_leaves_only_rounding():
    fit = gam("accel ~ s(times)", dataset("mcycle"))
    assert fit.history.primal[1] == 0 < fit.history.dual[1] < 1e-12 * fit.deviance**0.5
    assert (fit.iter, len(fit.history), fit.history.attrs["factorizations"]) == (1, 1, 1)
