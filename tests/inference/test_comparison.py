import numpy as np
import pytest

import gamstats as gs


def test_fits_of_different_kinds_line_up():
    cars = gs.dataset("mtcars")
    line, curve = gs.lm("mpg ~ wt + am", cars), gs.gam("mpg ~ s(wt, k=5) + am", cars)
    table = gs.compare(line, curve=curve)
    assert table.loc["AIC"].to_dict() == {"Model 1": gs.AIC(line), "curve": gs.AIC(curve)}
    assert table.loc["edf of s(wt)", "curve"] == pytest.approx(curve.edf.sum() - 2)
    assert np.isnan(table.loc["wt", "curve"])
    lines = [line.split() for line in str(table).splitlines()]
    assert lines[lines.index(["wt", "-5.353", "***"]) + 1] == ["(0.788)"]


def test_likelihoods_of_different_responses_are_flagged():
    fit = gs.lm("mpg ~ wt", gs.dataset("mtcars"))
    assert "cannot be compared" in str(gs.compare(fit, fit.update("log(.) ~ .")))
    with pytest.raises(gs.GamstatsError, match="2 different names"):
        gs.compare(fit, fit, names=["a", "a"])
