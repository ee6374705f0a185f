import numpy as np
import pytest

from gamstats import dataset, gam


@pytest.mark.parametrize("code", ["tp", "cr", "ps"])
def test_the_fit_is_mgcv_s(recorded, code):
    answer = recorded("smooth_terms")["curves"][code]
    term = f"s(depth, cut(stations, c(0, 16, 25, 40, 200)), bs='fs', k=8, xt='{code}')"
    fit = gam(f"mag ~ {term}", dataset("quakes")[:200], method="REML")
    assert fit.gcv_ubre == pytest.approx(answer["score"], abs=1e-3)
    assert fit.edf.sum() == pytest.approx(answer["edf"], abs=0.01)
    np.testing.assert_allclose(fit.fitted_values[:5], answer["fitted"], atol=1e-4)
