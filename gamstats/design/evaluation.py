"""Evaluate a syntax tree against the table of functions. Nothing else is reachable from it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gamstats.design.environment import BUILT_IN, call_user_function
from gamstats.design.functions import FUNCTIONS, Function
from gamstats.design.functions.registry import Arguments
from gamstats.design.table import Table
from gamstats.design.values import constant, stretched, word
from gamstats.design.variables import Factor, Numeric, Variable
from gamstats.errors import GamstatsError, suggestion
from gamstats.formula.deparse import deparse
from gamstats.formula.syntax import Call, Keyword, Name, Node, Number, Sum, Text, error_at

_PACKAGES = ("base", "stats", "splines", "survival", "MASS")
_ELSEWHERE = {
    "~": "To negate a condition, use !.",
    "ln": "The natural logarithm is log().",
    "lo": "For a smooth term use gam() with s().",
    "cr": "Use ns(), or gam() with s(x, bs='cr').",
    "cc": "Use gam() with s(x, bs='cc').",
    "Error": "Error strata are not supported. For a random effect use gam() with s(g, bs='re').",
    **dict.fromkeys(("s", "te", "ti"), "A smooth must be a term of its own, in gam()."),
}


class Evaluator(ABC):
    """The walk that learning from a table and replaying on another have in common."""

    def __init__(self, table: Table, functions: Mapping[str, Any]) -> None:
        self.table = table
        self.functions = functions

    @abstractmethod
    def name(self, node: Name, as_text: bool) -> object:
        """A variable's value. With `as_text`, text and frames are not read as numbers."""

    @abstractmethod
    def call(self, node: Call) -> object:
        """A call's value: `computed`, with whatever is to be remembered or recalled."""

    @abstractmethod
    def fitted_state(
        self, node: Call, function: Function, arguments: Arguments, data: list[object]
    ) -> Any:
        """The state of a function that learns from the data."""

    @abstractmethod
    def setting(self, node: Node, as_text: bool) -> object:
        """The value of an argument that does not run over the rows."""

    @abstractmethod
    def is_column(self, node: Node, value: object) -> bool:
        """Whether an argument of a user's function has a value for each row."""

    def variable(self, node: Node, what: str | None = None, stretch: bool = False) -> Variable:
        """An expression with a value for each row; with `stretch`, a constant is repeated."""
        value = self.vector(node, what)
        if len(value) == self.table.n_rows:
            return value
        if stretch and len(value) == 1:
            return stretched(value, self.table.n_rows)
        raise error_at(
            node,
            f"{what or deparse(node)} has {len(value):,} value(s), but the data has "
            f"{self.table.n_rows:,} row(s). It needs one for each row.",
        )

    def vector(self, node: Node, what: str | None = None) -> Variable:
        if isinstance(node, Name):
            value = self.name(node, False)
        else:
            with np.errstate(all="ignore"):
                value = self.value(node)
        if isinstance(value, Numeric | Factor):
            return value
        raise error_at(node, f"{what or deparse(node)} is not numbers, logicals, text or a factor.")

    def value(self, node: Node, as_text: bool = False) -> object:
        match node:
            case Name():
                return self.name(node, as_text) if node.name else None
            case Number():
                return constant(node.value)
            case Text():
                return word(node.value)
            case Keyword():
                return BUILT_IN[node.word]
            case Sum():
                total = self.value(node.arguments[0])
                for sign, operand in zip(node.signs, node.arguments[1:], strict=True):
                    term = self.vector(operand)
                    total = run(node, FUNCTIONS[sign].compute, total, term)
                return total
        return self.call(node)

    def computed(self, node: Call) -> object:
        function = self.function(node)
        if not isinstance(function, Function):
            values = [(name, arg, self.value(arg)) for name, arg in node.items()]
            given = [(name, value, self.is_column(arg, value)) for name, arg, value in values]
            return run(node, call_user_function, function, given)
        arguments = function.match(node)
        data = [self.value(argument, function.takes_text) for argument in arguments.data]
        if function.apply is not None:
            return run(
                node, function.apply, self.fitted_state(node, function, arguments, data), *data
            )
        settings = {
            name: (self.value if name in function.per_row else self.setting)(
                arg, function.takes_text
            )
            for name, arg in arguments.settings.items()
        }
        return run(node, function.invoke, node, data, settings)

    def function(self, node: Call) -> Function | Callable[..., Any]:
        """The user's function of that name if there is one, as in R, and else the table's."""
        own = self.functions.get(node.function)
        if callable(own):
            return own  # type: ignore[no-any-return]
        package, _, name = node.function.rpartition("::")
        name = name if package in _PACKAGES else node.function
        found = FUNCTIONS.get("np." + name[6:] if name.startswith("numpy.") else name)
        if found is None:
            known = [*FUNCTIONS, *(str(k) for k, v in self.functions.items() if callable(v))]
            advice = _ELSEWHERE.get(name) or "Supply your own through env={'name': function}."
            if name == "~":
                raise error_at(node, f"~ has no meaning inside an expression. {advice}")
            near = "" if name in _ELSEWHERE else suggestion(name, known)
            raise error_at(node, f"{name}() is not a function that formulas know.{near} {advice}")
        return found


def run(node: Call | Sum, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function of the table, adding to its refusal where in the formula it stands."""
    try:
        return function(*arguments)
    except GamstatsError as error:
        shown = deparse(node)
        shown = shown if len(shown) <= 120 else shown[:117] + "..."
        raise error_at(node, f"In {shown}: {error}") from error.__cause__
