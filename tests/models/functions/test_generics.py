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


def test_a_component_that_a_fit_lacks_is_refused_and_is_no_attribute(aliased):
    with pytest.raises(gs.GamstatsError, match="gaussian family has no extra parameter"):
        _ = aliased.theta
    assert not hasattr(aliased, "theta") and not hasattr(aliased, "history")


def test_an_argument_equal_to_its_default_counts_as_not_given():
    cars, omit = gs.dataset("mtcars"), "na.omit ".strip()
    assert str(gs.lm("mpg ~ wt", cars, na_action=omit, tol=1e-7)) == str(gs.lm("mpg ~ wt", cars))


def test_abbreviations_do_not_escape_the_widening_after_selection():
    chosen, new = (
        gs.select_model(gs.lm("mpg ~ wt + hp", gs.dataset("mtcars"))),
        {"wt": [3], "hp": [99]},
    )
    spelt = chosen.predict(new, interval="prediction", level=0.9)
    assert chosen.predict(new, int="prediction", lev=0.9).equals(spelt)
    assert spelt["upr"][0] > chosen.fit.predict(new, interval="prediction", level=0.9)["upr"][0]
