import pytest

from gamstats.smooths.subsample import r_sample


@pytest.mark.parametrize("case", range(3))
def test_the_sample_is_the_one_that_r_draws(recorded, case):
    answer = recorded("smooth_terms")["samples"][case]
    assert (r_sample(answer["n"], 12, answer["seed"]) + 1).tolist() == answer["drawn"]
