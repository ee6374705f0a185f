"""The syntax tree of an R expression.

Trees compare by structure, whatever their spacing. As in R, an operator is a call, and so is a
pair of brackets: `-(a * b)` is `Call("-", (Call("(", (Call("*", (a, b)),)),))`. The exception is
`Sum`, which is flat so that a formula of thousands of terms is not a tree thousands deep.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias, TypeGuard

from gamstats.errors import GamstatsError

_CONTEXT = 40  # Characters shown either side of a marked token.


@dataclass(frozen=True)
class Place:
    """Where in the user's text a token stands."""

    source: str
    start: int
    end: int

    def marked(self) -> str:
        """The text around the token, over a line of carets."""
        first = max(self.start - _CONTEXT, 0)
        end = min(self.end, self.start + 2 * _CONTEXT)
        before = ("..." if first else "") + self.source[first : self.start]
        after = self.source[self.start : end + _CONTEXT]
        after += "..." if end + _CONTEXT < len(self.source) else ""
        line = "".join(letter if letter.isprintable() else " " for letter in before + after)
        return f"    {line}\n    {' ' * len(before)}{'^' * max(end - self.start, 1)}"


@dataclass(frozen=True)
class Name:
    """A variable's name, without back-quotes."""

    name: str
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Number:
    """A numeric literal. `integer` marks R's `2L`."""

    value: float
    integer: bool = False
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Text:
    """A string literal."""

    value: str
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Keyword:
    """One of R's reserved constants: TRUE, FALSE, NULL, NA, Inf, NaN."""

    word: str
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Call:
    """A function or operator applied to `arguments`; `names` is empty or has one per argument."""

    function: str
    arguments: tuple[Node, ...]
    names: tuple[str | None, ...] = ()
    place: Place | None = field(default=None, compare=False, repr=False)

    def items(self) -> list[tuple[str | None, Node]]:
        """Each argument after its name, or after None."""
        return list(zip(self.names or [None] * len(self.arguments), self.arguments, strict=True))

    @property
    def positional(self) -> tuple[Node, ...]:
        return tuple(node for name, node in self.items() if name is None)

    @property
    def keywords(self) -> dict[str, Node]:
        return {name: node for name, node in self.items() if name is not None}


@dataclass(frozen=True)
class Sum:
    """`a + b - c`: two or more `arguments`, and in `signs` the "+" or "-" between each pair."""

    arguments: tuple[Node, ...]
    signs: str
    place: Place | None = field(default=None, compare=False, repr=False)


Node: TypeAlias = Name | Number | Text | Keyword | Call | Sum

DOT = Name(".")


def is_call(node: Node | None, *functions: str) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.function in functions


def summed(nodes: Sequence[Node]) -> Node:
    """The nodes joined by plus signs."""
    return nodes[0] if len(nodes) == 1 else Sum(tuple(nodes), "+" * (len(nodes) - 1))


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, from left to right."""
    yield node
    if isinstance(node, Call | Sum):
        for argument in node.arguments:
            yield from walk(argument)


def names_in(node: Node) -> tuple[str, ...]:
    """The distinct variable names in an expression, as R's `all.vars` gives them."""
    return tuple(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def substitute(node: Node, replacement: Callable[[Node], Node | None]) -> Node:
    """Rebuild a tree with each outermost node for which there is a replacement swapped for it."""
    swapped = replacement(node)
    if swapped is not None:
        return swapped
    if isinstance(node, Call | Sum):
        return replace(node, arguments=tuple(substitute(a, replacement) for a in node.arguments))
    return node


def error_at(where: Node | Place, message: str) -> GamstatsError:
    """A refusal that shows the user's text with the token marked."""
    place = where if isinstance(where, Place) else where.place
    return GamstatsError(message if place is None else f"{message}\n{place.marked()}")
