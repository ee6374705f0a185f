import numpy as np
import pytest
from scipy import special

from gamstats.inference.gam.davies import TOLERANCE, mixture_tail


@pytest.mark.parametrize("df", [1, 2, 7])
@pytest.mark.parametrize("q", [1e-6, 0.3, 4, 15, 200])
def test_equal_weights_give_chi_squared_and_f(q, df):
    assert mixture_tail(3 * q, np.full(df, 3.0)) == pytest.approx(
        special.chdtrc(df, q), abs=TOLERANCE
    )
    ratio = mixture_tail(0, [1, -q / 20], [df, 20])
    assert ratio == pytest.approx(special.fdtrc(df, 20, q / df), abs=TOLERANCE)


@pytest.mark.parametrize("q", [0.1, 3, 25])
def test_two_exponentials_have_a_closed_form(q):
    exact = (3 * np.exp(-q / 6) - np.exp(-q / 2)) / 2
    assert mixture_tail(q, [3, 1], 2) == pytest.approx(exact, abs=TOLERANCE)


def test_tails_below_the_tolerance_are_still_mgcv_s(recorded):
    for case in recorded("gam_inference")["davies"]:
        assert mixture_tail(case["q"], [1, 1, 1.2, 0.3]) == pytest.approx(case["p"], rel=1e-6)
