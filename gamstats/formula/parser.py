"""Parse R's expression grammar by precedence climbing."""

from __future__ import annotations

import math
from functools import lru_cache

from gamstats.errors import GamstatsError
from gamstats.formula import grammar
from gamstats.formula.syntax import Call, Keyword, Name, Node, Number, Sum, Text, error_at
from gamstats.formula.tokens import Token, tokenize

# Everything that reads a tree recurses, several frames to a level.
_DEEPEST = 100
_LONGEST = 200_000
_PYTHON_WORDS = {"and": "a & b", "or": "a | b", "in": "x %in% c(1, 2)", "if": "ifelse(test, a, b)"}


@lru_cache(maxsize=512)
def parse(source: str) -> Node:
    """The syntax tree of one R expression.

    Examples
    --------
    >>> parse("log(x)")
    Call(function='log', arguments=(Name(name='x'),), names=())
    """
    if len(source) > _LONGEST:
        raise GamstatsError(
            f"The formula has {len(source):,} characters; the limit is {_LONGEST:,}. "
            "Write . for all the other columns, or pass them as one matrix."
        )
    parser = _Parser(tokenize(source))
    tree = parser.expression(0, 0)
    if parser.next.kind != "end":
        raise parser.unexpected()
    return tree


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.at = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def expression(self, floor: int, depth: int) -> Node:
        """Read for as long as the operators bind more tightly than `floor`."""
        left = self.operand(depth)
        while (precedence := grammar.binary_precedence(self.next.kind)) > floor:
            depth += 1
            if precedence == grammar.SUM:
                left = self.sum(left, depth)
                continue
            operator = self.take()
            right = self.expression(precedence - (precedence == grammar.POWER), depth)
            left = Call(operator.kind, (left, right), place=operator.place)
            if precedence == grammar.COMPARISON == grammar.binary_precedence(self.next.kind):
                message = "Comparisons cannot be chained. Join them with &, as in a < x & x < b."
                raise error_at(self.next.place, message)
        return left

    def sum(self, first: Node, depth: int) -> Sum:
        place = self.next.place
        operands, signs = [first], []
        while self.next.kind in ("+", "-"):
            signs.append(self.take().kind)
            operands.append(self.expression(grammar.SUM, depth))
        return Sum(tuple(operands), "".join(signs), place)

    def operand(self, depth: int) -> Node:
        if depth > _DEEPEST:
            message = "The expression is nested too deeply. Compute part of it as a column."
            raise error_at(self.next.place, message)
        if self.next.kind in grammar.UNARY:
            operator = self.take()
            operand = self.expression(grammar.UNARY[operator.kind], depth + 1)
            return Call(operator.kind, (operand,), place=operator.place)
        node = self.atom(depth)
        while self.next.kind in ("[", "$"):
            depth += 1
            node = self.extraction(node, depth)
        return node

    def atom(self, depth: int) -> Node:
        if self.next.kind not in ("number", "text", "name", "quoted", "(", "["):
            raise self.unexpected()
        token = self.take()
        if token.kind == "number":
            return _number(token)
        if token.kind == "text":
            return Text(token.text, token.place)
        if token.kind == "[":  # A Python list, as patsy's users write one.
            return self.call("c", token, token, depth)
        if token.kind == "(":
            inner = self.expression(0, depth + 1)
            self.close(token)
            return Call("(", (inner,), place=token.place)
        if token.kind == "name" and token.text in grammar.KEYWORDS:
            return Keyword(token.text, token.place)
        if self.next.kind == "(":
            return self.named_call(token, depth)
        return Name(token.text, token.place)

    def named_call(self, token: Token, depth: int) -> Call | Name:
        name = token.text
        if name in grammar.CONTROL_WORDS:
            advice = "Use ifelse(), or supply your own function through env=."
            raise error_at(token.place, f"A formula cannot hold R's {name!r}. {advice}")
        if name in ("(", "[", "[[", "$", "!") or grammar.binary_precedence(name):
            raise error_at(token.place, f"Write {name!r} as an operator, not as a function.")
        call = self.call(name, token, self.take(), depth)
        match call:
            case Call("Q", (Text(quoted, place),)) if quoted:  # patsy's back-quotes.
                return Name(quoted, place)
        return call

    def extraction(self, source: Node, depth: int) -> Call:
        """`x$name`, `x[i]`, `x[, j]` or `x[[i]]`. An empty index is the empty name."""
        token = self.take()
        if depth > _DEEPEST or (token.kind == "$" and self.next.kind not in ("name", "quoted")):
            raise self.unexpected()
        if token.kind == "$":
            return Call("$", (source, Text(self.take().text)), place=token.place)
        if self.next.kind == "[":
            self.take()
            index = self.expression(0, depth + 1)
            self.close(token)
            self.close(token)
            return Call("[[", (source, index), place=token.place)
        indices: list[Node] = []
        while not indices or (self.next.kind == "," and self.take()):
            empty = self.next.kind in (",", "]")
            indices.append(Name("") if empty else self.expression(0, depth + 1))
        self.close(token)
        return Call("[", (source, *indices), place=token.place)

    def call(self, function: str, head: Token, opening: Token, depth: int) -> Call:
        names: list[str | None] = []
        arguments = []
        while self.next.kind not in (")", "]", "end"):
            names.append(self.argument_name(names))
            arguments.append(self.expression(0, depth + 1))
            if self.next.kind != ",":
                break
            self.take()
        self.close(opening)
        return Call(function, tuple(arguments), tuple(names) if any(names) else (), head.place)

    def argument_name(self, earlier: list[str | None]) -> str | None:
        token = self.next
        if token.kind not in ("name", "quoted", "text") or self.tokens[self.at + 1].kind != "=":
            return None
        if token.text in earlier:
            raise error_at(token.place, f"The argument {token.text!r} is given twice.")
        self.at += 2
        return token.text or None

    def close(self, opening: Token) -> None:
        if self.next.kind == "end":
            raise error_at(opening.place, f"This {opening.text!r} is never closed.")
        if self.next.kind != {"(": ")", "[": "]"}[opening.kind]:
            raise self.unexpected()
        self.take()

    def unexpected(self) -> GamstatsError:
        token = self.next
        if token.kind == "end":
            if not self.at:
                return GamstatsError("The formula or expression is empty.")
            last = self.tokens[self.at - 1]
            return error_at(last.place, f"Something is missing after {last.text!r}.")
        advice = ""
        if token.kind == "=":
            advice = " A formula is written y ~ x, and a comparison a == b."
        elif token.kind == "name" and token.text in _PYTHON_WORDS:
            advice = f" R writes it {_PYTHON_WORDS[token.text]}."
        elif self.at and self.tokens[self.at - 1].text == "not":
            advice = " R writes 'not' as !."
        elif token.kind in ("name", "quoted", "number", "text", "("):
            advice = " An operator is missing before it, or a name needs `back-quotes`."
        return error_at(token.place, f"Unexpected {token.text!r}.{advice}")


def _number(token: Token) -> Number | Keyword:
    digits = token.text.removesuffix("L")
    try:
        value = float.fromhex(digits) if digits[:2] in ("0x", "0X") else float(digits)
    except OverflowError:
        value = math.inf
    if math.isinf(value):
        return Keyword("Inf", token.place)
    return Number(value, token.text.endswith("L") and value.is_integer(), token.place)
