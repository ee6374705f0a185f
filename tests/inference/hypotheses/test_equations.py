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
