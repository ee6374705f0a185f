import pytest
from hypothesis import given, settings, strategies as st

from gamstats import GamstatsError
from gamstats.formula.deparse import deparse, number_text, quote_name, source_text
from gamstats.formula.parser import parse
from gamstats.formula.syntax import Call, Name, Text

OPERATORS = ["+", "-", "*", "/", "^", ":", "%in%", "%%", "&", "|"]
NAMES = st.text(min_size=1, max_size=4).map(quote_name)
NUMBERS = st.floats(0, 1e300).map(lambda value: f"{value:.12g}")
STRINGS = st.text(max_size=4).map(lambda value: deparse(Text(value)))
EXPRESSIONS = st.recursive(
    NAMES | NUMBERS | STRINGS | st.sampled_from(["TRUE", "NA", "2L"]),
    lambda inner: st.one_of(
        st.builds("{} {}{}".format, inner, st.sampled_from(OPERATORS), inner),
        st.builds(str.format, st.sampled_from(["-{}", "!{}", "( {})", "log({})", "x[,{}]"]), inner),
        st.builds("f({}, {}={})".format, inner, NAMES, inner),
        st.builds("(({})<= ({}))".format, inner, inner),
    ),
    max_leaves=8,
)


@settings(max_examples=100)
@given(EXPRESSIONS)
def test_deparsed_text_parses_to_the_same_tree(text):
    tree = parse(text)
    assert parse(source_text(tree)) == tree


@settings(max_examples=100)
@given(st.text("xy1.e()[]+-*^:~!$%=,'`\\ \né", max_size=10))
def test_any_text_parses_or_is_refused(text):
    try:
        tree = parse(text)
    except GamstatsError:
        return
    assert parse(source_text(tree)) == tree


def test_text_is_rs(recorded):
    for text, expected in recorded("formulas")["deparsed"].items():
        assert source_text(parse(text)) == expected


def test_powers_group_from_the_right_and_bind_before_a_sign():
    a, b, c = map(Name, "abc")
    assert parse("-a^b^c") == Call("-", (Call("^", (a, Call("^", (b, c)))),))


@pytest.mark.parametrize(
    ("value", "text"),
    [(1e5, "1e+05"), (123456, "123456"), (1e-4, "1e-04"), (0.001, "0.001"), (0.1 + 0.2, "0.3")],
)
def test_numbers_are_written_as_in_r(value, text):
    assert number_text(value) == text


@pytest.mark.parametrize(
    ("text", "message", "column"),
    [
        ("y ~ log(x", "never closed", 7),
        ("y ~ x +", "missing after", 6),
        ("y ~ dose mg", "operator is missing", 9),
        ("y = x", "y ~ x", 2),
        ("y ~ x @ z", "Unexpected '@'", 6),
        ("y ~ I(g == \u201ca\u201d)", "typographic quote", 11),
        ("y ~ `x", "back-quote", 4),
        ("1 < x < 2", "chained", 6),
        ("f(a = 1, a = 2)", "twice", 9),
    ],
)
def test_an_error_points_at_the_token(text, message, column):
    with pytest.raises(GamstatsError, match=message) as caught:
        parse(text)
    *_, shown, carets = str(caught.value).splitlines()
    assert carets.index("^") - shown.index(text) == column


@pytest.mark.parametrize(
    "text", ["(" * 5000 + "x" + ")" * 5000, "-" * 5000 + "x", "x^" * 5000 + "x", "x*" * 5000 + "x"]
)
def test_deep_nesting_is_refused_briefly(text):
    with pytest.raises(GamstatsError, match="nested too deeply") as caught:
        parse(text)
    assert len(str(caught.value)) < 300
