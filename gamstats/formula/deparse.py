"""Write a syntax tree as R does. Column labels come from here, so spacing matters."""

from __future__ import annotations

import math
import sys
from enum import Enum, auto

from gamstats.formula import grammar
from gamstats.formula.syntax import Call, Keyword, Name, Node, Number, Sum, Text
from gamstats.formula.tokens import ESCAPES

_TIGHT = frozenset({"/", "^", ":", "%%", "%/%"})
_ESCAPED = {ord(letter): "\\" + code for code, letter in ESCAPES.items()} | {ord("\\"): "\\\\"}


class _Mark(Enum):
    """Among the pieces of text: where a line may end, the extent of its indentation, and an L."""

    OPEN = auto()
    BREAK = auto()
    CLOSE = auto()
    INTEGER = auto()


_Pieces = list[str | _Mark]


def deparse(node: Node) -> str:
    """R's label for an expression: its text on one line, with `2L` written `2`.

    Examples
    --------
    >>> from gamstats.formula.parser import parse
    >>> deparse(parse("I( x ** 2*`a b` )+cut(z,c(.5,1e5),right=FALSE)"))
    'I(x^2 * `a b`) + cut(z, c(0.5, 1e+05), right = FALSE)'
    """
    if isinstance(node, Name):
        return quote_name(node.name)
    return "".join(piece for piece in _pieces(node) if isinstance(piece, str))


def source_text(node: Node) -> str:
    """R's text on one line, which parses to the same tree."""
    return deparse_lines(node, sys.maxsize)[0]


def deparse_lines(node: Node, width: int = 60) -> list[str]:
    """R's text in lines, each ending at the first chance after `width` characters."""
    lines, used = [""], 0
    indented = [False]  # Each open construct indents its later lines from its first break on.
    for piece in _pieces(node):
        if piece is _Mark.INTEGER:
            lines[-1] += "L"
            used += 1
        elif isinstance(piece, str):
            lines[-1] += piece
            used += len(piece.encode(errors="replace"))
        elif piece is _Mark.OPEN:
            indented.append(False)
        elif piece is _Mark.CLOSE:
            indented.pop()
        elif used > width:
            indented[-1] = True
            depth = sum(indented)
            lines.append("    " * min(depth, 4) + "  " * max(depth - 4, 0))
            used = len(lines[-1])
    return lines


def quote_name(name: str) -> str:
    """A name, in back-quotes if R needs them."""
    return name if not name or grammar.is_syntactic(name) else _quoted(name, "`")


def number_text(value: float, digits: int = 15) -> str:
    """R's `as.character` of a number: the shorter of fixed and scientific notation."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    mantissa, exponent = f"{value + 0.0:.{digits - 1}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    decimals = len(mantissa.partition(".")[2]) - int(exponent)
    fixed, scientific = f"{value + 0.0:.{max(decimals, 0)}f}", f"{mantissa}e{exponent}"
    return fixed if len(fixed) <= len(scientific) else scientific


def _quoted(text: str, quote: str) -> str:
    return quote + text.translate(_ESCAPED).replace(quote, "\\" + quote) + quote


def _precedence(node: Node) -> int:
    if isinstance(node, Sum):
        return grammar.SUM
    if not isinstance(node, Call):
        return grammar.ATOM
    if len(node.arguments) == 1:
        return grammar.UNARY.get(node.function, grammar.ATOM)
    return grammar.binary_precedence(node.function) or grammar.ATOM


def _operand(node: Node, least: int, on_right: bool = False) -> _Pieces:
    """Brackets are needed only in trees that were put together, as by `update`."""
    prefixed = on_right and isinstance(node, Call) and len(node.arguments) == 1
    if _precedence(node) < least and not prefixed:
        return ["(", *_pieces(node), ")"]
    return _pieces(node)


def _pieces(node: Node) -> _Pieces:
    match node:
        case Name():
            return [quote_name(node.name)]
        case Number(integer=True):
            return [f"{node.value:.0f}", _Mark.INTEGER]
        case Number():
            return [number_text(node.value)]
        case Text():
            return [_quoted(node.value, '"')]
        case Keyword():
            return [node.word]
        case Sum():
            pieces = _operand(node.arguments[0], grammar.SUM)
            for sign, operand in zip(node.signs, node.arguments[1:], strict=True):
                pieces += [f" {sign} ", *_breakable(_operand(operand, grammar.SUM + 1, True))]
            return pieces
    return _call(node) if _precedence(node) == grammar.ATOM else _operation(node)


def _operation(node: Call) -> _Pieces:
    operator, precedence = node.function, _precedence(node)
    if len(node.arguments) == 1:
        return [operator, *_operand(node.arguments[0], precedence, True)]
    from_right = precedence == grammar.POWER
    left = _operand(node.arguments[0], precedence + from_right)
    right = _operand(node.arguments[1], precedence + (not from_right), True)
    if operator in _TIGHT:
        return [*left, operator, *right]
    unbroken = precedence == grammar.TILDE
    return [*left, f" {operator} ", *(right if unbroken else _breakable(right))]


def _breakable(pieces: _Pieces) -> _Pieces:
    return [_Mark.OPEN, _Mark.BREAK, *pieces, _Mark.CLOSE]


def _call(node: Call) -> _Pieces:
    items = node.items()
    if node.function == "(":
        return ["(", *_pieces(node.arguments[0]), ")"]
    if node.function == "$" and isinstance(member := node.arguments[1], Text):
        return [*_pieces(node.arguments[0]), "$", quote_name(member.value)]
    if node.function in ("[", "[["):
        closing = "]" * len(node.function)
        return [*_pieces(node.arguments[0]), node.function, *_arguments(items[1:]), closing]
    package, separator, function = node.function.rpartition("::")
    return [package + separator + quote_name(function), "(", *_arguments(items), ")"]


def _arguments(items: list[tuple[str | None, Node]]) -> _Pieces:
    pieces: _Pieces = [_Mark.OPEN]
    for position, (name, argument) in enumerate(items):
        if position:
            pieces += [", ", _Mark.BREAK]
        if name is not None:
            pieces.append(f"{quote_name(name)} = ")
        pieces += _pieces(argument)
    return [*pieces, _Mark.CLOSE]
