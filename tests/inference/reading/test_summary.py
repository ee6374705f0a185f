import numpy as np
import pandas as pd
import pytest

import gamstats as gs


def test_the_worked_examples_of_nicholls():
    trees = gs.lm("log(Volume/(Height*Girth^2)) ~ log(Height) + log(Girth)", gs.dataset("trees"))
    assert "F-statistic: 0.1678 on 2 and 28 DF,  p-value: 0.8464" in str(gs.summary(trees))
    pigs = gs.anova(gs.lm("Gain ~ Litter + Diet", gs.dataset("pigs")))
    assert pigs["Sum Sq"].tolist() == pytest.approx([1304.25, 1081.50, 398.50])
    assert pigs.loc["Diet", "Pr(>F)"] == pytest.approx(0.01952, abs=5e-6)
    moths = gs.glm("cbind(numdead, numalive) ~ ldose * sex", gs.dataset("budworm"), "binomial")
    deviances = gs.anova(moths)["Resid. Dev"].tolist()
    assert deviances == pytest.approx([124.876, 16.984, 6.757, 4.994], abs=5e-4)


def test_an_offset_does_not_count_as_explained():
    cars = gs.dataset("mtcars")
    offset = gs.summary(gs.lm("mpg ~ wt + offset(qsec)", cars))
    moved = gs.summary(gs.lm("I(mpg - qsec) ~ wt", cars))
    assert offset.r_squared == pytest.approx(moved.r_squared)
    assert offset.fstatistic["value"] == pytest.approx(offset.coefficients.iloc[1, 2] ** 2)


@pytest.mark.parametrize(
    ("options", "word"), [({"formula": "HG ~ NV"}, "separation"), ({"maxit": 1}, "not converge")]
)
def test_a_doubtful_fit_says_so_wherever_it_is_printed(options, word):
    arguments = {"formula": "HG ~ EH", "data": gs.dataset("endometrial"), "family": "binomial"}
    with pytest.warns(gs.GamstatsWarning, match=word):
        fit = gs.glm(**arguments | options)
    for report in (fit, gs.summary(fit), gs.compare(fit)):
        assert word in " ".join(str(report).split())


def test_a_supplied_covariance_reaches_every_test():
    fit = gs.lm("foodexp ~ income", gs.dataset("engel"))
    robust = gs.summary(fit, vcov=gs.vcovHC)
    errors = np.sqrt(np.diag(gs.vcovHC(fit)))
    np.testing.assert_allclose(robust.coefficients["Std. Error"], errors)
    assert robust.fstatistic["value"] == pytest.approx(robust.coefficients.iloc[1, 2] ** 2)
    shuffled = gs.summary(fit, vcov=gs.vcovHC(fit).iloc[::-1, ::-1])
    pd.testing.assert_frame_equal(shuffled.coefficients, robust.coefficients)
    with pytest.raises(gs.GamstatsError, match="2 by 2"):
        gs.summary(fit, vcov=np.eye(3))


def test_a_saturated_fit_prints_as_in_r():
    assert "ALL 2 residuals are 0" in str(gs.lm("y ~ x", {"x": [1, 2], "y": [2, 5]}).summary())
    counts = gs.glm("n ~ g", {"n": [5, 11, 7], "g": list("abc")}, "poisson")
    assert "\n[1]  0  0  0\n" in str(counts.summary())


def test_awkward_levels_stay_text_in_a_fit_and_its_summary():
    fit = gs.lm("y ~ g", {"y": [1, 2, 4, 7], "g": ["a", "a", "b<script>", "b<script>"]})
    for report in (fit, fit.summary()):
        assert "gb&lt;script&gt;" in report._repr_html_()
        assert "<script>" not in report._repr_html_() + report.to_markdown() + report.to_latex()


def test_twice_the_likelihood_has_three_decimals_however_uncertain_theta_is():
    fit = gs.glm_nb("hp ~ wt", gs.dataset("mtcars"))
    assert str(fit.summary()).rstrip().endswith("2 x log-likelihood:  -334.361")
