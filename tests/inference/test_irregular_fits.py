"""Penalised terms and robust losses get no test or interval that does not hold for them."""

import pandas as pd
import pytest

import gamstats as gs


@pytest.fixture(scope="module")
def selected():
    return gs.lm("mpg ~ am + lasso(wt + hp, lambda_=1)", gs.dataset("mtcars"))


def test_nothing_is_tested_after_selection(selected):
    plain = gs.lm("mpg ~ am", gs.dataset("mtcars"))
    for refused in (gs.vcovHC, gs.vcovCL, plain.anova):
        with pytest.raises(gs.GamstatsError, match="lasso"):
            refused(selected)
    table = gs.compare(plain, selected)
    assert table.p_values["Model 2"].isna().all()
    assert "Model 2 has no standard errors" in str(table)


def test_a_robust_loss_is_not_profiled():
    fit = gs.glm("mpg ~ wt", gs.dataset("mtcars"), gs.laplace())
    pd.testing.assert_frame_equal(gs.confint(fit), gs.confint(fit, method="wald"))
    with pytest.raises(gs.GamstatsError, match="profile"):
        gs.confint(fit, method="profile")
