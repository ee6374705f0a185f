import pytest

import gamstats as gs


@pytest.mark.parametrize("function", [gs.hatvalues, gs.vcovHC, gs.vif, gs.qq_plot])
def test_what_is_not_a_fit_is_refused_with_a_remedy_for_its_kind(function):
    cars = gs.dataset("mtcars")
    remedies = [
        (cars, "a DataFrame. Give it a fit, such as"),
        ("F", "options by name"),
        (gs.summary(gs.lm("mpg ~ wt", cars)), r"result\.fit"),
        (gs.coxph("Surv(mpg, am) ~ wt", cars), "one linear predictor"),
    ]
    for given, words in remedies:
        with pytest.raises(gs.GamstatsError, match=f"{function.__name__} is not defined.*{words}"):
            function(given)
