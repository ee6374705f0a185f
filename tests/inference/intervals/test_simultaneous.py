import numpy as np
import pytest
from scipy import stats

import gamstats as gs


@pytest.fixture(scope="module")
def breaks():
    return gs.lm("breaks ~ wool + tension", gs.dataset("warpbreaks"))


@pytest.mark.parametrize("contrasts", ["contr.treatment", "contr.helmert"])
def test_pairs_are_those_of_tukey_hsd_in_r(breaks, contrasts):
    table = gs.pairwise(breaks.update(contrasts=contrasts), "tension")
    np.testing.assert_allclose(table["2.5 %"], [-19.35342, -24.07564, -14.07564], rtol=1e-6)
    np.testing.assert_allclose(table["Pr(>|t|)"], [0.0336262, 0.0011218, 0.4474210], atol=1e-7)


def test_holm_steps_down(breaks):
    plain = gs.pairwise(breaks, "tension", "none")["Pr(>|t|)"]
    np.testing.assert_allclose(
        gs.pairwise(breaks, "tension", "holm")["Pr(>|t|)"], plain * [2, 3, 1]
    )


def test_pairs_average_over_an_interaction_and_say_so(breaks):
    with pytest.warns(gs.GamstatsWarning, match="wool:tension"):
        crossed = gs.pairwise(breaks.update(". ~ .^2"), "tension", "none")
    means = gs.dataset("warpbreaks").groupby("tension", observed=True).breaks.mean()
    assert crossed.loc["H - M", "Estimate"] == pytest.approx(means["H"] - means["M"])


def test_bonferroni_intervals_are_single_ones_at_a_higher_level(breaks):
    np.testing.assert_allclose(breaks.confint(adjust="bonferroni"), breaks.confint(level=0.9875))


def test_scheffe_counts_dimensions_and_not_combinations(breaks):
    texts = ["tensionM", "tensionH", "tensionM - tensionH"]
    table = gs.linear_combination(breaks, texts, adjust="scheffe")
    multiples = (table["97.5 %"] - table["Estimate"]) / table["Std. Error"]
    np.testing.assert_allclose(multiples, np.sqrt(2 * stats.f.ppf(0.95, 2, 50)))


def test_every_point_of_an_ellipse_is_just_rejected(breaks):
    points = gs.confidenceEllipse(breaks, ["tensionM", "tensionH"], 0.9, segments=5, draw=False)
    for point in points.to_numpy():
        test = gs.linearHypothesis(breaks, list(points), point)
        assert test.loc[2, "Pr(>F)"] == pytest.approx(0.1)


def test_the_variance_interval_inverts_chi_squared(breaks):
    limits = gs.variance_interval(breaks).loc["sigma^2"].iloc[1:]
    np.testing.assert_allclose(stats.chi2.sf(breaks.deviance / limits, 50), [0.025, 0.975])
    assert gs.variance_interval(breaks, alternative="greater").iloc[0, 2] == np.inf
    with pytest.raises(gs.GamstatsError, match="normal errors"):
        gs.variance_interval(gs.glm("breaks ~ wool", gs.dataset("warpbreaks"), "poisson"))


def test_the_drawn_ellipse_is_the_computed_one(breaks):
    from matplotlib.figure import Figure

    ax = gs.confidenceEllipse(breaks, ax=Figure().subplots())
    np.testing.assert_allclose(ax.lines[0].get_xydata(), gs.confidenceEllipse(breaks, draw=False))
