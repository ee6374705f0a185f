import pickle

import pytest

import gamstats as gs


@pytest.fixture(scope="module")
def aliased():
    return gs.lm("mpg ~ wt + I(2 * wt)", gs.dataset("mtcars"))


def test_complete_decides_whether_aliased_coefficients_are_shown(aliased):
    assert gs.coef(aliased).isna().tolist() == [False, False, True]
    assert gs.vcov(aliased).iloc[2].isna().all()
    assert list(gs.coef(aliased, complete=False).index) == ["(Intercept)", "wt"]
    assert gs.vcov(aliased, complete=False).shape == (2, 2)


def test_a_log_likelihood_keeps_its_attributes_when_pickled(aliased):
    copy = pickle.loads(pickle.dumps(gs.logLik(aliased)))
    assert (copy.df, copy.nobs, gs.AIC(copy)) == (3, 32, gs.AIC(aliased))


@pytest.mark.parametrize("generic", [gs.summary, gs.coef, gs.predict, gs.AIC, gs.drop1, gs.vcovHC])
def test_what_is_not_a_fit_is_refused(generic):
    with pytest.raises(gs.GamstatsError, match="lm, glm or gam"):
        generic("y ~ x")


def test_two_names_of_one_argument_are_not_both_taken(aliased):
    with pytest.raises(gs.GamstatsError, match="only one of vcov and vcov_"):
        gs.coeftest(aliased, vcov=gs.vcovHC, vcov_=gs.vcovHC)


def test_the_deviance_of_a_path_is_a_vector_that_starts_at_the_total_sum_of_squares():
    cars = gs.dataset("mtcars")
    path = gs.glmnet("mpg ~ wt + hp", cars)
    assert gs.deviance(path).shape == path.lambda_.shape
    assert gs.deviance(path)[0] == pytest.approx(31 * cars["mpg"].var())
    with pytest.raises(gs.GamstatsError, match="sigma is not defined for a fit by glmnet"):
        gs.sigma(path)
