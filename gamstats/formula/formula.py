"""A model formula: an optional response and a right-hand side."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from gamstats.errors import GamstatsError
from gamstats.formula.deparse import deparse_lines, source_text
from gamstats.formula.parser import parse
from gamstats.formula.syntax import (
    DOT,
    Call,
    Name,
    Node,
    Number,
    Sum,
    error_at,
    is_call,
    names_in,
    substitute,
    summed,
    walk,
)
from gamstats.formula.terms import TERM_OPERATORS, Terms, expand_terms


@dataclass(frozen=True)
class Formula:
    """`response ~ right`. Its `str` is R's text, on one line.

    Examples
    --------
    >>> formula = as_formula("y~a*b")
    >>> formula.terms.labels
    ('a', 'b', 'a:b')
    >>> formula.update("log(.) ~ . - a:b + c")
    log(y) ~ a + b + c
    """

    response: Node | None
    right: Node

    def __repr__(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        return source_text(self.tree)

    @property
    def tree(self) -> Call:
        return Call("~", (self.right,) if self.response is None else (self.response, self.right))

    @cached_property
    def terms(self) -> Terms:
        """The expanded terms. A `.` must have been replaced by `with_columns` first."""
        return expand_terms(self.response, self.right)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every variable name on either side, as R's `all.vars` gives them."""
        return names_in(self.tree)

    def lines(self, width: int = 60) -> list[str]:
        """The text, wrapped as by R's `deparse(width.cutoff = width)`."""
        return deparse_lines(self.tree, width)

    def with_columns(self, columns: Iterable[str], holders: Iterable[str] = ()) -> Formula:
        """Replace `.` by every column that the response does not use.

        `holders` are the functions whose arguments are terms, and so may be dots too.
        """
        if "." not in self.names:
            return self
        used = () if self.response is None else names_in(self.response)
        others = [Name(column) for column in columns if column and column not in used]
        everything = summed(others) if others else Number(1.0)
        if self.right == DOT:
            return Formula(self.response, everything)
        right = self.right
        if isinstance(right, Sum) and right.arguments[0] == DOT and right.signs[0] == "+":
            # R brackets the columns everywhere but at the head of a sum.
            right = Sum((everything, *right.arguments[1:]), right.signs)
        inner = Call("(", (everything,)) if len(others) > 1 else everything
        right = _replace_held_dots(right, tuple(holders), everything, inner)
        return Formula(self.response, _replace_term_dots(right, inner))

    def update(self, change: str | Formula) -> Formula:
        """R's `update.formula`: a `.` in `change` stands for that side of this formula."""
        new = as_formula(change)
        response = self.response
        if new.response is not None and (response is not None or new.response != DOT):
            response = _replace_dots(new.response, response or DOT)
        return Formula(response, _replace_dots(new.right, self.right)).simplified()

    def simplified(self) -> Formula:
        """The same model with its terms written out one by one, in R's order."""
        return self.with_terms(self.terms.labels)

    def with_terms(self, labels: Iterable[str]) -> Formula:
        """The formula with only the terms named, and with its intercept and offsets."""
        terms, wanted = self.terms, set(labels)
        parts = [terms.node(term) for term in terms.terms if term.label in wanted]
        parts += [terms.variables[label] for label in terms.offsets]
        parts = parts or [Number(1.0)]
        if terms.intercept:
            return Formula(self.response, summed(parts))
        return Formula(self.response, Sum((*parts, Number(1.0)), "+" * (len(parts) - 1) + "-"))

    def without_calls(self, *functions: str) -> tuple[Formula, tuple[Call, ...]]:
        """Take out terms such as `strata(g)`; return what is left, and them."""
        calls, kept = [], []
        for term in self.terms.terms:
            nodes = [self.terms.variables[label] for label in term.variables]
            found = [node for node in nodes if is_call(node, *functions)]
            if found and len(nodes) > 1:
                raise error_at(found[0], f"{found[0].function}() cannot be part of {term.label}.")
            calls += found
            kept += [] if found else [term.label]
        return (self.with_terms(kept) if calls else self), tuple(calls)

    def parts(self) -> tuple[Formula, ...]:
        """Split `y ~ a | b` into `y ~ a` and `y ~ b`. Without a bar there is one part."""
        right = self.right
        if is_call(right, "(") and is_call(right.arguments[0], "|"):
            right = right.arguments[0]
        if not is_call(right, "|"):
            return (self,)
        first, last = (Formula(self.response, side) for side in right.arguments)
        return (*first.parts(), last)


def as_formula(formula: object) -> Formula:
    """Parse a one- or two-sided formula, or pass on one already parsed."""
    if isinstance(formula, Formula):
        return formula
    if not isinstance(formula, str):
        raise GamstatsError(
            f'The formula must be a string such as "y ~ x", not a {type(formula).__name__}. '
            "The formula comes first and the data second."
        )
    return _parse_formula(formula)


@lru_cache(maxsize=256)
def _parse_formula(text: str) -> Formula:
    tree = parse(text)
    if not is_call(tree, "~"):
        shown = re.sub(r"\s+", " ", text if len(text) < 60 else text[:57] + "...")
        raise GamstatsError(f"The formula {shown!r} has no ~. Write it as response ~ terms.")
    for side in tree.arguments:
        for node in walk(side):
            if is_call(node, "~"):
                raise error_at(node, "A formula has only one ~. To negate a condition, use !.")
    return Formula(tree.arguments[0] if len(tree.arguments) == 2 else None, tree.arguments[-1])


def _replace_dots(node: Node, replacement: Node) -> Node:
    return substitute(node, lambda part: replacement if part == DOT else None)


def _replace_term_dots(node: Node, replacement: Node) -> Node:
    def swap(part: Node) -> Node | None:
        if isinstance(part, Sum) or is_call(part, *TERM_OPERATORS):
            return None
        return replacement if part == DOT else part

    return substitute(node, swap)


def _replace_held_dots(node: Node, holders: tuple[str, ...], alone: Node, inner: Node) -> Node:
    def swap(part: Node) -> Node | None:
        if not is_call(part, *holders):
            return None
        arguments = (alone if a == DOT else _replace_term_dots(a, inner) for a in part.arguments)
        return Call(part.function, tuple(arguments), part.names, part.place)

    return substitute(node, swap)
