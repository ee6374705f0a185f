"""Awkward data end in a converged fit, or in a warning that names the term."""

import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsWarning, bam, gam, summary

RNG = np.random.default_rng(0)
X, Z, NOISE = RNG.uniform(size=80), RNG.uniform(size=80), RNG.normal(0, 0.3, 80)
CURVE = np.sin(6 * X)
DATA = pd.DataFrame({"x": X, "z": Z, "y": CURVE + NOISE, "twin": X + 1e-7 * Z})
METHODS = ["GCV.Cp", "REML", "ML"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "terms",
    [
        "s(x) + s(twin)",
        "s(x) + x",
        "s(x, k=50) + s(z, k=50)",
        "s(x, z, k=60) + te(x, z)",
        "te(I(1e9 * x), z)",
        "s(x + 1e9) + s(z, by=I(1e9 * x))",
    ],
)
def test_the_curve_is_still_found(terms, method):
    fit = gam(f"y ~ {terms}", DATA, method=method)
    assert fit.converged
    assert np.std(fit.fitted_values - CURVE) < 0.3
    assert summary(fit).s_pv.between(0, 1).all()


@pytest.mark.parametrize("method", METHODS)
def test_smoothing_parameters_reach_their_limits(method):
    rough = gam("y ~ s(x)", {"x": X, "y": CURVE}, method=method)
    curves = rough.model_matrix().to_numpy()
    wiggle_free = NOISE - curves @ np.linalg.lstsq(curves, NOISE)[0]
    straight = gam("y ~ s(x)", {"x": X, "y": X + wiggle_free}, method=method)
    assert rough.converged and straight.converged
    assert (rough.edf.sum(), straight.edf.sum()) == pytest.approx((10, 2), abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_separation(method):
    stretch = gam("I(x > 0.6 | z > 0.5) ~ s(x)", DATA, "binomial", method=method)
    assert stretch.converged
    assert stretch.fitted_values[X > 0.75].min() > 0.85
    with pytest.warns(GamstatsWarning, match=r"Complete separation by s\(x\)"):
        gam("I(abs(x - 0.5) < 0.2) ~ s(x)", DATA, "binomial", method=method)


def test_a_far_outlier_in_a_covariate_is_reported():
    data = DATA.assign(x=np.r_[X[:-1], 1e5])
    with pytest.warns(GamstatsWarning, match=r"s\(x\)") as caught:
        gam("y ~ s(x)", data, method="REML")
    assert "bs='cr'" in str(caught[0].message)


@pytest.mark.parametrize(
    "terms",
    ["s(x, by=g) + g", "s(x, z)", "te(x, z, bs='tp')", "s(x, g, bs='fs', k=8)", "s(x) + ti(x, z)"],
)
def test_binning_barely_moves_a_fit(terms):
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"x": rng.uniform(size=1200), "z": rng.uniform(size=1200)})
    data = data.assign(y=np.sin(6 * data["x"]) + rng.normal(0, 0.3, 1200), g=data["z"] > 0.5)
    data["g"] = data["g"].astype(str)
    exact, rounded = (bam(f"y ~ {terms}", data, discrete=bins) for bins in (False, 80))
    assert 0 < np.std(exact.fitted_values - rounded.fitted_values) < 0.03
