from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gamstats as gs

KICKS = {"deaths": np.repeat(range(5), [109, 65, 22, 3, 1])}
BATS = {"distance": [23, 27, 34, 40, 42, 45, 52, 56, 62, 68, 83]}


def agrees(test, p_value, error=0.0):
    return abs(test.p_value - p_value) < 3 * np.hypot(test.mc_error, error)


def test_nicholls_horse_kicks():
    test = gs.monte_carlo_test(gs.glm("deaths ~ 1", KICKS, "poisson"), "frequencies", 499, seed=1)
    assert test.statistic == pytest.approx(0.7903603, rel=1e-6)
    assert agrees(test, 0.916, 0.0088)
    assert "Monte Carlo error" in str(test)


def test_a_table_of_frequencies_is_drawn_and_shuffled_case_by_case():
    table = pd.DataFrame({"x": [0, 0, 0, 1, 1, 1], "y": [0, 1, 2] * 2, "n": [9, 6, 2, 4, 7, 5]})
    fit = gs.glm("y ~ x", table, "poisson", weights="n")
    cases = gs.glm("y ~ x", table.loc[table.index.repeat(table.n)], "poisson")
    for test in (
        lambda each: gs.monte_carlo_test(each, "frequencies", 9, seed=1),
        lambda each: gs.monte_carlo_test(each.update(". ~ 1"), each, 9, seed=1),
        lambda each: gs.monte_carlo_test(each, lambda drawn: drawn.y.var(), 9, seed=1),
        lambda each: gs.permutation_test(each, B=9, seed=1),
    ):
        ours, expected = test(fit), test(cases)
        assert ours.statistic == pytest.approx(expected.statistic)
        assert ours.replicates == pytest.approx(expected.replicates, abs=1e-6)


def test_nicholls_bats():
    fit = gs.glm("distance ~ 1", BATS, "Gamma", epsilon=1e-12)
    test = gs.monte_carlo_test(fit, "ks", 499, seed=1, dispersion=1)
    assert test.statistic == pytest.approx(0.3784655, rel=1e-6)
    assert agrees(test, 0.0058, 0.0008)


def test_nicholls_coins_by_permutation():
    silver = [5.9, 6.8, 6.4, 7.0, 6.6, 7.7, 7.2, 6.9, 6.2, 5.3, 5.6, 5.5, 5.1, 6.2, 5.8, 5.8]
    below = np.less_equal.outer(silver, silver)

    def distance(second):
        return np.abs(below[second].mean(axis=0) - below[~second].mean(axis=0)).max()

    fit = gs.lm("silver ~ second", {"silver": silver, "second": [0] * 9 + [1] * 7})
    test = gs.permutation_test(
        fit, B=299, seed=1, statistic=lambda each: distance(each.design.to_array()[:, 1] > 0)
    )
    splits = (np.isin(range(16), some) for some in combinations(range(16), 7))
    assert agrees(test, np.mean([distance(split) > test.statistic - 1e-9 for split in splits]))


def test_nested_linear_models_give_the_f_test():
    small = gs.lm("mpg ~ wt + hp", gs.dataset("mtcars"))
    large = small.update(". ~ . + qsec")
    exact = gs.anova(small, large)["Pr(>F)"].iloc[1]
    assert agrees(gs.monte_carlo_test(large, small, 299, seed=1), exact)
    assert agrees(gs.permutation_test(large, "qsec", 299, seed=1), exact)


def test_overdispersion_is_tested_across_families():
    counts = gs.glm("breaks ~ wool", gs.dataset("warpbreaks"), "poisson")
    wider = gs.glm_nb("breaks ~ wool", gs.dataset("warpbreaks"))
    test = gs.monte_carlo_test(counts, wider, 9, seed=1)
    assert test.statistic == pytest.approx(2 * (wider.log_likelihood - counts.log_likelihood))
    assert (test.p_value, test.n_failed) == (0.1, 0)


def test_a_simple_hypothesis_with_ties_and_a_lower_tail():
    fit = gs.glm("y ~ 0 + offset(rate)", {"y": [0, 1, 0], "rate": [0.0] * 3}, "poisson")
    test = gs.monte_carlo_test(fit, lambda each: each.y.sum(), 499, seed=1, alternative="less")
    assert agrees(test, stats.poisson.cdf(1, 3))


def test_statistics_that_cannot_test_are_refused():
    cars = gs.dataset("mtcars")
    with pytest.raises(gs.GamstatsError, match="only measures the dispersion"):
        gs.monte_carlo_test(gs.lm("mpg ~ wt", cars), "pearson")
    with pytest.raises(gs.GamstatsError, match="binary rows"):
        gs.monte_carlo_test(gs.glm("am ~ wt", cars, "binomial"), "deviance")
    with pytest.raises(gs.GamstatsError, match="one number"):
        gs.monte_carlo_test(gs.lm("mpg ~ wt", cars), gs.coef)
