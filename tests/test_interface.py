"""docs/interface.md lists what every later release must keep. These tests hold the code to it."""

import inspect
import re
from pathlib import Path

import pytest

import gamstats
import gamstats.sklearn
from gamstats import cli
from gamstats.design.functions.registry import FUNCTIONS
from gamstats.families.registry import makers
from gamstats.models.functions.extractors import _matrix_of_formula
from gamstats.plots.diagnostic import plot_diagnostics
from gamstats.plots.terms.additive import plot_smooths

ROOT = Path(__file__).parents[1]
RULE = (
    "A released name, parameter, position or default never changes. "
    "If you only added to them, and a new parameter has a default, add it to docs/interface.md."
)
# What takes the **options of a public function.
PASSED_ON = {
    "plot_diagnostics": plot_diagnostics,
    "plot_smooths": plot_smooths,
    "model_matrix": _matrix_of_formula,
}


def promised(heading):
    """The lines of a section's text block. One that is indented by eight continues the last."""
    page = (ROOT / "docs" / "interface.md").read_text(encoding="utf-8")
    block = re.search(rf"^## {heading}\n.*?^```text\n(.*?)\n```", page, re.MULTILINE | re.DOTALL)[1]
    return block.replace("\n" + 8 * " ", " ").splitlines()


def promised_members():
    """Pairs of an expression, and the lines indented below its group of expressions."""
    for group in "\n".join(promised("Fits and reports")).split("\n\n"):
        lines = group.splitlines()
        members = [line.strip() for line in lines if line.startswith(" ")]
        yield from ((line, members) for line in lines if not line.startswith(" "))


def written(name, value):
    if isinstance(value, type) and issubclass(value, Exception):
        return f"{name}: {value.__base__.__name__}"
    signature = inspect.signature(getattr(value, "_method", value))
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return f"{name}{inspect.Signature(bare)}"


def functions():
    return [
        written(name, getattr(gamstats, name)) for name in sorted(gamstats.__all__, key=str.lower)
    ]


def estimators():
    return [written(name, getattr(gamstats.sklearn, name)) for name in gamstats.sklearn.__all__]


def passed_on():
    return [written(name, function) for name, function in PASSED_ON.items()]


def commands():
    parsers = cli._fit_parser(), cli._predict_parser()
    return [" ".join(parser.format_usage().split()[1:]) for parser in parsers]


@pytest.fixture(scope="module")
def names():
    cars = gamstats.dataset("mtcars")
    return {name: getattr(gamstats, name) for name in gamstats.__all__} | {
        "cars": cars,
        "linear": gamstats.lm("mpg ~ wt + hp", cars),
        "counts": gamstats.glm("carb ~ wt", cars, "poisson"),
        "smooth": gamstats.gam("mpg ~ s(wt)", cars, method="REML"),
        "FormulaClassifier": gamstats.sklearn.FormulaClassifier,
        "FormulaRegressor": gamstats.sklearn.FormulaRegressor,
    }


@pytest.mark.parametrize(
    ("heading", "today"),
    [
        ("Functions", functions),
        ("Options that are passed on", passed_on),
        ("scikit-learn", estimators),
        ("The command", commands),
    ],
)
def test_signatures_and_flags_are_those_promised(heading, today):
    assert today() == promised(heading), RULE


@pytest.mark.filterwarnings("ignore::gamstats.GamstatsWarning")
@pytest.mark.parametrize(("expression", "members"), list(promised_members()))
def test_fits_and_reports_have_the_promised_members(expression, members, names):
    result = eval(expression, names)
    for line in members:
        if method := re.match(r"(\w+)\(", line):
            assert written(method[1], getattr(result, method[1])) == line, RULE
        else:
            assert [name for name in line.split() if not hasattr(result, name)] == [], RULE


def test_names_given_as_text_are_still_known():
    listed = {kind: words for kind, *words in map(str.split, promised("Names given as text"))}
    assert set(listed["families:"]) == set(makers()), RULE
    assert set(listed["formulas:"]) == set(FUNCTIONS), RULE
    assert set(listed["datasets:"]) == {path.stem for path in ROOT.glob("data/*.csv")}, RULE
