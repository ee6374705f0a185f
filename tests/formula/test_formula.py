import pytest

from gamstats import GamstatsError
from gamstats.formula.formula import as_formula
from gamstats.formula.scope import add_scope, drop_scope, scope_formula


def test_term_algebra_is_rs(recorded):
    for text, answer in recorded("formulas")["algebra"].items():
        formula = as_formula(text)
        assert list(formula.terms.labels) == answer["labels"], text
        assert str(formula.simplified()) == answer["simplified"]


def test_update_is_rs(recorded):
    for old, change, expected in recorded("formulas")["updates"]:
        assert str(as_formula(old).update(change)) == expected


def test_long_formulas_wrap_as_in_r(recorded):
    for text, lines in recorded("formulas")["wrapped"].items():
        assert as_formula(text).lines() == lines


def test_update_can_remove_an_offset():
    assert str(as_formula("y ~ a + offset(w)").update(". ~ . - offset(w)")) == "y ~ a"


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("log(y) ~ .", "log(y) ~ a + `b c`"),
        ("y ~ . - a", "y ~ (a + `b c`) - a"),
        ("y ~ .^2", "y ~ (a + `b c`)^2"),
        ("I(y/a) ~ .", "I(y/a) ~ `b c`"),
    ],
)
def test_dot_stands_for_the_other_columns(text, expanded):
    assert str(as_formula(text).with_columns(["y", "a", "b c"])) == expanded


def test_parts():
    assert list(map(str, as_formula("y ~ a + b | c").parts())) == ["y ~ a + b", "y ~ c"]
    assert list(map(str, as_formula("y ~ I(a | b)").parts())) == ["y ~ I(a | b)"]


def test_without_calls():
    rest, calls = as_formula("y ~ x + strata(g) + offset(w)").without_calls("strata")
    assert (str(rest), [call.function for call in calls]) == ("y ~ x + offset(w)", ["strata"])
    with pytest.raises(GamstatsError, match="cannot be part of"):
        as_formula("y ~ x:strata(g)").without_calls("strata")


def test_scopes_respect_marginality():
    formula = as_formula("y ~ a * b + c")
    assert drop_scope(formula, as_formula("~ c")) == ("a:b",)
    assert add_scope(formula, scope_formula(formula, "~ .^3 + d")) == ("d", "a:c", "b:c")
    assert scope_formula(formula, ["c", "b:a"]).terms.labels == ("c", "b:a")
    with pytest.raises(GamstatsError, match="upper scope lacks: b, c, a:b"):
        add_scope(formula, as_formula("~ a"))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("y ~ x + x^2", "I(x^2)"),
        ("y ~ x * x", "I(x * x)"),
        ("y ~ 1/x", "I(1/x)"),
        ("y ~ y", "response"),
        ("y ~ x + (x | g)", "bs='re'"),
        ("y ~ x:offset(w)", "no interactions"),
    ],
)
def test_terms_that_rarely_mean_what_they_say_are_remarked_on(text, advice):
    (remark,) = as_formula(text).terms.remarks
    assert advice in remark


def test_crossing_a_model_with_itself_is_not_remarked_on():
    assert not as_formula("y ~ (a + b)^2").terms.remarks


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y + x", "has no ~"),
        ("y ~ a ~ b", "only one ~"),
        ("y ~ 2 * x", r"I\(2 \* x\)"),
        ("y ~ x^0.5", r"I\(x\^0.5\)"),
        ("y ~ 'x'", "Back-quote"),
        ("y ~ x + (1 | g)", "bs='re'"),
        (f"y ~ ({'+'.join(f'x{i}' for i in range(40))})^40", "too many terms"),
        ("y ~ " + "*".join(f"x{i}" for i in range(40)), "too many terms"),
        (None, "must be a string"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(GamstatsError, match=message):
        as_formula(text).simplified()


def test_thousands_of_terms_need_no_recursion():
    formula = as_formula("y ~ " + " + ".join(f"x{i}" for i in range(3000)))
    assert len(formula.update(". ~ . - x7").terms.labels) == 2999
