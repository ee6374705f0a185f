import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gamstats import GamstatsWarning, gam, gaussian, glm, summary

SOLVERS = pytest.mark.parametrize("solver", ["irls", "admm"])
HUNDREDTHS = {
    "y": "-226 -21 106 252 -53 -70 23 68 -37 18 191 90 165 "
    "-46 7 -61 67 5 12 54 -127 -71 172 47 137",
    "a": "6 65 56 37 64 47 20 36 8 87 17 22 61 40 37 92 30 14 25 25 18 57 89 67 12",
    "b": "25 58 54 98 3 35 56 52 12 14 41 89 63 77 12 67 2 39 29 19 66 80 85 97 58",
}


@SOLVERS
def test_a_leap_across_the_pole_is_not_the_end(solver):
    data = {name: np.array(text.split(), float) / 100 for name, text in HUNDREDTHS.items()}
    fit = glm("y ~ a + b", data, gaussian("inverse"), solver=solver)
    # From R, with epsilon = 1e-14.
    assert_allclose(fit.deviance, 21.96336911)
    assert_allclose(fit.coefficients, [14.44208565, 3.24779665, -15.55754458], 1e-5)


@SOLVERS
def test_a_group_reaches_its_mean_when_its_largest_response_has_the_other_sign(solver):
    data = pd.DataFrame({"y": [1, 2, 3, 4, 3, -2, -2, -1], "g": list("aaaabbbb")})
    fit = glm("y ~ g", data, gaussian("inverse"), solver=solver)
    assert_allclose(fit.mu, np.repeat([2.5, -0.5], 4), 1e-6)


@pytest.mark.parametrize(
    ("function", "formula"), [(glm, "y ~ x"), (gam, "y ~ x"), (glm, "y ~ lasso(x, lambda_=1e-6)")]
)
def test_a_curve_through_the_pole_is_reported(function, formula):
    x = np.r_[-10:0, 1:11] / 4
    data = {"x": x, "y": 1 / x + np.random.default_rng(0).normal(0, 0.02, 20)}
    with pytest.warns(GamstatsWarning, match="reach or cross zero"):
        fit = function(formula, data, gaussian("inverse"))
    assert_allclose(fit.coefficients, [0, 1], atol=0.02)
    assert "several minima" in " ".join(str(summary(fit)).split())
