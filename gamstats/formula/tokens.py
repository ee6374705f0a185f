"""Cut R source text into tokens."""

from __future__ import annotations

import re
from typing import NamedTuple

from gamstats.formula.grammar import NAME_PATTERN
from gamstats.formula.syntax import Place, error_at

_TOKEN = re.compile(
    rf"""
      (?P<space>\s+|\#[^\n]*)
    | (?P<number>(?:0[xX][0-9a-fA-F]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)L?)
    | (?P<name>{NAME_PATTERN}(?::::?{NAME_PATTERN})?)
    | (?P<quoted>`(?:[^`\\]|\\.)*`)
    | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    | (?P<symbol>%[^%\n]*%|\*\*|<=|>=|==|!=|&&|\|\||<-|//|[-+*/^:~!&|<>=(),$\[\]])
    """,
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{1,2}|u[0-9a-fA-F]{1,4}|U000[0-9a-fA-F]{5}|.)", re.DOTALL)
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v"}

_STRAY = {
    '"': "This string has no closing quote.",
    "'": "This string has no closing quote.",
    "`": "This name has no closing back-quote.",
    "%": "A lone % is not an operator. The remainder is x %% y.",
    **dict.fromkeys("“”‘’", "This is a typographic quote. Retype it as a straight one."),
    **dict.fromkeys("−–—", "This is a typographic dash. Retype it as a plain minus sign."),
    "{": "Braces have no meaning here. Write arithmetic inside I().",
}
_FOREIGN = {
    "<-": "'<-' is assignment, which has no place here. To compare, write '< -' with a space.",
    "//": "'//' is not an R operator. Integer division is x %/% y.",
}


class Token(NamedTuple):
    """`kind` is "number", "name", "quoted", "text" or "end", or for a symbol the symbol itself."""

    kind: str
    text: str
    place: Place


def tokenize(source: str) -> list[Token]:
    tokens = []
    at = 0
    while at < len(source):
        found = _TOKEN.match(source, at)
        if found is None:
            stray = f"Unexpected {source[at]!r}. If it is part of a name, back-quote the name."
            raise error_at(Place(source, at, at + 1), _STRAY.get(source[at], stray))
        if found.lastgroup != "space":
            tokens.append(_token(str(found.lastgroup), found[0], Place(source, at, found.end())))
        at = found.end()
    return [*tokens, Token("end", "", Place(source, at, at))]


def _token(kind: str, text: str, place: Place) -> Token:
    if kind == "symbol":
        if text in _FOREIGN:
            raise error_at(place, _FOREIGN[text])
        symbol = "^" if text == "**" else text
        return Token(symbol, symbol, place)
    if text == "``":
        raise error_at(place, "A name cannot be empty.")
    if kind in ("quoted", "text"):
        text = _ESCAPE.sub(_unescaped, text[1:-1])
    return Token(kind, text, place)


def _unescaped(found: re.Match[str]) -> str:
    code = found[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else ESCAPES.get(code, code)
