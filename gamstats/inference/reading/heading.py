"""The lines that many reports share: the call, the formula, dropped rows and warnings."""

from __future__ import annotations

import textwrap
from numbers import Number

from gamstats.families.family import Family
from gamstats.fitting.fit import Call, Fit
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.fitting.remarks import remarks
from gamstats.formula.formula import Formula
from gamstats.tables.table import CONSOLE_WIDTH, Folded

_EXPRESSIONS = ("weights", "subset", "offset", "cluster")


def call_text(fit: Fit, prefix: str = "") -> str:
    return written_call(fit.call, fit.recipe.formula, prefix)


def written_call(call: Call, formula: Formula, prefix: str = "") -> str:
    """The call as R would show it, but for the data, whose name Python does not know."""
    given = [f"{name} = {_argument(name, value)}" for name, value in call.arguments.items()]
    # A short argument is not broken across lines.
    tied = [text.replace(" ", "\0") if len(text) < CONSOLE_WIDTH // 2 else text for text in given]
    whole = f"{prefix}{call.function}({', '.join([f'formula = {formula}', *tied])})"
    lines = wrapped(whole, indent="    ").replace("\0", " ").split("\n")
    return Folded.of(whole.replace("\0", " "), lines)


def formula_text(fit: Fit | LikelihoodFit) -> str:
    """The formula, on several lines where R would break it."""
    formula = fit.written if isinstance(fit, LikelihoodFit) else fit.recipe.formula
    return "\n".join(formula.lines())


def missing_text(count: int) -> str:
    return f"{count} observation{'s' * (count != 1)} deleted due to missingness" if count else ""


def missing_rows_lines(fit: Fit) -> list[str]:
    said = missing_text(fit.model.frame.n_missing)
    return [f"  ({said})"] if said else []


def warning_lines(fit: Fit) -> list[str]:
    """What the fit warned of, each after a blank line, so that a printed result says it too."""
    said = remarks(fit.estimate, fit.recipe)
    return [line for remark in said for line in ("", wrapped(f"Warning: {remark}"))]


def wrapped(text: str, indent: str = "") -> str:
    lines = textwrap.wrap(
        text,
        CONSOLE_WIDTH - 1,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return Folded.of(text, lines)


def _argument(name: str, value: object) -> str:
    if isinstance(value, Family):
        return value.call_text
    if isinstance(value, str):
        return value if name in _EXPRESSIONS else f'"{value}"'
    if isinstance(value, bool):
        return str(value).upper()
    return str(value) if isinstance(value, Number) else f"<{type(value).__name__}>"
