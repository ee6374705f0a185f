import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gamstats

RECORDED = json.loads((Path(__file__).parents[1] / "recorded" / "fits.json").read_text())


def run(call):
    return eval(call, dict(inspect.getmembers(gamstats)))


@pytest.mark.parametrize("call", [*RECORDED["generalized"], *RECORDED["reduced"]])
def test_glm(call):
    fit, want = run(call), (RECORDED["generalized"] | RECORDED["reduced"])[call]
    assert_allclose(fit.coefficients, want["coefficients"], rtol=1e-6)
    assert_allclose(np.sqrt(np.diag(fit.vcov())), want["errors"], rtol=1e-6)
    for name in ("deviance", "null_deviance", "aic"):
        assert_allclose(getattr(fit, name), np.float64(want[name]), rtol=1e-7)
    assert fit.iter == want["iter"] or call in RECORDED["reduced"]


@pytest.mark.parametrize("call", RECORDED["additive"])
def test_gam(call):
    fit, want = run(call), RECORDED["additive"][call]
    ours = [fit.edf.sum(), fit.edf1.sum(), fit.scale, fit.logLik().df, gamstats.AIC(fit)]
    theirs = np.array([want[name] for name in ("edf", "edf1", "scale", "df", "aic")], dtype=float)
    # mgcv stops its search at a slope of 1e-6 of the score, which leaves edf good to about 1e-3.
    assert_allclose(ours, theirs, rtol=1e-3)
    assert_allclose(fit.fitted_values[:5], want["fitted"], rtol=1e-3)
    if fit.method != "fREML":  # bam centres its smooths differently, which shifts its score.
        assert_allclose(fit.gcv_ubre, want["score"], rtol=1e-6)


@pytest.mark.parametrize("family", RECORDED["bam_with_gamma"])
def test_gamma_does_not_inflate_the_errors_of_bam(family):
    air = gamstats.dataset("airquality")
    fit = gamstats.bam("Ozone ~ s(Wind, bs='cr') + Temp", air, family, gamma=2)
    assert_allclose(np.diag(fit.Vp)[:2], RECORDED["bam_with_gamma"][family], rtol=1e-3)
