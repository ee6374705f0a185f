import pytest

import gamstats as gs
from gamstats.inference.hypotheses.equations import read_equation

NAMES = ("(Intercept)", "x", "x1", "I(x - 3)", "x:x1")


@pytest.mark.parametrize(
    ("text", "weights", "constant"),
    [
        ("x1", [0, 0, 1, 0, 0], 0),
        ("2x = x1 + 3", [0, 2, -1, 0, 0], 3),
        ("I(x-3) - x == -1e-2", [0, -1, 0, 1, 0], -0.01),
        ("((Intercept) + x:x1) / 2 - 1", [0.5, 0, 0, 0, 0.5], 1),
        ("-x * 2 + x", [0, -1, 0, 0, 0], 0),
    ],
)
def test_equations(text, weights, constant):
    found = read_equation(text, NAMES)
    assert (found[0].tolist(), found[1]) == (weights, constant)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x12", "not a coefficient.*'x1'"),
        ("x * x1", "not linear"),
        ("x x1", "not linear"),
        ("x / 0", "zero"),
        ("x = 1 = x1", "not a linear equation"),
        ("(x", "not a linear equation"),
        ("x = x", "no coefficient"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(gs.GamstatsError, match=words):
        read_equation(text, NAMES)


def test_only_estimable_and_independent_hypotheses_are_tested():
    fit = gs.lm("mpg ~ wt + I(2 * wt)", gs.dataset("mtcars"))
    table = gs.linearHypothesis(fit, {"wt": 1, "I(2 * wt)": 2})
    assert table.loc[2, "F"] == pytest.approx(gs.anova(fit).loc["wt", "F value"])
    with pytest.raises(gs.GamstatsError, match="cannot be estimated"):
        gs.linearHypothesis(fit, "wt")
    with pytest.raises(gs.GamstatsError, match="independent"):
        gs.linearHypothesis(fit, [[1, 0, 0], [2, 0, 0]])


@pytest.mark.parametrize("unit", [1e-10, 1, 1e10])
def test_what_is_estimable_does_not_depend_on_units(unit):
    cars = gs.dataset("mtcars")
    fit = gs.lm(
        "mpg ~ hp + x + I(2 * x + 3 * z) + z", cars.assign(x=cars.wt * unit, z=cars.qsec * unit)
    )
    expected = gs.summary(gs.lm("mpg ~ hp + wt + qsec", cars)).coefficients.loc["hp", "t value"]
    assert gs.linearHypothesis(fit, "hp").loc[2, "F"] == pytest.approx(expected**2)
    with pytest.raises(gs.GamstatsError, match="cannot be estimated"):
        gs.linearHypothesis(fit, "x")


def test_an_equation_has_one_right_side():
    with pytest.raises(gs.GamstatsError, match="right sides of their own"):
        gs.linearHypothesis(gs.lm("mpg ~ wt", gs.dataset("mtcars")), "wt = 0", rhs=2)
